package finish

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"gonum.org/v1/gonum/floats"
)

// With few rows between the blocks, a table finishes faster than a MIP. It takes the blocks one by one, a layer
// for each, and keeps each use of those rows that the threshold pays for, with its least reduced cost.

const (
	maxLinks     = master.FewLinks // rows in the table
	maxPriced    = 12              // side rows with a multiplier
	maxStates    = 1 << 21         // of one layer
	maxEntries   = 1 << 24         // of the whole table, in trails
	stepsPerCell = 6
)

type table struct {
	enumerator *Enumerator
	links      []int32 // the linking rows that it follows
	sideRows   []int32
	hasSides   bool // something is left for the walk

	options    [][]option // by block
	layers     []layer
	shortfalls []float64 // of the last layer's states
}

// usage is the activity of each of the table's rows.
type usage [maxLinks]float64

// option is a column as the table sees it.
type option struct {
	column      decomposition.Column
	reducedCost float64
	use         usage
	aside       linear.Form // its activity in the side rows
}

type state struct {
	reducedCost float64
	use         usage
}

// trail leads from a state back to the one that it extends.
type trail struct{ parent, option int32 }

// detour is a worse way to a state.
type detour struct {
	trail
	reducedCost float64
	next        int32 // to the same state, or -1
}

// layer holds the ways to the states after one more block. It has detours only for a walk that may need them.
type layer struct {
	block        int
	trails       []trail // by state, the best
	reducedCosts []float64
	heads        []int32
	detours      []detour
}

func (l *layer) firstDetour(state int32) int32 {
	if l.heads == nil {
		return -1
	}
	return l.heads[state]
}

// newTable follows all rows if they are few, and else those that most blocks are in. It is nil if too much would be left.
func (m *Enumerator) newTable() *table {
	if !m.mayTabulate || m.LacksTerms() {
		return nil
	}
	t, outside := &table{enumerator: m}, m.OutsideBlocks()
	isSide := make([]bool, len(m.Links.Rows))
	for _, variable := range outside {
		rows, _ := m.Links.InRows().Of(variable)
		for _, r := range rows {
			isSide[r] = true
		}
	}
	priced := 0
	for r, count := range m.blocksInRows() {
		isNarrow := len(m.Links.Rows) > maxLinks && 2*count <= len(m.Blocks)
		if !isSide[r] && !isNarrow {
			t.links = append(t.links, int32(r))
			continue
		}
		t.sideRows = append(t.sideRows, int32(r))
		if m.RootDuals.Rows[r] != 0 {
			priced++
		}
	}
	t.hasSides = len(t.sideRows)+len(outside) > 0
	if len(t.links) > maxLinks || priced > maxPriced || t.hasSides && len(t.links) == 0 {
		return nil
	}
	return t
}

// blocksInRows counts them for each linking row.
func (m *Enumerator) blocksInRows() []int {
	counts, last := make([]int, len(m.Links.Rows)), slices.Repeat([]int{-1}, len(m.Links.Rows))
	for b := range m.Blocks {
		for _, variable := range m.Blocks[b].Copies[0] {
			rows, _ := m.Links.InRows().Of(variable)
			for _, r := range rows {
				if last[r] != b {
					last[r] = b
					counts[r]++
				}
			}
		}
	}
	return counts
}

// slackPrice is what leaving a row's activity in [lo, hi] costs at least, and +Inf if that breaks the row.
func (m *Enumerator) slackPrice(r int, lo, hi float64) float64 {
	isAbove := lo > m.LP.RHS[r]+tolerance.Slack(m.Settings.Feastol, m.Links.Rows[r].RHS)
	isBelow := hi < m.LP.LHS[r]-tolerance.Slack(m.Settings.Feastol, m.Links.Rows[r].LHS)
	switch u := m.RootDuals.Rows[r]; {
	case isAbove || isBelow:
		return math.Inf(1)
	case u > 0:
		return u * max(0, m.LP.RHS[r]-hi)
	case u < 0:
		return u * min(0, m.LP.LHS[r]-lo)
	}
	return 0
}

func (t *table) optionsOf(b int, columns []decomposition.Column) (options []option) {
	m := t.enumerator
	for _, column := range columns {
		o := option{column: column, reducedCost: max(0, m.RootDuals.Results[b].Bound-m.Blocks[b].PricedValue(column, m.RootDuals.Charges))}
		variable := m.LPVariableOf(b, column)
		for k, r := range variable.Rows[:len(variable.Rows)-1] {
			if link := slices.Index(t.links, r); link >= 0 {
				o.use[link] = variable.Coefs[k]
			} else {
				o.aside.Add(r, variable.Coefs[k])
			}
		}
		options = append(options, o)
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.reducedCost, b.reducedCost) })
	return options
}

type tableOutcome int

const (
	tableIsComplete tableOutcome = iota
	tableIsCutShort              // by the limit of work, or by the host
	tableIsTooLarge
)

// fill keeps the states that may fall short of the bound by at most the threshold. It gives up once LPSteps passes the limit.
func (t *table) fill(columns [][]decomposition.Column, threshold float64, limit int) tableOutcome {
	m := t.enumerator
	for b := range m.Blocks {
		t.options = append(t.options, t.optionsOf(b, columns[b]))
	}
	order := t.order()
	if slices.ContainsFunc(order, func(b int) bool { return len(t.options[b]) == 0 }) {
		return tableIsComplete
	}
	rests := restsOf(t.options, order)
	states := []state{t.firstState()}
	entries := 0
	for i, b := range order {
		l := layer{block: b}
		states = t.extend(&l, states, &rests[i+1], threshold, limit)
		t.layers = append(t.layers, l)
		entries += len(l.trails) + 2*len(l.heads) + 3*len(l.detours)
		switch {
		case len(states) > maxStates || entries > maxEntries:
			return tableIsTooLarge
		case m.LPSteps > limit || m.Solver.Stopped():
			return tableIsCutShort
		}
	}
	m.tableBytes = max(m.tableBytes, 16*entries)
	for _, s := range states {
		t.shortfalls = append(t.shortfalls, t.shortfall(s, &rests[len(order)]))
	}
	return tableIsComplete
}

// order lists each block once for each open copy. Those that are dearest to change come first: they multiply the states least.
func (t *table) order() (order []int) {
	for b := range t.enumerator.Blocks {
		if block := &t.enumerator.Blocks[b]; !block.IsSide {
			order = append(order, slices.Repeat([]int{b}, len(block.Open))...)
		}
	}
	secondReducedCost := func(b int) float64 {
		options := t.options[b]
		if other := slices.IndexFunc(options, func(o option) bool { return o.use != options[0].use }); other >= 0 {
			return options[other].reducedCost
		}
		return math.Inf(1)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(secondReducedCost(b), secondReducedCost(a)) })
	return order
}

// firstState holds what the fixed copies use.
func (t *table) firstState() (first state) {
	for b := range t.enumerator.Blocks {
		for _, o := range t.optionsOf(b, t.enumerator.Blocks[b].Taken) {
			floats.Add(first.use[:], o.use[:])
		}
	}
	return first
}

// rest is what the blocks from some point on can add.
type rest struct {
	reducedCost float64 // at least
	least, most usage
}

func restsOf(options [][]option, order []int) []rest {
	rests := make([]rest, len(order)+1)
	for i, b := range slices.Backward(order) {
		rests[i].reducedCost = rests[i+1].reducedCost + options[b][0].reducedCost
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
func (t *table) shortfall(s state, after *rest) float64 {
	total := s.reducedCost + after.reducedCost
	for link, r := range t.links {
		total += t.enumerator.slackPrice(int(r), s.use[link]+after.least[link], s.use[link]+after.most[link])
	}
	return total
}

// extend combines the states with the options of the layer's block, which come by rising reduced cost. It merges states with the same use.
func (t *table) extend(l *layer, states []state, after *rest, threshold float64, limit int) (next []state) {
	m, options := t.enumerator, t.options[l.block]
	position := make(map[usage]int32, len(states))
	for parent := range states {
		if len(next) > maxStates || len(l.detours) > maxEntries || m.LPSteps > limit {
			break
		}
		for k := range options {
			s := state{reducedCost: states[parent].reducedCost + options[k].reducedCost}
			if s.reducedCost+after.reducedCost > threshold {
				break
			}
			for link := range t.links {
				s.use[link] = states[parent].use[link] + options[k].use[link]
			}
			m.LPSteps += stepsPerCell
			if t.shortfall(s, after) > threshold {
				continue
			}
			key, step := t.keyOf(&s.use), trail{int32(parent), int32(k)}
			if at, isKnown := position[key]; isKnown {
				t.merge(l, at, &next[at], s, step)
				continue
			}
			position[key] = int32(len(next))
			next = append(next, s)
			l.trails = append(l.trails, step)
			if t.hasSides {
				l.heads = append(l.heads, -1)
			}
		}
	}
	for i := range l.heads {
		l.reducedCosts = append(l.reducedCosts, next[i].reducedCost)
	}
	return next
}

// merge keeps the better of two ways to a state as its trail.
func (t *table) merge(l *layer, at int32, known *state, other state, step trail) {
	if other.reducedCost < known.reducedCost {
		*known, other = other, *known
		l.trails[at], step = step, l.trails[at]
	}
	if t.hasSides {
		l.detours = append(l.detours, detour{trail: step, reducedCost: other.reducedCost, next: l.heads[at]})
		l.heads[at] = int32(len(l.detours) - 1)
	}
}

// keyOf is equal for uses that agree to nine decimals of their rows' units.
func (t *table) keyOf(use *usage) (key usage) {
	const perUnit = 1e9
	for link, r := range t.links {
		key[link] = math.Round(use[link] / t.enumerator.LP.Units[r] * perUnit)
	}
	return key
}
