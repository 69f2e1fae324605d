package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Draft is a model that is being built or changed. Its forms may be shared with other models, so
// a row or a term is replaced as a whole, and never edited in place.
type Draft struct {
	*Model
	scratch linear.Scratch
}

// New returns a draft with these columns, and nothing else.
func New(box lifting.Box, profit []float64) *Draft {
	n := len(profit)
	return &Draft{Model: &Model{Box: box, Profit: profit, origins: make([]Origin, n), Ledger: Ledger{Unseen: make([][2]int32, n)}}}
}

// Edit returns a copy to change.
func (m *Model) Edit() *Draft {
	c := *m
	c.Box = lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: slices.Clone(m.Continuous)}
	c.Profit = slices.Clone(m.Profit)
	c.Rows = slices.Clone(m.Rows)
	c.Terms = slices.Clone(m.Terms)
	c.Conditionals = slices.Clone(m.Conditionals)
	c.Polynomials = slices.Clone(m.Polynomials)
	c.origins = slices.Clip(m.origins)
	c.rowOrigins = slices.Clip(m.rowOrigins)
	c.inRows, c.inTerms = nil, nil
	return &Draft{Model: &c}
}

// Reserve makes room for that many more terms, each with a column and a row.
func (m *Draft) Reserve(count int) {
	m.Lower = slices.Grow(m.Lower, count)
	m.Upper = slices.Grow(m.Upper, count)
	m.Continuous = slices.Grow(m.Continuous, count)
	m.Profit = slices.Grow(m.Profit, count)
	m.origins = slices.Grow(m.origins, count)
	m.Terms = slices.Grow(m.Terms, count)
	m.Rows = slices.Grow(m.Rows, count)
	m.rowOrigins = slices.Grow(m.rowOrigins, count)
}

// AddColumn adds a given column without profit.
func (m *Draft) AddColumn(lower, upper float64, isContinuous bool) int32 {
	return m.AddColumnFrom(Given, lower, upper, isContinuous)
}

// AddColumnFrom adds a column of any origin, without profit.
func (m *Draft) AddColumnFrom(origin Origin, lower, upper float64, isContinuous bool) int32 {
	m.Lower = append(m.Lower, lower)
	m.Upper = append(m.Upper, upper)
	m.Continuous = append(m.Continuous, isContinuous)
	m.Profit = append(m.Profit, 0)
	m.origins = append(m.origins, origin)
	m.inRows, m.inTerms = nil, nil
	m.termOf = nil
	return int32(m.Columns() - 1)
}

// Remove fixes a column at zero, and takes it out of the objective.
func (m *Draft) Remove(column int32) {
	m.Lower[column], m.Upper[column] = 0, 0
	m.Profit[column] = 0
}

// Tighten narrows the bounds of a column, and never lets them cross.
func (m *Draft) Tighten(column int32, lo, hi float64) {
	m.Lower[column] = min(max(m.Lower[column], lo), m.Upper[column])
	m.Upper[column] = max(min(m.Upper[column], hi), m.Lower[column])
}

// AddRow adds a given row, and takes ownership of its form. The caller counts the locks of the constraint that it comes from.
func (m *Draft) AddRow(lhs float64, form linear.Form, rhs float64) {
	m.AddRowFrom(Given, lhs, form, rhs)
}

// AddRowFrom adds a row of any origin.
func (m *Draft) AddRowFrom(origin Origin, lhs float64, form linear.Form, rhs float64) {
	m.scratch.Merge(&form)
	m.Rows = append(m.Rows, linear.NewRow(lhs, form, rhs))
	m.rowOrigins = append(m.rowOrigins, origin)
	m.inRows = nil
}

// ClearRow makes a row say nothing, and keeps the numbers of the others. [Model.InRows] still lists its old entries.
func (m *Draft) ClearRow(r int32) { m.Rows[r] = linear.Row{LHS: math.Inf(-1), RHS: math.Inf(1)} }

// SetRows replaces the rows, which then all count as given.
func (m *Draft) SetRows(rows []linear.Row) {
	m.Rows = rows
	m.rowOrigins = make([]Origin, len(rows))
	m.inRows = nil
}

// SetTerms replaces the terms. The columns of those that are gone stay as ordinary ones.
func (m *Draft) SetTerms(terms []Term) {
	m.Terms = terms
	m.inTerms, m.termOf = nil, nil
}

// WithoutRows returns a copy of the box and the objective, with the same terms and nothing else.
func (m *Model) WithoutRows() *Draft {
	d := New(lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: slices.Clip(m.Continuous)}, slices.Clip(m.Profit))
	d.Constant = m.Constant
	d.Terms, d.inTerms, d.termOf = slices.Clip(m.Terms), m.inTerms, m.termOf
	return d
}
