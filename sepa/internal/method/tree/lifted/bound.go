package lifted

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// bounder maximises a cut over a node's box, with multipliers for the rows.
type bounder struct {
	problem     *Relaxation
	reduced     []float64 // the reduced profits: the cut's gradient less the multipliers' charges
	multipliers []float64
	joint       linear.Row // the rows, added up by their multipliers
	knapsack    dfs.Knapsack
	last        float64 // the last bound
}

// exactRows is how many of the longest rows get their best multiplier even if they have none.
const exactRows = 2

// bound is the Lagrangian bound of a cut c + g'x under rows with the sides b:
//
//	c + u'b + max over the box of (g - A'u)'x.
//
// It holds for any multipliers u whose signs fit their sides, and starts from the node's. It is +Inf if the cut is of no use.
func (b *bounder) bound(n *dfs.Node, c *cut) float64 {
	b.multipliers = append(b.multipliers[:0], n.Multipliers...)
	termRows := b.problem.termRows()
	if !isCoupled(n, termRows) {
		b.resetReduced(c)
		b.chargeAll(c)
	} else if !b.rescale(n, c) {
		b.last = math.Inf(-1)
		return b.last
	}
	for r := len(c.rows) - 1; r >= 0; r-- {
		isLong := termRows <= r && r < termRows+exactRows
		if b.multipliers[r] == 0 && !isLong {
			continue
		}
		best := b.knapsack.Multiplier(n, &c.rows[r], b.reduced, b.multipliers[r])
		b.charge(&c.rows[r], best-b.multipliers[r])
		b.multipliers[r] = best
	}
	b.last = b.total(n, c)
	return b.last
}

func (b *bounder) resetReduced(c *cut) {
	for _, i := range c.part.unfixed {
		b.reduced[i] = c.gradient[i]
	}
}

// total starts afresh, since the multipliers on the way may have been large enough to leave their round-off behind.
func (b *bounder) total(n *dfs.Node, c *cut) float64 {
	bound, magnitude := c.constant+c.noise, 0.0
	b.resetReduced(c)
	for r, multiplier := range b.multipliers {
		if multiplier == 0 {
			continue
		}
		row := &c.rows[r]
		bound += multiplier * (side(row, multiplier) - row.Constant)
		magnitude += math.Abs(multiplier) * (math.Abs(side(row, multiplier)) + math.Abs(row.Constant))
		for k, i := range row.Index {
			charge := multiplier * row.Coefs[k]
			b.reduced[i] -= charge
			magnitude += math.Abs(charge) * (math.Abs(n.Lower[i]) + math.Abs(n.Upper[i]))
		}
	}
	for _, i := range c.part.unfixed {
		gain, at := b.reduced[i], n.Lower[i]
		if gain > 0 {
			at = n.Upper[i]
		}
		bound += gain * at
		magnitude += math.Abs(gain * at)
	}
	bound += tolerance.SumNoise * magnitude
	if math.IsNaN(bound) {
		return math.Inf(1)
	}
	return bound
}

// rescale charges the rows with all multipliers times the best common factor, which is the multiplier of the rows' weighted sum.
// Under a max-min that makes them add up to one. It returns false if even that sum cannot hold in the box.
func (b *bounder) rescale(n *dfs.Node, c *cut) bool {
	joint := &b.joint
	joint.Index = c.part.unfixed
	joint.Coefs = joint.Coefs[:0]
	clear(b.reduced) // next to a large gradient, small multipliers would round away
	b.chargeAll(c)
	for _, i := range joint.Index {
		joint.Coefs = append(joint.Coefs, -b.reduced[i])
		b.reduced[i] += c.gradient[i]
	}
	joint.LHS, joint.RHS = math.Inf(-1), 0
	slack := 0.0
	for r, multiplier := range b.multipliers {
		if row := &c.rows[r]; multiplier != 0 {
			joint.RHS += multiplier * (side(row, multiplier) - row.Constant)
			slack += math.Abs(multiplier) * tolerance.Slack(b.problem.settings.Feastol, side(row, multiplier))
		}
	}
	least, most := joint.Range(n.Lower, n.Upper)
	if least > joint.RHS+slack+c.noise+tolerance.RoundOff*(math.Abs(least)+math.Abs(most)) {
		return false
	}
	if factor := b.knapsack.Multiplier(n, joint, b.reduced, 1); linear.Finite(factor) {
		b.charge(joint, factor-1)
		floats.Scale(factor, b.multipliers)
	}
	return true
}

func (b *bounder) chargeAll(c *cut) {
	for r, multiplier := range b.multipliers {
		b.charge(&c.rows[r], multiplier)
	}
}

func (b *bounder) charge(row *linear.Row, rate float64) {
	if rate == 0 {
		return
	}
	for k, i := range row.Index {
		b.reduced[i] -= rate * row.Coefs[k]
	}
}

// side is the one that a multiplier holds a row to.
func side(row *linear.Row, multiplier float64) float64 {
	if multiplier > 0 {
		return row.RHS
	}
	return row.LHS
}

// fix is reduced-cost fixing: it narrows the box to what the last bound leaves above the cutoff, which lies room below it.
func (b *bounder) fix(n *dfs.Node, c *cut, room float64) {
	for _, i := range c.part.unfixed {
		gain := b.reduced[i]
		size := math.Abs(gain)
		if size*(n.Upper[i]-n.Lower[i]) <= room {
			continue
		}
		reach := b.problem.domains.LongestMove(i, room/size)
		if gain > 0 {
			n.Lower[i] = n.Upper[i] - reach
		} else if gain < 0 {
			n.Upper[i] = n.Lower[i] + reach
		}
	}
}
