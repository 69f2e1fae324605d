package hull

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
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

// sideSpan is where a side block loses no more than the allowance, or a little wider.
func (b *block) sideSpan(q *pricingResult, prices []float64, allowance float64) span {
	t := &b.terms[0]
	edge := func(outside float64) float64 {
		inside := t.argument(q.best())
		for range 40 {
			if middle := (inside + outside) / 2; b.sideWorth(middle, prices) >= q.bound-allowance {
				inside = middle
			} else {
				outside = middle
			}
		}
		return outside
	}
	if len(q.patterns) == 0 {
		return t.reach
	}
	return span{edge(t.reach.lo), edge(t.reach.hi)}
}

// outline is a side term in a MIP: two columns for the distance of its argument and its value from a point, and a row for each tangent.
type outline struct {
	block    int
	z, value float64 // the point
	scale    float64 // of the rows
	column   int     // of the argument; that of the value is the next
}

// addOutline gives a MIP a side block, with tangents across its span and wherever earlier solutions have passed the curve.
func (m *Method) addOutline(p *program, b int, allowance float64) {
	const fan = 8
	block, q := &m.blocks[b], &m.best.results[b]
	t := &block.terms[0]
	within := block.sideSpan(q, m.best.column, allowance)
	o := outline{block: b, z: (within.lo + within.hi) / 2, column: len(p.columns)}
	o.value = t.concave.Value(o.z)
	o.scale = max(1, -m.best.column[t.W]*p.magnify)
	p.addShifted(m.model, block.items[0].column, t.base, o.z, within)
	p.addShifted(m.model, t.W, 0, o.value, span{m.node.Lower[t.W], m.node.Upper[t.W]})
	p.lhs[len(m.model.Rows)+b] = 0
	for k := 0; k <= fan && m.best.column[t.W] < 0; k++ {
		p.addTangent(t, o, within.lo+(within.hi-within.lo)*float64(k)/fan)
	}
	for _, z := range block.tangents {
		p.addTangent(t, o, z)
	}
	p.outlines = append(p.outlines, o)
}

// addShifted adds a column that counts from a value, where the master's sides count it from an anchor.
func (p *program) addShifted(links *model.Model, column int32, anchor, from float64, within span) {
	rows, coefs := links.InRows().Of(column)
	for k, r := range rows {
		p.lhs[r] -= coefs[k] * (from - anchor)
		p.rhs[r] -= coefs[k] * (from - anchor)
	}
	p.offset += links.Profit[column] * (from - anchor)
	p.columns = append(p.columns, method.Column{
		Profit: links.Profit[column], Lower: within.lo - from, Upper: within.hi - from,
		Rows: append([]int32(nil), rows...), Coefs: append([]float64(nil), coefs...),
	})
}

func (p *program) addTangent(t *term, o outline, z float64) {
	const steepest = 1e7
	slope := t.concave.Slope(z)
	side := t.concave.Value(z) + slope*(o.z-z) - o.value
	if !(math.Abs(slope) < steepest) || !linear.Finite(side) {
		return
	}
	for k, coef := range [2]float64{-slope, 1} {
		column := &p.columns[o.column+k]
		column.Rows = append(column.Rows, int32(len(p.lhs)))
		column.Coefs = append(column.Coefs, o.scale*coef)
	}
	p.lhs = append(p.lhs, math.Inf(-1))
	p.rhs = append(p.rhs, o.scale*side)
}

// refineOutlines notes a tangent for each side term that a MIP's solution has overrated, and reports whether there was one.
// isOverrated reports one for which that would not help.
func (m *Method) refineOutlines(p *program, values []float64) (isRefined, isOverrated bool) {
	for _, o := range p.outlines {
		block := &m.blocks[o.block]
		t := &block.terms[0]
		z, value := o.z+values[o.column], o.value+values[o.column+1]
		slack := 2 * tolerance.Slack(m.settings.Feastol, o.scale*values[o.column+1]) / o.scale
		switch isNew := !block.hasTangentAt(z); {
		case value <= t.Curve.Value(z)+slack:
		case value > t.concave.Value(z)+slack && isNew:
			block.tangents = append(block.tangents, z)
			isRefined = true
		default:
			isOverrated = true
		}
	}
	return isRefined, isOverrated
}

func (b *block) hasTangentAt(z float64) bool {
	for _, known := range b.tangents {
		if math.Abs(z-known) <= tolerance.Slack(tolerance.Gap, z) {
			return true
		}
	}
	return false
}
