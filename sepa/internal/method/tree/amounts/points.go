package amounts

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// tryRounded fixes the integer variables near the node's point, and finds the best amounts for them.
func (w *worker) tryRounded(n *subtree.Node) {
	w.trial.CopyFrom(n)
	w.fixIntegers(&w.trial)
	if w.try(&w.trial) {
		w.exchange()
	}
}

func (w *worker) fixIntegers(n *subtree.Node) {
	for i, isInteger := range w.problem.isInteger {
		if isInteger {
			n.Lower[i] = clamp(math.Round(n.X[i]), n.Lower[i], n.Upper[i])
			n.Upper[i] = n.Lower[i]
		}
	}
}

// try solves a node whose integer variables are fixed, and reports whether that has raised the cutoff.
func (w *worker) try(n *subtree.Node) bool {
	before := w.cutoff
	if w.propagate(n) && w.solve(n) {
		w.note(n)
	}
	return w.cutoff > before
}

// note keeps a solved node's point if the model's own functions say that it is better. It returns its worth.
func (w *worker) note(n *subtree.Node) float64 {
	p := w.problem
	w.relaxation.enter(n)
	x := p.Point(n.X)
	w.work += p.entries / 4
	value := p.model.Evaluate(x)
	breaks := func(row linear.Row) bool {
		return !row.HoldsAt(x, tolerance.Gap+tolerance.RoundOff*row.Magnitude(x)/max(1, min(math.Abs(row.LHS), math.Abs(row.RHS))))
	}
	if !linear.Finite(value) || slices.ContainsFunc(p.model.Rows, breaks) {
		return math.Inf(-1)
	}
	w.task.Note(subtree.Candidate{X: x, Value: value})
	w.cutoff = p.model.Cutoff(w.task.Value)
	return value
}
