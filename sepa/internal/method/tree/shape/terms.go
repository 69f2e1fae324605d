package shape

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Catalogue numbers the different shapes of some terms.
type Catalogue struct {
	Shapes []Shape
	Common Kind // of most of the terms

	numbers map[string]int32
	counts  [Softplus + 1]int
}

// Add returns a shape's number and a factor. Their product is concave, no less than the term at
// every point of the model's box that can be a solution, and finite everywhere in it.
func (c *Catalogue) Add(m *model.Model, t model.Term, isConstant bool) (number int32, factor float64) {
	s := Shape{f: t.Curve, lo: math.Inf(-1), hi: math.Inf(1)}
	key := fmt.Sprintf("%p", t.Curve)
	factor = 1
	if !isConstant {
		s, factor, key = above(m, t)
	}
	if c.numbers == nil {
		c.numbers = map[string]int32{}
	}
	number, isKnown := c.numbers[key]
	if !isKnown {
		number = int32(len(c.Shapes))
		c.numbers[key] = number
		c.Shapes = append(c.Shapes, s)
	}
	c.counts[s.Kind]++
	if c.counts[s.Kind] > c.counts[c.Common] {
		c.Common = s.Kind
	}
	return number, factor
}

func above(m *model.Model, t model.Term) (s Shape, factor float64, key string) {
	const widest = 1e9
	lo, hi := m.Range(t.Form)
	step := m.SmallestStep(m.Unfixed(t.Form))
	isWhole := step > 0
	if !isWhole {
		step = tolerance.Violated * min(hi-lo, widest)
	}
	noise := tolerance.RoundOff * (math.Abs(lo) + math.Abs(hi)) // which a root would magnify
	f := t.Curve.Envelope(lo-noise, hi+noise).Overestimate(lo, hi, step, isWhole)
	if !t.Curve.IsConcave() {
		s = Shape{f: f, exact: t.Curve, Convex: convexOn(t.Curve, lo, hi, noise), lo: math.Inf(-1), hi: math.Inf(1)}
		return s, 1, fmt.Sprint(t.Curve.Key(), lo, hi, step, isWhole)
	}
	s, factor = Of(f)
	if s.Kind == Generic {
		return s, factor, fmt.Sprint(t.Curve.Key(), s.lo, s.hi, s.slopeLo, s.slopeHi)
	}
	return s, factor, fmt.Sprint(s)
}

// SquareOf is the factor c of a term that is -c z^2 wherever it has a value.
func SquareOf(t model.Term) (factor float64, isSquare bool) {
	s, factor := Of(t.Curve.F)
	return factor, s.Kind == Square && t.Curve.IsConcave()
}
