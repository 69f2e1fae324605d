package perspective

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// tryRounded fixes the integer variables near the node's point, and finds the best amounts for them.
func (w *worker) tryRounded(n *dfs.Node) {
	w.trial.CopyFrom(n)
	w.fixIntegers(&w.trial)
	if w.try(&w.trial) {
		w.exchange()
	}
}

func (w *worker) fixIntegers(n *dfs.Node) {
	for i, isInteger := range w.problem.domains.IsInteger {
		if isInteger {
			n.Lower[i] = linear.Clamp(math.Round(n.X[i]), n.Lower[i], n.Upper[i])
			n.Upper[i] = n.Lower[i]
		}
	}
}

// try solves a node whose integer variables are fixed, and reports whether that has raised the cutoff.
func (w *worker) try(n *dfs.Node) bool {
	before := w.task.Cutoff
	if w.propagate(n) && w.solve(n) {
		w.note(n)
	}
	return w.task.Cutoff > before
}

// note keeps a solved node's point if the model's own functions say that it is better. It returns its worth.
func (w *worker) note(n *dfs.Node) float64 {
	p := w.problem
	w.iterate.enter(n)
	x := p.Point(n.X)
	w.work += p.entries / 4
	value := p.model.Evaluate(x)
	breaks := func(row linear.Row) bool {
		return !row.HoldsAt(x, tolerance.Gap+tolerance.RoundOff*row.Magnitude(x)/max(1, min(math.Abs(row.LHS), math.Abs(row.RHS))))
	}
	if !linear.Finite(value) || slices.ContainsFunc(p.model.Rows, breaks) {
		return math.Inf(-1)
	}
	w.task.Note(dfs.Candidate{X: x, Value: value})
	return value
}
