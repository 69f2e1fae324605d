package finish

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/pricing"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// sideSpan is where a side block has a reduced cost within the threshold, or a little wider.
func sideSpan(b *decomposition.Block, q *pricing.Result, prices []float64, threshold float64) decomposition.Span {
	t := &b.Terms[0]
	edge := func(outside float64) float64 {
		inside := t.Argument(q.Best())
		for range 40 {
			if middle := (inside + outside) / 2; b.PricedValueAt(middle, prices) >= q.Bound-threshold {
				inside = middle
			} else {
				outside = middle
			}
		}
		return outside
	}
	if len(q.Columns) == 0 {
		return t.Reach
	}
	return decomposition.Span{Lo: edge(t.Reach.Lo), Hi: edge(t.Reach.Hi)}
}

// approximation is a side term in a MIP: two variables for the distance of its argument and its value from a point, and a row for each tangent.
type approximation struct {
	block    int
	z, value float64 // the point
	scale    float64 // of the rows
	variable int     // of the argument; that of the value is the next
}

// addApproximation gives a MIP a side block, with tangents across its span and wherever earlier solutions have passed the curve.
func (m *Enumerator) addApproximation(p *mip, b int, threshold float64) {
	const fan = 8
	block, q := &m.Blocks[b], &m.RootDuals.Results[b]
	t := &block.Terms[0]
	within := sideSpan(block, q, m.RootDuals.Charges, threshold)
	o := approximation{block: b, z: (within.Lo + within.Hi) / 2, variable: len(p.variables)}
	if m.RootDuals.Charges[t.W] >= 0 { // the span is then all of the range, whose middle may have a vast value
		o.z = pricing.TouchPoint(t.Concave, within, 0)
	}
	o.value = t.Concave.Value(o.z)
	o.scale = max(1, -m.RootDuals.Charges[t.W]*p.magnify)
	p.addShifted(m.Links, block.Items[0].Variable, t.Base, o.z, within)
	p.addShifted(m.Links, t.W, 0, o.value, decomposition.Span{Lo: m.Node.Lower[t.W], Hi: m.Node.Upper[t.W]})
	p.lhs[len(m.Links.Rows)+b] = 0
	for k := 0; k <= fan && m.RootDuals.Charges[t.W] < 0; k++ {
		p.addTangent(t, o, within.Lo+(within.Hi-within.Lo)*float64(k)/fan)
	}
	for _, z := range block.Tangents {
		p.addTangent(t, o, z)
	}
	p.approximations = append(p.approximations, o)
}

// addShifted adds a variable that counts from a value, where the master's sides count it from an anchor.
func (p *mip) addShifted(links *normal.Form, variable int32, anchor, from float64, within decomposition.Span) {
	rows, coefs := links.InRows().Of(variable)
	for k, r := range rows {
		p.lhs[r] -= coefs[k] * (from - anchor)
		p.rhs[r] -= coefs[k] * (from - anchor)
	}
	p.offset += links.Profit[variable] * (from - anchor)
	p.variables = append(p.variables, schedule.Column{
		Profit: links.Profit[variable], Lower: within.Lo - from, Upper: within.Hi - from,
		Rows: append([]int32(nil), rows...), Coefs: append([]float64(nil), coefs...),
	})
}

func (p *mip) addTangent(t *decomposition.Term, o approximation, z float64) {
	const steepest = 1e7
	slope := t.Concave.Slope(z)
	side := t.Concave.Value(z) + slope*(o.z-z) - o.value
	if !(math.Abs(slope) < steepest) || !linear.Finite(side) {
		return
	}
	for k, coef := range [2]float64{-slope, 1} {
		variable := &p.variables[o.variable+k]
		variable.Rows = append(variable.Rows, int32(len(p.lhs)))
		variable.Coefs = append(variable.Coefs, o.scale*coef)
	}
	p.lhs = append(p.lhs, math.Inf(-1))
	p.rhs = append(p.rhs, o.scale*side)
}

// refineApproximations notes a tangent for each side term that a MIP's solution has overrated, and reports whether there was one.
// isOverrated reports one for which that would not help.
func (m *Enumerator) refineApproximations(p *mip, values []float64) (isRefined, isOverrated bool) {
	for _, o := range p.approximations {
		block := &m.Blocks[o.block]
		t := &block.Terms[0]
		z, value := o.z+values[o.variable], o.value+values[o.variable+1]
		slack := 2 * tolerance.Slack(m.Settings.Feastol, o.scale*values[o.variable+1]) / o.scale
		switch isNew := !hasTangentAt(block, z); {
		case value <= t.Curve.Value(z)+slack:
		case value > t.Concave.Value(z)+slack && isNew:
			block.Tangents = append(block.Tangents, z)
			isRefined = true
		default:
			isOverrated = true
		}
	}
	return isRefined, isOverrated
}

func hasTangentAt(b *decomposition.Block, z float64) bool {
	for _, known := range b.Tangents {
		if math.Abs(z-known) <= tolerance.Slack(tolerance.Gap, z) {
			return true
		}
	}
	return false
}
