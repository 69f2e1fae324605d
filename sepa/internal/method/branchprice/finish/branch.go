package finish

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/numeric/queue"
)

// node is the part of the root that its changes leave.
type node struct {
	changes     []master.BoundChange
	bound       float64
	multipliers []float64 // its parent's
}

// maxBytes bounds the memory of the open nodes.
const maxBytes = 64 << 20

// Brancher closes the gap by dives and by a best-first search over nodes.
type Brancher struct {
	*Reporter
	// Nodes counts those of both, and NodeLimit is the count at which they stop.
	Nodes, NodeLimit int

	open       queue.Queue[node]
	unresolved float64 // the highest bound of a node that could be neither closed nor split
	isStarted  bool
}

// NewBrancher may be used once the master can solve nodes.
func NewBrancher(r *Reporter) *Brancher { return &Brancher{Reporter: r, unresolved: math.Inf(-1)} }

// Bytes estimates the memory of the open nodes.
func (m *Brancher) Bytes() int { return 8 * m.open.Len() * len(m.LP.LHS) }

// relaxNode also proposes the node's point, rounded.
func (m *Brancher) relaxNode(box lifting.Box, multipliers []float64, level master.Precision) (r master.NodeState, x []float64, err error) {
	m.Nodes++
	r, x, err = m.SolveNode(box, multipliers, level)
	if x != nil {
		m.proposeIfFeasible(m.Rounded(x))
	}
	return r, x, err
}

// Branch takes the open node with the highest bound, and follows one child after another until
// one is closed or the budget is spent. It lowers Bound, and returns false if the tree has nothing more to give.
func (m *Brancher) Branch(budget int) (ok bool, err error) {
	defer m.MoveTo(m.Root)
	if !m.isStarted {
		m.isStarted = true
		m.push(node{bound: m.Bound, multipliers: m.AtRoot.Centre.Rows})
	}
	err = m.plunge(m.open.Pop(), m.Work()+budget)
	m.open.Prune(m.Cutoff())
	bound := max(m.Value, m.unresolved, m.open.Bound())
	m.Bound = min(m.Bound, max(m.Value, m.Whole.Attainable(bound)))
	return m.open.Len() > 0 && m.Bytes() < maxBytes, err
}

func (m *Brancher) push(n node) { m.open.Push(n, n.bound) }

func (m *Brancher) plunge(n node, workLimit int) error {
	for {
		children, err := m.split(n)
		if len(children) == 0 {
			return err
		}
		n = children[0]
		m.push(children[1])
		if !m.mayAddNode() || m.Work() > workLimit || !m.isWorthPlunging(n) {
			m.push(n)
			return nil
		}
	}
}

func (m *Brancher) mayAddNode() bool { return m.Nodes < m.NodeLimit && !m.Solver.Stopped() }

func (m *Brancher) isWorthPlunging(n node) bool {
	top := m.open.Bound()
	return !(top-n.bound > (top-m.Value)/2)
}

// split returns a node's children, the more promising first, or none if it is closed.
func (m *Brancher) split(n node) ([]node, error) {
	box, isOpen := m.Narrowed(m.Root, n.changes...)
	if !isOpen {
		return nil, nil
	}
	r, x, err := m.relaxNode(box, n.multipliers, master.Soundly)
	bound := min(n.bound, r.Best.Bound)
	if m.Known.IsIn(box.Lower, box.Upper) {
		m.Known.CheckNodeBound(debugsol.Step{Kind: debugsol.Bound, Name: "the bound of a node of branch-and-price"}, bound, m.Value)
	}
	if bound <= m.Cutoff() {
		return nil, err
	}
	if m.Solver.Stopped() { // the node is taken up again if the solve resumes
		n.bound = bound
		m.push(n)
		return nil, err
	}
	variable, at := m.chooseVariable(x, r)
	if variable < 0 || err != nil {
		m.unresolved = max(m.unresolved, bound)
		return nil, err
	}
	child := func(lo, hi float64) node {
		return node{append(slices.Clip(n.changes), master.BoundChange{Variable: variable, Lo: lo, Hi: hi}), bound, r.Centre.Rows}
	}
	children := []node{child(math.Ceil(at), math.Inf(1)), child(math.Inf(-1), math.Floor(at))}
	if at < m.Links.Rest(variable) {
		slices.Reverse(children)
	}
	return children, nil
}

// chooseVariable prefers a fractional variable that decides much: its price is a measure of that. Without
// one it takes any integer variable that is not fixed, and without that it returns -1.
func (m *Brancher) chooseVariable(x []float64, r master.NodeState) (best int32, at float64) {
	best, highest := -1, -1.0
	if x == nil {
		return best, 0
	}
	for variable := range int32(len(x)) {
		lower, upper := m.Node.Lower[variable], m.Node.Upper[variable]
		if m.Links.Continuous[variable] || lower == upper {
			continue
		}
		score, value := 0.0, min(math.Floor(max(lower, x[variable]))+0.5, upper-0.5)
		if fraction := math.Abs(x[variable] - math.Round(x[variable])); fraction > tolerance.Fractional {
			score = fraction * (tolerance.Gap + math.Abs(r.Centre.Charges[variable]))
		} else if x[variable] != m.Links.Rest(variable) {
			score = tolerance.RoundOff * tolerance.Gap
		}
		if score > highest {
			best = variable
			at = value
			highest = score
		}
	}
	return best, at
}
