package dfs

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Knapsack finds the best multiplier of one row while all others keep theirs. The zero value is ready.
type Knapsack struct {
	breaks []linear.Breakpoint
	Work   int
}

// Multiplier is the dual of the row in the fractional knapsack over the node's box. The reduced profits,
// by variable, are those under the row's current multiplier.
func (k *Knapsack) Multiplier(n *Node, row *linear.Row, reduced []float64, current float64) float64 {
	activity := row.Constant
	k.breaks = k.breaks[:0]
	k.Work += len(row.Index)
	for e, i := range row.Index {
		coef, at := row.Coefs[e], n.Lower[i]
		if width := n.Upper[i] - at; width > 0 && coef != 0 {
			gain := reduced[i] + current*coef
			k.breaks = append(k.breaks, linear.Breakpoint{At: gain / coef, Weight: math.Abs(coef) * width})
			if gain > 0 || gain == 0 && coef < 0 {
				at = n.Upper[i]
			}
		}
		activity += coef * at
	}
	return row.Multiplier(activity, k.breaks)
}
