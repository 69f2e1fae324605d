package tree

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// split divides a variable's range between at and at + 1.
type split struct {
	variable  int
	at        float64
	isUpFirst bool
	score     float64
}

var noSplit = split{variable: -1, score: -1}

func (s split) apply(first, second *node) {
	if !s.isUpFirst {
		first, second = second, first
	}
	first.lower[s.variable] = s.at + 1
	second.upper[s.variable] = s.at
}

// choose tries the node's point as a solution if it is nearly one, and says where to branch. isOpen is false if the node needs no more.
func (w *worker) choose(f *frame, n *node) (best split, isOpen bool) {
	const nearlyWhole = 0.02
	best = noSplit
	w.rounded = append(w.rounded[:0], n.lower...)
	farthest, isPoint := 0.0, true
	for i := range w.problem.moving {
		n.x[i] = clamp(n.x[i], n.lower[i], n.upper[i])
		w.rounded[i] = w.problem.nearest(i, n.x[i])
		if n.lower[i] == n.upper[i] {
			continue
		}
		isPoint = false
		farthest = max(farthest, math.Abs(n.x[i]-w.rounded[i]))
		if s := w.splitOf(n, i); s.score > best.score {
			best = s
		}
	}
	if s := w.chooseSwitch(n); s.score > best.score {
		best = s
	}
	worth := math.Inf(1)
	if farthest < nearlyWhole {
		worth = w.try(f)
	}
	if best.variable >= 0 {
		return best, n.bound > w.cutoff
	}
	if isPoint {
		n.bound = min(n.bound, worth)
	}
	if n.bound > w.cutoff {
		w.task.stuck = max(w.task.stuck, n.bound)
	}
	return best, false
}

func (w *worker) splitOf(n *node, i int) split {
	if w.problem.isContinuous[i] {
		return noSplit
	}
	at := min(math.Floor(n.x[i]), n.upper[i]-1)
	fraction := n.x[i] - at
	if w.problem.isSmooth {
		stiffness := w.mover.stiffness(i)
		if !(stiffness > 0) {
			stiffness = 0
		}
		return split{variable: i, at: at, isUpFirst: fraction > 0.5, score: stiffness * fraction * (1 - fraction)}
	}
	// Taking a variable decides more than leaving it out, so the one that the point wants most comes first.
	if at < 0 {
		return split{variable: i, at: at, score: 1 - fraction}
	}
	return split{variable: i, at: at, isUpFirst: true, score: fraction}
}

// chooseSwitch finds the unfixed switch that the point would miss most.
func (w *worker) chooseSwitch(n *node) split {
	p := w.problem
	best := noSplit
	mostMissed := -1.0
	for s, rows := range p.switched {
		i := p.moving + s
		if n.lower[i] == n.upper[i] {
			n.x[i] = n.lower[i]
			continue
		}
		missed := w.setSwitch(n, i, rows)
		if missed > mostMissed || best.variable < 0 {
			cost := -p.model.Profit[p.columns[i]]
			best = split{variable: i, isUpFirst: missed > 0, score: min(missed, cost)}
			mostMissed = missed
		}
	}
	if best.variable >= 0 && !(best.score >= 0) {
		best.score = 0
	}
	if mostMissed > 0 && !holds(p.rows[p.relaxed:], n.x, p.settings.feastol) {
		best.score = math.Inf(1) // the point needs more switches than it may have
	}
	return best
}

// setSwitch turns the i-th variable on, in the node's point and in the rounded one, if the variables
// that it frees need it there. It returns about what the objective would lose with the switch off.
func (w *worker) setSwitch(n *node, i int, rows []linear.Row) (missed float64) {
	n.x[i] = 0
	for _, row := range rows {
		freed, coef := row.Index[0], row.Coefs[0]
		activity := coef * w.rounded[freed]
		if math.Abs(activity-clamp(activity, row.LHS, row.RHS)) > tolerance.Slack(w.problem.settings.feastol, activity) {
			w.rounded[i] = 1
		}
		distance := n.x[freed] - clamp(coef*n.x[freed], row.LHS, row.RHS)/coef
		if math.Abs(distance) > tolerance.Fractional {
			n.x[i] = 1
			missed += math.Abs(w.mover.stiffness(int(freed))) * distance * distance
		}
	}
	return missed
}

func holds(rows []linear.Row, x []float64, feastol float64) bool {
	return (&model.Model{Rows: rows}).Satisfies(x, feastol)
}

// try notes the rounded point if the model's own functions say that it is better. It returns the most that the point is worth.
func (w *worker) try(f *frame) (worth float64) {
	p, t := w.problem, w.task
	if !holds(p.rows, w.rounded, p.settings.feastol) {
		return math.Inf(-1)
	}
	w.cutter.cutAt(f, w.rounded, &w.cut)
	if estimate := w.cut.value + w.cut.noise; estimate <= t.value {
		return estimate
	}
	x := p.point(w.rounded)
	w.work += 2 * len(p.root.slot)
	worth = p.model.Evaluate(x)
	switch {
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
