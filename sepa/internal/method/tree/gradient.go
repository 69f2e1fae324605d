package tree

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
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
	const longestMove = 1e12
	if step > 0 {
		g.adaptLength(n, c)
	}
	g.lastX = append(g.lastX[:0], n.x...)
	g.lastGain = append(g.lastGain[:0], c.gradient...)
	g.target = append(g.target[:0], n.x...)
	for i, scale := range g.problem.scale {
		if change := g.length * c.gradient[i] / scale; !math.IsNaN(change) {
			g.target[i] += clamp(change, -longestMove, longestMove)
		}
	}
	g.project(n)
}

// adaptLength takes s'Ds / -s'y, for the last step s, its change y in the gradient, and the variables' scales D.
func (g *gradientMover) adaptLength(n *node, c *cut) {
	const lengthRange, growth = 1e6, 4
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
		g.length *= growth
	}
	g.length = clamp(g.length, 1/lengthRange, lengthRange)
}

// project solves for one row's multiplier at a time.
func (g *gradientMover) project(n *node) {
	const passes = 4
	for r, multiplier := range n.multipliers {
		g.charge(&g.problem.rows[r], multiplier)
	}
	for range passes {
		hasChanged := false
		for r, before := range n.multipliers {
			n.multipliers[r] = g.balance(&g.problem.rows[r], n, before)
			hasChanged = hasChanged || n.multipliers[r] != before
		}
		if !hasChanged || len(n.multipliers) == 1 {
			break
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

// balance finds the multiplier at which the target, put into the box, meets the row. The activity falls piecewise
// linearly with the multiplier, so this is Newton's method within a bracket.
func (g *gradientMover) balance(row *linear.Row, n *node, multiplier float64) float64 {
	const maxSteps = 30
	lo, hi := math.Inf(-1), math.Inf(1)
	reach := 1.0 // of a step from a flat piece
	for range maxSteps {
		activity, give, fullGive := g.respond(row, n)
		excess := activity - clamp(activity, row.LHS, row.RHS)
		if multiplier != 0 {
			excess = activity - side(row, multiplier)
		}
		if math.Abs(excess) <= tolerance.Slack(tolerance.Gap, activity) || fullGive == 0 {
			break
		}
		if excess > 0 {
			lo = multiplier
		} else {
			hi = multiplier
		}
		if give == 0 {
			give = fullGive / reach
			reach *= 4
		}
		next := multiplier + excess/(g.length*give)
		changesSide := next*multiplier < 0 && lo < 0 && 0 < hi
		if changesSide {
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

// respond returns the row's activity, its fall per unit of multiplier and of length, and the most that one variable could add to that fall.
func (g *gradientMover) respond(row *linear.Row, n *node) (activity, give, fullGive float64) {
	for k, i := range row.Index {
		coef, at := row.Coefs[k], g.target[i]
		activity += coef * clamp(at, n.lower[i], n.upper[i])
		if int(i) >= g.problem.moving || n.lower[i] == n.upper[i] {
			continue
		}
		response := coef * coef / g.problem.scale[i]
		fullGive = max(fullGive, response)
		if n.lower[i] < at && at < n.upper[i] {
			give += response
		}
	}
	g.worker.work += len(row.Index) / 2
	return activity, give, fullGive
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
