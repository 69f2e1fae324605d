package presolve

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Confine replaces a normal form's missing bounds by those that its rows imply. Where a column is in no term and
// gains nothing by going far, it also stops where no row needs more of it. That keeps an optimum of the model,
// though perhaps none of a larger problem. A bound counts as missing beyond the size far.
func Confine(m *model.Model, box lifting.Box, far float64) {
	const passes = 6
	b := tightener{Box: box}
	isWide := func(column int32) bool { return !(box.Upper[column]-box.Lower[column] < far) }
	isHeld := m.InFormsOrLogic()
	for pass, before := 0, -1; pass < passes && b.changes > before; pass++ {
		before = b.changes
		needs := newNeeds(m.Columns())
		for _, row := range m.Rows {
			row.Narrow(b.Lower, b.Upper, func(column int32, lo, hi float64) {
				if isWide(column) && m.TermOf(column) < 0 {
					b.tighten(column, lo, hi)
				}
			})
			needs.add(row, box)
		}
		for column := range int32(m.Columns()) {
			if isWide(column) && !isHeld[column] && m.TermOf(column) < 0 {
				b.stopAt(column, needs.down[column], needs.up[column], m.Profit[column])
			}
		}
	}
}

// needs is, by column, how far down and up it has to go at most to mend a row.
type needs struct{ down, up []float64 }

func newNeeds(columns int) needs {
	n := needs{make([]float64, columns), make([]float64, columns)}
	for column := range columns {
		n.down[column], n.up[column] = math.Inf(1), math.Inf(-1)
	}
	return n
}

// add uses that a side is sure to hold beyond the bound that the opposite side would imply.
func (n needs) add(row linear.Row, box lifting.Box) {
	for _, side := range row.Sides() {
		k := 0
		opposite := linear.Row{Form: side.Form, LHS: side.RHS, RHS: math.Inf(1)}
		opposite.Narrow(box.Lower, box.Upper, func(column int32, lo, hi float64) {
			if side.Coefs[k] > 0 {
				n.down[column] = min(n.down[column], lo)
			} else {
				n.up[column] = max(n.up[column], hi)
			}
			k++
		})
	}
}

func (b *tightener) stopAt(column int32, down, up, profit float64) {
	if !b.Continuous[column] {
		down, up = math.Floor(down), math.Ceil(up)
	}
	rest := max(b.Lower[column], min(b.Upper[column], 0))
	if profit <= 0 {
		b.tighten(column, math.Inf(-1), max(up, rest))
	}
	if profit >= 0 {
		b.tighten(column, min(down, rest), math.Inf(1))
	}
}
