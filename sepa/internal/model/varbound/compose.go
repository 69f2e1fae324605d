package varbound

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// compose passes bounds on through rows of two continuous columns: under w <= e and e <= M y, y switches w too.
// A column takes them from one helper only, and only if it has no control of its own.
func (t *Table) compose() {
	const longestChain = 3
	m := t.model
	for range longestChain {
		hasGrown := false
		for _, row := range m.Rows {
			if len(row.Index) != 2 || !m.Continuous[row.Index[0]] || !m.Continuous[row.Index[1]] {
				continue
			}
			for k, column := range row.Index {
				if len(t.byColumn[column]) == 0 && m.TermOf(column) < 0 {
					hasGrown = t.passOn(row, k) || hasGrown
				}
			}
		}
		if !hasGrown {
			return
		}
	}
}

// passOn gives the row's k-th column those bounds of the other that shut it in at zero.
func (t *Table) passOn(row linear.Row, k int) (hasAdded bool) {
	m, column, helper := t.model, row.Index[k], row.Index[1-k]
	for _, b := range t.byColumn[helper] {
		passed := Bound{Column: column, Control: b.Control, Row: NoRow}
		for at, limits := range b.Limits {
			lo, hi := max(limits.Lower, m.Lower[helper]), min(limits.Upper, m.Upper[helper])
			passed.Limits[at] = everything
			if lo <= hi {
				first, second := limitsOf(row, k, row.Coefs[1-k]*lo), limitsOf(row, k, row.Coefs[1-k]*hi)
				passed.Limits[at] = Interval{lowest(first.Lower, second.Lower), -lowest(-first.Upper, -second.Upper)}
			}
		}
		if passed.shuts() && m.IsBinary(b.Control) && !m.IsFixed(column) {
			t.add(passed)
			hasAdded = true
		}
	}
	return hasAdded
}

// shuts reports a limit at zero that holds at only one value of the control.
func (b Bound) shuts() bool {
	return (b.Limits[0].Upper == 0) != (b.Limits[1].Upper == 0) || (b.Limits[0].Lower == 0) != (b.Limits[1].Lower == 0)
}

// lowest takes a difference of infinities for no limit.
func lowest(a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.Inf(-1)
	}
	return min(a, b)
}
