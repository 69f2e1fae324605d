package recognise

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// thinner takes what the equations fix out of forms, such as the mean of the teams' scores when each player joins one team.
type thinner struct {
	equations []linear.Row
	inRows    *linear.Matrix
	coefs     []float64 // of the form at hand, by column
	counts    []int     // of its columns, by equation
	budget    int       // of entries that it may read, which keeps the work linear
}

func (r *Rewriter[E]) newThinner() *thinner {
	t := &thinner{coefs: make([]float64, r.m.Columns())}
	for _, row := range r.m.Rows {
		if row.LHS == row.RHS && len(row.Index) > 2 {
			t.equations = append(t.equations, row)
		}
	}
	t.inRows = linear.Transpose(r.m.Columns(), len(t.equations), func(i int) linear.Form { return t.equations[i].Form })
	t.counts = make([]int, len(t.equations))
	return t
}

// thinOut replaces the forms that the equations make much shorter, and reports whether there was one.
func (r *Rewriter[E]) thinOut(parts []detect.Part) (hasChanged bool) {
	for i := 0; i < len(parts) && len(r.thinner.equations) > 0; i++ {
		part := &parts[i]
		form := r.thinner.thinned(part.Form)
		if len(form.Index) == 0 || 2*len(form.Index) > len(part.Form.Index) {
			continue
		}
		lo, hi := form.Range(r.box.Lower, r.box.Upper)
		lo, hi = max(lo, part.Lo), min(hi, part.Hi)
		if !(lo < hi) {
			continue
		}
		part.Form = form
		part.Lo, part.Hi = lo, hi
		hasChanged = true
	}
	return hasChanged
}

// thinned subtracts each equation in turn that lies within the form, and has a multiple that agrees with it on most of its columns.
func (t *thinner) thinned(form linear.Form) linear.Form {
	within := t.equationsWithin(form)
	if len(within) == 0 {
		return form
	}
	for k, column := range form.Index {
		t.coefs[column] = form.Coefs[k]
	}
	shares := map[int32]float64{}
	for _, e := range within {
		_, shares[e] = t.commonMultiple(t.equations[e])
	}
	slices.SortStableFunc(within, func(a, b int32) int { return cmp.Compare(shares[b], shares[a]) })
	out := linear.Form{Constant: form.Constant}
	for _, e := range within {
		if multiple, share := t.commonMultiple(t.equations[e]); 2*share > 1 {
			t.subtract(t.equations[e], multiple)
			out.Constant += multiple * t.equations[e].RHS
		}
	}
	for _, column := range form.Index {
		if t.coefs[column] != 0 {
			out.Add(column, t.coefs[column])
		}
		t.coefs[column] = 0
	}
	return out
}

func (t *thinner) equationsWithin(form linear.Form) (within []int32) {
	const perEntry = 16
	t.budget += perEntry * len(form.Index)
	var met []int32
	for _, column := range form.Index {
		equations, _ := t.inRows.Of(column)
		if len(equations) > t.budget {
			break
		}
		t.budget -= len(equations)
		for _, e := range equations {
			met = append(met, e)
			t.counts[e]++
			if t.counts[e] == len(t.equations[e].Index) {
				within = append(within, e)
			}
		}
	}
	for _, e := range met {
		t.counts[e] = 0
	}
	return within
}

func isSameMultiple(a, b float64) bool { return math.Abs(a-b) <= tolerance.RoundOff*math.Abs(a) }

// commonMultiple is the ratio of the form to the equation that most columns have, if any does, and their share (Boyer and Moore's vote).
func (t *thinner) commonMultiple(equation linear.Row) (multiple, share float64) {
	lead := 0
	for k, column := range equation.Index {
		switch ratio := t.coefs[column] / equation.Coefs[k]; {
		case lead == 0:
			multiple, lead = ratio, 1
		case isSameMultiple(multiple, ratio):
			lead++
		default:
			lead--
		}
	}
	for k, column := range equation.Index {
		if isSameMultiple(multiple, t.coefs[column]/equation.Coefs[k]) {
			share++
		}
	}
	return multiple, share / float64(len(equation.Index))
}

func (t *thinner) subtract(equation linear.Row, multiple float64) {
	for k, column := range equation.Index {
		if isSameMultiple(multiple, t.coefs[column]/equation.Coefs[k]) {
			t.coefs[column] = 0
		} else {
			t.coefs[column] -= multiple * equation.Coefs[k]
		}
	}
}
