// Package shape evaluates the concave functions of a tree, one at a time or many at once.
package shape

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Kind is one of the functions that have a kernel of their own.
type Kind uint8

// The kinds.
const (
	Generic Kind = iota
	Exponential
	Reciprocal
	Logarithm
	Square
	SquareRoot
	Softplus
)

// Shape is a concave function without its factor, so that terms which differ only in that can be
// merged. Value and slope come from one call. Outside [lo, hi] it goes on as a line.
type Shape struct {
	Kind             Kind
	rate, shift      float64 // of softplus
	f                lifting.Func
	lo, hi           float64
	slopeLo, slopeHi float64
	exact            lifting.Func // the term itself, if the shape is only its envelope
	// Convex is that term if it is convex and finite on all of the box, and else nil.
	Convex *Convex
}

// Of splits a concave function into its shape and a factor.
func Of(f lifting.Func) (s Shape, factor float64) {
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
		s.Kind, factor = Exponential, f.Scale
	case lifting.Reciprocal:
		s.Kind, factor = Reciprocal, f.Scale
	case lifting.Log:
		s.Kind, factor = Logarithm, f.Scale
	case lifting.Softplus:
		s.Kind = Softplus
		factor = f.Scale
		s.rate = f.Rate
		s.shift = f.Shift
	case lifting.Power:
		s.Kind = map[float64]Kind{2: Square, 0.5: SquareRoot}[f.Exponent]
		factor = math.Abs(f.Scale)
	}
	if s.Kind == Generic {
		s.f, factor = f, 1
	}
	s.slopeLo, s.slopeHi = s.slopeLo/factor, s.slopeHi/factor
	return s, factor
}

// TrueValue is for an argument that can change no more.
func (s *Shape) TrueValue(z float64) float64 {
	if s.exact != nil {
		if value := s.exact.Value(z); linear.Finite(value) {
			return value
		}
	}
	value, _ := s.At(z)
	return value
}

// At evaluates the shape.
func (s *Shape) At(z float64) (value, slope float64) {
	if z < s.lo {
		value, _ = s.At(s.lo)
		return value + s.slopeLo*(z-s.lo), s.slopeLo
	} else if z > s.hi {
		value, _ = s.At(s.hi)
		return value + s.slopeHi*(z-s.hi), s.slopeHi
	}
	switch s.Kind {
	case Exponential:
		slope = math.Exp(-z)
		return -slope, slope
	case Reciprocal:
		value = -1 / z
		return value, value * value
	case Logarithm:
		return math.Log(z), 1 / z
	case Square:
		return -z * z, -2 * z
	case SquareRoot:
		value = math.Sqrt(z)
		return value, 0.5 / value
	case Softplus:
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

// IsEnvelope reports that the shape lies above a term that is not concave.
func (s *Shape) IsEnvelope() bool { return s.exact != nil }

// IsWhole reports that no line takes the function's place anywhere.
func (s *Shape) IsWhole() bool { return math.IsInf(s.lo, -1) && math.IsInf(s.hi, 1) }
