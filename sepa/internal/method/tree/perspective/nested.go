package perspective

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// unnested gives each monotone function of other terms a column for its argument, and a term row that limits that
// column on the side where it would gain. The function is then an own term. It returns nil if one is not monotone.
func unnested(m *normal.Form) *normal.Form {
	holdsTerm := func(t model.Term) bool {
		return slices.ContainsFunc(t.Form.Index, func(column int32) bool { return m.TermOf(column) >= 0 })
	}
	if !slices.ContainsFunc(m.Terms, holdsTerm) {
		return m
	}
	flat := m.Edit()
	for k, t := range m.Terms {
		if !holdsTerm(t) {
			continue
		}
		lo, hi := t.Curve.Clip(m.Range(t.Form))
		rises, falls := t.Curve.Runs(lo, hi)
		if rises == falls {
			return nil
		}
		argument := linear.Single(flat.AddColumn(lo, hi, true), 1)
		excess := argument.Scaled(1)
		excess.AddScaled(t.Form, -1)
		if falls {
			excess = excess.Scaled(-1)
		}
		flat.AddRow(math.Inf(-1), excess, 0)
		flat.Terms[k].Form = argument
	}
	flat.SetTerms(flat.Terms)
	return normal.Freeze(flat)
}
