package hull

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const (
	firstShare       = 0.001 // of the gap, or of the bound if that is smaller
	basePatterns     = 2000
	patternsPerBlock = 400
	mipGrowth        = 2    // of the allowance, from one problem to the next
	tableGrowth      = 1.3  // a table grows much faster with it than a MIP
	shrinking        = 8    // of a first allowance that proves too large
	setupSteps       = 2000 // of a MIP, for each column
	leastIterations  = 20   // of a MIP, for each row: one that is cut short is lost work
)

// stepsPerIteration is the work of one simplex iteration.
func stepsPerIteration(rows, columns int) int { return 10*rows + columns/2 }

// listing is how far the patterns have been listed.
type listing struct {
	allowance       float64
	tableOverflowed bool
	hasTabulated    bool // some table was completed
	steps           int
	solved          [][]pattern // by block, those of the last MIP that was solved
}

// listMore lists the patterns within the next allowance, and solves the problem over them. It
// lowers Bound, and proposes the best point. A problem that needs more
// than the budget is left for the next call. ok is false if the patterns are too many.
func (m *Method) listMore(budget int) (ok bool, err error) {
	l := &m.listing
	m.chooseAllowance()
	if !(l.allowance < largestEntry) || m.best.results == nil {
		return false, nil
	}
	patterns, total := m.enumerate(l.allowance+m.Tolerance(), patternsPerBlock, m.stepLimit-l.steps)
	if patterns == nil {
		return false, nil
	}
	m.Patterns = total
	if t := m.newTable(); t != nil && !l.tableOverflowed {
		m.solveByTable(t, patterns)
		if !l.tableOverflowed {
			return true, nil
		}
	}
	return true, m.solveByMIP(patterns, budget)
}

// hasOutrunListing reports that branching has shown every point to lose many times the allowance that listing has reached.
func (m *Method) hasOutrunListing() bool {
	const far = 32
	return m.listing.allowance > 0 && m.best.bound-m.Bound > far*m.listing.allowance && m.listing.solved != nil
}

func (m *Method) chooseAllowance() {
	l := &m.listing
	if l.allowance == 0 {
		l.allowance = m.firstAllowance()
	}
	// One problem for the whole gap is cheaper than two for most of it.
	gap := max(0, m.best.bound-m.cutoff()) + m.Tolerance()
	isNear := l.solved != nil && gap < 4*l.allowance
	if isNear || gap < l.allowance {
		l.allowance = gap
	}
}

// solveByTable limits the work of the first table, whose allowance is only a guess. Each later one is a little larger than the last.
func (m *Method) solveByTable(t *table, patterns [][]pattern) {
	const walkShare = 8 // the walk may take that many times the work of its table
	l, start := &m.listing, m.lpSteps
	limit := math.MaxInt
	if !l.hasTabulated {
		limit = m.lpSteps + m.stepLimit
	}
	allowance := l.allowance + m.Tolerance()
	switch outcome := t.fill(patterns, allowance, limit); {
	case outcome == tableIsComplete && m.walk(t, allowance, m.lpSteps+m.stepLimit+walkShare*(m.lpSteps-start)):
		l.hasTabulated = true
		m.closeAllowance(tableGrowth)
	case outcome != tableIsCutShort:
		l.tableOverflowed = !m.solver.Stopped()
	case !l.hasTabulated:
		l.allowance /= shrinking
	}
}

func (m *Method) solveByMIP(patterns [][]pattern, budget int) error {
	l := &m.listing
	if !m.areSolved(patterns) {
		rows := len(m.master.lhs)
		price := 3 * stepsPerIteration(rows, m.Patterns) // with its share of the nodes
		isSettled, work, err := m.partition(patterns, l.allowance, max(100, leastIterations*rows, budget/price))
		m.lpSteps += work*price + setupSteps*m.Patterns
		if err != nil || !isSettled {
			m.lpSteps += budget / 4 // so that a problem which fails at once still ends the turn
			return err
		}
	}
	l.solved = patterns
	m.closeAllowance(mipGrowth)
	return nil
}

// closeAllowance lowers the bound once the best point within the allowance has been offered.
func (m *Method) closeAllowance(growth float64) {
	beyond := m.whole.Attainable(m.best.bound - m.listing.allowance - m.Tolerance())
	m.Bound = min(m.Bound, max(m.Value, m.proposed, beyond))
	m.listing.allowance *= growth
}

// areSolved reports whether the last MIP had all of these patterns. Narrowing the root takes patterns
// away as a larger allowance adds others, so equal counts say nothing.
func (m *Method) areSolved(patterns [][]pattern) bool {
	if m.listing.solved == nil || m.blocks[len(m.blocks)-1].isSide {
		return false
	}
	for b, list := range patterns {
		if len(m.blocks[b].taken) > 0 || !slices.EqualFunc(list, m.listing.solved[b], slices.Equal) {
			return false
		}
	}
	return true
}

// firstAllowance is small enough for a short list, if that can be had. The size of the bound is
// only a guess at it, since a constant in the objective changes that.
func (m *Method) firstAllowance() float64 {
	const trials, trialShare = 4, 40
	least := m.best.bound - m.best.estimate
	guess := max(least, firstShare*min(m.best.bound-m.Value, max(0.1*math.Abs(m.best.bound), firstShare)))
	if !(guess < largestEntry) || m.best.results == nil {
		return guess
	}
	allowance := guess
	for trial := 0; trial < trials && allowance >= least; trial++ {
		if patterns, _ := m.enumerate(allowance+m.Tolerance(), patternsPerBlock/trialShare, m.stepLimit/trialShare); patterns != nil {
			return allowance
		}
		allowance /= shrinking
	}
	return guess
}

// proposeIfBetter proposes x, which may be nil, if it seems to exceed Value.
func (m *Method) proposeIfBetter(x []float64) {
	if x == nil {
		return
	}
	if value := m.whole.Evaluate(x); value > m.Value {
		m.proposed = max(m.proposed, value)
		m.Value = max(m.Value, m.propose(x))
	}
}

// proposeIfFeasible first gives the loose columns their best values, since they would make use of any tolerance.
func (m *Method) proposeIfFeasible(x []float64) {
	loose := slices.DeleteFunc(slices.Clone(m.loose), func(column int32) bool {
		return m.whole.TermOf(column) >= 0 || m.whole.InTerms().Count(column) > 0
	})
	box := model.Restricted(m.root, loose)
	if linear.Finite(m.whole.Evaluate(x)) && m.whole.Settle(x, loose, box.Lower, box.Upper, tolerance.Gap) {
		m.proposeIfBetter(x)
	}
}

// enumerate lists each block's patterns within the allowance, or returns nil if they are too many.
func (m *Method) enumerate(allowance float64, perTerm, budget int) (patterns [][]pattern, total int) {
	room := int(m.settings.Effort * float64(basePatterns+perTerm*len(m.model.Terms)))
	patterns = make([][]pattern, len(m.blocks))
	overflows := make([]bool, len(m.blocks))
	// One block may take many times its share, but not so much that all together exhaust the memory.
	portion := min(1, 20/float64(len(m.blocks)))
	steps, most := int(portion*float64(budget)), int(portion*float64(room))
	before := m.steps
	finished := m.eachBlock(func(p *pricer, b int) {
		var complete bool
		q := &m.best.results[b]
		patterns[b], complete = p.list(&m.blocks[b], m.best.column, q.best(), q.bound, allowance, steps, most)
		overflows[b] = !complete
	})
	m.listing.steps += m.steps - before
	for _, list := range patterns {
		total += len(list)
	}
	if !finished || slices.Contains(overflows, true) || total > room {
		return nil, total
	}
	return patterns, total
}
