package amounts

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// propagate narrows the node by the rows and by the cutoff, and returns false if nothing is left of it.
func (w *worker) propagate(n *subtree.Node) bool {
	heldKnown := w.task.Holds(n)
	isOpen := w.propagateRows(n)
	if heldKnown {
		w.task.CheckPropagation(n, isOpen)
	}
	neededKnown := isOpen && w.task.Needs(n)
	isOpen = isOpen && w.narrowCosts(n)
	if neededKnown {
		w.task.CheckPropagation(n, isOpen)
	}
	return isOpen
}

// propagateRows narrows the integer variables, and returns false if the rows cannot hold.
func (w *worker) propagateRows(n *subtree.Node) bool {
	const passes = 4
	p := w.problem
	for range passes {
		hasChanged := false
		for _, r := range p.narrowing {
			isOpen, changed := w.propagateRow(&p.rows[r], n)
			if !isOpen {
				return false
			}
			hasChanged = hasChanged || changed
		}
		if !hasChanged {
			break
		}
	}
	return true
}

func (w *worker) propagateRow(row *linear.Row, n *subtree.Node) (isOpen, hasChanged bool) {
	p := w.problem
	w.work += 1 + len(row.Index)/2
	least, most := 0.0, 0.0
	widest := 0.0 // of the entries
	for k, i := range row.Index {
		lo, hi := p.hullOf(i, n.Lower, n.Upper)
		if row.Coefs[k] < 0 {
			lo, hi = hi, lo
		}
		least += row.Coefs[k] * lo
		most += row.Coefs[k] * hi
		if width := row.Coefs[k] * (hi - lo); width > widest {
			widest = width
		}
	}
	above := row.RHS + tolerance.Slack(p.feastol, row.RHS) - least // how far the activity may rise from its least
	below := most - row.LHS + tolerance.Slack(p.feastol, row.LHS)
	if above < 0 || below < 0 {
		return false, false
	}
	if widest <= above && widest <= below {
		return true, false
	}
	for k, i := range row.Index {
		up, down := above, below
		if row.Coefs[k] < 0 {
			up, down = down, up
		}
		size := math.Abs(row.Coefs[k])
		if int(i) < p.amounts && p.switchOf[i] >= 0 && n.Lower[p.switchOf[i]] == 0 {
			if s := p.switchOf[i]; n.Upper[s] > 0 && (size*n.Lower[i] > up || -size*n.Upper[i] > down) {
				n.Upper[s] = 0
				hasChanged = true
			}
		} else if p.isInteger[i] && narrow(n, i, size, up, down) {
			hasChanged = true
			if n.Lower[i] > n.Upper[i] {
				return false, true
			}
		}
	}
	return true, hasChanged
}

// narrow keeps an integer variable within up / size of its lower bound and down / size of its upper. It reports a change.
func narrow(n *subtree.Node, i int32, size, up, down float64) bool {
	lo, hi := n.Lower[i], n.Upper[i]
	mayRise, mayFall := !(size*(hi-lo) > up), !(size*(hi-lo) > down)
	if !mayRise {
		n.Upper[i] = lo + math.Floor(up/size)
	}
	if !mayFall {
		n.Lower[i] = hi - math.Floor(down/size)
	}
	return !mayRise || !mayFall
}

// narrowCosts keeps each own term of the objective that is not concave to where the objective can still pass the cutoff. That
// makes its envelope exact at a leaf. It needs an objective without coupling terms, such as n log(RSS) + 2k.
func (w *worker) narrowCosts(n *subtree.Node) bool {
	p := w.problem
	objective := &p.sums[0]
	if len(p.own.convex) == 0 || len(objective.squares.weights)+len(objective.terms.weights) > 0 {
		return true
	}
	room := w.mostOfSeparableObjective(n) - w.cutoff
	if !linear.Finite(room) {
		return !(room < 0)
	}
	for _, k := range p.own.convex {
		t := &p.own.terms[k]
		if i := t.amount; t.sum == 0 && p.switchOf[i] < 0 && !p.isInteger[i] {
			lo, hi := t.curve.Clip(t.rangeIn(n))
			_, most := t.curve.Range(lo, hi)
			from, to := t.curve.Above(most-room/t.weight, lo, hi)
			if from > to {
				return false
			}
			limits := linear.Row{LHS: from, RHS: to}.Limits(t.coef, t.shift)
			n.Lower[i] = clamp(limits[0], n.Lower[i], n.Upper[i])
			n.Upper[i] = clamp(limits[1], n.Lower[i], n.Upper[i])
			w.work += 200
		}
	}
	return true
}

func (w *worker) mostOfSeparableObjective(n *subtree.Node) float64 {
	p := w.problem
	most, magnitude := p.sums[0].constant, math.Abs(p.sums[0].constant)
	add := func(value float64) {
		most += value
		magnitude += math.Abs(value)
	}
	for i, profit := range p.sums[0].straight {
		if lo, hi := p.hullOf(int32(i), n.Lower, n.Upper); profit != 0 {
			add(max(profit*lo, profit*hi))
		}
	}
	for k := range p.own.terms {
		if t := &p.own.terms[k]; t.sum == 0 {
			_, highest := t.curve.Range(t.rangeIn(n))
			if p.switchOf[t.amount] >= 0 {
				highest = max(highest, t.atRest)
			}
			add(t.weight * (highest - t.atRest))
		}
	}
	return most + tolerance.Evaluation*magnitude
}
