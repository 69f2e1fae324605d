package curve

import (
	"math"
	"math/rand/v2"
	"testing"
)

var shapes = []string{
	"1/(1+exp(2-z))", "exp(-(z-1)^2)", "z^3-4*z", "exp(z)", "-sqrt(z+6)", "log(z+6)", "abs(z)-0.3*z^2", "z^4-5*z^2+z",
	"(z+6)^2/(9+(z+6)^2)", "abs(abs(z)-2)", "-abs(abs(z)-2)", "exp(-(z-2)^2)+0.7*exp(-(z+2)^2)", "1/(1+exp(-40*z))",
	"sin(2*z)+0.2*z", "cos(z)*exp(-0.1*z)", "signpower(z-1, 1.5)", "tanh(z)-atan(z-2)", "erf(z/2)",
	"table(z, -5, 1, -3, 0, -1, 0, 0, 2, 1, 2.5, 2, 1, 4, 3)", "exp(table(abs(z), 0, 0, 1, 1, 3, 0.5))", "abs(z)-2*abs(z-2)+abs(z+3)",
	"-sqrt(table(z, -6, 0, -1, 0, -0.875, 0.0625, 6, 7))", "sqrt(table(z, -6, 3, -2, 0, 1, 0, 6, 7))", "-sqrt(abs(z-1)+z-1)", "(abs(z+2)-z-2)^0.3",
	"-sqrt(abs(0.3*z-0.7)+0.3*z-0.7)",
}

func TestRangesLevelsAndEnvelopesAgreeWithAFineGrid(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, text := range shapes {
		e, _ := Parse(text)
		f, err := Analyse(e, -6, 6)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		for round := range 200 {
			lo, hi := 12*rng.Float64()-6, 12*rng.Float64()-6
			lo, hi = min(lo, hi), max(lo, hi)
			if round == 0 {
				lo, hi = -6, 6
			}
			if problem := compareWithGrid(f, lo, hi, rng.Float64()); problem != "" {
				t.Errorf("%s on [%v, %v]: %s", text, lo, hi, problem)
				break
			}
		}
	}
}

func compareWithGrid(f *Function, lo, hi, share float64) string {
	const points = 400
	least, most := f.Range(lo, hi)
	level, envelope := least+share*(most-least), f.Envelope(lo, hi)
	from, to := f.Above(level, lo, hi)
	noise, step := 1e-9*(1+most-least), (hi-lo)/points
	top, bottom := math.Inf(-1), math.Inf(1)
	for i := range points + 1 {
		z := min(hi, lo+float64(i)*step)
		value := f.Value(z)
		top, bottom = max(top, value), min(bottom, value)
		tangentAt := func(y float64) float64 {
			return envelope.Value(z) + envelope.F.Slope(math.Nextafter(z, 2*z-(lo+hi)/2))*(y-z)
		}
		switch {
		case value > level+noise && (z < from || z > to):
			return "a point above the level was lost"
		case envelope.Value(z) < value-noise || envelope.Value(z) > most+noise:
			return "the envelope is not between the function and its maximum"
		case i > 0 && tangentAt(z-step) < envelope.Value(z-step)-noise || i < points && tangentAt(z+step) < envelope.Value(z+step)-noise:
			return "the envelope is not concave"
		}
	}
	if slack := 0.03*(most-least) + noise; top > most+noise || top < most-slack || bottom < least-noise || bottom > least+slack {
		return "the range is wrong"
	}
	return ""
}

func TestAFlatContinuationKeepsTheValueAtItsEdge(t *testing.T) {
	f, _ := Analyse(Log(Line(1, 0)), 1, 9)
	flat := f.FlatBeyond(4, 1)
	if _, most := flat.Range(1, math.Inf(1)); most != math.Log(4) || flat.Value(2) != math.Log(2) || flat.Slope(5) != 0 || !flat.IsConcave() {
		t.Errorf("its largest value is %v", most)
	}
}

func TestNoTangentOfAnEnvelopeCutsTheFunction(t *testing.T) {
	e, _ := Parse("log(table(z, -0.5, 0.5, 0, 1, 0.625, 1.15625, 0.75, 1.234375, 1, 1.484375, 1.125, 1.65625) + 1.3)")
	f, _ := Analyse(e, -0.5, 1.125)
	envelope := f.Envelope(-0.5, 1.125)
	for _, kink := range []float64{0, 0.625, 0.75, 1} {
		for z := -0.5; z <= 1.125; z += 0.125 {
			if tangent := envelope.Value(kink) + envelope.Slope(kink)*(z-kink); tangent < f.Value(z)-1e-12 {
				t.Errorf("the tangent at %v is %v at %v, below %v", kink, tangent, z, f.Value(z))
			}
		}
	}
}

func TestARangeAroundAnyTurnIsNotEmpty(t *testing.T) {
	for _, text := range shapes {
		e, _ := Parse(text)
		f, _ := Analyse(e, -6, 6)
		for _, s := range f.slopes {
			for _, width := range []float64{1e-15, 1e-14, 1e-12, 1e-9} {
				if least, most := f.Range(s.lo+width, s.lo+2*width); least > most && s.lo+2*width < f.Hi {
					t.Errorf("%s beside %v has the range [%v, %v]", text, s.lo, least, most)
				}
			}
		}
	}
}
