package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Unwrap takes a folded model whose objective is one monotone term, of a form that holds
// other terms. It returns a model that maximises the form or its negative, and what a bound on that says of the objective.
// The logarithms of factors lose their floors, so the points at which a factor is zero are left out.
func (m *Model) Unwrap() (inner *Model, bound func(float64) float64, ok bool) {
	column := int32(slices.IndexFunc(m.Profit, func(profit float64) bool { return profit != 0 }))
	if column < 0 || m.TermOf(column) < 0 || slices.ContainsFunc(m.Profit[column+1:], func(profit float64) bool { return profit != 0 }) {
		return nil, nil, false
	}
	outer := m.Terms[m.TermOf(column)]
	rises, falls := outer.Curve.Runs(m.Range(outer.Form))
	if sum, _, ok := m.Feeds(outer); !ok || sum != TheObjective || rises == falls || !slices.ContainsFunc(outer.Form.Index, m.isDownstream) {
		return nil, nil, false
	}
	for _, t := range m.Terms {
		if t.Curve.Floor() != 0 && (falls || !slices.Contains(outer.Form.Index, t.W)) {
			return nil, nil, false // another product, whose zeros may be of use
		}
	}
	direction := map[bool]float64{true: 1, false: -1}[rises]
	inner = &Model{Box: m.Box, Profit: make([]float64, m.Columns()), Rows: m.Rows, origins: m.origins, rowOrigins: m.rowOrigins}
	inner.Lower = slices.Clone(m.Lower)
	for k, column := range outer.Form.Index {
		inner.Profit[column] = direction * outer.Form.Coefs[k]
	}
	for _, t := range m.Terms {
		if t.Curve.Floor() != 0 {
			inner.Lower[t.W] = math.Inf(-1)
		}
		if t.Curve = t.Curve.Floored(0); t.W != outer.W {
			inner.Terms = append(inner.Terms, t)
		}
	}
	return inner, func(bound float64) float64 { return m.boundThrough(outer, direction, bound) }, true
}

func (m *Model) boundThrough(outer Term, direction, inner float64) float64 {
	lo, hi := m.Range(outer.Form)
	reach := max(lo, min(hi, outer.Form.Constant+direction*inner))
	switch {
	case math.IsNaN(reach):
		return math.Inf(1)
	case direction > 0: // the points that the inner model leaves out lie at the low end
		hi = max(reach, m.zeroLevel(outer.Form))
	default:
		lo = reach
	}
	_, most := outer.Curve.Range(lo, hi)
	return m.Constant + m.Profit[outer.W]*most
}

// zeroLevel is the most that a sum of logarithms can be where some factor is zero.
func (m *Model) zeroLevel(form linear.Form) float64 {
	level := math.Inf(-1)
	_, hi := m.Range(form)
	for k, column := range form.Index {
		if t := m.TermOf(column); t >= 0 && m.Terms[t].Curve.Floor() != 0 {
			level = max(level, hi-form.Coefs[k]*(m.Upper[column]-m.Terms[t].Curve.Floor()))
		}
	}
	return level
}

// isDownstream reports whether the column is a term, or shares a row with one.
func (m *Model) isDownstream(column int32) bool {
	isTerm := func(column int32) bool { return m.TermOf(column) >= 0 }
	rows, _ := m.InRows().Of(column)
	return isTerm(column) || m.Continuous[column] && slices.ContainsFunc(rows, func(r int32) bool { return slices.ContainsFunc(m.Rows[r].Index, isTerm) })
}
