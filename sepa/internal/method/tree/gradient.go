package tree

import (
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// mover takes a node's point towards the maximum of the relaxation.
type mover interface {
	// reset forgets all that earlier tasks have left.
	reset()
	// move takes the cut at the node's point, and changes the point and the multipliers. The first step of a node is number 0.
	move(f *frame, n *subtree.Node, c *cut, step int) (work int)
	// stiffness is about twice what the objective loses when a variable is moved by one.
	stiffness(i int) float64
	// patience is the fewest and the most steps at a node.
	patience() (fewest, most int)
}

// gradientMover takes gradient steps of Barzilai-Borwein length, and projects them on the rows of the cut.
type gradientMover struct {
	problem         *problem
	projector       projector
	length          float64
	lastX, lastGain []float64
	gain            []float64 // the gradient of the Lagrangian, without the linear rows
}

func (g *gradientMover) reset()                  { g.length = 1 }
func (g *gradientMover) stiffness(i int) float64 { return g.problem.scale[i] }
func (*gradientMover) patience() (int, int)      { return 1, 20 }

func (g *gradientMover) move(_ *frame, n *subtree.Node, c *cut, step int) (work int) {
	if step > 0 {
		g.gain = g.withFloors(g.gain, n, c)
		g.adaptLength(n, c.part.curved)
	}
	g.lastX = append(g.lastX[:0], n.X...)
	work = g.projector.step(n, c, g.problem.scale, g.length)
	g.lastGain = g.withFloors(g.lastGain, n, c)
	return work
}

// withFloors is the gradient of the objective and the priced floors, in the given memory.
func (g *gradientMover) withFloors(gain []float64, n *subtree.Node, c *cut) []float64 {
	gain = append(gain[:0], c.gradient...)
	for r, multiplier := range n.Multipliers[:g.problem.floors()] {
		for k := 0; multiplier != 0 && k < len(c.rows[r].Index); k++ {
			gain[c.rows[r].Index[k]] -= multiplier * c.rows[r].Coefs[k]
		}
	}
	return gain
}

// adaptLength takes s'Ds / -s'y, for the last step s, its change y in the gradient, and the variables' scales D.
func (g *gradientMover) adaptLength(n *subtree.Node, curved []int32) {
	const lengthRange, growth = 1e6, 4
	var squares, bend float64
	for _, i := range curved {
		if n.Lower[i] < n.Upper[i] && n.X[i] != g.lastX[i] {
			dx := n.X[i] - g.lastX[i]
			squares += g.problem.scale[i] * dx * dx
			bend -= dx * (g.gain[i] - g.lastGain[i])
		}
	}
	if bend > 0 && linear.Finite(bend) {
		g.length = squares / bend
	} else {
		g.length *= growth
	}
	g.length = clamp(g.length, 1/lengthRange, lengthRange)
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
