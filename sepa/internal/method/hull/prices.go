package hull

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// prices is one choice of multipliers, with what pricing found under it.
type prices struct {
	rows     []float64
	column   []float64       // the multipliers' charge on each column, less its profit
	results  []pricingResult // by block
	bound    float64
	estimate float64 // the bound if the patterns found are the best
}

func (p *prices) patterns() []pattern {
	patterns := make([]pattern, len(p.results))
	for b := range p.results {
		patterns[b] = p.results[b].best()
	}
	return patterns
}

// price computes the Lagrangian bound at the current node:
//
//	u'b + the best of each loose column + the best worth of each block.
//
// It holds for any multipliers; one whose sign has no side becomes zero. ok is false if the host stopped it.
func (m *Method) price(multipliers []float64, hints []pattern) (out prices, ok bool) {
	out = prices{rows: slices.Clone(multipliers), bound: m.master.constant, results: make([]pricingResult, len(m.blocks))}
	magnitude := m.chargeRows(&out)
	m.addLoose(&out)
	m.Rounds++
	ok = m.eachBlock(func(pr *pricer, b int) {
		out.results[b] = pr.best(&m.blocks[b], out.column, hints[b], m.pricingLimit)
	})
	m.addBlocks(&out)
	out.bound += tolerance.SumNoise * magnitude
	switch {
	case !ok || math.IsNaN(out.bound):
		out.bound, out.estimate = math.Inf(1), math.Inf(1)
	case out.bound < m.leastObjective:
		out.bound, out.estimate = math.Inf(-1), math.Inf(-1)
	}
	return out, ok
}

// chargeRows adds u'b to the bound and sets the columns' charges. It returns the size of what it added.
func (m *Method) chargeRows(out *prices) (magnitude float64) {
	out.column = floats.ScaleTo(make([]float64, m.model.Columns()), -1, m.model.Profit)
	for r, u := range out.rows {
		u = max(m.priceRanges[r].lo, min(m.priceRanges[r].hi, u))
		out.rows[r] = u
		side := m.master.rhs[r]
		if u < 0 {
			side = m.master.lhs[r]
		}
		if u == 0 || math.IsInf(side, 0) {
			out.rows[r] = 0
			continue
		}
		out.bound += u * side
		magnitude += math.Abs(u * side)
		row := &m.model.Rows[r]
		for k, column := range row.Index {
			out.column[column] += u * row.Coefs[k]
		}
	}
	return magnitude
}

// findPriceRanges keeps each multiplier from where a loose column of that row alone would gain without end.
func (m *Method) findPriceRanges() {
	m.priceRanges = slices.Repeat([]span{everywhere}, len(m.model.Rows))
	for _, column := range m.loose {
		rows, coefs := m.model.InRows().Of(column)
		if len(rows) != 1 {
			continue
		}
		gains := span{m.model.Profit[column], m.model.Profit[column]}
		if !math.IsInf(m.root.Upper[column], 1) {
			gains.lo = math.Inf(-1)
		}
		if !math.IsInf(m.root.Lower[column], -1) {
			gains.hi = math.Inf(1)
		}
		size := math.Abs(coefs[0])
		m.priceRanges[rows[0]] = m.priceRanges[rows[0]].meet(span{gains.lo / size, gains.hi / size}.times(coefs[0]))
	}
}

func (m *Method) addLoose(out *prices) {
	for _, column := range m.loose {
		charge := out.column[column]
		at := m.looseChoice(column, charge)
		// Without a bound, a charge counts as zero only if it is what round-off leaves of larger ones.
		if !math.IsInf(at, 0) || math.Abs(charge) > tolerance.Gap*m.grossCharge(column, out.rows) {
			out.bound -= charge * at
		}
	}
}

func (m *Method) addBlocks(out *prices) {
	out.estimate = out.bound
	for b, q := range out.results {
		block := &m.blocks[b]
		taken := 0.0
		for _, pat := range block.taken {
			taken += block.worth(pat, out.column)
		}
		if len(q.patterns) == 0 {
			q.worth = q.bound
		}
		open := float64(len(block.open))
		out.bound += taken + open*q.bound
		out.estimate += taken + open*q.worth
	}
}

// grossCharge adds up the sizes of what makes a column's charge.
func (m *Method) grossCharge(column int32, multipliers []float64) float64 {
	gross := math.Abs(m.model.Profit[column])
	rows, coefs := m.model.InRows().Of(column)
	for k, r := range rows {
		gross += math.Abs(multipliers[r] * coefs[k])
	}
	return gross
}

// looseChoice is the best value of a loose column under its charge.
func (m *Method) looseChoice(column int32, charge float64) float64 {
	switch {
	case charge > 0:
		return m.node.Lower[column]
	case charge < 0:
		return m.node.Upper[column]
	}
	return max(m.node.Lower[column], min(m.node.Upper[column], 0))
}

// excess is by how much the priced point breaks each row, or leaves a priced row
// slack: the direction in which the multipliers lower the bound.
func (m *Method) excess(priced prices) []float64 {
	ms, excess := m.master, make([]float64, len(m.model.Rows))
	add := func(column int32, amount float64) {
		rows, coefs := m.model.InRows().Of(column)
		for k, r := range rows {
			excess[r] += amount * coefs[k]
		}
	}
	for b := range priced.results {
		block, pat := &m.blocks[b], priced.results[b].best()
		open := float64(len(block.open))
		for _, u := range pat {
			add(block.items[u.item].column, open*u.steps*block.items[u.item].sign)
		}
		for i := range block.terms {
			if t := &block.terms[i]; m.model.InRows().Count(t.W) > 0 && len(priced.results[b].patterns) > 0 {
				add(t.W, open*t.Curve.Value(t.argument(pat)))
			}
		}
	}
	for _, column := range m.loose {
		if at := m.looseChoice(column, priced.column[column]); !math.IsInf(at, 0) {
			add(column, at)
		}
	}
	for r, activity := range excess {
		switch u := priced.rows[r]; {
		case u > 0:
			excess[r] -= ms.rhs[r]
		case u < 0:
			excess[r] -= ms.lhs[r]
		default:
			excess[r] -= max(ms.lhs[r], min(ms.rhs[r], activity))
		}
	}
	return excess
}
