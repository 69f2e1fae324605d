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
	shortRow          = 8   // columns
)

// warmStart returns good multipliers and patterns that are best near them. ok is
// false if the host stopped it. It ends early at multipliers that it is told to give up at.
func (m *Method) warmStart(hints []pattern, givesUp func(prices) bool) (centre prices, seen [][]pattern, ok bool) {
	centre, ok = m.uniformPrices(hints)
	if !ok || math.IsInf(centre.estimate, 0) {
		return centre, [][]pattern{centre.patterns()}, ok
	}

	centre, ok = m.priceElasticRows(centre)

	// Deflected subgradient steps, whose length follows their success.
	current := centre
	direction := make([]float64, len(centre.rows))
	isElastic := m.elasticRows()
	length := firstStep * m.typicalPrice(centre)
	for round := 0; ok && round < subgradientRounds && m.steps < m.stepLimit/4 && !givesUp(centre); round++ {
		norm := 0.0
		for r, excess := range m.excess(current) {
			direction[r] = deflection*direction[r] + excess/m.master.units[r]
			if isElastic[r] {
				direction[r] = 0
			}
			norm += direction[r] * direction[r]
		}
		if norm == 0 {
			break
		}
		multipliers := slices.Clone(current.rows)
		for r := range multipliers {
			multipliers[r] += length * direction[r] / math.Sqrt(norm/float64(len(direction))) / m.master.units[r]
		}
		current, ok = m.price(multipliers, current.patterns())
		if !ok {
			return centre, nil, false
		}
		if current.estimate < centre.estimate {
			centre = current
		} else {
			length *= stepDecay
		}
		seen = append(seen, current.patterns())
	}
	return centre, append(seen[max(0, len(seen)-keptRounds):], centre.patterns()), ok
}

// elasticRows marks those of the side terms, and those that have a continuous slack. A small change of
// price throws these columns from one bound to the other, so their rows' excess is no guide.
func (m *Method) elasticRows() []bool {
	isElastic := make([]bool, len(m.model.Rows))
	for k, column := range m.outsideTable() {
		rows, _ := m.model.InRows().Of(column)
		isSlack := m.model.Continuous[column] && len(rows) == 1
		for _, r := range rows {
			isElastic[r] = isElastic[r] || isSlack || k >= len(m.loose)
		}
	}
	return isElastic
}

// priceElasticRows searches along one such row at a time, in steps that double and then halve.
func (m *Method) priceElasticRows(centre prices) (best prices, ok bool) {
	const mostRows, tries, firstShare = 8, 10, 0.02
	isElastic := m.elasticRows()
	for r, rows := 0, 0; r < len(isElastic) && rows < mostRows && m.steps < m.stepLimit/2; r++ {
		if !isElastic[r] {
			continue
		}
		rows++
		step := firstShare * m.typicalPrice(centre) / m.master.units[r]
		for range tries {
			multipliers := slices.Clone(centre.rows)
			multipliers[r] += step * float64(cmp.Compare(m.excess(centre)[r], 0))
			priced, ok := m.price(multipliers, centre.patterns())
			switch {
			case !ok:
				return centre, false
			case priced.estimate < centre.estimate:
				centre = priced
				step *= 2
			default:
				step /= 4
			}
		}
	}
	return centre, true
}

// uniformPrices charges one price per unit on all the rows that the objective pushes against. That
// is a guess. If no price at all does better, it charges the rows that are then broken.
func (m *Method) uniformPrices(hints []pattern) (best prices, ok bool) {
	search := priceSearch{hull: m, hints: hints}
	pressure := m.pressure()
	if search.along(pressure) || search.isStopped {
		search.withoutShortRows(pressure)
		return search.best, !search.isStopped
	}
	unpriced, ok := m.price(make([]float64, len(m.model.Rows)), search.hints)
	if !ok {
		return search.best, false
	}
	direction := m.excess(unpriced)
	for r, excess := range direction {
		direction[r] = float64(cmp.Compare(excess, 0))
	}
	search = priceSearch{hull: m, hints: unpriced.patterns()}
	if !search.along(direction) {
		return unpriced, !search.isStopped
	}
	return search.best, !search.isStopped
}

// priceSearch looks for the least bound among multipliers that are one price times a direction.
type priceSearch struct {
	hull      *Method
	hints     []pattern
	best      prices
	isStopped bool
}

// along comes down from a price that nobody pays, where pricing is fast. It returns false if the price vanishes.
func (s *priceSearch) along(direction []float64) (hasPrice bool) {
	const vanishing, finestFactor = 1 / priceRange, 1.05
	if !slices.ContainsFunc(direction, func(sign float64) bool { return sign != 0 }) {
		return false
	}
	highest := s.hull.largestGain()
	price := 2 * highest
	for s.improvesAt(price/2, direction) {
		price /= 2
		if price < vanishing*highest {
			return false
		}
	}
	for factor := math.Sqrt2; !s.isStopped && factor > finestFactor; factor = math.Sqrt(factor) {
		if s.improvesAt(price*factor, direction) {
			price *= factor
		} else if s.improvesAt(price/factor, direction) {
			price /= factor
		}
	}
	return true
}

// withoutShortRows tries the direction again without the rows that are far shorter than most, as rules on a few columns are.
func (s *priceSearch) withoutShortRows(direction []float64) {
	rows := s.hull.model.Rows
	entries, squares := 0, 0
	for _, row := range rows {
		entries += len(row.Index)
		squares += len(row.Index) * len(row.Index)
	}
	long := slices.Clone(direction)
	for r, row := range rows {
		if len(row.Index) <= shortRow && 2*len(row.Index)*entries < squares {
			long[r] = 0
		}
	}
	if s.isStopped || slices.Equal(long, direction) {
		return
	}
	other := priceSearch{hull: s.hull, hints: s.hints}
	if other.along(long) && other.best.bound < s.best.bound || other.isStopped {
		*s = other
	}
}

func (s *priceSearch) improvesAt(price float64, direction []float64) bool {
	if s.best.results != nil && s.hull.steps > s.hull.stepLimit {
		return false
	}
	multipliers := make([]float64, len(direction))
	for r, sign := range direction {
		multipliers[r] = sign * price / s.hull.master.units[r]
	}
	priced, ok := s.hull.price(multipliers, s.hints)
	s.isStopped = !ok
	hasBound := s.best.results != nil && !math.IsInf(s.best.bound, 1)
	if !ok || hasBound && priced.bound >= s.best.bound {
		return false
	}
	s.best, s.hints = priced, priced.patterns()
	return true
}

// pressure is 1 for a row whose right side holds back most of its columns, -1 for its left side, or else 0.
func (m *Method) pressure() []float64 {
	wants := slices.Clone(m.model.Profit)
	for b := range m.blocks {
		block := &m.blocks[b]
		for i, it := range block.items {
			for _, columns := range block.copies {
				wants[columns[i]] += it.sign * m.gainOf(block, it)
			}
		}
		for _, columns := range block.copies {
			for _, w := range columns[len(block.items):] {
				wants[w]--
			}
		}
	}
	pressure := make([]float64, len(m.model.Rows))
	for r, row := range m.model.Rows {
		votes := 0
		for k, column := range row.Index {
			votes += cmp.Compare(wants[column]*row.Coefs[k], 0)
		}
		if votes == 0 && m.master.lhs[r] > 0 {
			votes = -1
		}
		if votes > 0 && !math.IsInf(m.master.rhs[r], 0) || votes < 0 && !math.IsInf(m.master.lhs[r], 0) {
			pressure[r] = float64(cmp.Compare(votes, 0))
		}
	}
	for r, isElastic := range m.elasticRows() {
		if isElastic {
			pressure[r] = 0
		}
	}
	return pressure
}

// gainOf is about what an item's first step adds to the objective through its term.
func (m *Method) gainOf(b *block, it item) float64 {
	if int(it.part) == len(b.terms) {
		return 0
	}
	weight := m.model.Profit[b.terms[it.part].W]
	if math.Abs(it.firstGain) > 1e9 {
		return math.Copysign(weight, it.firstGain)
	}
	return weight * it.firstGain
}

// largestGain is about the most that one step of any column adds to the objective.
func (m *Method) largestGain() float64 {
	largest := 0.0
	for b := range m.blocks {
		block := &m.blocks[b]
		for _, it := range block.items {
			largest = max(largest, math.Abs(m.gainOf(block, it))+math.Abs(m.model.Profit[it.column]))
		}
	}
	for _, column := range m.loose {
		largest = max(largest, math.Abs(m.model.Profit[column]))
	}
	return cmp.Or(largest, 1)
}

// typicalPrice is the average nonzero multiplier, per typical coefficient of its row.
func (m *Method) typicalPrice(priced prices) float64 {
	total, count := 0.0, 0.0
	for r, u := range priced.rows {
		if u != 0 {
			total += math.Abs(u) * m.master.units[r]
			count++
		}
	}
	if count == 0 {
		return m.largestGain() / 100
	}
	return total / count
}
