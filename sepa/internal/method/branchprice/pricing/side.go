package pricing

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// priceSide finds where the slope of the curve meets the price of its argument.
func priceSide(b *decomposition.Block, prices []float64) Result {
	t := &b.Terms[0]
	within := t.Reach.Meet(t.Allowed)
	if within.Lo > within.Hi {
		return Result{Worth: math.Inf(-1), Bound: math.Inf(-1)}
	}
	price, weight := prices[b.Items[0].Variable], -prices[t.W]
	z := within.Lo
	if weight > 0 {
		z = TouchPoint(t.Concave, within, price/weight)
	} else if price < 0 {
		z = within.Hi
	}
	top := b.PricedValueAt(z, prices)
	result := Result{Bound: top + tolerance.RoundOff*(math.Abs(top)+math.Abs(price*(z-t.Base)))}
	point := decomposition.Column{{Steps: z - t.Base}}
	result.Worth = b.PricedValue(point, prices)
	if linear.Finite(result.Worth) {
		result.Columns = []decomposition.Column{point}
	}
	return result
}

// TouchPoint is where, within the span, a concave function has that slope.
func TouchPoint(f *curve.Function, s decomposition.Span, slope float64) float64 {
	z := math.NaN()
	switch g := f.F.(type) {
	case lifting.Exp:
		z = math.Log(g.Scale / slope)
	case lifting.Reciprocal:
		z = math.Sqrt(g.Scale / slope)
	case lifting.Log:
		z = g.Scale / slope
	case lifting.Power:
		if s.Lo >= 0 && slope*g.Scale*g.Exponent > 0 {
			z = math.Pow(slope/(g.Scale*g.Exponent), 1/(g.Exponent-1))
		}
	}
	switch {
	case s.Lo < z && z < s.Hi:
		return z
	case s.Lo >= s.Hi || f.Slope(s.Hi) >= slope:
		return s.Hi
	case f.Slope(s.Lo) <= slope:
		return s.Lo
	}
	for range 50 {
		if middle := (s.Lo + s.Hi) / 2; f.Slope(middle) > slope {
			s.Lo = middle
		} else {
			s.Hi = middle
		}
	}
	return (s.Lo + s.Hi) / 2
}
