package tree

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

type kind uint8

const (
	generic kind = iota
	exponential
	reciprocal
	logarithm
	square
	squareRoot
	softplus
)

// shape is a concave function without its factor, so that terms which differ only in that can be
// merged. Value and slope come from one call. Outside [lo, hi] it goes on as a line.
type shape struct {
	kind             kind
	rate, shift      float64 // of softplus
	f                lifting.Func
	lo, hi           float64
	slopeLo, slopeHi float64
	exact            lifting.Func // the term itself, if the shape is only its envelope
}

func shapeOf(f lifting.Func) (s shape, factor float64) {
	s.lo, s.hi = math.Inf(-1), math.Inf(1)
	if c, ok := f.(lifting.Continued); ok {
		f = c.F
		s.lo = c.Lo
		s.hi = c.Hi
		s.slopeLo = c.SlopeLo
		s.slopeHi = c.SlopeHi
	}
	switch f := f.(type) {
	case lifting.Exp:
		s.kind, factor = exponential, f.Scale
	case lifting.Reciprocal:
		s.kind, factor = reciprocal, f.Scale
	case lifting.Log:
		s.kind, factor = logarithm, f.Scale
	case lifting.Softplus:
		s.kind = softplus
		factor = f.Scale
		s.rate = f.Rate
		s.shift = f.Shift
	case lifting.Power:
		s.kind = map[float64]kind{2: square, 0.5: squareRoot}[f.Exponent]
		factor = math.Abs(f.Scale)
	}
	if s.kind == generic {
		s.f, factor = f, 1
	}
	s.slopeLo, s.slopeHi = s.slopeLo/factor, s.slopeHi/factor
	return s, factor
}

// trueValue is for an argument that can change no more.
func (s *shape) trueValue(z float64) float64 {
	if s.exact != nil {
		if value := s.exact.Value(z); linear.Finite(value) {
			return value
		}
	}
	value, _ := s.at(z)
	return value
}

func (s *shape) at(z float64) (value, slope float64) {
	if z < s.lo {
		value, _ = s.at(s.lo)
		return value + s.slopeLo*(z-s.lo), s.slopeLo
	} else if z > s.hi {
		value, _ = s.at(s.hi)
		return value + s.slopeHi*(z-s.hi), s.slopeHi
	}
	switch s.kind {
	case exponential:
		slope = math.Exp(-z)
		return -slope, slope
	case reciprocal:
		value = -1 / z
		return value, value * value
	case logarithm:
		return math.Log(z), 1 / z
	case square:
		return -z * z, -2 * z
	case squareRoot:
		value = math.Sqrt(z)
		return value, 0.5 / value
	case softplus:
		u := s.rate*z + s.shift
		small := math.Exp(-math.Abs(u))
		value = -math.Log(1 + small)
		slope = -s.rate / (1 + small)
		if u < 0 {
			return value, slope * small
		}
		return value - u, slope
	}
	return s.f.Value(z), s.f.Slope(z)
}
