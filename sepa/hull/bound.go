package hull

import (
	"errors"
	"math"
	"slices"
)

// prices is one choice of multipliers, with what pricing found under it.
type prices struct {
	rows     []float64
	column   []float64 // the multipliers' charge on each column, less its profit
	patterns []pattern // each block's best
	values   []float64 // their worth
	bound    float64   // +Inf unless all pricing was exact
}

// master is the linear program over the patterns found so far. Its rows are the
// program's, with every item at its anchor, and then one for each block.
type master struct {
	lhs, rhs []float64
	constant float64
	sums     []float64 // scratch, by row
}

// anchors is the point with every item at its anchor, and the loose columns at zero.
func (m *Method) anchors() []float64 {
	x := slices.Clone(m.fixed)
	for b := range m.blocks {
		for _, it := range m.blocks[b].items {
			x[it.column] = it.anchor
		}
	}
	return x
}

func (m *Method) newMaster() *master {
	p, x := m.program, m.anchors()
	ms := &master{constant: p.Constant, sums: make([]float64, len(p.Rows))}
	for column, profit := range p.Profit {
		ms.constant += profit * x[column]
	}
	for r := range p.Rows {
		activity := p.Rows[r].Activity(x)
		ms.lhs, ms.rhs = append(ms.lhs, p.Rows[r].Lhs-activity), append(ms.rhs, p.Rows[r].Rhs-activity)
	}
	for range m.blocks {
		ms.lhs, ms.rhs = append(ms.lhs, 1), append(ms.rhs, 1)
	}
	return ms
}

func (m *Method) patternColumn(ms *master, b int, pat pattern) Column {
	block := &m.blocks[b]
	column := Column{Profit: block.term.Value(block.argument(pat)), Upper: math.Inf(1)}
	var touched []int32
	for _, u := range pat {
		it := &block.items[u.item]
		column.Profit += u.steps * it.sign * m.program.Profit[it.column]
		rows, coefs := m.program.InRows().Of(it.column)
		for k, r := range rows {
			ms.sums[r] += u.steps * it.sign * coefs[k]
		}
		touched = append(touched, rows...)
	}
	for _, r := range touched {
		if ms.sums[r] != 0 {
			column.Rows, column.Coefs = append(column.Rows, r), append(column.Coefs, ms.sums[r])
			ms.sums[r] = 0
		}
	}
	column.Rows, column.Coefs = append(column.Rows, int32(len(m.program.Rows)+b)), append(column.Coefs, 1)
	return column
}

func (m *Method) looseColumns() []Column {
	var columns []Column
	p := m.program
	for _, column := range m.loose {
		rows, coefs := p.InRows().Of(column)
		columns = append(columns, Column{p.Profit[column], p.Box.Lower[column], p.Box.Upper[column], !p.Box.Continuous[column], rows, coefs})
	}
	return columns
}

// price solves every block's pricing problem. ok is false if the host stopped it.
func (m *Method) price(ms *master, multipliers []float64, hints []pattern) (out prices, ok bool) {
	p := m.program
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
			out.column[column] += u * p.Rows[r].Coef[k]
		}
	}
	for _, column := range m.loose {
		charge, at := out.column[column], m.looseChoice(column, out.column[column])
		if !math.IsInf(at, 0) || math.Abs(charge) > 1e-9*(1+math.Abs(p.Profit[column])) {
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
	if !ok || slices.Contains(exact, false) || math.IsNaN(out.bound) {
		out.bound = math.Inf(1)
	}
	if out.bound < m.Bound {
		m.best, m.Bound = out, out.bound
	}
	return out, ok
}

// looseChoice is the best value of a loose column under its charge.
func (m *Method) looseChoice(column int32, charge float64) float64 {
	switch {
	case charge > 0:
		return m.program.Box.Lower[column]
	case charge < 0:
		return m.program.Box.Upper[column]
	}
	return m.program.Rest(int(column))
}

// artificials let the master break any row, at a price above any sensible multiplier.
func (m *Method) artificials(ms *master, scale float64) []Column {
	var columns []Column
	for r := range m.program.Rows {
		least := math.Inf(1)
		for _, coef := range m.program.Rows[r].Coef {
			least = min(least, math.Abs(coef))
		}
		for i, side := range [2]float64{ms.lhs[r], ms.rhs[r]} {
			if !math.IsInf(side, 0) {
				columns = append(columns, Column{
					Profit: -100 * scale / max(1e-3, min(least, 1)), Upper: math.Inf(1), Rows: []int32{int32(r)}, Coefs: []float64{float64(1 - 2*i)},
				})
			}
		}
	}
	return columns
}

const (
	maxRounds          = 400
	smoothing          = 0.5 // the weight of the best multipliers so far in those that are priced
	iterationsPerRow   = 300
	convergedTolerance = 1e-8
)

// Relax runs column generation. start is a feasible point or nil, and value the
// objective that a point must exceed to be of use.
func (m *Method) Relax(start []float64, value float64) (err error) {
	m.Value = value
	ms := m.newMaster()
	lp, err := m.solver.NewLP(ms.lhs, ms.rhs)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lp.Free()) }()

	hints := make([]pattern, len(m.blocks))
	for b := range hints {
		if start != nil {
			hints[b] = m.blocks[b].patternAt(start)
		}
	}
	columns, ok := m.firstColumns(ms, hints)
	if !ok {
		return nil
	}
	iterationsLeft := int(m.effort * iterationsPerRow * float64(len(ms.lhs)))
	for len(columns) > 0 && m.Rounds < maxRounds && m.steps < m.stepLimit/2 && iterationsLeft > 0 && !m.Solved() {
		if err := lp.Add(columns); err != nil {
			return err
		}
		duals, optimum, iterations, err := lp.Solve(iterationsLeft)
		if iterationsLeft -= iterations; err != nil || duals == nil {
			return err
		}
		if m.Bound-(optimum+ms.constant) <= convergedTolerance*max(1, math.Abs(m.Bound)) && !math.IsInf(m.Bound, 1) {
			break
		}
		columns = m.improvingColumns(ms, duals, hints)
	}
	return nil
}

// improvingColumns prices between the master's duals and the best multipliers, and
// at the duals themselves if that finds nothing. It updates the hints.
func (m *Method) improvingColumns(ms *master, duals []float64, hints []pattern) (columns []Column) {
	rows := len(m.program.Rows)
	for _, weight := range [2]float64{smoothing, 0} {
		multipliers := slices.Clone(duals[:rows])
		for r, best := range m.best.rows {
			multipliers[r] += weight * (best - multipliers[r])
		}
		priced, ok := m.price(ms, multipliers, hints)
		if !ok {
			return nil
		}
		copy(hints, priced.patterns)
		for b, pat := range priced.patterns {
			column := m.patternColumn(ms, b, pat)
			gain := column.Profit
			for k, r := range column.Rows {
				gain -= duals[r] * column.Coefs[k]
			}
			if gain > 1e-9*(1+math.Abs(column.Profit)) {
				columns = append(columns, column)
			}
		}
		if len(columns) > 0 {
			break
		}
	}
	return columns
}

// firstColumns returns columns with which the master is feasible and near its optimum.
func (m *Method) firstColumns(ms *master, hints []pattern) (columns []Column, ok bool) {
	scale := 1.0
	add := func(patterns []pattern) (allFinite bool) {
		allFinite = true
		for b, pat := range patterns {
			if column := m.patternColumn(ms, b, pat); math.Abs(column.Profit) < 1e15 {
				columns, scale = append(columns, column), max(scale, math.Abs(column.Profit))
			} else {
				allFinite = false
			}
		}
		return allFinite
	}
	ok = add(hints)
	if !ok {
		priced, finished := m.price(ms, make([]float64, len(m.program.Rows)), hints)
		ok = finished && add(priced.patterns)
	}
	for b := range m.blocks {
		for _, it := range m.blocks[b].items {
			if scale = max(scale, math.Abs(m.program.Profit[it.column])); math.Abs(it.firstGain) < 1e9 {
				scale = max(scale, math.Abs(it.firstGain))
			}
		}
	}
	for _, column := range m.loose {
		scale = max(scale, math.Abs(m.program.Profit[column]))
	}
	return slices.Concat(columns, m.looseColumns(), m.artificials(ms, scale)), ok
}
