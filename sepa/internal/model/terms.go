package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// SumOf returns the one sum that a term's column is in, and its weight there:
// a row's number, or [TheObjective]. ok is false if more of the term does not simply help.
func (m *Model) SumOf(t Term) (sum int32, weight float64, ok bool) {
	rows, coefs := m.InRows().Of(t.W)
	switch {
	case t.Equal || m.InTerms().Count(t.W) > 0:
	case len(rows) == 0 && m.Profit[t.W] >= 0:
		return TheObjective, m.Profit[t.W], true
	case len(rows) == 1 && m.Profit[t.W] == 0 && Sides(m.Rows[rows[0]]).Through(coefs[0]) == Down:
		return rows[0], math.Abs(coefs[0]), true
	}
	return 0, 0, false
}

// TheObjective is the number that [Model.Feeds] gives the objective among the rows.
const TheObjective = -1

// OnlyHelps reports whether more of a term harms neither the objective nor any row.
func (m *Model) OnlyHelps(t Term) bool {
	rows, coefs := m.InRows().Of(t.W)
	for k, r := range rows {
		if Sides(m.Rows[r]).Through(coefs[k])&Up != 0 {
			return false
		}
	}
	return !t.Equal && m.InTerms().Count(t.W) == 0 && m.Profit[t.W] >= 0
}

// IsSeparable reports whether every term only adds to the objective.
func (m *Model) IsSeparable() bool {
	return !slices.ContainsFunc(m.Terms, func(t Term) bool {
		sum, _, ok := m.SumOf(t)
		return !ok || sum != TheObjective
	})
}

// Evaluate gives each term its value at x, and returns the objective.
func (m *Model) Evaluate(x []float64) float64 {
	for _, t := range m.Terms {
		x[t.W] = t.Curve.Value(t.Form.At(x))
		if math.IsInf(x[t.W], -1) {
			return x[t.W]
		}
	}
	return m.Objective(x)
}

// Satisfies reports whether an evaluated point is within the rows' sides, up to a tolerance.
func (m *Model) Satisfies(x []float64, relative float64) bool {
	return !slices.ContainsFunc(m.Rows, func(row linear.Row) bool { return !row.HoldsAt(x, relative) })
}
