package dfs

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
)

// CheckPruning takes a finished task. A node that it has left open must hold the known solution, if its start needed that.
func (t *Task) CheckPruning() {
	if !t.needs(t.Start) || !t.Known.Beats(t.Unresolved) {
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

// A relaxation changes a node only through the methods below, so that each step is checked against the known solution.

// Tighten gives a node a new bound, and reports whether that leaves it open. The bound must hold whatever the incumbent is.
func (t *Task) Tighten(n *Node, bound float64) (isOpen bool) {
	n.Bound = min(n.Bound, bound)
	if t.holds(n) {
		t.Known.CheckNodeBound(debugsol.Step{Kind: debugsol.Bound, Name: "the bound of a node of the tree"}, n.Bound, t.Value)
	}
	return !(n.Bound <= t.Cutoff)
}

// Propagate runs a step that keeps every solution in the node. Like the step, it returns false if the node is empty.
func (t *Task) Propagate(n *Node, step func() (isOpen bool)) bool {
	wasHeld := t.holds(n)
	isOpen := step()
	if wasHeld {
		t.Known.CheckBox(debugsol.Step{Kind: debugsol.Propagation, Name: "the tree's propagation"}, n.Lower, n.Upper, !isOpen)
	}
	return isOpen
}

// Fix runs a step that keeps only the solutions above the cutoff. Like the step, it returns false if there is none.
func (t *Task) Fix(n *Node, step func() (isOpen bool)) bool {
	wasNeeded := t.needs(n)
	isOpen := step()
	if wasNeeded {
		t.Known.CheckBox(debugsol.Step{Kind: debugsol.Fixing, Name: "the tree's reduced-cost fixing"}, n.Lower, n.Upper, !isOpen)
	}
	return isOpen
}

// holds reports that the node holds the known solution, if there is one.
func (t *Task) holds(n *Node) bool { return t.Known != nil && t.Known.IsIn(n.Lower, n.Upper) }

// needs also wants that solution to be better than the task's value.
func (t *Task) needs(n *Node) bool { return t.Known.Beats(t.Value) && t.holds(n) }
