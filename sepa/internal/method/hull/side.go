package hull

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// A side term is one that fits in no block, because it spans several or has a continuous variable. Its argument gets a
// continuous column, which a linking row ties to the variables. It is then a block of its own with that one item, and its
// patterns are the points of its curve. They cannot be listed, so a finish takes the term by its tangents or its true value.

// detach gives a term's argument a column, and returns the term on that column.
func detach(m *model.Model, t model.Term) model.Term {
	lo, hi := t.Curve.Clip(m.Range(t.Form))
	z := m.AddHelper(min(lo, hi), hi, t.Form.At)
	tie := t.Form.Scaled(1)
	tie.Add(z, -1)
	m.AddRow(0, tie, 0)
	t.Form = linear.Single(z, 1)
	return t
}

func newSideBlock(m *model.Model, t model.Term) block {
	z := t.Form.Index[0]
	reach := span{m.Lower[z], m.Upper[z]}
	return block{
		isSide: true,
		items:  []item{{column: z, sign: 1, anchor: reach.lo, size: 1, most: reach.hi - reach.lo}},
		terms: []term{{
			Term: t, base: reach.lo, perStep: []float64{1}, reach: reach, allowed: everywhere,
			concave: t.Curve.Envelope(reach.lo, reach.hi).Function(), turn: 1,
		}},
		cells:  []cell{{arguments: []span{everywhere}}},
		copies: [][]int32{{z, t.W}}, open: []int{0},
	}
}

// sideWorth bounds what a side block earns at an argument, and is concave in that.
func (b *block) sideWorth(z float64, prices []float64) float64 {
	t := &b.terms[0]
	worth := -prices[b.items[0].column] * (z - t.base)
	if weight := -prices[t.W]; weight > 0 {
		worth += weight * t.concave.Value(z)
	}
	return worth
}

// priceSide finds where the slope of the curve meets the price of its argument.
func (b *block) priceSide(prices []float64) pricingResult {
	t := &b.terms[0]
	within := t.reach.meet(t.allowed)
	if within.lo > within.hi {
		return pricingResult{worth: math.Inf(-1), bound: math.Inf(-1)}
	}
	price, weight := prices[b.items[0].column], -prices[t.W]
	z := within.lo
	if weight > 0 {
		z = touchPoint(t.concave, within, price/weight)
	} else if price < 0 {
		z = within.hi
	}
	top := b.sideWorth(z, prices)
	result := pricingResult{bound: top + tolerance.RoundOff*(math.Abs(top)+math.Abs(price*(z-t.base)))}
	pat := pattern{{steps: z - t.base}}
	result.worth = b.worth(pat, prices)
	if linear.Finite(result.worth) {
		result.patterns = []pattern{pat}
	}
	return result
}
