package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Settle moves some columns of an evaluated point, one at a time, to the best value that their bounds and the rows
// allow. They must be in no term. A column that no value fits mends the rows that hold it back, and leaves the
// others to the next. It reports whether all rows hold in the end. The bounds are by position among the columns.
func (m *Model) Settle(x []float64, columns []int32, lower, upper []float64, feastol float64) (isFeasible bool) {
	const passes = 3
	activities := make([]float64, len(m.Rows))
	for r := range m.Rows {
		activities[r] = m.Rows[r].At(x)
	}
	for pass, hasMoved := 0, true; pass < passes && hasMoved; pass++ {
		hasMoved = false
		for k, column := range columns {
			if x[column] == lower[k] && x[column] == upper[k] {
				continue
			}
			move := max(lower[k], min(upper[k], m.bestValue(column, x[column], activities, feastol))) - x[column]
			rows, coefs := m.InRows().Of(column)
			for i, r := range rows {
				activities[r] += move * coefs[i]
			}
			x[column] += move
			hasMoved = hasMoved || move != 0
		}
	}
	for r, activity := range activities {
		if !m.Rows[r].Allows(activity, m.toleranceOf(m.Rows[r], feastol)) {
			return false
		}
	}
	return true
}

// toleranceOf a row is far less if a continuous column could use it up. Presolving may have scaled the user's row down.
func (m *Model) toleranceOf(row linear.Row, feastol float64) float64 {
	if slices.ContainsFunc(row.Index, func(column int32) bool { return m.Continuous[column] }) {
		return min(feastol, tolerance.Gap)
	}
	return feastol
}

// bestValue knows only the column's rows.
func (m *Model) bestValue(column int32, now float64, activities []float64, feastol float64) float64 {
	lo, hi := math.Inf(-1), math.Inf(1)
	rows, coefs := m.InRows().Of(column)
	for k, r := range rows {
		lhs, rhs := m.Rows[r].LHS, m.Rows[r].RHS
		if !m.Continuous[column] {
			lhs -= tolerance.Slack(feastol, lhs) / 2
			rhs += tolerance.Slack(feastol, rhs) / 2
		}
		a, b := now+(lhs-activities[r])/coefs[k], now+(rhs-activities[r])/coefs[k]
		lo, hi = max(lo, min(a, b)), min(hi, max(a, b))
	}
	if !m.Continuous[column] {
		lo, hi = math.Ceil(lo), math.Floor(hi)
	}
	switch profit := m.Profit[column]; {
	case profit > 0:
		return hi
	case profit < 0 || lo > hi:
		return lo
	}
	return max(lo, min(hi, now))
}

// SettlePolynomials moves, for each, its first continuous column that no row holds: with push set as far
// as pays, and otherwise as little as it can. It reports whether they all hold in the end.
func (m *Model) SettlePolynomials(x []float64, push bool) (isFeasible bool) {
	isFree := func(column int32) bool {
		return m.Continuous[column] && m.InRows().Count(column)+m.InTerms().Count(column) == 0 && m.TermOf(column) < 0
	}
	isFeasible = true
	for i := range m.Polynomials {
		p := &m.Polynomials[i]
		activity := p.At(x)
		if k := slices.IndexFunc(p.Index, isFree); k >= 0 {
			column, target := p.Index[k], x[p.Index[k]]
			a, b := target+(p.LHS-activity)/p.Coefs[k], target+(p.RHS-activity)/p.Coefs[k]
			if push && m.Profit[column] != 0 {
				target = math.Copysign(math.Inf(1), m.Profit[column])
			}
			target = max(min(a, b), min(max(a, b), target))
			x[column] = max(m.Lower[column], min(m.Upper[column], target))
			activity = p.At(x)
		}
		isFeasible = isFeasible && p.Allows(activity, feasible)
	}
	return isFeasible
}
