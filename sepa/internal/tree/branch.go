package tree

import (
	"math"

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

func (s split) apply(first, second *node) {
	if !s.isUpFirst {
		first, second = second, first
	}
	first.lower[s.variable], second.upper[s.variable] = s.at+1, s.at
}

// choose tries the node's point as a solution if it is nearly one, and says where to branch. isOpen is false if the node needs no more.
func (w *worker) choose(f *frame, n *node) (best split, isOpen bool) {
	const nearlyWhole = 0.02
	best.variable, best.score, w.rounded = -1, -1, append(w.rounded[:0], n.lower...)
	farthest := 0.0
	for i := range w.moving {
		n.x[i] = clamp(n.x[i], n.lower[i], n.upper[i])
		w.rounded[i] = math.Round(n.x[i])
		if n.lower[i] < n.upper[i] {
			if s := w.splitOf(n, i); s.score > best.score {
				best = s
			}
			farthest = max(farthest, math.Abs(n.x[i]-w.rounded[i]))
		}
	}
	if s := w.chooseSwitch(n); s.score > best.score {
		best = s
	}
	if farthest < nearlyWhole {
		w.try(f)
	}
	return best, best.variable >= 0 && n.bound > w.cutoff
}

func (w *worker) splitOf(n *node, i int) split {
	at := min(math.Floor(n.x[i]), n.upper[i]-1)
	down, stiffness := n.x[i]-at, w.mover.stiffness(i)
	if !(stiffness > 0) {
		stiffness = 0
	}
	if w.isSmooth {
		return split{i, at, down > 0.5, stiffness * down * (1 - down)}
	}
	// Taking a variable decides more than leaving it out, so the one that the point wants most comes first.
	away := down
	if at < 0 {
		away = 1 - down
	}
	return split{i, at, at >= 0, away}
}

// chooseSwitch finds the unfixed switch that the point would miss most. It sets those in rounded that its other variables need.
func (w *worker) chooseSwitch(n *node) (best split) {
	best.variable, best.score = -1, -1
	if len(w.switched) == 0 {
		return best
	}
	loss := -1.0
	for s, rows := range w.switched {
		i, missed := w.moving+s, 0.0
		if n.lower[i] == n.upper[i] {
			n.x[i] = n.lower[i]
			continue
		}
		n.x[i] = 0
		for _, row := range rows {
			other, coef := row.Index[0], row.Coefs[0]
			if activity := coef * w.rounded[other]; math.Abs(activity-clamp(activity, row.LHS, row.RHS)) > model.Slack(w.Feastol, activity) {
				w.rounded[i] = 1
			}
			if distance := n.x[other] - clamp(coef*n.x[other], row.LHS, row.RHS)/coef; math.Abs(distance) > model.Fractional {
				n.x[i], missed = 1, missed+math.Abs(w.mover.stiffness(int(other)))*distance*distance
			}
		}
		if missed > loss || best.variable < 0 {
			best, loss = split{i, 0, missed > 0, min(missed, -w.Profit[w.columns[i]])}, missed
		}
	}
	if best.variable >= 0 && !(best.score >= 0) {
		best.score = 0
	}
	if loss > 0 && !holds(w.rows[w.relaxed:], n.x, w.Feastol) {
		best.score = math.Inf(1) // the point needs more switches than it may have
	}
	return best
}

func holds(rows []linear.Row, x []float64, feastol float64) bool {
	return (&model.Model{Rows: rows}).Satisfies(x, feastol)
}

// try takes the rounded point if the model's own functions say that it is better.
func (w *worker) try(f *frame) {
	if !holds(w.rows, w.rounded, w.Feastol) {
		return
	}
	if w.cutAt(f, w.rounded, &w.cut); w.cut.value+w.cut.noise <= w.value {
		return
	}
	x := w.point(w.rounded)
	w.work += 2 * len(w.root.slot)
	if value := w.Evaluate(x); value > w.value {
		w.value, w.best, w.cutoff = value, x, w.Cutoff(value)
	}
}
