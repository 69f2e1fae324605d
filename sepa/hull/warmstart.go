package hull

import (
	"cmp"
	"math"
	"slices"
)

// A master that starts from nothing has wild duals for hundreds of rounds, and
// prices them with huge patterns. Multipliers near the right ones avoid both.

const (
	subgradientRounds = 30
	keptRounds        = 15  // the last rounds, whose patterns the master starts with
	firstStep         = 0.2 // in typical prices
	stepDecay         = 0.8 // after a step that did not lower the bound
	deflection        = 0.5 // the weight of the previous direction
	// With patterns longer than this on average, a term is almost smooth: its hull is
	// hardly tighter than its tangents, and its good patterns are too many to list.
	longPattern = 6
)

// warmStart returns good multipliers and patterns that are best near them. ok is
// false if the host stopped it, or if the method will not help.
func (m *Method) warmStart(ms *master, hints []pattern) (centre prices, seen [][]pattern, ok bool) {
	if centre, ok = m.uniformPrices(ms, hints); !ok || math.IsInf(centre.estimate, 0) {
		return centre, [][]pattern{centre.patterns}, ok
	}

	// Deflected subgradient steps, whose length follows their success.
	current, direction, length := centre, make([]float64, len(centre.rows)), firstStep*m.typicalPrice(ms, centre)
	for round := 0; round < subgradientRounds && m.steps < m.stepLimit/4; round++ {
		norm := 0.0
		for r, excess := range m.excess(ms, current) {
			direction[r] = deflection*direction[r] + excess/ms.units[r]
			norm += direction[r] * direction[r]
		}
		if norm == 0 {
			break
		}
		multipliers := slices.Clone(current.rows)
		for r := range multipliers {
			multipliers[r] += length * direction[r] / math.Sqrt(norm/float64(len(direction))) / ms.units[r]
		}
		if current, ok = m.price(ms, multipliers, current.patterns); !ok {
			return centre, nil, false
		}
		if current.estimate < centre.estimate {
			centre = current
		} else {
			length *= stepDecay
		}
		seen = append(seen, current.patterns)
	}
	return centre, append(seen[max(0, len(seen)-keptRounds):], centre.patterns), true
}

// uniformPrices charges one price per unit on all the rows that the objective
// pushes against. It comes down from a price that nobody pays, where pricing is fast.
func (m *Method) uniformPrices(ms *master, hints []pattern) (best prices, ok bool) {
	direction := m.pressure(ms)
	highest := m.largestGain()
	if !slices.ContainsFunc(direction, func(d float64) bool { return d != 0 }) {
		highest = 0
	}
	for price := highest; best.patterns == nil || price > 1e-9*highest; price /= 2 {
		multipliers := make([]float64, len(direction))
		for r, sign := range direction {
			multipliers[r] = sign * price / ms.units[r]
		}
		priced, ok := m.price(ms, multipliers, hints)
		if !ok || best.patterns != nil && priced.estimate >= best.estimate && !math.IsInf(best.estimate, 1) {
			return best, ok
		}
		best, hints = priced, priced.patterns
		if m.hasLongPatterns(ms, priced) {
			m.Bound = math.Inf(1)
			return best, false
		}
	}
	return best, true
}

// hasLongPatterns looks only at prices that are still too high, under which patterns are shorter than in the end.
func (m *Method) hasLongPatterns(ms *master, priced prices) bool {
	length, overuse := 0, 0.0
	for _, pat := range priced.patterns {
		length += len(pat)
	}
	if length <= longPattern*len(m.blocks) {
		return false
	}
	for r, excess := range m.excess(ms, priced) {
		overuse += excess * priced.rows[r]
	}
	return overuse <= 0
}

// pressure is 1 for a row whose right side holds back most of its columns, -1 for its left side, or else 0.
func (m *Method) pressure(ms *master) []float64 {
	wants := slices.Clone(m.model.Profit)
	for b := range m.blocks {
		for _, it := range m.blocks[b].items {
			wants[it.column] += it.sign * it.firstGain
		}
	}
	pressure := make([]float64, len(m.model.Rows))
	for r, row := range m.model.Rows {
		votes := 0
		for k, column := range row.Index {
			votes += cmp.Compare(wants[column]*row.Coefs[k], 0)
		}
		if votes > 0 && !math.IsInf(ms.rhs[r], 0) || votes < 0 && !math.IsInf(ms.lhs[r], 0) {
			pressure[r] = float64(cmp.Compare(votes, 0))
		}
	}
	return pressure
}

// largestGain is about the most that one step of any column adds to the objective.
func (m *Method) largestGain() float64 {
	largest := 1e-6
	for b := range m.blocks {
		block := &m.blocks[b]
		for _, it := range block.items {
			gain := math.Abs(it.firstGain)
			if gain > 1e9 {
				gain = block.term.weight
			}
			largest = max(largest, gain+math.Abs(m.model.Profit[it.column]))
		}
	}
	for _, column := range m.loose {
		largest = max(largest, math.Abs(m.model.Profit[column]))
	}
	return largest
}

// typicalPrice is the average nonzero multiplier, per typical coefficient of its row.
func (m *Method) typicalPrice(ms *master, priced prices) float64 {
	total, count := 0.0, 0.0
	for r, u := range priced.rows {
		if u != 0 {
			total, count = total+math.Abs(u)*ms.units[r], count+1
		}
	}
	if count == 0 {
		return m.largestGain() / 100
	}
	return total / count
}
