package lifted

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// isNearlyWhole looks at the variables in terms.
func (w *worker) isNearlyWhole(n *dfs.Node) bool {
	const nearly = 0.02
	for i, value := range n.X[:w.problem.nonlinear] {
		if math.Abs(value-w.problem.nearest(i, value)) >= nearly {
			return false
		}
	}
	return true
}

// finishLeaf solves a node whose integer variables are all fixed. If it cannot, the node's bound stays.
func (w *worker) finishLeaf(tiles *tiling, n *dfs.Node) {
	if !w.propagate(n, tiles) {
		return
	}
	p := w.problem
	worth := w.try(tiles, n)
	switch {
	case w.isDecided(n, len(p.columns)):
		n.Bound = min(n.Bound, worth)
	case w.isDecided(n, p.nonlinear) && math.IsInf(p.model.Evaluate(p.Point(n.Lower)), -1): // outside the domain of a term
		return
	case n.Bound > w.task.Cutoff:
		if !w.relax(tiles, n, true, w.isSolved) {
			return
		}
		worth = w.try(tiles, n)
	}
	w.task.Finish(n, worth, func(bound, value float64) bool { return bound <= p.model.Cutoff(value) })
}

// isDecided reports that the node leaves no choice among the first that many variables. The variable of a term that is an equation has none.
func (w *worker) isDecided(n *dfs.Node, variables int) bool {
	m := w.problem.model
	for i, column := range w.problem.columns[:variables] {
		t := m.TermOf(column)
		if n.Lower[i] < n.Upper[i] && (t < 0 || !m.Terms[t].Equal) {
			return false
		}
	}
	return true
}

// isSolved reports that the node's point is as good as its bound, and keeps to the rows.
func (w *worker) isSolved(n *dfs.Node) bool {
	for r := range w.cut.rows {
		if !w.cut.rows[r].HoldsAt(n.X, tolerance.Tight) {
			return false
		}
	}
	return n.Bound-w.cut.value <= w.problem.model.Resolution(tolerance.Gap, n.Bound)/8
}

// try rounds the node's point, gives the variables outside the terms their best values, and notes the result if the
// model's own functions say that it is better. It returns the most that the point is worth.
func (w *worker) try(tiles *tiling, n *dfs.Node) (worth float64) {
	p, t := w.problem, w.task
	if bound := w.boundRounded(tiles, n); bound <= t.Value {
		return bound
	}
	x := p.Point(w.trial.X)
	w.work += 2*len(p.root.slot) + len(x)
	worth = p.model.Evaluate(x)
	if math.IsInf(worth, -1) || p.missesFloor(x) {
		return math.Inf(-1)
	}
	if !p.model.Settle(x, p.columns[p.nonlinear:], w.trial.Lower[p.nonlinear:], w.trial.Upper[p.nonlinear:], p.settings.Feastol) {
		return math.Inf(-1)
	}
	worth = p.model.Objective(x)
	t.Note(dfs.Candidate{X: x, Value: worth})
	return worth
}

// missesFloor reports a term that is below its column's lower bound at an evaluated point. The box sees to that only for a concave one.
func (p *Relaxation) missesFloor(x []float64) bool {
	return !p.isConcave && slices.ContainsFunc(p.model.Terms, func(t model.Term) bool {
		floor := p.model.Lower[t.W]
		return x[t.W] < floor-tolerance.Slack(p.settings.Feastol, floor)
	})
}

// boundRounded makes the trial a copy of the node with the variables in terms fixed, and returns a bound on it.
func (w *worker) boundRounded(tiles *tiling, n *dfs.Node) float64 {
	p, trial := w.problem, &w.trial
	trial.CopyFrom(n)
	for i, column := range p.columns[:p.nonlinear] {
		if p.model.TermOf(column) < 0 {
			trial.Lower[i] = p.nearest(i, linear.Clamp(n.X[i], n.Lower[i], n.Upper[i]))
			trial.Upper[i] = trial.Lower[i]
		}
	}
	if !w.propagator.Rows(trial, tiles.rows()) {
		return math.Inf(-1)
	}
	w.moveAllIntoBox(trial)
	w.moveIntoBox(trial, tiles.layout.frame.unfixed)
	for i, value := range trial.X {
		trial.X[i] = p.nearest(i, value)
	}
	w.cutter.cutAt(tiles, trial.X, w.cut)
	return w.bounder.bound(trial, w.cut)
}
