package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// propagate narrows the node by the rows and by the cutoff, and returns false if nothing is left of it.
func (w *worker) propagate(n *dfs.Node) bool {
	byRows := func() bool { return w.propagator.Rows(n, w.problem.narrowing) }
	return w.task.Propagate(n, byRows) && w.task.Fix(n, func() bool { return w.narrowCosts(n) })
}

// narrowCosts keeps each own term of the objective that is not concave to where the objective can still pass the cutoff. That
// makes its envelope exact at a leaf. It needs an objective without coupling terms, such as n log(RSS) + 2k.
func (w *worker) narrowCosts(n *dfs.Node) bool {
	p := w.problem
	objective := &p.sums[0]
	if len(p.own.convex) == 0 || len(objective.squares.weights)+len(objective.terms.weights) > 0 {
		return true
	}
	room := w.mostOfSeparableObjective(n) - w.task.Cutoff
	if !linear.Finite(room) {
		return !(room < 0)
	}
	for _, k := range p.own.convex {
		t := &p.own.terms[k]
		if i := t.amount; t.sum == 0 && p.domains.SwitchOf[i] < 0 && !p.domains.IsInteger[i] {
			lo, hi := t.curve.Clip(t.rangeIn(n))
			_, most := t.curve.Range(lo, hi)
			from, to := t.curve.Above(most-room/t.weight, lo, hi)
			if from > to {
				return false
			}
			limits := linear.Row{LHS: from, RHS: to}.Limits(t.coef, t.shift)
			n.Lower[i] = linear.Clamp(limits[0], n.Lower[i], n.Upper[i])
			n.Upper[i] = linear.Clamp(limits[1], n.Lower[i], n.Upper[i])
			w.work += 200
		}
	}
	return true
}

func (w *worker) mostOfSeparableObjective(n *dfs.Node) float64 {
	p := w.problem
	most, magnitude := p.sums[0].constant, math.Abs(p.sums[0].constant)
	add := func(value float64) {
		most += value
		magnitude += math.Abs(value)
	}
	for i, profit := range p.sums[0].affine {
		if lo, hi := p.domains.Range(int32(i), n.Lower, n.Upper); profit != 0 {
			add(max(profit*lo, profit*hi))
		}
	}
	for k := range p.own.terms {
		if t := &p.own.terms[k]; t.sum == 0 {
			_, highest := t.curve.Range(t.rangeIn(n))
			if p.domains.SwitchOf[t.amount] >= 0 {
				highest = max(highest, t.atRest)
			}
			add(t.weight * (highest - t.atRest))
		}
	}
	return most + tolerance.Evaluation*magnitude
}
