package master

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
)

// A master that starts from nothing has wild duals for hundreds of rounds, and
// prices them with huge columns. Multipliers near the right ones avoid both.

const (
	subgradientRounds = 30
	keptRounds        = 15  // the last rounds, whose columns the master starts with
	firstStep         = 0.2 // in typical prices
	stepDecay         = 0.8 // after a step that did not lower the bound
	deflection        = 0.5 // the weight of the previous direction
	shortRow          = 8   // variables
)

// warmStart returns good multipliers and columns that are best near them. ok is
// false if the host stopped it. It ends early at multipliers that it is told to give up at.
func (m *Master) warmStart(hints []decomposition.Column, givesUp func(duals) bool) (centre duals, seen [][]decomposition.Column, ok bool) {
	centre, ok = m.uniformPrices(hints)
	if !ok || math.IsInf(centre.Estimate, 0) {
		return centre, [][]decomposition.Column{centre.columns()}, ok
	}

	centre, ok = m.priceElasticRows(centre)

	// Deflected subgradient steps, whose length follows their success.
	current := centre
	direction := make([]float64, len(centre.Rows))
	isElastic := m.elasticRows()
	length := firstStep * m.typicalPrice(centre)
	for round := 0; ok && round < subgradientRounds && m.Pricers.Steps < m.StepLimit/4 && !givesUp(centre); round++ {
		norm := 0.0
		for r, excess := range m.excess(current) {
			direction[r] = deflection*direction[r] + excess/m.LP.Units[r]
			if isElastic[r] {
				direction[r] = 0
			}
			norm += direction[r] * direction[r]
		}
		if norm == 0 {
			break
		}
		multipliers := slices.Clone(current.Rows)
		for r := range multipliers {
			multipliers[r] += length * direction[r] / math.Sqrt(norm/float64(len(direction))) / m.LP.Units[r]
		}
		current, ok = m.price(multipliers, current.columns())
		if !ok {
			return centre, nil, false
		}
		if current.Estimate < centre.Estimate {
			centre = current
		} else {
			length *= stepDecay
		}
		seen = append(seen, current.columns())
	}
	return centre, append(seen[max(0, len(seen)-keptRounds):], centre.columns()), ok
}

// elasticRows marks those of the side terms, and those that have a continuous slack. A small change of
// price throws these variables from one bound to the other, so their rows' excess is no guide.
func (m *Master) elasticRows() []bool {
	isElastic := make([]bool, len(m.Links.Rows))
	for k, variable := range m.OutsideBlocks() {
		rows, _ := m.Links.InRows().Of(variable)
		isSlack := m.Links.Continuous[variable] && len(rows) == 1
		for _, r := range rows {
			isElastic[r] = isElastic[r] || isSlack || k >= len(m.Static)
		}
	}
	return isElastic
}

// priceElasticRows searches along one such row at a time, in steps that double and then halve.
func (m *Master) priceElasticRows(centre duals) (best duals, ok bool) {
	const mostRows, tries, firstShare = 8, 10, 0.02
	isElastic := m.elasticRows()
	for r, rows := 0, 0; r < len(isElastic) && rows < mostRows && m.Pricers.Steps < m.StepLimit/2; r++ {
		if !isElastic[r] {
			continue
		}
		rows++
		step := firstShare * m.typicalPrice(centre) / m.LP.Units[r]
		for range tries {
			multipliers := slices.Clone(centre.Rows)
			multipliers[r] += step * float64(cmp.Compare(m.excess(centre)[r], 0))
			priced, ok := m.price(multipliers, centre.columns())
			switch {
			case !ok:
				return centre, false
			case priced.Estimate < centre.Estimate:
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
func (m *Master) uniformPrices(hints []decomposition.Column) (best duals, ok bool) {
	search := priceSearch{master: m, hints: hints}
	pressure := m.pressure()
	if search.along(pressure) || search.isStopped {
		search.withoutShortRows(pressure)
		return search.best, !search.isStopped
	}
	unpriced, ok := m.price(make([]float64, len(m.Links.Rows)), search.hints)
	if !ok {
		return search.best, false
	}
	direction := m.excess(unpriced)
	for r, excess := range direction {
		direction[r] = float64(cmp.Compare(excess, 0))
	}
	search = priceSearch{master: m, hints: unpriced.columns()}
	if !search.along(direction) {
		return unpriced, !search.isStopped
	}
	return search.best, !search.isStopped
}

// priceSearch looks for the least bound among multipliers that are one price times a direction.
type priceSearch struct {
	master    *Master
	hints     []decomposition.Column
	best      duals
	isStopped bool
}

// along comes down from a price that nobody pays, where pricing is fast. It returns false if the price vanishes.
func (s *priceSearch) along(direction []float64) (hasPrice bool) {
	const vanishing, finestFactor = 1 / priceRange, 1.05
	if !slices.ContainsFunc(direction, func(sign float64) bool { return sign != 0 }) {
		return false
	}
	highest := s.master.largestGain()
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

// withoutShortRows tries the direction again without the rows that are far shorter than most, as rules on a few variables are.
func (s *priceSearch) withoutShortRows(direction []float64) {
	rows := s.master.Links.Rows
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
	other := priceSearch{master: s.master, hints: s.hints}
	if other.along(long) && other.best.Bound < s.best.Bound || other.isStopped {
		*s = other
	}
}

func (s *priceSearch) improvesAt(price float64, direction []float64) bool {
	if s.best.Results != nil && s.master.Pricers.Steps > s.master.StepLimit {
		return false
	}
	multipliers := make([]float64, len(direction))
	for r, sign := range direction {
		multipliers[r] = sign * price / s.master.LP.Units[r]
	}
	priced, ok := s.master.price(multipliers, s.hints)
	s.isStopped = !ok
	hasBound := s.best.Results != nil && !math.IsInf(s.best.Bound, 1)
	if !ok || hasBound && priced.Bound >= s.best.Bound {
		return false
	}
	s.best, s.hints = priced, priced.columns()
	return true
}

// pressure is 1 for a row whose right side holds back most of its variables, -1 for its left side, or else 0.
func (m *Master) pressure() []float64 {
	wants := slices.Clone(m.Links.Profit)
	for b := range m.Blocks {
		block := &m.Blocks[b]
		for i, it := range block.Items {
			for _, variables := range block.Copies {
				wants[variables[i]] += it.Sign * m.gainOf(block, it)
			}
		}
		for _, variables := range block.Copies {
			for _, w := range variables[len(block.Items):] {
				wants[w]--
			}
		}
	}
	pressure := make([]float64, len(m.Links.Rows))
	for r, row := range m.Links.Rows {
		votes := 0
		for k, variable := range row.Index {
			votes += cmp.Compare(wants[variable]*row.Coefs[k], 0)
		}
		if votes == 0 && m.LP.LHS[r] > 0 {
			votes = -1
		}
		if votes > 0 && !math.IsInf(m.LP.RHS[r], 0) || votes < 0 && !math.IsInf(m.LP.LHS[r], 0) {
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
func (m *Master) gainOf(b *decomposition.Block, it decomposition.Item) float64 {
	if int(it.Part) == len(b.Terms) {
		return 0
	}
	weight := m.Links.Profit[b.Terms[it.Part].W]
	if math.Abs(it.FirstGain) > 1e9 {
		return math.Copysign(weight, it.FirstGain)
	}
	return weight * it.FirstGain
}

// largestGain is about the most that one step of any variable adds to the objective.
func (m *Master) largestGain() float64 {
	largest := 0.0
	for b := range m.Blocks {
		block := &m.Blocks[b]
		for _, it := range block.Items {
			largest = max(largest, math.Abs(m.gainOf(block, it))+math.Abs(m.Links.Profit[it.Variable]))
		}
	}
	for _, variable := range m.Static {
		largest = max(largest, math.Abs(m.Links.Profit[variable]))
	}
	return cmp.Or(largest, 1)
}

// typicalPrice is the average nonzero multiplier, per typical coefficient of its row.
func (m *Master) typicalPrice(priced duals) float64 {
	total, count := 0.0, 0.0
	for r, u := range priced.Rows {
		if u != 0 {
			total += math.Abs(u) * m.LP.Units[r]
			count++
		}
	}
	if count == 0 {
		return m.largestGain() / 100
	}
	return total / count
}
