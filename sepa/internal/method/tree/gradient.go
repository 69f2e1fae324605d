package tree

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// mover takes a node's point towards the maximum of the relaxation.
type mover interface {
	// reset forgets all that earlier tasks have left.
	reset()
	// move takes the cut at the node's point, and changes the point and the multipliers. The first step of a node is number 0.
	move(f *frame, n *node, c *cut, step int)
	// stiffness is about twice what the objective loses when a variable is moved by one.
	stiffness(i int) float64
	// patience is the fewest and the most steps at a node.
	patience() (fewest, most int)
}

// gradientMover takes projected gradient steps of Barzilai-Borwein length.
type gradientMover struct {
	problem         *problem
	worker          *worker // counts the work
	length          float64
	lastX, lastGain []float64
	target          []float64 // the point before it is put into the box
}

func (g *gradientMover) reset()                  { g.length = 1 }
func (g *gradientMover) stiffness(i int) float64 { return g.problem.scale[i] }
func (*gradientMover) patience() (int, int)      { return 1, 10 }

func (g *gradientMover) move(_ *frame, n *node, c *cut, step int) {
	if step > 0 {
		var squares, bend float64
		for i, scale := range g.problem.scale {
			if n.lower[i] < n.upper[i] && n.x[i] != g.lastX[i] {
				dx := n.x[i] - g.lastX[i]
				squares += scale * dx * dx
				bend -= dx * (c.gradient[i] - g.lastGain[i])
			}
		}
		if bend > 0 && linear.Finite(bend) {
			g.length = squares / bend
		} else {
			g.length *= 4
		}
		g.length = max(1e-6, min(1e6, g.length))
	}
	g.lastX = append(g.lastX[:0], n.x...)
	g.lastGain = append(g.lastGain[:0], c.gradient...)
	g.target = append(g.target[:0], n.x...)
	for i, scale := range g.problem.scale {
		if change := g.length * c.gradient[i] / scale; !math.IsNaN(change) {
			g.target[i] += max(-1e12, min(1e12, change))
		}
	}
	g.project(n)
}

// project solves for one row's multiplier at a time.
func (g *gradientMover) project(n *node) {
	const passes = 4
	for r, multiplier := range n.multipliers {
		g.charge(&g.problem.rows[r], multiplier)
	}
	for pass, changed := 0, 2; pass < passes && changed > 1; pass++ {
		changed = 0
		for r, before := range n.multipliers {
			n.multipliers[r] = g.balance(&g.problem.rows[r], n, before)
			if n.multipliers[r] != before {
				changed += min(2, len(n.multipliers))
			}
		}
	}
	for i := range g.problem.scale {
		n.x[i] = clamp(g.target[i], n.lower[i], n.upper[i])
	}
}

func (g *gradientMover) charge(row *linear.Row, multiplier float64) {
	for k := 0; multiplier != 0 && k < len(row.Index); k++ {
		if i := int(row.Index[k]); i < g.problem.moving {
			g.target[i] -= g.length * multiplier * row.Coefs[k] / g.problem.scale[i]
		}
	}
}

// balance finds the multiplier at which the row holds, by Newton's method within a bracket.
func (g *gradientMover) balance(row *linear.Row, n *node, multiplier float64) float64 {
	const maxSteps, precision = 30, 1e-9
	lo := math.Inf(-1)
	hi := math.Inf(1)
	reach := 1.0
	for range maxSteps {
		var activity, give, fullGive float64
		for k, i := range row.Index {
			coef, at := row.Coefs[k], g.target[i]
			if int(i) < g.problem.moving && n.lower[i] < n.upper[i] {
				response := coef * coef / g.problem.scale[i]
				fullGive = max(fullGive, response)
				if n.lower[i] < at && at < n.upper[i] {
					give += response
				}
			}
			activity += coef * clamp(at, n.lower[i], n.upper[i])
		}
		g.worker.work += len(row.Index) / 2
		excess := activity - clamp(activity, row.LHS, row.RHS)
		if multiplier != 0 {
			excess = activity - side(row, multiplier)
		}
		if math.Abs(excess) <= model.Slack(precision, activity) || fullGive == 0 {
			break
		} else if excess > 0 {
			lo = multiplier
		} else {
			hi = multiplier
		}
		if give == 0 {
			give, reach = fullGive/reach, 4*reach
		}
		next := multiplier + excess/(g.length*give)
		if next*multiplier < 0 && lo < 0 && 0 < hi {
			next = 0
		} else if !(lo < next && next < hi) {
			next = (lo + hi) / 2
		}
		if !linear.Finite(next) {
			break
		}
		g.charge(row, next-multiplier)
		multiplier = next
	}
	return multiplier
}

// clamp is several times faster than min and max, which must mind NaN and the sign of zero.
func clamp(x, lo, hi float64) float64 {
	if x < lo {
		return lo
	} else if x > hi {
		return hi
	}
	return x
}
