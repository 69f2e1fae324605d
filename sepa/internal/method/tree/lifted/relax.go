package lifted

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// relax lowers the node's bound and narrows its box, until more steps would not pay. It returns false if the node is closed.
func (w *worker) relax(tiles *tiling, n *dfs.Node, isPatient bool, isSettled func(*dfs.Node) bool) bool {
	const patience, mostSteps = 10, 20
	start := w.work
	fewest, most := 1, mostSteps
	if isPatient {
		fewest *= patience
		most *= patience
	}
	w.moveAllIntoBox(n)
	for step := 0; ; step++ {
		w.moveIntoBox(n, tiles.layout.frame.unfixed)
		w.cutter.cutAt(tiles, n.X, w.cut)
		if !w.tighten(n) {
			return false
		}
		hasOverdrawn := w.work-start > dfs.MaxBudget
		if step >= fewest && isSettled(n) || step >= most || hasOverdrawn || w.task.IsStopped(w.Work()) {
			return true
		}
		w.work += w.mover.move(n, w.cut, step)
		if isCoupled(n, w.problem.termRows()) && !w.tighten(n) { // the new multipliers fit this cut best
			return false
		}
	}
}

// tighten bounds the node by the cut, and fixes what that allows. It returns false if the node is closed.
func (w *worker) tighten(n *dfs.Node) bool {
	fix := func() bool {
		w.bounder.fix(n, w.cut, w.bounder.last-w.task.Cutoff)
		return true
	}
	propagate := func() bool {
		for k := range w.problem.termRows() {
			if isOpen, _ := w.propagator.Row(n, &w.cut.rows[k]); !isOpen {
				return false
			}
		}
		return true
	}
	return w.task.Tighten(n, w.bounder.bound(n, w.cut)) && w.task.Fix(n, fix) && w.task.Propagate(n, propagate)
}

// moveIntoBox also puts each switch at its lower bound, where the relaxation has it.
func (w *worker) moveIntoBox(n *dfs.Node, variables []int32) {
	for _, i := range variables {
		if int(i) < w.problem.moving {
			n.X[i] = linear.Clamp(n.X[i], n.Lower[i], n.Upper[i])
		} else {
			n.X[i] = n.Lower[i]
		}
	}
}

func (w *worker) moveAllIntoBox(n *dfs.Node) {
	for i, value := range n.X {
		n.X[i] = linear.Clamp(value, n.Lower[i], n.Upper[i])
	}
}

// isSettled reports that more steps would not pay. A point above the cutoff shows that no bound
// will close the node, and the bound then only has to be good enough to branch by.
func (w *worker) isSettled(n *dfs.Node) bool {
	const goodEnough = 0.01 // of the objective
	merit := w.cut.merit(n)
	doubt := n.Bound - merit
	staysOpen := merit > w.task.Cutoff
	isNear := doubt < min(2*(merit-w.task.Cutoff), goodEnough*math.Abs(merit))
	return staysOpen && isNear || doubt <= w.cut.noise
}

// isCoupled reports a multiplier on a term row, or on more rows than the bound adjusts well one at a time.
func isCoupled(n *dfs.Node, termRows int) bool {
	count := 0
	for r, multiplier := range n.Multipliers {
		if multiplier != 0 && r < termRows {
			return true
		} else if multiplier != 0 {
			count++
		}
	}
	return count > exactRows
}
