package shape

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Convex is a convex function on the range of a term's argument.
type Convex struct {
	f          lifting.Func
	rootFactor float64 // if it is a multiple of the square root
	from, to   float64 // beyond these an argument is taken to be at an end of the range, where a root would magnify its round-off
	atLo, atHi float64
}

// convexOn goes on as a line where the range leaves the function's domain. It returns nil if the result is not convex and finite.
func convexOn(f *curve.Function, lo, hi, noise float64) *Convex {
	if isConvex, isConcave := f.Bends(lo, hi); isConcave || !isConvex {
		return nil
	}
	c := &Convex{f: f.F, from: lo + noise, to: hi - noise}
	if c.from < f.Lo || c.to > f.Hi {
		c.f = lifting.Continued{F: f.F, Lo: f.Lo, Hi: f.Hi, SlopeLo: f.Slope(f.Lo), SlopeHi: f.Slope(f.Hi)}
	} else {
		lo, hi = max(lo, f.Lo), min(hi, f.Hi)
	}
	if power, isPower := c.f.(lifting.Power); isPower && power.Exponent == 0.5 {
		c.rootFactor = power.Scale
	}
	c.atLo, c.atHi = c.f.Value(lo), c.f.Value(hi)
	if !linear.Finite(c.atHi - c.atLo) {
		return nil
	}
	return c
}

// Value takes an argument within the range.
func (c *Convex) Value(z float64) float64 {
	switch {
	case z <= c.from:
		return c.atLo
	case z >= c.to:
		return c.atHi
	case c.rootFactor != 0:
		return c.rootFactor * math.Sqrt(z)
	}
	return c.f.Value(z)
}
