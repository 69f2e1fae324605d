package amounts

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// split divides a variable's range into one up to below, and one from above.
type split struct {
	variable     int32 // or -1
	below, above float64
	isUpFirst    bool
	score        float64 // is positive if the split cuts the point off
}

func (s split) apply(first, second *subtree.Node) {
	if !s.isUpFirst {
		first, second = second, first
	}
	first.Lower[s.variable] = s.above
	second.Upper[s.variable] = s.below
}

// choose says where to branch. It takes a switch first, then an integer amount, and any that is not fixed as a last resort.
func (w *worker) choose(n *subtree.Node) split {
	r := w.relaxation
	best := split{variable: -1, score: math.Inf(-1)}
	consider := func(s split) {
		if s.score > best.score {
			best = s
		}
	}
	for _, y := range r.switches {
		if n.Lower[y] < n.Upper[y] {
			consider(w.splitSwitch(n, y))
		}
	}
	if !(best.score > 0) {
		for _, i := range r.live {
			if w.problem.isInteger[i] && n.Lower[i] < n.Upper[i] && r.openness(i) > 0 {
				consider(w.splitInteger(n, i))
			}
		}
	}
	if s, ok := w.splitCost(n, best.variable < 0); ok {
		return s
	}
	return best
}

// stiffness is the Lagrangian's curvature along an amount.
func (w *worker) stiffness(i int32) float64 {
	s := &w.stepper
	stiffness := w.relaxation.owner.bendAt(i, w.relaxation.ray[i], 1, w.relaxation.weights)
	if at := s.placeOf(i); at >= 0 {
		stiffness += s.curvature[at*len(s.moved)+at]
	}
	return stiffness
}

// splitSwitch prefers the one whose amounts the point would miss most.
func (w *worker) splitSwitch(n *subtree.Node, y int32) split {
	s := split{variable: y, below: 0, above: 1, isUpFirst: n.X[y] > 0}
	if n.X[y] == 0 || n.X[y] > 1-tolerance.Fractional {
		s.score = -1 / (1 + math.Abs(w.bounder.gain[y]) + n.X[y])
		return s
	}
	s.score = math.SmallestNonzeroFloat64
	for _, i := range w.problem.members[y] {
		s.score += w.stiffness(i) * n.X[i] * n.X[i]
	}
	return s
}

func (w *worker) splitInteger(n *subtree.Node, i int32) split {
	at := clamp(math.Floor(w.relaxation.ray[i]), n.Lower[i], n.Upper[i]-1)
	fraction := w.relaxation.ray[i] - at
	s := split{variable: i, below: at, above: at + 1, isUpFirst: fraction > 0.5, score: -1}
	if min(fraction, 1-fraction) > tolerance.Fractional {
		s.score = math.SmallestNonzeroFloat64 + w.stiffness(i)*fraction*(1-fraction)
	}
	return s
}

// splitCost divides the range of an amount whose own term is not concave, if the envelope makes up much of the node's gap.
func (w *worker) splitCost(n *subtree.Node, isLast bool) (s split, ok bool) {
	const share, margin = 0.5, 0.1
	p, r := w.problem, w.relaxation
	largest := share * (n.Bound - w.cutoff)
	if isLast {
		largest = p.model.Resolution(tolerance.Gap, n.Bound) / 4 / float64(1+len(p.own.convex))
	}
	for _, k := range p.own.convex {
		t := &p.own.terms[k]
		i := t.amount
		width := n.Upper[i] - n.Lower[i]
		if r.owner.envelopes[k].Concave == nil || p.isInteger[i] || !(width > tolerance.Cancelled*math.Abs(r.ray[i])) || !linear.Finite(width) {
			continue
		}
		if excess := r.openness(i) * r.weights[t.sum] * r.owner.excessAt(k, r.ray[i]); excess > largest {
			at := clamp(r.ray[i], n.Lower[i]+margin*width, n.Upper[i]-margin*width)
			largest = excess
			s = split{variable: i, below: at, above: at, score: excess}
			ok = true
		}
	}
	return s, ok
}
