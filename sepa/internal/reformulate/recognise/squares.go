package recognise

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// completeSquares writes c x^2 + b x as c (x + b/2c)^2 less a constant, for each square of one column. It does so only if
// that cancels a large constant, as in a multiplied-out (x - 50000)^2. Neither an LP nor a check could resolve the sum as written.
func (r *Rewriter[E]) completeSquares(s detect.Parts, side float64) detect.Parts {
	const cancelled = 0.001 // of the constant
	size := math.Abs(s.Linear.Constant - side)
	if s.Outer != nil || tolerance.Margin(size) == 0 {
		return s
	}
	slopes := map[int32]float64{}
	for k, column := range s.Linear.Index {
		slopes[column] += s.Linear.Coefs[k]
	}
	completed := s
	completed.Parts = slices.Clone(s.Parts)
	completed.Linear = linear.Form{Constant: s.Linear.Constant}
	for i, part := range s.Parts {
		factor, base, isSquare := asSquare(part)
		if !isSquare || slopes[base.Index[0]] == 0 {
			continue
		}
		shift := slopes[base.Index[0]] / (2 * factor * base.Coefs[0])
		completed.Linear.Constant -= factor * shift * (2*base.Constant + shift)
		delete(slopes, base.Index[0])
		base.Constant += shift
		part.Function, part.Form = curve.Scale(curve.Pow(curve.Line(1, 0), 2), factor, 0), base
		part.Lo, part.Hi = base.Range(r.box.Lower, r.box.Upper)
		completed.Parts[i] = part
	}
	if !(math.Abs(completed.Linear.Constant-side) < cancelled*size) {
		return s
	}
	for k, column := range s.Linear.Index {
		if _, isLeft := slopes[column]; isLeft {
			completed.Linear.Add(column, s.Linear.Coefs[k])
		}
	}
	completed.Noise += 4 * tolerance.SumNoise * size // near the vertex, the monomials add up to four times the constant
	return completed
}

// asSquare reads a part as factor * base^2, for a form of one column.
func asSquare(part detect.Part) (factor float64, base linear.Form, isSquare bool) {
	factor, inner, power := part.Function.AsPower()
	slope, intercept, isLine := inner.AsLine()
	if power != 2 || !isLine || len(part.Form.Index) != 1 {
		return 0, base, false
	}
	base = part.Form.Scaled(slope)
	base.Constant += intercept
	return factor, base, true
}
