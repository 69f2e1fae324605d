package lifting

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// Func is a function that is concave over the range of its argument.
type Func interface {
	Value(z float64) float64
	// Slope is any supergradient at z. Only tangents and continuous variables use it.
	Slope(z float64) float64
}

// FuncOf adapts a plain Go function. Lifted cuts on integer variables need
// values alone and are exact; the slope is a central difference.
type FuncOf func(z float64) float64

// Value calls f.
func (f FuncOf) Value(z float64) float64 { return f(z) }

// Slope is a central difference, or a one-sided one at the edge of f's domain.
func (f FuncOf) Slope(z float64) float64 {
	step := tolerance.DifferenceStep * max(1, math.Abs(z))
	left, right := f(z-step), f(z+step)
	switch {
	case !finite(left) && !finite(right):
		return math.NaN()
	case !finite(left):
		return math.Inf(1)
	case !finite(right):
		return math.Inf(-1)
	}
	return (right - left) / (2 * step)
}

// Differentiable is a Go function together with its derivative.
type Differentiable struct{ F, Derivative func(z float64) float64 }

// Value calls F.
func (f Differentiable) Value(z float64) float64 { return f.F(z) }

// Slope calls Derivative.
func (f Differentiable) Slope(z float64) float64 { return f.Derivative(z) }

// Exp is -Scale * exp(-z), with Scale > 0.
type Exp struct{ Scale float64 }

// Value is -Scale * exp(-z).
func (f Exp) Value(z float64) float64 { return -f.Scale * math.Exp(-z) }

// Slope is the derivative.
func (f Exp) Slope(z float64) float64 { return f.Scale * math.Exp(-z) }

// Reciprocal is -Scale / z on z > 0, with Scale > 0: the curved part of
// z / (z + b).
type Reciprocal struct{ Scale float64 }

// Value is -Scale / z, and -Inf from zero down.
func (f Reciprocal) Value(z float64) float64 { return -f.Scale / max(z, 0) }

// Slope is the derivative.
func (f Reciprocal) Slope(z float64) float64 { return f.Scale / (z * z) }

// Log is Scale * log(z), with Scale > 0.
type Log struct{ Scale float64 }

// Value is Scale * log(z).
func (f Log) Value(z float64) float64 { return f.Scale * math.Log(z) }

// Slope is the derivative.
func (f Log) Slope(z float64) float64 { return f.Scale / z }

// Softplus is -Scale * log(1 + exp(Rate * z + Shift)), with Scale > 0: minus a logistic loss.
type Softplus struct{ Scale, Rate, Shift float64 }

// Value does not overflow.
func (f Softplus) Value(z float64) float64 {
	u := f.Rate*z + f.Shift
	return -f.Scale * (max(u, 0) + math.Log1p(math.Exp(-math.Abs(u))))
}

// Slope is the derivative.
func (f Softplus) Slope(z float64) float64 {
	return -f.Scale * f.Rate / (1 + math.Exp(-f.Rate*z-f.Shift))
}

// Power is Scale * z^Exponent, on a range where that is concave.
type Power struct{ Scale, Exponent float64 }

// Value is Scale * z^Exponent.
func (f Power) Value(z float64) float64 {
	if f.Exponent == 2 {
		return f.Scale * z * z
	}
	return f.Scale * math.Pow(z, f.Exponent)
}

// Slope is the derivative.
func (f Power) Slope(z float64) float64 {
	return f.Scale * f.Exponent * math.Pow(z, f.Exponent-1)
}

// Kink is min(Left * z, Right * z) with Left >= Right: -|z| for slopes 1 and
// -1, and the knapsack function min(0, -z) for 0 and -1.
type Kink struct{ Left, Right float64 }

// Value is the lower of the two lines.
func (f Kink) Value(z float64) float64 {
	if slope := f.Slope(z); slope != 0 {
		return slope * z
	}
	return 0
}

// Slope is Left below zero and Right from zero up.
func (f Kink) Slope(z float64) float64 {
	if z < 0 {
		return f.Left
	}
	return f.Right
}

// Continued is F on [Lo, Hi] and a straight line on either side. It is concave
// everywhere when the slopes are no gentler than F's own at the two ends.
type Continued struct {
	F                Func
	Lo, Hi           float64
	SlopeLo, SlopeHi float64
}

// Value is F or its continuation.
func (f Continued) Value(z float64) float64 {
	switch {
	case z < f.Lo:
		return f.F.Value(f.Lo) + f.SlopeLo*(z-f.Lo)
	case z > f.Hi:
		return f.F.Value(f.Hi) + f.SlopeHi*(z-f.Hi)
	}
	return f.F.Value(z)
}

// Slope is the slope of F or of its continuation.
func (f Continued) Slope(z float64) float64 {
	switch {
	case z < f.Lo:
		return f.SlopeLo
	case z > f.Hi:
		return f.SlopeHi
	}
	return f.F.Slope(z)
}

func finite(x float64) bool { return x-x == 0 }
