// Package unwrap replaces an objective g(s), for a monotone g and a sum s of terms, by s or by -s.
// The logarithm of a product is the usual case.
package unwrap

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"gonum.org/v1/gonum/floats"
)

type unwrapper struct{ *normal.Form }

// Of fails unless the objective is one monotone term, of a form that holds other terms. The columns keep their numbers.
// The logarithms of factors lose their lower limits, so the points at which a factor is zero are left out.
func Of(form *normal.Form) (result reformulate.Result, ok bool) {
	m := &unwrapper{form}
	outer, ok := m.onlyTermOfObjective()
	if !ok {
		return result, false
	}
	rises, falls := outer.Curve.Runs(m.Range(outer.Form))
	sum, _, isInOneSum := m.SumOf(outer)
	if !isInOneSum || sum != model.TheObjective || rises == falls || !slices.ContainsFunc(outer.Form.Index, m.isDownstream) {
		return result, false
	}
	for _, t := range m.Terms {
		if t.Curve.Floor() != 0 && (falls || !slices.Contains(outer.Form.Index, t.W)) {
			return result, false // another product, whose zeros may be of use
		}
	}
	// The solver's tolerances are absolute below 1, so a small form is magnified.
	factor := 1 / min(1, floats.Norm(outer.Form.Coefs, math.Inf(1)))
	if falls {
		factor = -factor
	}
	step := reformulate.Step{Bound: func(inner float64) float64 { return m.safeBoundThrough(outer, factor, inner) }}
	return reformulate.Result{Model: m.without(outer, factor), Postsolve: reformulate.Postsolve{step}}, true
}

// without is the model that maximises factor times the outer term's form.
func (m *unwrapper) without(outer model.Term, factor float64) *model.Model {
	inner := m.Edit()
	inner.Constant, inner.Offset = 0, 0
	clear(inner.Profit)
	for k, column := range outer.Form.Index {
		inner.Profit[column] = factor * outer.Form.Coefs[k]
	}
	var terms []model.Term
	for _, t := range m.Terms {
		if t.Curve.Floor() != 0 {
			inner.Lower[t.W] = math.Inf(-1)
		}
		t.Curve = t.Curve.Floored(0)
		if t.W != outer.W {
			terms = append(terms, t)
		}
	}
	inner.SetTerms(terms)
	return inner.Model
}

func (m *unwrapper) onlyTermOfObjective() (model.Term, bool) {
	counts := func(profit float64) bool { return profit != 0 }
	column := int32(slices.IndexFunc(m.Profit, counts))
	if column < 0 || m.TermOf(column) < 0 || slices.ContainsFunc(m.Profit[column+1:], counts) {
		return model.Term{}, false
	}
	return m.Terms[m.TermOf(column)], true
}

// safeBoundThrough allows for the inner solve's tolerance where the outer function magnifies it, as a root does near zero.
func (m *unwrapper) safeBoundThrough(outer model.Term, factor, inner float64) float64 {
	plain := m.boundThrough(outer, factor, inner)
	padded := m.boundThrough(outer, factor, inner+tolerance.Slack(tolerance.Indistinct, inner))
	if padded-plain > tolerance.Slack(tolerance.Fractional, plain) {
		return padded
	}
	return plain
}

func (m *unwrapper) boundThrough(outer model.Term, factor, inner float64) float64 {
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
func (m *unwrapper) zeroLevel(form linear.Form) float64 {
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
func (m *unwrapper) isDownstream(column int32) bool {
	isTerm := func(column int32) bool { return m.TermOf(column) >= 0 }
	rows, _ := m.InRows().Of(column)
	return isTerm(column) || m.Continuous[column] && slices.ContainsFunc(rows, func(r int32) bool { return slices.ContainsFunc(m.Rows[r].Index, isTerm) })
}
