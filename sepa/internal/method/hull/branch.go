package hull

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method"

	"github.com/scipcc/scipcc/lifting"
)

// change narrows a column's bounds.
type change struct {
	column int32
	lo, hi float64
}

// node is the part of the root that its changes leave.
type node struct {
	changes     []change
	bound       float64
	multipliers []float64 // its parent's
}

// branching is the state of the search over nodes.
type branching struct {
	atRoot           relaxation
	open             []node  // by rising bound
	stuck            float64 // the highest bound of a node that could be neither closed nor split
	started          bool
	nodes, nodeLimit int
}

// maxOpen bounds the memory of the tree, in numbers that its open nodes hold.
const maxOpen = 1 << 23

// canBranch is false if the master cannot be told of a node.
func (m *Method) canBranch() bool {
	_, ok := m.master.lp.(method.TreeLP)
	return ok && m.settings.Branch && m.tree.atRoot.shares != nil
}

// relaxNode bounds the points in a box that exceed Value, and offers the master's point.
func (m *Method) relaxNode(box lifting.Box, multipliers []float64, level care) (r relaxation, x []float64, err error) {
	m.tree.nodes++
	if err := m.pruneLP(); err != nil {
		return r, nil, err
	}
	m.moveTo(box)
	priced, ok := m.price(multipliers, make([]pattern, len(m.blocks)))
	r = (relaxation{centre: priced, best: priced})
	if !ok || priced.bound <= m.cutoff() {
		return r, nil, nil
	}
	for b, q := range priced.results {
		if len(q.patterns) > 0 {
			m.include(b, q.best())
		}
	}
	err = m.restrictLP()
	if err == nil {
		err = m.converge(&r, level, m.stepLimit/4)
	}
	if err != nil || r.loose == nil {
		return r, nil, err
	}
	x = m.pointOf(r.loose, r.shares)
	m.proposeIfFeasible(m.rounded(x))
	return r, x, err
}

// pruneLP starts a large master afresh, with the patterns that lose least at the root.
func (m *Method) pruneLP() error {
	ms := m.master
	kept := 4 * len(ms.lhs)
	if len(ms.pool) <= 3*kept {
		return nil
	}
	pool := ms.pool
	for i, s := range pool {
		pool[i].weight = m.blocks[s.block].worth(s.pattern, m.best.column) - m.best.results[s.block].bound
	}
	slices.SortStableFunc(pool[:len(pool)-kept/2], func(a, b share) int { return cmp.Compare(b.weight, a.weight) })
	err := m.openLP()
	for _, s := range slices.Concat(pool[:kept], pool[len(pool)-kept/2:]) {
		m.include(s.block, s.pattern)
	}
	return err
}

// branch takes the open node with the highest bound, and follows one child after another until
// one is closed. It lowers Bound, and returns false if the tree has nothing more to give.
func (m *Method) branch() (ok bool, err error) {
	t := &m.tree
	if !t.started {
		t.started = true
		t.stuck = math.Inf(-1)
		t.open = []node{{bound: m.Bound, multipliers: t.atRoot.centre.rows}}
	}
	n := t.open[len(t.open)-1]
	t.open = t.open[:len(t.open)-1]
	err = m.plunge(n)
	t.open = slices.DeleteFunc(t.open, func(n node) bool { return n.bound <= m.cutoff() })
	bound := max(m.Value, t.stuck)
	if len(t.open) > 0 {
		bound = max(bound, t.open[len(t.open)-1].bound)
	}
	m.Bound = min(m.Bound, max(m.Value, m.whole.Attainable(bound)))
	return len(t.open) > 0 && len(t.open)*len(m.master.lhs) < maxOpen, err
}

func (m *Method) plunge(n node) error {
	for {
		children, err := m.split(n)
		if len(children) == 0 {
			return err
		}
		n = children[0]
		m.tree.push(children[1])
		if !m.mayAddNode() || !m.isWorthPlunging(n) {
			m.tree.push(n)
			return nil
		}
	}
}

func (m *Method) mayAddNode() bool { return m.tree.nodes < m.tree.nodeLimit && !m.solver.Stopped() }

func (m *Method) isWorthPlunging(n node) bool {
	top := m.tree.open[len(m.tree.open)-1].bound
	return !(top-n.bound > (top-m.Value)/2)
}

func (t *branching) push(n node) {
	at := sort.Search(len(t.open), func(i int) bool { return t.open[i].bound > n.bound })
	t.open = slices.Insert(t.open, at, n)
}

// split returns a node's children, the more promising first, or none if it is closed.
func (m *Method) split(n node) ([]node, error) {
	box, isOpen := m.narrowed(m.root, n.changes...)
	if !isOpen {
		return nil, nil
	}
	r, x, err := m.relaxNode(box, n.multipliers, soundly)
	bound := min(n.bound, r.best.bound)
	if m.known.IsIn(box.Lower, box.Upper) {
		m.known.CheckBound(debugsol.Step{Kind: debugsol.Bound, Name: "the bound of a node of the hull method"}, bound)
	}
	if bound <= m.cutoff() {
		return nil, err
	}
	if m.solver.Stopped() { // the node is taken up again if the solve resumes
		n.bound = bound
		m.tree.push(n)
		return nil, err
	}
	column, at := m.chooseColumn(x, r)
	if column < 0 || err != nil {
		m.tree.stuck = max(m.tree.stuck, bound)
		return nil, err
	}
	child := func(lo, hi float64) node {
		return node{append(slices.Clip(n.changes), change{column, lo, hi}), bound, r.centre.rows}
	}
	children := []node{child(math.Ceil(at), math.Inf(1)), child(math.Inf(-1), math.Floor(at))}
	if at < m.model.Rest(column) {
		slices.Reverse(children)
	}
	return children, nil
}

// chooseColumn prefers a fractional column that decides much: its price is a measure of that. Without
// one it takes any integer column that is not fixed, and without that it returns -1.
func (m *Method) chooseColumn(x []float64, r relaxation) (best int32, at float64) {
	best, highest := -1, -1.0
	if x == nil {
		return best, 0
	}
	for column := range int32(len(x)) {
		lower, upper := m.node.Lower[column], m.node.Upper[column]
		if m.model.Continuous[column] || lower == upper {
			continue
		}
		score, value := 0.0, min(math.Floor(max(lower, x[column]))+0.5, upper-0.5)
		if fraction := math.Abs(x[column] - math.Round(x[column])); fraction > tolerance.Fractional {
			score = fraction * (tolerance.Gap + math.Abs(r.centre.column[column]))
		} else if x[column] != m.model.Rest(column) {
			score = tolerance.RoundOff * tolerance.Gap
		}
		if score > highest {
			best = column
			at = value
			highest = score
		}
	}
	return best, at
}
