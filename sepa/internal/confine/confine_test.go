package confine

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/lifting"
)

func TestAFunctionIsNeverCalledOutsideItsRangeAndItsTangentsHold(t *testing.T) {
	for name, plain := range map[string]func(float64) float64{"tanh": math.Tanh, "root": math.Sqrt} {
		f := To(lifting.FuncOf(func(z float64) float64 {
			if z < 0 || z > 2 {
				t.Fatalf("%s is called at %v", name, z)
			}
			return plain(z)
		}), 0, 2)
		for at := -1.0; at <= 3; at += 0.25 {
			for z := 0.0; z <= 2; z += 0.125 {
				if tangent := f.Value(at) + f.Slope(at)*(z-at); tangent < plain(z)-1e-5 || f.Value(z) != plain(z) {
					t.Errorf("%s: the tangent at %v is %v at %v", name, at, tangent, z)
				}
			}
		}
		if isSteep := math.IsInf(f.Slope(0), 1); isSteep != (name == "root") {
			t.Errorf("%s has the slope %v at zero", name, f.Slope(0))
		}
	}
}

func TestAFunctionWithAFastPathStaysAsItIs(t *testing.T) {
	if f := (lifting.Exp{Scale: 2}); To(f, 0, 1) != lifting.Func(f) {
		t.Error("it was wrapped")
	}
}
