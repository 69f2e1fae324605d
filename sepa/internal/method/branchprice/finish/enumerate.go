package finish

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/pricing"
)

const (
	firstShare      = 0.001 // of the gap, or of the bound if that is smaller
	baseColumns     = 2000
	columnsPerBlock = 400
	mipGrowth       = 2    // of the threshold, from one problem to the next
	tableGrowth     = 1.3  // a table grows much faster with it than a MIP
	shrinking       = 8    // of a first threshold that proves too large
	setupSteps      = 2000 // of a MIP, for each variable
	leastIterations = 20   // of a MIP, for each row: one that is cut short is lost work
)

// Enumerator closes the gap by listing. A point within d of the root's bound can use only columns whose reduced costs are
// below d. It lists those for a growing d, the threshold, and chooses among them by a table or a MIP.
type Enumerator struct {
	*Reporter
	// Columns counts the last list.
	Columns int

	mayTabulate  bool
	hasTabulated bool // some table was completed
	tableBytes   int
	threshold    float64
	steps        int
	solved       [][]decomposition.Column // by block, those of the last MIP that was solved
}

// NewEnumerator uses only MIPs unless it may tabulate.
func NewEnumerator(r *Reporter, mayTabulate bool) *Enumerator {
	return &Enumerator{Reporter: r, mayTabulate: mayTabulate}
}

// Bytes estimates the memory of its largest list and table.
func (m *Enumerator) Bytes() int {
	const perColumn = 1000
	return perColumn*m.Columns + m.tableBytes
}

// ListMore lists the columns within the next threshold, and solves the problem over them. It
// lowers Bound, and proposes the best point. A problem that needs more
// than the budget is left for the next call. ok is false if the columns are too many.
func (m *Enumerator) ListMore(budget int) (ok bool, err error) {
	m.chooseThreshold()
	if !(m.threshold < master.LargestEntry) || m.RootDuals.Results == nil {
		return false, nil
	}
	columns, total := m.enumerate(m.threshold+m.Tolerance(), columnsPerBlock, m.StepLimit-m.steps)
	if columns == nil {
		return false, nil
	}
	m.Columns = total
	if t := m.newTable(); t != nil {
		m.solveByTable(t, columns)
		if m.mayTabulate {
			return true, nil
		}
	}
	return true, m.solveByMIP(columns, budget)
}

// IsOutrun reports that branching has taken the bound down by many times the threshold that listing has reached.
func (m *Enumerator) IsOutrun() bool {
	const far = 32
	return m.threshold > 0 && m.RootDuals.Bound-m.Bound > far*m.threshold && m.solved != nil
}

func (m *Enumerator) chooseThreshold() {
	if m.threshold == 0 {
		m.threshold = m.firstThreshold()
	}
	// One problem for the whole gap is cheaper than two for most of it.
	gap := max(0, m.RootDuals.Bound-m.Cutoff()) + m.Tolerance()
	isNear := m.solved != nil && gap < 4*m.threshold
	if isNear || gap < m.threshold {
		m.threshold = gap
	}
}

// solveByTable limits the work of the first table, whose threshold is only a guess. Each later one is a little larger than the last.
func (m *Enumerator) solveByTable(t *table, columns [][]decomposition.Column) {
	const walkShare = 8 // the walk may take that many times the work of its table
	start := m.LPSteps
	limit := math.MaxInt
	if !m.hasTabulated {
		limit = m.LPSteps + m.StepLimit
	}
	threshold := m.threshold + m.Tolerance()
	switch outcome := t.fill(columns, threshold, limit); {
	case outcome == tableIsComplete && m.walk(t, threshold, m.LPSteps+m.StepLimit+walkShare*(m.LPSteps-start)):
		m.hasTabulated = true
		m.closeThreshold(tableGrowth)
	case outcome != tableIsCutShort:
		m.mayTabulate = m.Solver.Stopped()
	case !m.hasTabulated:
		m.threshold /= shrinking
	}
}

func (m *Enumerator) solveByMIP(columns [][]decomposition.Column, budget int) error {
	if !m.areSolved(columns) {
		rows := len(m.LP.LHS)
		price := 3 * master.StepsPerIteration(rows, m.Columns) // with its share of the nodes
		isSettled, work, err := m.partition(columns, m.threshold, max(100, leastIterations*rows, budget/price))
		m.LPSteps += work*price + setupSteps*m.Columns
		if err != nil || !isSettled {
			m.LPSteps += budget / 4 // so that a problem which fails at once still ends the turn
			return err
		}
	}
	m.solved = columns
	m.closeThreshold(mipGrowth)
	return nil
}

// closeThreshold lowers the bound once the best point within the threshold has been offered.
func (m *Enumerator) closeThreshold(growth float64) {
	beyond := m.Whole.Attainable(m.RootDuals.Bound - m.threshold - m.Tolerance())
	m.Bound = min(m.Bound, max(m.Value, m.proposed, beyond))
	m.threshold *= growth
}

// areSolved reports whether the last MIP had all of these columns. Narrowing the root takes columns
// away as a larger threshold adds others, so equal counts say nothing.
func (m *Enumerator) areSolved(columns [][]decomposition.Column) bool {
	if m.solved == nil || m.Blocks[len(m.Blocks)-1].IsSide {
		return false
	}
	for b, list := range columns {
		if len(m.Blocks[b].Taken) > 0 || !slices.EqualFunc(list, m.solved[b], slices.Equal) {
			return false
		}
	}
	return true
}

// firstThreshold is small enough for a short list, if that can be had. The size of the bound is
// only a guess at it, since a constant in the objective changes that.
func (m *Enumerator) firstThreshold() float64 {
	const trials, trialShare = 4, 40
	least := m.RootDuals.Bound - m.RootDuals.Estimate
	guess := max(least, firstShare*min(m.RootDuals.Bound-m.Value, max(0.1*math.Abs(m.RootDuals.Bound), firstShare)))
	if !(guess < master.LargestEntry) || m.RootDuals.Results == nil {
		return guess
	}
	threshold := guess
	for trial := 0; trial < trials && threshold >= least; trial++ {
		if columns, _ := m.enumerate(threshold+m.Tolerance(), columnsPerBlock/trialShare, m.StepLimit/trialShare); columns != nil {
			return threshold
		}
		threshold /= shrinking
	}
	return guess
}

// enumerate lists each block's columns within the threshold, or returns nil if they are too many.
func (m *Enumerator) enumerate(threshold float64, perTerm, budget int) (columns [][]decomposition.Column, total int) {
	room := int(m.Settings.Effort * float64(baseColumns+perTerm*len(m.Links.Terms)))
	columns = make([][]decomposition.Column, len(m.Blocks))
	overflows := make([]bool, len(m.Blocks))
	// One block may take many times its share, but not so much that all together exhaust the memory.
	portion := min(1, 20/float64(len(m.Blocks)))
	steps, most := int(portion*float64(budget)), int(portion*float64(room))
	before := m.Pricers.Steps
	finished := m.Pricers.EachBlock(func(p *pricing.Pricer, b int) {
		var complete bool
		q := &m.RootDuals.Results[b]
		columns[b], complete = p.List(&m.Blocks[b], m.RootDuals.Charges, q.Best(), q.Bound, threshold, steps, most)
		overflows[b] = !complete
	})
	m.steps += m.Pricers.Steps - before
	for _, list := range columns {
		total += len(list)
	}
	if !finished || slices.Contains(overflows, true) || total > room {
		return nil, total
	}
	return columns, total
}
