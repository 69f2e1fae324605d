package hull

import (
	"math"
	"slices"
)

const (
	firstAllowance   = 1e-3 // as a share of the gap, or of the bound if that is smaller
	basePatterns     = 2000
	patternsPerBlock = 400
	mipWorkPerRow    = 2000
)

// Finish lists patterns within a growing allowance until the optimum is proven or
// a budget runs out. It lowers Bound and raises Value on the way, and passes each
// better point to found.
func (m *Method) Finish(found func(x []float64) error) error {
	if math.IsInf(m.best.bound, 0) || m.best.rows == nil && len(m.program.Rows) > 0 {
		return nil
	}
	ms := m.newMaster()
	workLeft := int(m.effort * mipWorkPerRow * float64(len(ms.lhs)))
	allowance := firstAllowance * min(m.best.bound-m.Value, max(0.1*math.Abs(m.best.bound), 1e-3))
	for count := -1; !m.Solved() && workLeft > 0 && allowance < 1e15; allowance *= 2 {
		allowance = min(allowance, m.best.bound-m.Value)
		patterns, total := m.enumerate(allowance + m.Tolerance())
		if patterns == nil {
			return nil
		}
		// The same patterns give the same answer.
		if total != count {
			count, m.Patterns = total, total
			x, outcome, err := m.partition(ms, patterns, allowance, workLeft)
			if workLeft -= outcome.Work; err != nil {
				return err
			}
			if err := m.offer(x, found); err != nil {
				return err
			}
			if !outcome.Proven {
				return nil
			}
		}
		m.Bound = min(m.Bound, max(m.Value, m.best.bound-allowance))
	}
	return nil
}

// offer passes x, which may be nil, to found if it raises Value.
func (m *Method) offer(x []float64, found func(x []float64) error) error {
	if x == nil {
		return nil
	}
	if value := m.program.Objective(x); value > m.Value {
		m.Value = value
		return found(x)
	}
	return nil
}

// enumerate lists each block's patterns within the allowance, or returns nil if they are too many.
func (m *Method) enumerate(allowance float64) (patterns [][]pattern, total int) {
	room := int(m.effort * float64(basePatterns+patternsPerBlock*len(m.blocks)))
	patterns = make([][]pattern, len(m.blocks))
	complete := make([]bool, len(m.blocks))
	// One block may take many times its share, but not so much that all together exhaust the memory.
	share := min(1, 20/float64(len(m.blocks)))
	steps, most := int(share*float64(m.stepLimit-m.steps)), int(share*float64(room))
	finished := m.eachBlock(func(p *pricer, b int) {
		patterns[b], complete[b] = p.list(&m.blocks[b], m.best.column, m.best.values[b], allowance, steps, most)
	})
	for _, list := range patterns {
		total += len(list)
	}
	if !finished || slices.Contains(complete, false) || total > room {
		return nil, total
	}
	return patterns, total
}

// partition picks one pattern for each block. It returns the best such point above Value, if any.
func (m *Method) partition(ms *master, patterns [][]pattern, allowance float64, workLimit int) ([]float64, Outcome, error) {
	// Profits are measured from each block's best pattern and magnified, so that
	// the solver's absolute tolerances are far below the allowance.
	magnify := max(1, min(1e4, 1/allowance))
	columns, offset := m.looseColumns(), ms.constant
	for b, list := range patterns {
		base := m.patternColumn(ms, b, m.best.patterns[b]).Profit
		offset += base
		for _, pat := range list {
			column := m.patternColumn(ms, b, pat)
			column.Profit, column.Upper, column.Integer = column.Profit-base, 1, true
			columns = append(columns, column)
		}
	}
	for i := range columns {
		columns[i].Profit *= magnify
	}
	outcome, err := m.solver.SolveMIP(ms.lhs, ms.rhs, columns, (m.Value-offset)*magnify, workLimit)
	if err != nil || outcome.Values == nil {
		return nil, outcome, err
	}
	x := m.anchors()
	for i, column := range m.loose {
		if x[column] = outcome.Values[i]; !m.program.Box.Continuous[column] {
			x[column] = math.Round(x[column])
		}
	}
	chosen := outcome.Values[len(m.loose):]
	for b, list := range patterns {
		for k, pat := range list {
			for _, u := range pat {
				it := &m.blocks[b].items[u.item]
				x[it.column] += math.Round(chosen[k]) * u.steps * it.sign
			}
		}
		chosen = chosen[len(list):]
	}
	return x, outcome, nil
}
