package hull

import (
	"errors"
	"math"
	"slices"
)

const (
	maxRounds        = 500
	iterationsPerRow = 300
	firstRadius      = 0.02 // of the box around the multipliers, in typical prices
	// The master counts as solved within this many typical prices. A looser bound only
	// makes the allowance for patterns grow a little further.
	closeEnough = 1e-4
)

// Relax runs column generation. start is a feasible point or nil, and value the
// objective that a point must exceed to be of use.
//
// The duals are stabilised by the box-step method: the master may buy and sell
// each row's resource at the best multiplier so far, plus or minus a radius.
func (m *Method) Relax(start []float64, value float64) (err error) {
	m.Value = value
	ms := m.newMaster()
	hints := make([]pattern, len(m.blocks))
	for b := 0; start != nil && b < len(hints); b++ {
		hints[b] = m.blocks[b].patternAt(start)
	}
	centre, seen, ok := m.warmStart(ms, hints)
	if !ok || len(centre.rows) == 0 || m.Solved() || math.IsInf(centre.estimate, -1) {
		return nil
	}
	lp, err := m.solver.NewLP(ms.lhs, ms.rhs)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lp.Free()) }()

	typical := m.typicalPrice(ms, centre)
	radius, iterationsLeft := firstRadius*typical, int(m.settings.Effort*iterationsPerRow*float64(len(ms.lhs)))
	columns := slices.Concat(m.traders(), m.looseColumns(), m.distinctColumns(ms, seen))
	for m.Rounds < maxRounds && m.steps < m.stepLimit/2 && iterationsLeft > 0 && !m.Solved() && radius < 1e9*typical {
		if err := errors.Join(lp.Add(columns), lp.SetProfits(ms.traderProfits(centre.rows, radius))); err != nil {
			return err
		}
		duals, optimum, iterations, err := lp.Solve(iterationsLeft)
		m.lpSteps += iterations * stepsPerIteration(len(ms.lhs), 0)
		if iterationsLeft -= iterations; err != nil || m.solver.Stopped() {
			return err
		}
		if duals == nil { // perhaps unbounded: the box must reach the prices of the loose columns
			columns, radius = nil, 10*radius
			continue
		}
		// No multipliers in the box do better than the centre, so by convexity none do.
		if centre.estimate-(optimum+ms.constant) <= closeEnough*min(typical, radius/firstRadius) {
			break
		}
		priced, ok := m.price(ms, duals[:len(centre.rows)], centre.patterns)
		if !ok {
			break
		}
		if priced.estimate < centre.estimate {
			centre = priced
		}
		if columns = m.improvingColumns(ms, priced, duals); 10*len(columns) < len(m.blocks) {
			radius *= 1.5 // the master knows the box well
		}
	}
	return nil
}

// traders are two columns for each row, which buy and sell one unit of it.
func (m *Method) traders() []Column {
	var columns []Column
	for r := range int32(len(m.model.Rows)) {
		for _, coef := range [2]float64{-1, 1} {
			columns = append(columns, Column{Upper: math.Inf(1), Rows: []int32{r}, Coefs: []float64{coef}})
		}
	}
	return columns
}

func (ms *master) traderProfits(centre []float64, radius float64) []float64 {
	var profits []float64
	for r, u := range centre {
		profits = append(profits, -u-radius/ms.units[r], u-radius/ms.units[r])
	}
	return profits
}

// distinctColumns takes one pattern per block from each round.
func (m *Method) distinctColumns(ms *master, rounds [][]pattern) (columns []Column) {
	for b := range m.blocks {
		var known []pattern
		for _, patterns := range rounds {
			pat := slices.Clone(patterns[b])
			slices.SortFunc(pat, func(a, b use) int { return int(a.item - b.item) })
			if slices.ContainsFunc(known, func(other pattern) bool { return slices.Equal(other, pat) }) {
				continue
			}
			known = append(known, pat)
			if column := m.patternColumn(ms, b, pat); math.Abs(column.Profit) < 1e15 {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

func (m *Method) improvingColumns(ms *master, priced prices, duals []float64) (columns []Column) {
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
	return columns
}
