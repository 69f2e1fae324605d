package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
)

// worker implements [dfs.Worker].
type worker struct {
	problem *Relaxation
	task    *dfs.Task

	iterate    *iterate
	bounder    bounder
	stepper    stepper
	propagator dfs.Propagator

	trial, best dfs.Node // with the integer variables fixed
	work        int      // apart from that of the parts above
}

func newWorker(p *Relaxation) *worker {
	w := &worker{problem: p, iterate: newIterate(p)}
	w.bounder = newBounder(w.iterate)
	w.propagator = dfs.Propagator{Domains: p.domains, Feastol: p.settings.Feastol}
	w.stepper = newStepper(w.iterate, &w.bounder)
	return w
}

func (w *worker) Begin(t *dfs.Task) {
	w.task = t
	for _, work := range w.counters() {
		*work = 0
	}
	clear(w.iterate.ray) // the search for a peak starts there
	if math.IsInf(t.Start.Bound, 1) && w.problem.amounts < len(w.problem.columns) {
		w.grow(t.Start)
	}
}

func (w *worker) counters() [7]*int {
	return [...]*int{&w.work, &w.iterate.work, &w.iterate.ownEvaluator.work, &w.bounder.work, &w.bounder.knapsack.Work, &w.propagator.Work, &w.stepper.work}
}

func (w *worker) Work() (total int) {
	for _, work := range w.counters() {
		total += *work
	}
	return total + total/4 // for what the counts leave out
}

func (w *worker) LevelBytes(int) int { return w.task.Start.Bytes() }

func (w *worker) Propagate(n *dfs.Node, _ int) bool { return w.propagate(n) }

func (w *worker) Solve(n *dfs.Node, _ int) dfs.Split {
	split, isOpen := w.bound(n)
	if !isOpen {
		return dfs.NoSplit
	}
	if split.Variable < 0 {
		w.task.Finish(n, w.note(n), w.isWithin)
	}
	return split
}

// isWithin counts a leaf as solved to what an LP can tell apart. A far bound on nearly dependent amounts magnifies round-off beyond the usual gap.
func (w *worker) isWithin(bound, value float64) bool {
	return bound <= max(w.task.Cutoff, value+w.problem.model.Resolution(tolerance.Indistinct, value))
}

// bound closes the node, or says where to split it. It may find neither.
func (w *worker) bound(n *dfs.Node) (s dfs.Split, isOpen bool) {
	const quick, patient = 12, 200
	steps := quick
	if math.IsInf(n.Bound, 1) {
		steps = patient
	}
	if !w.relax(n, steps, w.isSettled) {
		return s, false
	}
	s = w.choose(n)
	if s.Score > 0 {
		return s, true
	}
	w.tryRounded(n)
	if n.Bound <= w.task.Cutoff || !w.propagate(n) || !w.solve(n) {
		return s, false
	}
	return w.choose(n), true
}
