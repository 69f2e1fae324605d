package hull

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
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
	switch u := m.best.rows[r]; {
	case lo > m.master.rhs[r]+model.Slack(m.settings.Feastol, m.model.Rows[r].RHS) || hi < m.master.lhs[r]-model.Slack(m.settings.Feastol, m.model.Rows[r].LHS):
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
		o, column := option{pattern: pat, loss: max(0, m.best.results[b].bound-m.blocks[b].worth(pat, m.best.column))}, m.patternColumn(b, pat)
		for k, r := range column.Rows[:len(column.Rows)-1] {
			o.use[r] = column.Coefs[k]
		}
		options = append(options, o)
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.loss, b.loss) })
	return options
}

// tabulate returns the best point that falls short of the bound by at most the allowance, or nil
// if there is none. ok is false if the table grew too large.
func (m *Method) tabulate(patterns [][]pattern, allowance float64) (x []float64, ok bool) {
	options, order, first := make([][]option, len(m.blocks)), []int{}, state{}
	for b := range m.blocks {
		block := &m.blocks[b]
		options[b], order = m.optionsOf(b, patterns[b]), append(order, slices.Repeat([]int{b}, len(block.open))...)
		if len(options[b]) == 0 && len(block.open) > 0 {
			return nil, true
		}
		for _, o := range m.optionsOf(b, block.taken) {
			for link, use := range o.use {
				first.use[link] += use
			}
		}
	}
	// The blocks that are dearest to change come first: they multiply the states least.
	secondLoss := func(b int) float64 {
		if len(options[b]) < 2 {
			return math.Inf(1)
		}
		return options[b][1].loss
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(secondLoss(b), secondLoss(a)) })
	rests := restsOf(options, order)
	states, trails, entries := []state{first}, make([][]trail, len(order)), 0
	for i, b := range order {
		if states, trails[i] = m.extend(states, options[b], &rests[i+1], allowance); len(states) == 0 {
			return nil, true
		}
		if entries += len(states); len(states) > maxStates || entries > maxEntries || m.solver.Stopped() {
			return nil, false
		}
	}
	m.tableBytes = max(m.tableBytes, 16*entries)
	shortfall := func(s state) float64 { return m.shortfall(s, &rests[len(order)]) }
	best := slices.Index(states, slices.MinFunc(states, func(a, b state) int { return cmp.Compare(shortfall(a), shortfall(b)) }))
	var shares []share
	for i, b := range slices.Backward(order) {
		step := trails[i][best]
		shares, best = append(shares, share{b, options[b][step.option].pattern, 1}), int(step.parent)
	}
	return m.pointOf(nil, shares), true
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
			rests[i].least[link], rests[i].most[link] = rests[i+1].least[link]+least, rests[i+1].most[link]+most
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

// extend combines the states with one block's options. States whose uses agree to nine decimals count as one.
func (m *Method) extend(states []state, options []option, after *rest, allowance float64) (next []state, trails []trail) {
	position := make(map[usage]int32, len(states))
	for parent := 0; parent < len(states) && len(next) <= maxStates; parent++ {
		for k := 0; k < len(options) && states[parent].loss+options[k].loss+after.loss <= allowance; k++ {
			s, key := state{loss: states[parent].loss + options[k].loss}, usage{}
			for r := range m.model.Rows {
				s.use[r] = states[parent].use[r] + options[k].use[r]
				key[r] = math.Round(s.use[r]/m.master.units[r]*1e9) + 0
			}
			if m.lpSteps += stepsPerCell; m.shortfall(s, after) > allowance {
				continue
			}
			if at, known := position[key]; !known {
				position[key], next, trails = int32(len(next)), append(next, s), append(trails, trail{int32(parent), int32(k)})
			} else if s.loss < next[at].loss {
				next[at], trails[at] = s, trail{int32(parent), int32(k)}
			}
		}
	}
	return next, trails
}
