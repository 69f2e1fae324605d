package sepa

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
)

// violation is how far a point is from satisfying one term.
type violation struct {
	over  float64 // w above the function
	under float64 // w below it, for an exact term
	scale float64
}

// measure is the one routine by which all checks and enforcements judge a term.
// z is its argument at the point, and rounded that at the nearest integer point:
// the term must hold at both, so that a solution's value is the true one.
func measure(f *curve.Concave, exact bool, w, z, rounded float64) violation {
	low := f.Value(z)
	high := low
	if rounded != z {
		other := f.Value(rounded)
		low, high = min(low, other), max(high, other)
	}
	v := violation{over: w - low, scale: 1}
	if exact {
		v.under = high - w
	}
	if finite(low) {
		v.scale = max(1, math.Abs(low))
	}
	return v
}

// tight is the tolerance for a stored solution. It is far below SCIP's, because
// the errors of thousands of terms add up in the objective.
func (v violation) tight(feastol float64) float64 {
	return min(1e-10*v.scale, feastol/10) + 1e-15*v.scale
}

func (v violation) within(tolerance float64) bool { return v.over <= tolerance && v.under <= tolerance }

// nearestInteger rounds away the noise of an LP. It leaves a clearly fractional
// value, which SCIP may check on purpose.
func nearestInteger(value float64) float64 {
	if rounded := math.Round(value); math.Abs(rounded-value) <= 1e-5 {
		return rounded
	}
	return value
}

func (h handler) Check(conss []scipgo.Cons, sol scipgo.Sol, explain bool) (bool, error) {
	feastol := h.scip.Feastol()
	var values []float64
	for _, cons := range conss {
		c := dataOf(cons)
		if cap(values) < len(c.vars) {
			values = make([]float64, len(c.vars))
		}
		if err := h.scip.Values(sol, c.vars, values); err != nil {
			return false, err
		}
		z, rounded := c.offset, c.offset
		for i, coef := range c.coefs {
			value := values[i]
			z += coef * value
			if nearest := nearestInteger(value); nearest != value && c.vars[i].IsIntegral() {
				value = nearest
			}
			rounded += coef * value
		}
		v := measure(c.curve, c.exact, values[len(c.coefs)], z, rounded)
		if cons.IsOriginal() && v.within(feastol) || v.within(v.tight(feastol)) {
			continue
		}
		if explain {
			h.scip.Logf("violation: concave constraint <%s> is violated by %g", cons.Name(), max(v.over, v.under))
		}
		if cons.IsOriginal() || !h.scip.BoolParam(paramRepair) && !v.within(feastol) && !c.exact {
			return false, nil
		}
		return false, h.remember(sol)
	}
	if m := h.run.model; m != nil && len(conss) > 0 && !conss[0].IsOriginal() {
		x := make([]float64, len(m.vars))
		if err := h.scip.Values(sol, m.vars, x); err != nil || !m.isClean(x) {
			return false, errors.Join(err, h.remember(sol))
		}
	}
	return true, nil
}

// isClean reports whether x is free of the small errors that SCIP tolerates and a
// stored solution should not have. Times a large coefficient, even the noise on a
// fixed integer variable can break the original constraint.
func (m *model) isClean(x []float64) bool {
	for column, value := range x {
		if m.inForms[column] > 0 && m.Integral[column] && nearestInteger(value) != value {
			return false
		}
	}
	return m.sumsHold(x)
}

// sumsHold checks the rows that replaced nonlinear constraints. SCIP allows a row an
// error relative to its size, where the original's is absolute; and an error in a
// follower's row would show in the objective.
func (m *model) sumsHold(x []float64) bool {
	excess := func(r int32) float64 {
		activity := m.rows[r].Activity(x)
		return max(m.rows[r].LHS-activity, activity-m.rows[r].RHS) - 1e-14*math.Abs(activity)
	}
	for _, f := range m.followers {
		for _, r := range f.rows {
			if excess(r) > 1e-10*(1+math.Abs(x[f.column])) {
				return false
			}
		}
	}
	feastol := m.scip.Feastol()
	return !slices.ContainsFunc(m.sums, func(r int32) bool { return excess(r) > feastol })
}
