package hull

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
)

// prices is one choice of multipliers, with what pricing found under it.
type prices struct {
	rows     []float64
	column   []float64 // the multipliers' charge on each column, less its profit
	patterns []pattern // each block's best
	values   []float64 // their worth
	bound    float64   // +Inf unless all pricing was exact
	estimate float64   // the bound if the patterns found are the best
}

// price solves every block's pricing problem. ok is false if the host stopped it.
func (m *Method) price(ms *master, multipliers []float64, hints []pattern) (out prices, ok bool) {
	p := m.model
	out = prices{
		rows: slices.Clone(multipliers), column: make([]float64, len(p.Profit)), bound: ms.constant,
		patterns: make([]pattern, len(m.blocks)), values: make([]float64, len(m.blocks)),
	}
	for column, profit := range p.Profit {
		out.column[column] = -profit
	}
	for r, u := range out.rows {
		side := ms.rhs[r]
		if u < 0 {
			side = ms.lhs[r]
		}
		if u == 0 || math.IsInf(side, 0) {
			out.rows[r] = 0
			continue
		}
		out.bound += u * side
		for k, column := range p.Rows[r].Index {
			out.column[column] += u * p.Rows[r].Coefs[k]
		}
	}
	for _, column := range m.loose {
		charge, at := out.column[column], m.looseChoice(column, out.column[column])
		// Without a bound, a charge counts as zero only if it is what round-off leaves of larger ones.
		if !math.IsInf(at, 0) || math.Abs(charge) > model.Gap*m.grossCharge(column, out.rows) {
			out.bound -= charge * at
		}
	}
	exact := make([]bool, len(m.blocks))
	limit := max(1000, m.stepLimit/20/len(m.blocks))
	m.Rounds++
	ok = m.eachBlock(func(pr *pricer, b int) {
		out.patterns[b], out.values[b], exact[b] = pr.best(&m.blocks[b], out.column, hints[b], limit)
	})
	for _, value := range out.values {
		out.bound += value
	}
	out.estimate = out.bound
	if !ok || slices.Contains(exact, false) || math.IsNaN(out.bound) {
		out.bound = math.Inf(1)
	}
	if out.bound < m.Bound {
		m.best, m.Bound = out, out.bound
	}
	return out, ok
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
		return m.model.Lower[column]
	case charge < 0:
		return m.model.Upper[column]
	}
	return m.model.Rest(column)
}

// excess is by how much the priced point breaks each row, or leaves a priced row
// slack: the direction in which the multipliers lower the bound.
func (m *Method) excess(ms *master, priced prices) []float64 {
	excess := make([]float64, len(m.model.Rows))
	add := func(column int32, amount float64) {
		rows, coefs := m.model.InRows().Of(column)
		for k, r := range rows {
			excess[r] += amount * coefs[k]
		}
	}
	for b, pat := range priced.patterns {
		for _, u := range pat {
			it := &m.blocks[b].items[u.item]
			add(it.column, u.steps*it.sign)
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
