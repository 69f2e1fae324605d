package model

import "slices"

// Unwrap takes a folded model whose objective is one monotone term, of a form that holds
// other terms. It returns that term, and a model that maximises direction times the form.
// The logarithms of factors lose their floors, so the points at which a factor is zero are left out.
func (m *Model) Unwrap() (inner *Model, outer Term, direction float64, ok bool) {
	column := int32(slices.IndexFunc(m.Profit, func(profit float64) bool { return profit != 0 }))
	if column < 0 || m.TermOf(column) < 0 || slices.ContainsFunc(m.Profit[column+1:], func(profit float64) bool { return profit != 0 }) {
		return nil, outer, 0, false
	}
	outer = m.Terms[m.TermOf(column)]
	rises, falls := outer.Curve.Runs(m.Range(outer.Form))
	if sum, _, ok := m.Feeds(outer); !ok || sum != TheObjective || rises == falls || !slices.ContainsFunc(outer.Form.Index, m.isDownstream) {
		return nil, outer, 0, false
	}
	for _, t := range m.Terms {
		if t.Curve.Floor() != 0 && (falls || !slices.Contains(outer.Form.Index, t.W)) {
			return nil, outer, 0, false // another product, whose zeros may be of use
		}
	}
	direction = map[bool]float64{true: 1, false: -1}[rises]
	inner = &Model{Box: m.Box, Profit: make([]float64, m.Columns()), Rows: m.Rows, Given: m.Given, GivenRows: len(m.Rows)}
	for k, column := range outer.Form.Index {
		inner.Profit[column] = direction * outer.Form.Coefs[k]
	}
	for _, t := range m.Terms {
		if t.Curve = t.Curve.Floored(0); t.W != outer.W {
			inner.Terms = append(inner.Terms, t)
		}
	}
	return inner, outer, direction, true
}

// isDownstream reports whether the column is a term, or shares a row with one.
func (m *Model) isDownstream(column int32) bool {
	isTerm := func(column int32) bool { return m.TermOf(column) >= 0 }
	rows, _ := m.InRows().Of(column)
	return isTerm(column) || m.Continuous[column] && slices.ContainsFunc(rows, func(r int32) bool { return slices.ContainsFunc(m.Rows[r].Index, isTerm) })
}
