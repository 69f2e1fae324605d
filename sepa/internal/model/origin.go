package model

import (
	"iter"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Origin says where a column or a row comes from, and so who else knows it.
type Origin uint8

// The origins.
const (
	// Given is the solver's own.
	Given Origin = iota
	// Held was added for a term, and the solver's LP holds it: a column as an auxiliary variable.
	Held
	// Alias is a column that stands for a form over the others, or the row that says so. Only the model has it.
	Alias
	// Helper is a column that a reformulation has added, to spell out logic or to name a sum. Only that model has it.
	Helper
)

// OriginOf tells a column's.
func (m *Model) OriginOf(column int32) Origin { return m.origins[column] }

// IsGiven reports whether the column is one of the solver's own.
func (m *Model) IsGiven(column int32) bool { return m.origins[column] == Given }

// IsGivenRow reports whether the row is one of the solver's own.
func (m *Model) IsGivenRow(r int32) bool { return m.rowOrigins[r] == Given }

// IsArgument reports a column that was added for the argument of a term.
func (m *Model) IsArgument(column int32) bool {
	return m.origins[column] != Given && m.origins[column] != Helper && m.TermOf(column) < 0
}

// ArgumentRow is the row that defines such a column.
func (m *Model) ArgumentRow(column int32) linear.Row {
	rows, _ := m.InRows().Of(column)
	return m.Rows[rows[0]]
}

// GivenColumns yields the solver's own columns.
func (m *Model) GivenColumns() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for column, origin := range m.origins {
			if origin == Given && !yield(int32(column)) {
				return
			}
		}
	}
}

// RowsFrom yields the rows that have one of these origins.
func (m *Model) RowsFrom(origins ...Origin) iter.Seq[linear.Row] {
	return func(yield func(linear.Row) bool) {
		for r, origin := range m.rowOrigins {
			if slices.Contains(origins, origin) && !yield(m.Rows[r]) {
				return
			}
		}
	}
}

// CountAddedRows is how many of the rows that hold a column were added for terms.
func (m *Model) CountAddedRows(column int32) (count int) {
	rows, _ := m.InRows().Of(column)
	for _, r := range rows {
		if !m.IsGivenRow(r) {
			count++
		}
	}
	return count
}
