package separation

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"gonum.org/v1/gonum/floats"
)

func TestTheBestCutHoldsAtEveryIntegerPointAndOftenBeatsTheTangent(t *testing.T) {
	a, lower, upper := []float64{1, 2.5, 0.7}, []float64{0, 0, 0}, []float64{2, 1, 3}
	belowTangent := 0
	rng := rand.New(rand.NewPCG(1, 2))
	for _, formula := range []string{"1-exp(-z)", "sqrt(z)", "-(z-3)^2", "1/(1+exp(3-z))"} {
		f, _ := curve.Parse(formula)
		for range 20 {
			point := []float64{2 * rng.Float64(), rng.Float64(), 3 * rng.Float64()}
			cut, err := Best(formula, a, point, lower, upper)
			if err != nil {
				t.Fatal(err)
			}
			at := func(x []float64) float64 { return cut.Constant + floats.Dot(cut.Coef, x) }
			for code := range 24 {
				if x := []float64{float64(code % 3), float64(code / 3 % 2), float64(code / 6)}; at(x) < f.Value(floats.Dot(a, x))-1e-9 {
					t.Fatalf("%s: %+v cuts off %v", formula, cut, x)
				}
			}
			if at(point) < f.Value(floats.Dot(a, point)) {
				belowTangent++
			}
		}
	}
	if belowTangent < 20 {
		t.Errorf("only %d cuts were below the function at their points", belowTangent)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	one, zero := []float64{1}, []float64{0}
	for name, call := range map[string]func() (lifting.Cut, error){
		"syntax":         func() (lifting.Cut, error) { return Best("log(", one, one, zero, one) },
		"crossed bounds": func() (lifting.Cut, error) { return Best("sqrt(z)", one, one, one, zero) },
		"NaN":            func() (lifting.Cut, error) { return Best("sqrt(z)", one, []float64{math.NaN()}, zero, one) },
	} {
		if cut, err := call(); err == nil {
			t.Errorf("%s gave %+v", name, cut)
		}
	}
}
