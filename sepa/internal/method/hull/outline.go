package hull

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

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
	if m.best.column[t.W] >= 0 { // the span is then all of the range, whose middle may have a vast value
		o.z = touchPoint(t.concave, within, 0)
	}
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
