package tree

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// split divides a variable's range between at and at + 1.
type split struct {
	variable  int
	at        float64
	isUpFirst bool
	score     float64
}

// The scores of splits that are no use now, from the least.
const (
	noScore    = -2
	lastResort = -1 // decides no term
)

var noSplit = split{variable: -1, score: noScore}

func (s split) apply(first, second *subtree.Node) {
	if !s.isUpFirst {
		first, second = second, first
	}
	first.Lower[s.variable] = s.at + 1
	second.Upper[s.variable] = s.at
}

// choose says where to branch. Its variable is -1 if all integer ones are fixed.
func (w *worker) choose(n *subtree.Node) split {
	p, best := w.problem, noSplit
	steepest := 0.0
	for _, i := range w.cut.part.curved {
		steepest = max(steepest, math.Abs(w.cut.gradient[i]))
	}
	for _, i := range w.cut.part.moving {
		n.X[i] = clamp(n.X[i], n.Lower[i], n.Upper[i])
		if n.Lower[i] == n.Upper[i] || p.isContinuous[i] {
			continue
		}
		if s := w.splitOf(n, int(i), steepest); s.score > best.score {
			best = s
		}
	}
	if s := w.chooseSwitch(n); s.score > best.score {
		best = s
	}
	return best
}

// splitOf is told the largest gradient of the objective.
func (w *worker) splitOf(n *subtree.Node, i int, steepest float64) split {
	const straightShare = 0.01 // of the score of a variable in terms
	at := min(math.Floor(n.X[i]), n.Upper[i]-1)
	fraction := n.X[i] - at
	s := split{variable: i, at: at, isUpFirst: fraction > 0.5}
	switch distance := min(fraction, 1-fraction); {
	case i >= w.problem.curved && distance < tolerance.Fractional:
		s.score = lastResort
	case w.problem.isSmooth:
		s.score = w.stiffness(i) * fraction * (1 - fraction)
	case i >= w.problem.curved:
		s.score = straightShare * distance
	// Taking a variable decides more than leaving it out, so the one that the point wants most comes first.
	case at < 0:
		s.isUpFirst, s.score = false, (1-fraction)*w.importance(i, steepest)
	default:
		s.isUpFirst, s.score = true, fraction*w.importance(i, steepest)
	}
	return s
}

// importance is at most about 1.
func (w *worker) importance(i int, steepest float64) float64 {
	const least = 0.05
	if !(steepest > 0) || math.IsInf(steepest, 1) {
		return 1
	}
	return least + math.Abs(w.cut.gradient[i])/steepest
}

func (w *worker) stiffness(i int) float64 {
	if stiffness := w.mover.stiffness(i); stiffness > 0 {
		return stiffness
	}
	return 0
}

// chooseSwitch turns on the switches that the point needs. It prefers one of which a row cannot allow
// that, and else finds the one that the point would miss most.
func (w *worker) chooseSwitch(n *subtree.Node) split {
	p := w.problem
	w.missed = vector.Resized(w.missed, len(p.ties))
	best, mostMissed := noSplit, -1.0
	for s, rows := range p.ties {
		i := p.moving + s
		w.missed[s] = 0
		n.X[i] = n.Lower[i]
		if n.Lower[i] == n.Upper[i] {
			continue
		}
		w.missed[s] = w.setSwitch(n, i, rows)
		if w.missed[s] > mostMissed {
			mostMissed = w.missed[s]
			cost := -p.model.Profit[p.columns[i]]
			best = split{variable: i, isUpFirst: n.X[i] > 0, score: min(mostMissed, cost)}
		}
	}
	if mostMissed <= 0 {
		return best
	}
	mostMissed = 0
	for r := range p.limiting {
		if p.limiting[r].HoldsAt(n.X, p.settings.feastol) {
			continue
		}
		for _, i := range p.limiting[r].Index {
			if s := int(i) - p.moving; s >= 0 && w.missed[s] > mostMissed {
				mostMissed = w.missed[s]
				best = split{variable: int(i), isUpFirst: true, score: math.Inf(1)}
			}
		}
	}
	return best
}

// setSwitch turns the i-th variable on if the variables that it frees need it. It returns about what the objective would lose with it off.
func (w *worker) setSwitch(n *subtree.Node, i int, rows []linear.Row) (missed float64) {
	for _, row := range rows {
		freed, coef := row.Index[0], row.Coefs[0]
		distance := n.X[freed] - clamp(coef*n.X[freed], row.LHS, row.RHS)/coef
		if math.Abs(distance) > tolerance.Fractional {
			n.X[i] = 1
			missed += w.stiffness(int(freed)) * distance * distance
		}
	}
	return missed
}
