package curve

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

var inf = math.Inf(1)

func parse(t *testing.T, text string) *Expr {
	t.Helper()
	e, err := Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e
}

func TestProofsAndRefusals(t *testing.T) {
	for _, c := range []struct {
		text   string
		lo, hi float64
		want   error
	}{
		{"1-exp(-z)", -inf, inf, nil},
		{"1-0.3^z", 0, 9, nil},
		{"z/(z+2)", 0, inf, nil},
		{"z-z^2", -inf, inf, nil},
		{"z*(3-z)", -inf, inf, nil},
		{"-z*log(z)", 0, 5, nil},
		{"-log(1+exp(z))", -inf, inf, nil},
		{"(1-exp(-(z+2)))*z/(z+2)", 0, 500, nil},
		{"(1-exp(-(z+2)))*z/(z+2)", 0, inf, nil},
		{"log(1-exp(-z))", 0, 9, nil},
		{"sqrt(log(1+z))", -3, 9, nil},
		{"sqrt(4-z^2)", -5, 5, nil},
		{"z^0.5/(1+z^0.5)", 0, 9, nil},
		{"1/(1+exp(-z))", 0, 20, nil},
		{"-sqrt(1+z^2)", -4, 4, nil},
		{"min(2*z, z+1)", -inf, inf, nil},
		{"z^3", -5, 0, nil},
		{"1/z", -5, -1, nil},
		{"tanh(z)+atan(2*z)+erf(z/3)", 0, inf, nil},
		{"(exp(z)-exp(-z))/(exp(z)+exp(-z))", 0, inf, nil},
		{"table(z, 0, 0, 1, 2, 3, 3, 4, 3)", -inf, inf, nil},
		{"1-exp(-table(z, 0, 0, 1, 2, 3, 3))", -inf, inf, nil},
		{"table(z, 0, 0, 1, 0, 2, 1) - 2*table(z, 0, 0, 1, 0, 3, 2)", -inf, inf, nil},
		{"abs(z-1) - abs(2*z-2)", -inf, inf, nil},
		{"table(z, 0, 0, 1, 0, 2, 1, 3, 1)", 1.5, 9, nil},
		{"table(z, 0, 0, 1, 0, 2, 1, 3, 1)", 0.5, 9, ErrNotConcave},
		{"erf(z)", -0.01, 3, ErrNotConcave},
		{"exp(z)", 0, 1, ErrConvex},
		{"z^3", -5, 0.01, ErrNotConcave},
		{"1/(1+exp(-z))", -0.01, 20, ErrNotConcave},
		{"-1/z", -1, 3, ErrPole},
		{"-z^-2", -1, 3, ErrPole},
		{"-1/abs(z)", -1, 3, ErrNotConcave},
		{"log(z^2)", -1, 3, ErrNotConcave},
		{"sqrt(abs(z))", -1, 3, ErrNotConcave},
		{"abs(z)-z^2", -1, 3, ErrNotConcave},
		{"log(z^2-1)", -3, 3, ErrDomain},
		{"log(z)", -3, -1, ErrDomain},
	} {
		if _, err := Prove(parse(t, c.text), c.lo, c.hi); !errors.Is(err, c.want) {
			t.Errorf("%s on [%v, %v]: %v, want %v", c.text, c.lo, c.hi, err, c.want)
		}
	}
}

// randomExpr returns a function and an independent evaluator of it.
func randomExpr(rng *rand.Rand, depth int) (*Expr, func(float64) float64) {
	a, b := float64(rng.IntN(7)-3)+0.5, float64(rng.IntN(7)-3)
	if depth == 0 {
		return Line(a, b), func(z float64) float64 { return a*z + b }
	}
	u, f := randomExpr(rng, rng.IntN(depth))
	v, g := randomExpr(rng, rng.IntN(depth))
	switch p := []float64{-2, -1, -0.5, 0.5, 1.5, 2, 3}[rng.IntN(7)]; rng.IntN(10) {
	case 0:
		return Sum(b, []float64{a, p}, u, v), func(z float64) float64 { return a*f(z) + p*g(z) + b }
	case 1:
		return Product(u, v), func(z float64) float64 { return f(z) * g(z) }
	case 2:
		return Product(u, Pow(v, -1)), func(z float64) float64 { return f(z) / g(z) }
	case 3:
		return Scale(Pow(u, p), a, b), func(z float64) float64 { return a*math.Pow(f(z), p) + b }
	case 4:
		return Scale(Exp(Scale(u, 0.25, 0)), a, b), func(z float64) float64 { return a*math.Exp(f(z)/4) + b }
	case 5:
		return Scale(Log(u), a, b), func(z float64) float64 { return a*math.Log(f(z)) + b }
	case 6:
		k := rng.IntN(3)
		apply, want := []func(*Expr) *Expr{Tanh, Atan, Erf}[k], []func(float64) float64{math.Tanh, math.Atan, math.Erf}[k]
		return Scale(apply(u), a, b), func(z float64) float64 { return a*want(f(z)) + b }
	case 7:
		e, _ := Table(u, []float64{-2, -1, 0.5, 2}, []float64{0, a, b, p})
		kinks := [2]float64{(b-a)/1.5 - a, (p-b)/1.5 - (b-a)/1.5}
		return e, func(z float64) float64 { return a*(f(z)+2) + kinks[0]*max(0, f(z)+1) + kinks[1]*max(0, f(z)-0.5) }
	case 8:
		up, down := Exp(Line(a, b/4)), Exp(Line(p, 0))
		e := Product(Sum(0, []float64{b, p}, up, down), Pow(Sum(0, []float64{2, 3}, up, down), -1))
		return e, func(z float64) float64 {
			up, down := math.Exp(a*z+b/4), math.Exp(p*z)
			return (b*up + p*down) / (2*up + 3*down)
		}
	}
	return Scale(Abs(u), a, b), func(z float64) float64 { return a*math.Abs(f(z)) + b }
}

func TestWhatIsProvenIsConcaveAndKeepsItsValuesAndDomain(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	proven := 0
	for range 8000 {
		e, f := randomExpr(rng, 3)
		lo := 6*rng.Float64() - 4
		hi := lo + 5*rng.Float64()
		c, err := Prove(e, lo, hi)
		if err != nil {
			continue
		}
		proven++
		reread := parse(t, e.String())
		over := c.Overestimate(lo, hi, 0.5, false)
		for range 30 {
			x, y := lo+(hi-lo)*rng.Float64(), lo+(hi-lo)*rng.Float64()
			fx, fy := f(x), f(y)
			if !(math.Abs(fx) < 1e6 && math.Abs(fy) < 1e6) {
				continue
			}
			tolerance := 1e-7 * (1 + math.Abs(fx) + math.Abs(fy))
			switch {
			case !(math.Abs(c.Value(x)-fx) <= tolerance && math.Abs(reread.Value(x)-fx) <= tolerance):
				t.Fatalf("%v at %v is %v and %v, want %v", e, x, c.Value(x), reread.Value(x), fx)
			case !(f((x+y)/2) >= (fx+fy)/2-tolerance):
				t.Fatalf("%v is not concave between %v and %v", e, x, y)
			case !(over.Value(x)+over.Slope(x)*(y-x) >= fy-tolerance):
				t.Fatalf("the tangent of %v at %v cuts it at %v", e, x, y)
			case !(c.Min(lo, hi)-tolerance <= fx && fx <= c.Max(lo, hi)+tolerance):
				t.Fatalf("%v at %v is %v, outside [%v, %v]", e, x, fx, c.Min(lo, hi), c.Max(lo, hi))
			}
			if from, to := c.Above(fx-tolerance, lo, hi); !(from <= x && x <= to) {
				t.Fatalf("%v reaches %v at %v, outside [%v, %v]", e, fx, x, from, to)
			}
		}
	}
	if proven < 1500 {
		t.Errorf("only %d functions were proven", proven)
	}
}

func TestParseErrorsNameThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"1-exp(-x)":            `at character 8: unknown name "x": the variable is z`,
		"2z":                   "at character 2: expected an operator",
		"log(z":                "at character 6: expected ')'",
		"table(z, 1, 0, 1, 2)": "at character 20: a table's points must rise",
		"table(z, 1, 0, 2)":    "at character 17: a table needs two or more points, and a value for each",
		"z/0":                  "at character 4: a constant is infinite or undefined",
	} {
		if _, err := Parse(text); err == nil || err.Error() != want {
			t.Errorf("%s: %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("1-exp(-z)*min(z,2)/z^0.5")
	f.Add("table(abs(z-1), 0, 0, 1, 2, 3, 3)+tanh(z)")
	f.Fuzz(func(t *testing.T, text string) {
		if e, err := Parse(text); err == nil {
			if c, err := Prove(e, 0, 3); err == nil && !(c.Lo <= c.Hi) {
				t.Errorf("%s has the empty domain [%v, %v]", text, c.Lo, c.Hi)
			}
		}
	})
}
