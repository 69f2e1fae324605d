package lifted

import (
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// mover takes gradient steps of Barzilai-Borwein length, and projects them on the rows of the cut.
type mover struct {
	problem         *Relaxation
	projector       projector
	length          float64
	lastX, lastGain []float64
	gain            []float64 // the gradient of the Lagrangian, without the linear rows
}

func (g *mover) reset() { g.length = 1 }

// move takes the cut at the node's point, and changes the point and the multipliers. The first step of a node is number 0.
func (g *mover) move(n *dfs.Node, c *cut, step int) (work int) {
	if step > 0 {
		g.gain = g.withTermRows(g.gain, n, c)
		g.adaptLength(n, c.part.nonlinear)
	}
	g.lastX = append(g.lastX[:0], n.X...)
	work = g.projector.step(n, c, g.problem.scale, g.length)
	g.lastGain = g.withTermRows(g.lastGain, n, c)
	return work
}

// withTermRows is the gradient of the objective and the priced term rows, in the given memory.
func (g *mover) withTermRows(gain []float64, n *dfs.Node, c *cut) []float64 {
	gain = append(gain[:0], c.gradient...)
	for r, multiplier := range n.Multipliers[:g.problem.termRows()] {
		for k := 0; multiplier != 0 && k < len(c.rows[r].Index); k++ {
			gain[c.rows[r].Index[k]] -= multiplier * c.rows[r].Coefs[k]
		}
	}
	return gain
}

// adaptLength takes s'Ds / -s'y, for the last step s, its change y in the gradient, and the variables' scales D.
func (g *mover) adaptLength(n *dfs.Node, nonlinear []int32) {
	const lengthRange, growth = 1e6, 4
	var squares, bend float64
	for _, i := range nonlinear {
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
	g.length = linear.Clamp(g.length, 1/lengthRange, lengthRange)
}
