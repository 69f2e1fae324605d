// Package confine keeps the plugin's calls of a user's Go function within the range that the user gave.
package confine

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
)

// To returns f on [lo, hi], continued by straight lines. It never calls f outside.
func To(f lifting.Func, lo, hi float64) lifting.Func {
	switch plain := f.(type) {
	case lifting.Exp, lifting.Reciprocal, lifting.Log, lifting.Softplus, lifting.Power, lifting.Kink:
		return f // these take any argument, and have fast paths
	case lifting.FuncOf:
		f = differenced{plain, lo, hi}
	}
	out := lifting.Continued{F: f, Lo: lo, Hi: hi}
	if !math.IsInf(lo, 0) {
		out.SlopeLo = f.Slope(lo)
	}
	if !math.IsInf(hi, 0) {
		out.SlopeHi = f.Slope(hi)
	}
	return out
}

// differenced is a plain function whose slopes are differences within [lo, hi].
type differenced struct {
	lifting.FuncOf
	lo, hi float64
}

func (f differenced) Slope(z float64) float64 {
	step := min(tolerance.DifferenceStep*max(1, math.Abs(z)), (f.hi-f.lo)/2)
	switch {
	case step == 0:
		return 0
	case z <= f.lo:
		return f.edgeSlope(f.lo, step)
	case z >= f.hi:
		return f.edgeSlope(f.hi, -step)
	}
	return f.chord(max(f.lo, z-step), min(f.hi, z+step))
}

func (f differenced) chord(from, to float64) float64 {
	return (f.Value(to) - f.Value(from)) / (to - from)
}

// edgeSlope is one-sided. It is infinite where it grows as the step shrinks, as that of a root does at zero.
func (f differenced) edgeSlope(edge, step float64) float64 {
	const shrinking, growth = 16, 1.05
	coarse, fine := f.chord(edge, edge+step), f.chord(edge, edge+step/shrinking)
	if math.IsNaN(fine) {
		return math.Copysign(math.Inf(1), step)
	}
	if math.Abs(fine) > growth*math.Abs(coarse)+math.Abs(step) {
		return math.Copysign(math.Inf(1), fine)
	}
	return fine
}
