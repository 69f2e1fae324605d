package master

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/pricing"
	"gonum.org/v1/gonum/floats"
)

// duals is one choice of multipliers, with what pricing found under it.
type duals struct {
	Rows     []float64
	Charges  []float64        // the multipliers' charge on each variable, less its profit
	Results  []pricing.Result // by block
	Bound    float64
	Estimate float64 // the bound if the columns found are the best
}

func (p *duals) columns() []decomposition.Column {
	columns := make([]decomposition.Column, len(p.Results))
	for b := range p.Results {
		columns[b] = p.Results[b].Best()
	}
	return columns
}

// price computes the Lagrangian bound at the current node:
//
//	u'b + the best of each static variable + the best worth of each block.
//
// It holds for any multipliers; one whose sign has no side becomes zero. ok is false if the host stopped it.
func (m *Master) price(multipliers []float64, hints []decomposition.Column) (out duals, ok bool) {
	out = duals{Rows: slices.Clone(multipliers), Bound: m.LP.Constant, Results: make([]pricing.Result, len(m.Blocks))}
	magnitude := m.chargeRows(&out)
	m.addStatic(&out)
	m.Rounds++
	ok = m.Pricers.EachBlock(func(pr *pricing.Pricer, b int) {
		out.Results[b] = pr.Best(&m.Blocks[b], out.Charges, hints[b], m.pricingLimit)
	})
	m.addBlocks(&out)
	out.Bound += tolerance.SumNoise * magnitude
	switch {
	case !ok || math.IsNaN(out.Bound):
		out.Bound, out.Estimate = math.Inf(1), math.Inf(1)
	case out.Bound < m.leastObjective:
		out.Bound, out.Estimate = math.Inf(-1), math.Inf(-1)
	}
	return out, ok
}

// chargeRows adds u'b to the bound and sets the variables' charges. It returns the size of what it added.
func (m *Master) chargeRows(out *duals) (magnitude float64) {
	out.Charges = floats.ScaleTo(make([]float64, m.Links.Columns()), -1, m.Links.Profit)
	for r, u := range out.Rows {
		u = max(m.priceRanges[r].Lo, min(m.priceRanges[r].Hi, u))
		out.Rows[r] = u
		side := m.LP.RHS[r]
		if u < 0 {
			side = m.LP.LHS[r]
		}
		if u == 0 || math.IsInf(side, 0) {
			out.Rows[r] = 0
			continue
		}
		out.Bound += u * side
		magnitude += math.Abs(u * side)
		row := &m.Links.Rows[r]
		for k, variable := range row.Index {
			out.Charges[variable] += u * row.Coefs[k]
		}
	}
	return magnitude
}

// findPriceRanges keeps each multiplier from where a static variable of that row alone would gain without end.
func (m *Master) findPriceRanges() {
	m.priceRanges = slices.Repeat([]decomposition.Span{decomposition.Everywhere}, len(m.Links.Rows))
	for _, variable := range m.Static {
		rows, coefs := m.Links.InRows().Of(variable)
		if len(rows) != 1 {
			continue
		}
		gains := decomposition.Span{Lo: m.Links.Profit[variable], Hi: m.Links.Profit[variable]}
		if !math.IsInf(m.Root.Upper[variable], 1) {
			gains.Lo = math.Inf(-1)
		}
		if !math.IsInf(m.Root.Lower[variable], -1) {
			gains.Hi = math.Inf(1)
		}
		size := math.Abs(coefs[0])
		m.priceRanges[rows[0]] = m.priceRanges[rows[0]].Meet(decomposition.Span{Lo: gains.Lo / size, Hi: gains.Hi / size}.Times(coefs[0]))
	}
}

func (m *Master) addStatic(out *duals) {
	for _, variable := range m.Static {
		charge := out.Charges[variable]
		at := m.staticChoice(variable, charge)
		// Without a bound, a charge counts as zero only if it is what round-off leaves of larger ones.
		if !math.IsInf(at, 0) || math.Abs(charge) > tolerance.Gap*m.grossCharge(variable, out.Rows) {
			out.Bound -= charge * at
		}
	}
}

func (m *Master) addBlocks(out *duals) {
	out.Estimate = out.Bound
	for b, q := range out.Results {
		block := &m.Blocks[b]
		taken := 0.0
		for _, column := range block.Taken {
			taken += block.PricedValue(column, out.Charges)
		}
		if len(q.Columns) == 0 {
			q.Worth = q.Bound
		}
		open := float64(len(block.Open))
		out.Bound += taken + open*q.Bound
		out.Estimate += taken + open*q.Worth
	}
}

// grossCharge adds up the sizes of what makes a variable's charge.
func (m *Master) grossCharge(variable int32, multipliers []float64) float64 {
	gross := math.Abs(m.Links.Profit[variable])
	rows, coefs := m.Links.InRows().Of(variable)
	for k, r := range rows {
		gross += math.Abs(multipliers[r] * coefs[k])
	}
	return gross
}

// staticChoice is the best value of a static variable under its charge.
func (m *Master) staticChoice(variable int32, charge float64) float64 {
	switch {
	case charge > 0:
		return m.Node.Lower[variable]
	case charge < 0:
		return m.Node.Upper[variable]
	}
	return max(m.Node.Lower[variable], min(m.Node.Upper[variable], 0))
}

// excess is by how much the priced point breaks each row, or leaves a priced row
// slack: the direction in which the multipliers lower the bound.
func (m *Master) excess(priced duals) []float64 {
	ms, excess := m.LP, make([]float64, len(m.Links.Rows))
	add := func(variable int32, amount float64) {
		rows, coefs := m.Links.InRows().Of(variable)
		for k, r := range rows {
			excess[r] += amount * coefs[k]
		}
	}
	for b := range priced.Results {
		block, column := &m.Blocks[b], priced.Results[b].Best()
		open := float64(len(block.Open))
		for _, u := range column {
			add(block.Items[u.Item].Variable, open*u.Steps*block.Items[u.Item].Sign)
		}
		for i := range block.Terms {
			if t := &block.Terms[i]; m.Links.InRows().Count(t.W) > 0 && len(priced.Results[b].Columns) > 0 {
				add(t.W, open*t.Curve.Value(t.Argument(column)))
			}
		}
	}
	for _, variable := range m.Static {
		if at := m.staticChoice(variable, priced.Charges[variable]); !math.IsInf(at, 0) {
			add(variable, at)
		}
	}
	for r, activity := range excess {
		switch u := priced.Rows[r]; {
		case u > 0:
			excess[r] -= ms.RHS[r]
		case u < 0:
			excess[r] -= ms.LHS[r]
		default:
			excess[r] -= max(ms.LHS[r], min(ms.RHS[r], activity))
		}
	}
	return excess
}
