package sums

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// WithoutCounts substitutes each column that an equation gives in integer ones, and that just one other row uses, as
// n = x1 + x2 + x3 and y <= n do. Whatever its declared type, the row is then one of integers. It returns the draft itself if there is none.
func WithoutCounts(m *model.Draft, pinned []int32) (*model.Draft, reformulate.Step) {
	isHeld := m.HeldColumns(pinned)
	changedRows := map[int32]linear.Row{}
	isChanged := func(r int32) bool {
		_, isThere := changedRows[r]
		return isThere
	}
	forms := map[int32]linear.Form{} // by column
	isTried := make([]bool, len(m.Rows))
	var scratch linear.Scratch
	for column := range int32(m.Columns()) {
		own, _ := m.InRows().Of(column)
		if len(own) != 2 || !m.Continuous[column] || isHeld[column] || m.Profit[column] != 0 || slices.ContainsFunc(own, isChanged) {
			continue
		}
		for k, r := range own {
			if isTried[r] {
				continue
			}
			isTried[r] = true // it would fail for its other continuous columns too
			form, isCount := countIn(m, m.Rows[r], column)
			if !isCount {
				continue
			}
			use := m.Rows[own[1-k]]
			at := slices.Index(use.Index, column)
			substituted := use.Others(at)
			substituted.AddScaled(form, use.Coefs[at])
			scratch.Merge(&substituted)
			changedRows[own[1-k]] = linear.NewRow(use.LHS, substituted, use.RHS)
			changedRows[r] = linear.NewRow(m.Lower[column], form, m.Upper[column])
			forms[column] = form
			break
		}
	}
	if len(forms) == 0 {
		return m, reformulate.Step{}
	}
	rows := slices.Clone(m.Rows)
	for r, row := range changedRows {
		rows[r] = row
	}
	draft := m.Edit()
	for column := range forms {
		draft.Remove(column)
	}
	draft.SetRows(slices.DeleteFunc(rows, func(row linear.Row) bool {
		lo, hi := m.Range(row.Form)
		return row.LHS <= lo && hi <= row.RHS
	}))
	return draft, reformulate.Fill(func(x []float64) {
		for column, form := range forms {
			x[column] = form.At(x)
		}
	})
}

// countIn solves an equation for a continuous column, if all the others are integers.
func countIn(m *model.Draft, row linear.Row, column int32) (form linear.Form, isCount bool) {
	isOtherAmount := func(other int32) bool { return other != column && m.Continuous[other] }
	if row.LHS != row.RHS || slices.ContainsFunc(row.Index, isOtherAmount) {
		return form, false
	}
	return row.Solved(slices.Index(row.Index, column), row.RHS), true
}
