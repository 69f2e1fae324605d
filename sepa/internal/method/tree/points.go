package tree

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// candidate is a point in the model's columns, with its objective.
type candidate struct {
	x     []float64
	value float64
}

// isNearlyWhole looks at the variables in terms.
func (w *worker) isNearlyWhole(n *node) bool {
	const nearly = 0.02
	for i, value := range n.x[:w.problem.curved] {
		if math.Abs(value-w.problem.nearest(i, value)) >= nearly {
			return false
		}
	}
	return true
}

// finishLeaf solves a node whose integer variables are all fixed. If it cannot, the node's bound stays.
func (w *worker) finishLeaf(tiles *tiling, n *node) {
	if !w.bounder.propagate(n, tiles.rows()) {
		return
	}
	p := w.problem
	worth := w.try(tiles, n)
	switch {
	case w.isDecided(n, len(p.columns)):
		n.bound = min(n.bound, worth)
	case w.isDecided(n, p.curved) && math.IsInf(p.model.Evaluate(p.point(n.lower)), -1): // outside the domain of a term
		return
	case n.bound > w.cutoff:
		if !w.relax(tiles, n, true, w.isSolved) {
			return
		}
		w.try(tiles, n)
	}
	if n.bound > w.cutoff {
		w.task.stuck = max(w.task.stuck, n.bound)
	}
}

// isDecided reports that the node leaves no choice among the first that many variables. The variable of a term that is an equation has none.
func (w *worker) isDecided(n *node, variables int) bool {
	m := w.problem.model
	for i, column := range w.problem.columns[:variables] {
		t := m.TermOf(column)
		if n.lower[i] < n.upper[i] && (t < 0 || !m.Terms[t].Equal) {
			return false
		}
	}
	return true
}

// isSolved reports that the node's point is as good as its bound, and keeps to the rows.
func (w *worker) isSolved(n *node) bool {
	for r := range w.cut.rows {
		if !w.cut.rows[r].HoldsAt(n.x, tolerance.Tight) {
			return false
		}
	}
	return n.bound-w.cut.value <= w.problem.model.Resolution(tolerance.Gap, n.bound)/8
}

// try rounds the node's point, gives the variables outside the terms their best values, and notes the result if the
// model's own functions say that it is better. It returns the most that the point is worth.
func (w *worker) try(tiles *tiling, n *node) (worth float64) {
	p, t := w.problem, w.task
	if bound := w.boundRounded(tiles, n); bound <= t.value {
		return bound
	}
	x := p.point(w.trial.x)
	w.work += 2*len(p.root.slot) + len(x)
	if worth = p.model.Evaluate(x); math.IsInf(worth, -1) {
		return worth
	}
	if !p.model.Settle(x, p.columns[p.curved:], w.trial.lower[p.curved:], w.trial.upper[p.curved:], p.settings.feastol) {
		return math.Inf(-1)
	}
	switch worth = p.model.Objective(x); {
	case !(worth > t.value):
	case t.isCautious:
		t.found = append(t.found, candidate{x, worth})
	default:
		t.found = []candidate{{x, worth}}
		t.value = worth
		w.cutoff = p.model.Cutoff(worth)
	}
	return worth
}

// boundRounded makes the trial a copy of the node with the variables in terms fixed, and returns a bound on it.
func (w *worker) boundRounded(tiles *tiling, n *node) float64 {
	p, trial := w.problem, &w.trial
	trial.copyFrom(n)
	for i, column := range p.columns[:p.curved] {
		if p.model.TermOf(column) < 0 {
			trial.lower[i] = p.nearest(i, clamp(n.x[i], n.lower[i], n.upper[i]))
			trial.upper[i] = trial.lower[i]
		}
	}
	if !w.bounder.propagate(trial, tiles.rows()) {
		return math.Inf(-1)
	}
	w.moveAllIntoBox(trial)
	w.moveIntoBox(trial, tiles.layout.frame.unfixed)
	for i, value := range trial.x {
		trial.x[i] = p.nearest(i, value)
	}
	w.cutter.cutAt(tiles, trial.x, w.cut)
	return w.bounder.bound(trial, w.cut)
}
