package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKernelsAgreeWithTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	signed := func() float64 { return (2*rng.Float64() - 1) * math.Pow(700, 2*rng.Float64()-1) }
	for name, c := range map[string]struct {
		apply    func([]float64)
		want     func(float64) float64
		draw     func() float64
		absolute float64
	}{
		"exp":            {Exp, math.Exp, signed, 0},
		"log":            {Log, math.Log, func() float64 { return math.Exp(signed()) }, 0},
		"log below zero": {Log, func(float64) float64 { return math.Inf(-1) }, func() float64 { return min(0, signed()) }, 0},
		"softplus": {
			func(us []float64) { Softplus(us, slices.Clone(us), slices.Clone(us)) },
			func(u float64) float64 { return math.Log1p(math.Exp(u)) }, signed, 3e-16,
		},
	} {
		for range 10_000 {
			xs := make([]float64, rng.IntN(14))
			for i := range xs {
				xs[i] = c.draw()
			}
			got := slices.Clone(xs)
			c.apply(got)
			for i, x := range xs {
				if want := c.want(x); got[i] != want && !(math.Abs(got[i]-want) <= 0x1p-51*math.Abs(want)+c.absolute) {
					t.Fatalf("%s of %v is %v, want %v", name, x, got[i], want)
				}
			}
		}
	}
}
