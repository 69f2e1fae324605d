package lifted

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// lastResort is the score of a split that decides no term.
const lastResort = -1

// choose says where to branch. There is no split if all integer ones are fixed.
func (w *worker) choose(n *dfs.Node) dfs.Split {
	p, best := w.problem, dfs.NoSplit
	steepest := 0.0
	for _, i := range w.cut.part.nonlinear {
		steepest = max(steepest, math.Abs(w.cut.gradient[i]))
	}
	for _, i := range w.cut.part.moving {
		n.X[i] = linear.Clamp(n.X[i], n.Lower[i], n.Upper[i])
		if n.Lower[i] == n.Upper[i] || p.isContinuous(i) {
			continue
		}
		if s := w.splitOf(n, int(i), steepest); s.Score > best.Score {
			best = s
		}
	}
	if s := w.chooseSwitch(n); s.Score > best.Score {
		best = s
	}
	return best
}

// splitOf is told the largest gradient of the objective.
func (w *worker) splitOf(n *dfs.Node, i int, steepest float64) dfs.Split {
	const linearShare = 0.01 // of the score of a variable in terms
	at := min(math.Floor(n.X[i]), n.Upper[i]-1)
	fraction := n.X[i] - at
	s := dfs.Split{Variable: int32(i), Below: at, Above: at + 1, IsUpFirst: fraction > 0.5}
	switch distance := min(fraction, 1-fraction); {
	case distance > tolerance.Fractional && w.followsPseudocosts(n):
		s.Score = scoreOf(w.task.Pseudocosts.Falls(int32(i), fraction))
	case i >= w.problem.nonlinear && distance < tolerance.Fractional:
		s.Score = lastResort
	case i >= w.problem.nonlinear:
		s.Score = linearShare * distance
	// Taking a variable decides more than leaving it out, so the one that the point wants most comes first.
	case at < 0:
		s.IsUpFirst, s.Score = false, (1-fraction)*w.importance(i, steepest)
	default:
		s.IsUpFirst, s.Score = true, fraction*w.importance(i, steepest)
	}
	return s
}

// followsPseudocosts holds where the bounds are converged enough for their falls to mean something. With gradient steps it doubled the nodes.
func (w *worker) followsPseudocosts(n *dfs.Node) bool {
	return (w.problem.pivots || isPriced(n)) && w.task.Pseudocosts != nil
}

// scoreOf ranks a split by the product of its children's falls, and above all that go by importance.
func scoreOf(down, up float64) float64 {
	const aboveImportance, leastRatio = 2, 1e-6
	return aboveImportance * (1 + math.Sqrt(max(down, leastRatio*up)*max(up, leastRatio*down)))
}

// importance is at most about 1.
func (w *worker) importance(i int, steepest float64) float64 {
	const least = 0.05
	if !(steepest > 0) || math.IsInf(steepest, 1) {
		return 1
	}
	return least + math.Abs(w.cut.gradient[i])/steepest
}

// chooseSwitch turns on the switches that the point needs. It prefers one of which a row cannot allow
// that, and else finds the one that the point would miss most.
func (w *worker) chooseSwitch(n *dfs.Node) dfs.Split {
	p := w.problem
	w.missed = vector.Resized(w.missed, len(p.ties))
	best, mostMissed := dfs.NoSplit, -1.0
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
			best = dfs.Split{Variable: int32(i), Above: 1, IsUpFirst: n.X[i] > 0, Score: min(mostMissed, cost)}
		}
	}
	if mostMissed <= 0 {
		return best
	}
	mostMissed = 0
	for r := range p.limiting {
		if p.limiting[r].HoldsAt(n.X, p.settings.Feastol) {
			continue
		}
		for _, i := range p.limiting[r].Index {
			if s := int(i) - p.moving; s >= 0 && w.missed[s] > mostMissed {
				mostMissed = w.missed[s]
				best = dfs.Split{Variable: i, Above: 1, IsUpFirst: true, Score: math.Inf(1)}
			}
		}
	}
	return best
}

// setSwitch turns the i-th variable on if the variables that it frees need it. It returns about what the objective would lose with it off.
func (w *worker) setSwitch(n *dfs.Node, i int, rows []linear.Row) (missed float64) {
	for _, row := range rows {
		freed, coef := row.Index[0], row.Coefs[0]
		distance := n.X[freed] - linear.Clamp(coef*n.X[freed], row.LHS, row.RHS)/coef
		if math.Abs(distance) > tolerance.Fractional {
			n.X[i] = 1
			missed += w.problem.scale[freed] * distance * distance
		}
	}
	return missed
}
