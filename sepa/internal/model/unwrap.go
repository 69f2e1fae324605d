package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Unwrap takes a folded model whose objective is one monotone term, of a form that holds
// other terms. It returns a model that maximises the form or its negative, and what a bound on that says of the objective.
// The logarithms of factors lose their floors, so the points at which a factor is zero are left out.
func (m *Model) Unwrap() (inner *Model, bound func(float64) float64, ok bool) {
	outer, ok := m.onlyTermOfObjective()
	if !ok {
		return nil, nil, false
	}
	rises, falls := outer.Curve.Runs(m.Range(outer.Form))
	sum, _, feeds := m.Feeds(outer)
	if !feeds || sum != TheObjective || rises == falls || !slices.ContainsFunc(outer.Form.Index, m.isDownstream) {
		return nil, nil, false
	}
	for _, t := range m.Terms {
		if t.Curve.Floor() != 0 && (falls || !slices.Contains(outer.Form.Index, t.W)) {
			return nil, nil, false // another product, whose zeros may be of use
		}
	}
	// The solver's tolerances are absolute below 1, so a small form is magnified.
	factor := 1 / min(1, floats.Norm(outer.Form.Coefs, math.Inf(1)))
	if falls {
		factor = -factor
	}
	bound = func(inner float64) float64 { return m.safeBoundThrough(outer, factor, inner) }
	return m.without(outer, factor), bound, true
}

func (m *Model) onlyTermOfObjective() (Term, bool) {
	counts := func(profit float64) bool { return profit != 0 }
	column := int32(slices.IndexFunc(m.Profit, counts))
	if column < 0 || m.TermOf(column) < 0 || slices.ContainsFunc(m.Profit[column+1:], counts) {
		return Term{}, false
	}
	return m.Terms[m.TermOf(column)], true
}

// without is the model that maximises factor times the outer term's form.
func (m *Model) without(outer Term, factor float64) *Model {
	inner := &Model{Box: m.Box, Profit: make([]float64, m.Columns()), Rows: m.Rows, origins: m.origins, rowOrigins: m.rowOrigins}
	inner.Lower = slices.Clone(m.Lower)
	for k, column := range outer.Form.Index {
		inner.Profit[column] = factor * outer.Form.Coefs[k]
	}
	for _, t := range m.Terms {
		if t.Curve.Floor() != 0 {
			inner.Lower[t.W] = math.Inf(-1)
		}
		t.Curve = t.Curve.Floored(0)
		if t.W != outer.W {
			inner.Terms = append(inner.Terms, t)
		}
	}
	return inner
}

// safeBoundThrough allows for the inner solve's tolerance where the outer function magnifies it, as a root does near zero.
func (m *Model) safeBoundThrough(outer Term, factor, inner float64) float64 {
	plain := m.boundThrough(outer, factor, inner)
	padded := m.boundThrough(outer, factor, inner+tolerance.Slack(tolerance.Indistinct, inner))
	if padded-plain > tolerance.Slack(tolerance.Fractional, plain) {
		return padded
	}
	return plain
}

func (m *Model) boundThrough(outer Term, factor, inner float64) float64 {
	lo, hi := m.Range(outer.Form)
	reach := max(lo, min(hi, outer.Form.Constant+inner/factor))
	switch {
	case math.IsNaN(reach):
		return math.Inf(1)
	case factor > 0: // the points that the inner model leaves out lie at the low end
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
