package model

import (
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Extensible is a copy that can take more columns and rows, and other bounds.
func (m *Model) Extensible() *Model {
	c := *m
	c.Box = lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: slices.Clone(m.Continuous)}
	c.Profit = slices.Clone(m.Profit)
	c.Rows = slices.Clone(m.Rows)
	c.Terms = slices.Clone(m.Terms)
	c.origins = slices.Clip(m.origins)
	c.rowOrigins = slices.Clip(m.rowOrigins)
	c.helpers = slices.Clip(m.helpers)
	c.inRows, c.inTerms = nil, nil
	c.scratch = linear.Scratch{}
	return &c
}

// SetTerms replaces the terms. The columns of those that are gone stay as ordinary ones.
func (m *Model) SetTerms(terms []Term) {
	m.Terms, m.Implied = terms, terms
	m.inTerms, m.termOf = nil, nil
}

// SetRows replaces the rows, which then all count as given.
func (m *Model) SetRows(rows []linear.Row) {
	m.Rows = rows
	m.rowOrigins = make([]Origin, len(rows))
	m.inRows = nil
}

// AddColumn adds one without profit, for a model that goes to a solver of its own.
func (m *Model) AddColumn(lower, upper float64, isContinuous bool) int32 {
	column := m.addColumn(lower, upper)
	m.origins[column] = Given
	m.Continuous[column] = isContinuous
	return column
}

// Remove fixes a column at zero, and takes it out of the objective.
func (m *Model) Remove(column int32) {
	m.Lower[column], m.Upper[column] = 0, 0
	m.Profit[column] = 0
}
