package normal

import (
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// moveSumsIntoObjective eliminates each column downstream of the terms that only one row holds against the
// objective. Its bounds are dropped, which at worst relaxes the problem.
func (m *folder) moveSumsIntoObjective(downstream []int32) {
	isUsed := m.InFormsOrLogic()
	for _, column := range slices.Backward(downstream) {
		if r, value, ok := m.heldByOneRow(column); ok && !isUsed[column] {
			m.Partial = m.Partial || !m.isWithinBounds(value, column)
			m.eliminate(column, value)
			m.ClearRow(r)
		}
	}
}

// moveSlacksIntoObjective does the same to any continuous column whose bounds never bind.
func (m *folder) moveSlacksIntoObjective() {
	isUsed := m.InFormsOrLogic()
	isTried := make([]bool, len(m.Rows)) // once each, which keeps the work linear
	for column := range m.GivenColumns() {
		rows, _ := m.InRows().Of(column)
		if len(rows) != 1 || isTried[rows[0]] || isUsed[column] || !m.Continuous[column] {
			continue
		}
		isTried[rows[0]] = true
		if r, value, ok := m.heldByOneRow(column); ok && m.isWithinBounds(value, column) {
			m.eliminate(column, value)
			m.ClearRow(r)
		}
	}
}

// heldByOneRow returns the only row of a column of the objective, and the value at which that row stops it.
func (m *folder) heldByOneRow(column int32) (r int32, value linear.Form, ok bool) {
	rows, _ := m.InRows().Of(column)
	live := slices.DeleteFunc(slices.Clone(rows), func(r int32) bool { return len(m.Rows[r].Index) == 0 })
	if len(live) != 1 || m.Profit[column] == 0 {
		return 0, value, false
	}
	row := m.Rows[live[0]]
	k, side := slices.Index(row.Index, column), row.RHS
	if m.Profit[column]/row.Coefs[k] < 0 {
		side = row.LHS
	}
	return live[0], row.Solved(k, side), linear.Finite(side)
}

func (m *folder) isWithinBounds(value linear.Form, column int32) bool {
	lo, hi := m.Range(value)
	return lo >= m.Lower[column]-tolerance.Slack(tolerance.Gap, lo) && hi <= m.Upper[column]+tolerance.Slack(tolerance.Gap, hi)
}
