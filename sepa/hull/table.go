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

// findLinks lists the rows that touch several blocks. ok is false if a table cannot do.
func (m *Method) findLinks() (links []int32, ok bool) {
	owner := make([]int, m.model.Columns())
	for b := range m.blocks {
		for _, it := range m.blocks[b].items {
			owner[it.column] = b + 1
		}
	}
	for r, row := range m.model.Rows {
		first := 0
		for _, column := range row.Index {
			if first = cmp.Or(first, owner[column]); owner[column] != 0 && owner[column] != first {
				links = append(links, int32(r))
				break
			}
		}
		if first == 0 || len(links) > maxLinks {
			return nil, false
		}
	}
	return links, len(m.loose) == 0
}

// slackPrice is what leaving a row's activity in [lo, hi] costs at least, and +Inf if that breaks the row.
func (m *Method) slackPrice(ms *master, r int32, lo, hi float64) float64 {
	switch u := m.best.rows[r]; {
	case lo > ms.rhs[r]+model.Slack(m.settings.Feastol, m.model.Rows[r].RHS) || hi < ms.lhs[r]-model.Slack(m.settings.Feastol, m.model.Rows[r].LHS):
		return math.Inf(1)
	case u > 0:
		return u * max(0, ms.rhs[r]-hi)
	case u < 0:
		return u * min(0, ms.lhs[r]-lo)
	}
	return 0
}

// optionsOf charges each pattern for the block's own rows, and drops those that break one.
func (m *Method) optionsOf(ms *master, b int, patterns []pattern, links []int32, allowance float64) (options []option) {
	var own []int32
	for _, it := range m.blocks[b].items {
		rows, _ := m.model.InRows().Of(it.column)
		own = append(own, rows...)
	}
	slices.Sort(own)
	own = slices.Compact(own)
	for _, pat := range patterns {
		o, column := option{pattern: pat, loss: max(0, m.best.values[b]-m.blocks[b].worth(pat, m.best.column))}, m.patternColumn(ms, b, pat)
		for _, r := range own {
			activity := 0.0
			if k := slices.Index(column.Rows, r); k >= 0 {
				activity = column.Coefs[k]
			}
			if link := slices.Index(links, r); link >= 0 {
				o.use[link] = activity
			} else {
				o.loss += m.slackPrice(ms, r, activity, activity)
			}
		}
		if o.loss <= allowance {
			options = append(options, o)
		}
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.loss, b.loss) })
	return options
}

// tabulate returns the best point that falls short of the bound by at most the allowance, or nil
// if there is none. ok is false if the table grew too large.
func (m *Method) tabulate(ms *master, patterns [][]pattern, links []int32, allowance float64) (x []float64, ok bool) {
	options, order := make([][]option, len(m.blocks)), make([]int, len(m.blocks))
	for b := range m.blocks {
		if options[b], order[b] = m.optionsOf(ms, b, patterns[b], links, allowance), b; len(options[b]) == 0 {
			return nil, true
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
	states, trails, entries := []state{{}}, make([][]trail, len(order)), 0
	for i, b := range order {
		if states, trails[i] = m.extend(ms, states, options[b], links, &rests[i+1], allowance); len(states) == 0 {
			return nil, true
		}
		if entries += len(states); len(states) > maxStates || entries > maxEntries || m.solver.Stopped() {
			return nil, false
		}
	}
	m.tableBytes = max(m.tableBytes, 16*entries)
	shortfall := func(s state) float64 { return m.shortfall(ms, s, links, &rests[len(order)]) }
	best := slices.Index(states, slices.MinFunc(states, func(a, b state) int { return cmp.Compare(shortfall(a), shortfall(b)) }))
	x = m.anchors()
	for i, b := range slices.Backward(order) {
		step := trails[i][best]
		m.blocks[b].addTo(x, options[b][step.option].pattern)
		best = int(step.parent)
	}
	return x, true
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
func (m *Method) shortfall(ms *master, s state, links []int32, after *rest) float64 {
	total := s.loss + after.loss
	for link, r := range links {
		total += m.slackPrice(ms, r, s.use[link]+after.least[link], s.use[link]+after.most[link])
	}
	return total
}

// extend combines the states with one block's options. States whose uses agree to nine decimals count as one.
func (m *Method) extend(ms *master, states []state, options []option, links []int32, after *rest, allowance float64) (next []state, trails []trail) {
	position := make(map[usage]int32, len(states))
	for parent := 0; parent < len(states) && len(next) <= maxStates; parent++ {
		for k := 0; k < len(options) && states[parent].loss+options[k].loss+after.loss <= allowance; k++ {
			s, key := state{loss: states[parent].loss + options[k].loss}, usage{}
			for link, r := range links {
				s.use[link] = states[parent].use[link] + options[k].use[link]
				key[link] = math.Round(s.use[link]/ms.units[r]*1e9) + 0
			}
			if m.lpSteps += stepsPerCell; m.shortfall(ms, s, links, after) > allowance {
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
