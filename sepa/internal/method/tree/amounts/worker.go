package amounts

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// worker is one goroutine's memory.
type worker struct {
	problem *Problem
	task    *subtree.Task
	cutoff  float64

	relaxation *relaxation
	bounder    bounder
	stepper    stepper

	path        []*subtree.Node
	trial, best subtree.Node // with the integer variables fixed
	work        int          // apart from that of the parts above
}

func newWorker(p *Problem) *worker {
	w := &worker{problem: p, relaxation: newRelaxation(p)}
	w.bounder = newBounder(w.relaxation)
	w.stepper = newStepper(w.relaxation, &w.bounder)
	return w
}

func (w *worker) run(t *subtree.Task) {
	w.task = t
	w.cutoff = w.problem.model.Cutoff(t.Value)
	for _, work := range w.counters() {
		*work = 0
	}
	clear(w.relaxation.ray) // the search for a peak starts there
	if math.IsInf(t.Start.Bound, 1) && w.problem.amounts < len(w.problem.columns) {
		w.grow(t.Start)
	}
	w.nodeAt(0).CopyFrom(t.Start)
	w.explore(0)
	t.Work = w.spent()
}

func (w *worker) counters() [5]*int {
	return [...]*int{&w.work, &w.relaxation.work, &w.relaxation.owner.work, &w.bounder.work, &w.stepper.work}
}

func (w *worker) spent() (total int) {
	for _, work := range w.counters() {
		total += *work
	}
	return total + total/4 // for what the counts leave out
}

func (w *worker) nodeAt(depth int) *subtree.Node {
	if depth == len(w.path) {
		w.path = append(w.path, &subtree.Node{})
	}
	return w.path[depth]
}

// explore searches the node at a depth. Its first child goes one deeper, and its second takes its place.
func (w *worker) explore(depth int) {
	const mostBytes = 32 << 20 // along a path
	n, t := w.path[depth], w.task
	for n.Bound > w.cutoff && w.propagate(n) {
		if t.Nodes > 0 && (t.IsSpent(w.spent()) || depth*n.Bytes() > mostBytes) {
			t.Leave(n)
			return
		}
		t.Nodes++
		s, isOpen := w.bound(n)
		if !isOpen {
			return
		}
		if s.variable < 0 {
			worth := w.note(n)
			t.Finish(n, worth, w.isWithin)
			return
		}
		child := w.nodeAt(depth + 1)
		child.CopyFrom(n)
		s.apply(child, n)
		w.explore(depth + 1)
	}
}

// isWithin counts a leaf as solved to what an LP can tell apart. A far bound on nearly dependent amounts magnifies round-off beyond the usual gap.
func (w *worker) isWithin(bound, value float64) bool {
	return bound <= max(w.cutoff, value+w.problem.model.Resolution(tolerance.Indistinct, value))
}

// bound closes the node, or says where to split it. It may find neither.
func (w *worker) bound(n *subtree.Node) (s split, isOpen bool) {
	const quick, patient = 12, 200
	steps := quick
	if math.IsInf(n.Bound, 1) {
		steps = patient
	}
	if !w.relax(n, steps, w.isSettled) {
		return s, false
	}
	s = w.choose(n)
	if s.score > 0 {
		return s, true
	}
	w.tryRounded(n)
	if n.Bound <= w.cutoff || !w.propagate(n) || !w.solve(n) {
		return s, false
	}
	return w.choose(n), true
}

// relax lowers the node's bound and fixes its switches, until more steps would not pay. It returns false if the node is closed.
func (w *worker) relax(n *subtree.Node, steps int, isSettled func(step int) bool) bool {
	const mostWork = 1 << 22
	r, start := w.relaxation, w.spent()
	if !r.enter(n) {
		return true
	}
	r.takeTangents()
	for step := 0; ; step++ {
		if step > 0 && w.isEmpty() {
			n.Bound = math.Inf(-1)
			w.task.CheckBound(n)
			return false
		}
		r.price(1)
		n.Bound = min(n.Bound, w.bounder.bound())
		w.task.CheckBound(n)
		if n.Bound <= w.cutoff {
			return false
		}
		neededKnown := w.task.Needs(n)
		w.bounder.fix(w.bounder.last - w.cutoff)
		if neededKnown {
			w.task.CheckFixing(n)
		}
		w.stepper.openFurther()
		r.measure()
		hasOverdrawn := w.spent()-start > mostWork+100*w.problem.Entries()
		if step == steps || isSettled(step) || hasOverdrawn || w.task.IsStopped(w.spent()) || !w.stepper.step(step == 0, w.gap(n)) {
			return true
		}
		r.keepContacts()
		w.stepper.shorten()
	}
}

// isEmpty reports that the rows cannot hold, if their multipliers have grown enough to suggest that.
func (w *worker) isEmpty() bool {
	p, r := w.problem, w.relaxation
	if _, unsure := r.merit(); !(unsure > math.Abs(r.levels[0])) {
		return false
	}
	allowed := 0.0
	for k := p.floors(); k < len(r.node.Multipliers); k++ {
		if multiplier := r.node.Multipliers[k]; multiplier != 0 {
			allowed += math.Abs(multiplier) * tolerance.Slack(p.feastol, p.heldSide(k, multiplier))
		}
	}
	r.price(0)
	return w.bounder.bound() < -allowed
}

// gap is a change of the objective that matters at the node.
func (w *worker) gap(n *subtree.Node) float64 {
	const share = 0.01
	gap := tolerance.Slack(share, w.relaxation.levels[0])
	if linear.Finite(n.Bound - w.cutoff) {
		return max(gap, n.Bound-w.cutoff)
	}
	return gap
}

// isSettled reports that more steps would not pay. A point above the cutoff shows that no bound
// will close the node, and the bound then only has to be good enough to branch by.
func (w *worker) isSettled(step int) bool {
	const shareOfGap, shareOfValue, roughly = 0.5, 0.01, 0.001
	r := w.relaxation
	merit, unsure := r.merit()
	doubt := r.node.Bound - merit + unsure
	isNear := doubt < min(shareOfGap*(merit-w.cutoff), shareOfValue*math.Abs(merit))
	return step > 0 && isNear && r.holds(roughly) || w.isSolved(step)
}

// isSolved reports that the point is as good as the bound, and keeps to the rows.
func (w *worker) isSolved(int) bool {
	r := w.relaxation
	merit, unsure := r.merit()
	allowed := w.problem.model.Resolution(tolerance.Gap, merit)/8 + 4*w.bounder.noise
	return r.node.Bound-merit+unsure <= allowed && linear.Finite(allowed) && r.holds(tolerance.Tie)
}

// solve finishes the node's relaxation. It returns false if the node is closed.
func (w *worker) solve(n *subtree.Node) bool {
	const steps = 60
	r := w.relaxation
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
