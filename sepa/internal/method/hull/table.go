package hull

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// With few rows between the blocks, a table finishes faster than a MIP. It takes the blocks
// one by one, and keeps each use of those rows that the allowance pays for, with its least loss.

const (
	maxLinks     = 4       // rows between the blocks
	maxStates    = 1 << 21 // of one block's column of the table
	maxEntries   = 1 << 24 // of the whole table
	stepsPerCell = 6
)

// usage is the activity of each linking row.
type usage [maxLinks]float64

// option is a pattern as the table sees it.
type option struct {
	pattern pattern
	loss    float64
	use     usage
}

// trail leads from a state back to the one that it extends.
type trail struct{ parent, option int32 }

type state struct {
	loss float64
	use  usage
}

// slackPrice is what leaving a row's activity in [lo, hi] costs at least, and +Inf if that breaks the row.
func (m *Method) slackPrice(r int, lo, hi float64) float64 {
	isAbove := lo > m.master.rhs[r]+tolerance.Slack(m.settings.Feastol, m.model.Rows[r].RHS)
	isBelow := hi < m.master.lhs[r]-tolerance.Slack(m.settings.Feastol, m.model.Rows[r].LHS)
	switch u := m.best.rows[r]; {
	case isAbove || isBelow:
		return math.Inf(1)
	case u > 0:
		return u * max(0, m.master.rhs[r]-hi)
	case u < 0:
		return u * min(0, m.master.lhs[r]-lo)
	}
	return 0
}

func (m *Method) optionsOf(b int, patterns []pattern) (options []option) {
	for _, pat := range patterns {
		o := option{pattern: pat, loss: max(0, m.best.results[b].bound-m.blocks[b].worth(pat, m.best.column))}
		column := m.patternColumn(b, pat)
		for k, r := range column.Rows[:len(column.Rows)-1] {
			o.use[r] = column.Coefs[k]
		}
		options = append(options, o)
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.loss, b.loss) })
	return options
}

type tableOutcome int

const (
	tableIsComplete tableOutcome = iota
	tableIsCutShort              // by the limit of work, or by the host
	tableIsTooLarge
)

// tabulate returns the best point that falls short of the bound by at most the allowance, or nil
// if there is none. It gives up once lpSteps passes the limit.
func (m *Method) tabulate(patterns [][]pattern, allowance float64, limit int) ([]float64, tableOutcome) {
	options := make([][]option, len(m.blocks))
	for b := range m.blocks {
		options[b] = m.optionsOf(b, patterns[b])
		if len(options[b]) == 0 && len(m.blocks[b].open) > 0 {
			return nil, tableIsComplete
		}
	}
	order := m.tableOrder(options)
	rests := restsOf(options, order)
	states := []state{m.firstState()}
	trails := make([][]trail, len(order))
	entries := 0
	for i, b := range order {
		states, trails[i] = m.extend(states, options[b], &rests[i+1], allowance, limit)
		entries += len(states)
		switch {
		case len(states) > maxStates || entries > maxEntries:
			return nil, tableIsTooLarge
		case m.lpSteps > limit || m.solver.Stopped():
			return nil, tableIsCutShort
		case len(states) == 0:
			return nil, tableIsComplete
		}
	}
	m.tableBytes = max(m.tableBytes, 16*entries)
	shortfalls := make([]float64, len(states))
	for i, s := range states {
		shortfalls[i] = m.shortfall(s, &rests[len(order)])
	}
	at := floats.MinIdx(shortfalls)
	var shares []share
	for i, b := range slices.Backward(order) {
		step := trails[i][at]
		shares = append(shares, share{b, options[b][step.option].pattern, 1})
		at = int(step.parent)
	}
	return m.pointOf(nil, shares), tableIsComplete
}

// tableOrder lists each block once for each open copy. Those that are dearest to change come first: they multiply the states least.
func (m *Method) tableOrder(options [][]option) (order []int) {
	for b := range m.blocks {
		order = append(order, slices.Repeat([]int{b}, len(m.blocks[b].open))...)
	}
	secondLoss := func(b int) float64 {
		if len(options[b]) < 2 {
			return math.Inf(1)
		}
		return options[b][1].loss
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(secondLoss(b), secondLoss(a)) })
	return order
}

// firstState holds what the fixed copies use.
func (m *Method) firstState() (first state) {
	for b := range m.blocks {
		for _, o := range m.optionsOf(b, m.blocks[b].taken) {
			floats.Add(first.use[:], o.use[:])
		}
	}
	return first
}

// rest is what the blocks from some point on can add.
type rest struct {
	loss        float64 // at least
	least, most usage
}

func restsOf(options [][]option, order []int) []rest {
	rests := make([]rest, len(order)+1)
	for i, b := range slices.Backward(order) {
		rests[i].loss = rests[i+1].loss + options[b][0].loss
		for link := range maxLinks {
			least, most := math.Inf(1), math.Inf(-1)
			for _, o := range options[b] {
				least, most = min(least, o.use[link]), max(most, o.use[link])
			}
			rests[i].least[link] = rests[i+1].least[link] + least
			rests[i].most[link] = rests[i+1].most[link] + most
		}
	}
	return rests
}

// shortfall is the least by which any completion of a state misses the bound.
func (m *Method) shortfall(s state, after *rest) float64 {
	total := s.loss + after.loss
	for r := range m.model.Rows {
		total += m.slackPrice(r, s.use[r]+after.least[r], s.use[r]+after.most[r])
	}
	return total
}

// extend combines the states with one block's options, which come by rising loss. Of states with the same use it keeps the best.
func (m *Method) extend(states []state, options []option, after *rest, allowance float64, limit int) (next []state, trails []trail) {
	position := make(map[usage]int32, len(states))
	for parent := range states {
		if len(next) > maxStates || m.lpSteps > limit {
			break
		}
		for k := range options {
			s := state{loss: states[parent].loss + options[k].loss}
			if s.loss+after.loss > allowance {
				break
			}
			for r := range m.model.Rows {
				s.use[r] = states[parent].use[r] + options[k].use[r]
			}
			m.lpSteps += stepsPerCell
			if m.shortfall(s, after) > allowance {
				continue
			}
			key, step := m.keyOf(&s.use), trail{int32(parent), int32(k)}
			if at, known := position[key]; !known {
				position[key] = int32(len(next))
				next = append(next, s)
				trails = append(trails, step)
			} else if s.loss < next[at].loss {
				next[at] = s
				trails[at] = step
			}
		}
	}
	return next, trails
}

// keyOf is equal for uses that agree to nine decimals of their rows' units.
func (m *Method) keyOf(use *usage) (key usage) {
	const perUnit = 1e9
	for r := range m.model.Rows {
		key[r] = math.Round(use[r] / m.master.units[r] * perUnit)
	}
	return key
}
