package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// choose says where to branch. It takes a switch first, then an integer amount, and any that is not fixed as a last resort.
// The score is positive if the split cuts the point off.
func (w *worker) choose(n *dfs.Node) dfs.Split {
	r := w.iterate
	best := dfs.NoSplit
	consider := func(s dfs.Split) {
		if s.Score > best.Score {
			best = s
		}
	}
	for _, y := range r.switches {
		if n.Lower[y] < n.Upper[y] {
			consider(w.splitSwitch(n, y))
		}
	}
	if !(best.Score > 0) {
		for _, i := range r.live {
			if w.problem.domains.IsInteger[i] && n.Lower[i] < n.Upper[i] && r.openness(i) > 0 {
				consider(w.splitInteger(n, i))
			}
		}
	}
	if s, ok := w.splitCost(n, best.Variable < 0); ok {
		return s
	}
	return best
}

// stiffness is the Lagrangian's curvature along an amount.
func (w *worker) stiffness(i int32) float64 {
	s := &w.stepper
	stiffness := w.iterate.ownEvaluator.bendAt(i, w.iterate.ray[i], 1, w.iterate.weights)
	if at := s.placeOf(i); at >= 0 {
		stiffness += s.curvature[at*len(s.moved)+at]
	}
	return stiffness
}

// splitSwitch prefers the one whose amounts the point would miss most.
func (w *worker) splitSwitch(n *dfs.Node, y int32) dfs.Split {
	s := dfs.Split{Variable: y, Below: 0, Above: 1, IsUpFirst: n.X[y] > 0}
	if n.X[y] == 0 || n.X[y] > 1-tolerance.Fractional {
		s.Score = -1 / (1 + math.Abs(w.bounder.gain[y]) + n.X[y])
		return s
	}
	s.Score = math.SmallestNonzeroFloat64
	for _, i := range w.problem.members[y] {
		s.Score += w.stiffness(i) * n.X[i] * n.X[i]
	}
	return s
}

func (w *worker) splitInteger(n *dfs.Node, i int32) dfs.Split {
	at := linear.Clamp(math.Floor(w.iterate.ray[i]), n.Lower[i], n.Upper[i]-1)
	fraction := w.iterate.ray[i] - at
	s := dfs.Split{Variable: i, Below: at, Above: at + 1, IsUpFirst: fraction > 0.5, Score: -1}
	if min(fraction, 1-fraction) > tolerance.Fractional {
		s.Score = math.SmallestNonzeroFloat64 + w.stiffness(i)*fraction*(1-fraction)
	}
	return s
}

// splitCost divides the range of an amount whose own term is not concave, if the envelope makes up much of the node's gap.
func (w *worker) splitCost(n *dfs.Node, isLast bool) (s dfs.Split, ok bool) {
	const share, margin = 0.5, 0.1
	p, r := w.problem, w.iterate
	largest := share * (n.Bound - w.task.Cutoff)
	if isLast {
		largest = p.model.Resolution(tolerance.Gap, n.Bound) / 4 / float64(1+len(p.own.convex))
	}
	for _, k := range p.own.convex {
		t := &p.own.terms[k]
		i := t.amount
		width := n.Upper[i] - n.Lower[i]
		if r.ownEvaluator.envelopes[k].Concave == nil || p.domains.IsInteger[i] || !(width > tolerance.Cancelled*math.Abs(r.ray[i])) || !linear.Finite(width) {
			continue
		}
		if excess := r.openness(i) * r.weights[t.sum] * r.ownEvaluator.excessAt(k, r.ray[i]); excess > largest {
			at := linear.Clamp(r.ray[i], n.Lower[i]+margin*width, n.Upper[i]-margin*width)
			largest = excess
			s = dfs.Split{Variable: i, Below: at, Above: at, Score: excess}
			ok = true
		}
	}
	return s, ok
}
