package hull

import (
	"math"
	"slices"
)

// A master that starts from nothing has wild duals for hundreds of rounds, and
// prices them with huge patterns. Multipliers near the right ones avoid both.

var (
	subgradientRounds = int(tune("SUBG", 60))
	keptRounds        = int(tune("KEPT", 20)) // the last rounds, whose patterns the master starts with
)

// warmStart returns good multipliers and patterns that are best near them. ok is
// false if the host stopped it.
func (m *Method) warmStart(ms *master, hints []pattern) (centre prices, seen [][]pattern, ok bool) {
	if centre, ok = m.price(ms, make([]float64, len(m.program.Rows)), hints); !ok {
		return centre, nil, false
	}
	atZero := centre.patterns
	if math.IsInf(centre.estimate, 0) {
		return centre, [][]pattern{atZero}, true
	}
	if centre, ok = m.uniformPrices(ms, centre, hints); !ok {
		return centre, nil, false
	}

	// Deflected subgradient steps, whose length follows their success.
	current, direction, length := centre, make([]float64, len(centre.rows)), tune("LEN", 0.2)*m.typicalPrice(ms, centre)
	for round := 0; round < subgradientRounds && m.steps < m.stepLimit/4; round++ {
		norm := 0.0
		for r, excess := range m.excess(ms, current) {
			direction[r] = tune("DEFL", 0.5)*direction[r] + excess/ms.units[r]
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
			length *= tune("SHRINK", 0.85)
		}
		seen = append(seen, current.patterns)
	}
	return centre, append(seen[max(0, len(seen)-keptRounds):], centre.patterns), true
}

// uniformPrices charges one price per unit on all the rows that the free optimum
// breaks. It comes down from a price that nobody pays, where pricing is fast.
func (m *Method) uniformPrices(ms *master, free prices, hints []pattern) (best prices, ok bool) {
	direction := m.excess(ms, free)
	best, last := free, math.Inf(1)
	for price := m.largestGain(); price > 1e-9 && slices.ContainsFunc(direction, func(d float64) bool { return d != 0 }); price /= 2 {
		multipliers := make([]float64, len(direction))
		for r, excess := range direction {
			if excess != 0 {
				multipliers[r] = math.Copysign(price, excess) / ms.units[r]
			}
		}
		priced, ok := m.price(ms, multipliers, hints)
		if !ok || priced.estimate >= last && !math.IsInf(last, 1) {
			return best, ok
		}
		if last, hints = priced.estimate, priced.patterns; last < best.estimate {
			best = priced
		}
	}
	return best, true
}

// largestGain is about the most that one step of any column adds to the objective.
func (m *Method) largestGain() float64 {
	largest := 1e-6
	for b := range m.blocks {
		block := &m.blocks[b]
		for _, it := range block.items {
			gain := math.Abs(it.firstGain)
			if gain > 1e9 {
				gain = block.term.Weight
			}
			largest = max(largest, gain+math.Abs(m.program.Profit[it.column]))
		}
	}
	for _, column := range m.loose {
		largest = max(largest, math.Abs(m.program.Profit[column]))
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
