package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// relax lowers the node's bound and fixes its switches, until more steps would not pay. It returns false if the node is closed.
func (w *worker) relax(n *dfs.Node, steps int, isSettled func(step int) bool) bool {
	const mostWork = 1 << 22
	r, start := w.iterate, w.Work()
	if !r.enter(n) {
		return true
	}
	r.takeTangents()
	for step := 0; ; step++ {
		if step > 0 && w.isEmpty() {
			return w.task.Tighten(n, math.Inf(-1))
		}
		r.price(1)
		if !w.task.Tighten(n, w.bounder.bound()) || !w.task.Fix(n, w.fixSwitches) {
			return false
		}
		w.stepper.openFurther()
		r.measure()
		hasOverdrawn := w.Work()-start > mostWork+100*w.problem.Entries()
		if step == steps || isSettled(step) || hasOverdrawn || w.task.IsStopped(w.Work()) || !w.stepper.step(step == 0, w.gap(n)) {
			return true
		}
		r.keepContacts()
		w.stepper.shorten()
	}
}

func (w *worker) fixSwitches() (isOpen bool) {
	w.bounder.fix(w.bounder.last - w.task.Cutoff)
	return true
}

// isEmpty reports that the rows cannot hold, if their multipliers have grown enough to suggest that.
func (w *worker) isEmpty() bool {
	p, r := w.problem, w.iterate
	if _, unsure := r.merit(); !(unsure > math.Abs(r.levels[0])) {
		return false
	}
	allowed := 0.0
	for k := p.termRows(); k < len(r.node.Multipliers); k++ {
		if multiplier := r.node.Multipliers[k]; multiplier != 0 {
			allowed += math.Abs(multiplier) * tolerance.Slack(p.settings.Feastol, p.heldSide(k, multiplier))
		}
	}
	r.price(0)
	return w.bounder.bound() < -allowed
}

// gap is a change of the objective that matters at the node.
func (w *worker) gap(n *dfs.Node) float64 {
	const share = 0.01
	gap := tolerance.Slack(share, w.iterate.levels[0])
	if linear.Finite(n.Bound - w.task.Cutoff) {
		return max(gap, n.Bound-w.task.Cutoff)
	}
	return gap
}

// isSettled reports that more steps would not pay. A point above the cutoff shows that no bound
// will close the node, and the bound then only has to be good enough to branch by.
func (w *worker) isSettled(step int) bool {
	const shareOfGap, shareOfValue, roughly = 0.5, 0.01, 0.001
	r := w.iterate
	merit, unsure := r.merit()
	doubt := r.node.Bound - merit + unsure
	isNear := doubt < min(shareOfGap*(merit-w.task.Cutoff), shareOfValue*math.Abs(merit))
	return step > 0 && isNear && r.holds(roughly) || w.isSolved(step)
}

// isSolved reports that the point is as good as the bound, and keeps to the rows.
func (w *worker) isSolved(int) bool {
	r := w.iterate
	merit, unsure := r.merit()
	allowed := w.problem.model.Resolution(tolerance.Gap, merit)/8 + 4*w.bounder.noise
	return r.node.Bound-merit+unsure <= allowed && linear.Finite(allowed) && r.holds(tolerance.Tie)
}

// solve finishes the node's relaxation. It returns false if the node is closed.
func (w *worker) solve(n *dfs.Node) bool {
	const steps = 60
	r := w.iterate
	if !w.relax(n, steps, w.isSolved) {
		return false
	}
	if 16*w.bounder.noise < w.problem.model.Resolution(tolerance.Gap, n.Bound) {
		return true
	}
	r.isExact = true
	defer func() { r.isExact = false }()
	return w.relax(n, steps, w.isSolved)
}
