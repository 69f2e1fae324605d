package subtree

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
)

// Holds reports that the node holds the known solution, if there is one.
func (t *Task) Holds(n *Node) bool { return t.Known != nil && t.Known.IsIn(n.Lower, n.Upper) }

// Needs also wants that solution to be better than the task's value.
func (t *Task) Needs(n *Node) bool { return t.Known.Beats(t.Value) && t.Holds(n) }

// CheckPropagation takes a node that held the known solution.
func (t *Task) CheckPropagation(n *Node, isOpen bool) {
	t.Known.CheckBox(debugsol.Step{Kind: debugsol.Propagation, Name: "the tree's propagation"}, n.Lower, n.Upper, !isOpen)
}

// CheckBound takes a node with a new bound, which must allow for the known solution whatever the incumbent is.
func (t *Task) CheckBound(n *Node) {
	if t.Holds(n) {
		t.Known.CheckBound(debugsol.Step{Kind: debugsol.Bound, Name: "the bound of a node of the tree"}, n.Bound)
	}
}

// CheckFixing takes a node that needed the known solution.
func (t *Task) CheckFixing(n *Node) {
	t.Known.CheckBox(debugsol.Step{Kind: debugsol.Fixing, Name: "the tree's reduced-cost fixing"}, n.Lower, n.Upper, false)
}

// CheckPruning takes a finished task. A node that it has left open must hold the known solution, if its start needed that.
func (t *Task) CheckPruning() {
	if !t.Needs(t.Start) || !t.Known.Beats(t.Stuck) {
		return
	}
	bound := math.Inf(-1)
	for _, n := range t.Open {
		if t.Known.IsNear(n.Lower, n.Upper) {
			bound = max(bound, n.Bound)
		}
	}
	t.Known.CheckBound(debugsol.Step{Kind: debugsol.Pruning, Name: "the tree's pruning"}, bound)
}
