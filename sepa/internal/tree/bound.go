package tree

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// bounder maximises a cut over a node's box, with multipliers for the rows.
type bounder struct {
	reduced     []float64 // the cut's gradient less the multipliers' charges
	multipliers []float64
	breaks      []breakpoint
}

// breakpoint is the multiplier at which a variable changes sides, and what that does to the row.
type breakpoint struct{ at, weight float64 }

// exactRows is how many of the longest rows get their best multiplier.
const exactRows = 2

// bound starts from the node's multipliers. It is +Inf if the cut is of no use.
func (w *worker) bound(n *node, c *cut) float64 {
	b := &w.bounder
	b.reduced, b.multipliers = append(b.reduced[:0], c.gradient...), append(b.multipliers[:0], n.multipliers...)
	charge := func(row *linear.Row, rate float64) {
		for k := 0; rate != 0 && k < len(row.Index); k++ {
			b.reduced[row.Index[k]] -= rate * row.Coefs[k]
		}
	}
	for r, multiplier := range b.multipliers {
		charge(&w.rows[r], multiplier)
	}
	for r := range min(exactRows, w.relaxed) {
		best := b.bestMultiplier(&w.rows[r], b.multipliers[r], n)
		charge(&w.rows[r], best-b.multipliers[r])
		b.multipliers[r], w.work = best, w.work+len(w.rows[r].Index)
	}
	bound, magnitude := c.constant+c.noise, 0.0
	for r, multiplier := range b.multipliers {
		if multiplier != 0 {
			price := multiplier * side(&w.rows[r], multiplier)
			bound, magnitude = bound+price, magnitude+math.Abs(price)
		}
	}
	for i, gain := range b.reduced {
		at := n.lower[i]
		if gain > 0 {
			at = n.upper[i]
		}
		bound, magnitude = bound+gain*at, magnitude+math.Abs(gain*at)
	}
	if bound += 1e-15 * magnitude; math.IsNaN(bound) {
		return math.Inf(1)
	}
	return bound
}

// side is the one that a multiplier holds a row to.
func side(row *linear.Row, multiplier float64) float64 {
	if multiplier > 0 {
		return row.RHS
	}
	return row.LHS
}

// bestMultiplier is that of the greedy solution to the row as a fractional knapsack.
func (b *bounder) bestMultiplier(row *linear.Row, current float64, n *node) float64 {
	activity := 0.0
	b.breaks = b.breaks[:0]
	for k, i := range row.Index {
		coef, at := row.Coefs[k], n.lower[i]
		if width := n.upper[i] - at; width > 0 {
			gain := b.reduced[i] + current*coef
			if b.breaks = append(b.breaks, breakpoint{gain / coef, math.Abs(coef) * width}); gain > 0 || gain == 0 && coef < 0 {
				at = n.upper[i]
			}
		}
		activity += coef * at
	}
	sign, excess := 1.0, activity-row.RHS
	if activity < row.LHS {
		sign, excess = -1, row.LHS-activity
	}
	if !(excess > 0) {
		return 0
	}
	ahead := b.breaks[:0]
	for _, next := range b.breaks {
		if next.at *= sign; next.at > 0 || next.at == 0 && sign < 0 {
			ahead = append(ahead, next)
		}
	}
	return sign * weightedSelect(ahead, excess)
}

// weightedSelect returns the least breakpoint up to which the weights reach the amount, or else the largest.
func weightedSelect(breaks []breakpoint, amount float64) (at float64) {
	for len(breaks) > 0 {
		at = breaks[len(breaks)/2].at
		less, rest, below, equal := 0, len(breaks), 0.0, 0.0
		for k := 0; k < rest; {
			switch next := breaks[k]; {
			case next.at < at:
				breaks[k], breaks[less], below = breaks[less], next, below+next.weight
				k, less = k+1, less+1
			case next.at > at:
				rest--
				breaks[k], breaks[rest] = breaks[rest], next
			default:
				k, equal = k+1, equal+next.weight
			}
		}
		switch {
		case below >= amount:
			breaks = breaks[:less]
		case below+equal >= amount:
			return at
		default:
			breaks, amount = breaks[rest:], amount-below-equal
		}
	}
	return at
}

// fix narrows the box to what the last bound leaves above the cutoff, which lies room below it.
func (b *bounder) fix(n *node, room float64) {
	for i, gain := range b.reduced {
		if size := math.Abs(gain); size*(n.upper[i]-n.lower[i]) <= room {
			continue
		} else if reach := math.Floor(room / size); gain > 0 {
			n.lower[i] = n.upper[i] - reach
		} else if gain < 0 {
			n.upper[i] = n.lower[i] + reach
		}
	}
}

// propagate narrows the box by the rows, and returns false if they cannot hold in it.
func (w *worker) propagate(n *node) bool {
	const passes = 8
	for pass, hasChanged := 0, true; hasChanged && pass < passes; pass++ {
		hasChanged = false
		for r := range w.rows {
			row := &w.rows[r]
			lo, hi := row.Range(n.lower, n.upper)
			above, below := row.RHS+model.Slack(w.Feastol, row.RHS)-lo, hi-row.LHS+model.Slack(w.Feastol, row.LHS)
			if w.work += 1 + len(row.Index)/2; above < 0 || below < 0 {
				return false
			} else if min(above, below) >= hi-lo {
				continue
			}
			for k, i := range row.Index {
				size, up, down := math.Abs(row.Coefs[k]), above, below
				if row.Coefs[k] < 0 {
					up, down = down, up
				}
				if lower, upper := n.lower[i], n.upper[i]; size*(upper-lower) > min(up, down) {
					n.lower[i], n.upper[i], hasChanged = max(lower, upper-math.Floor(down/size)), min(upper, lower+math.Floor(up/size)), true
					if n.lower[i] > n.upper[i] {
						return false
					}
				}
			}
		}
	}
	return true
}
