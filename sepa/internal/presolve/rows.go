package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// DomainRow keeps a term's argument where its curve has a value. ok is false if the box does so
// already, or if the row is too wide for a solver: enforcement keeps the domain in any case.
func DomainRow(t model.Term, box lifting.Box) (row linear.Row, ok bool) {
	lo, hi := t.Form.Range(box.Lower, box.Upper)
	// Where the function is infinite at the end of the range, an integer point is at least one step inside.
	step := (&model.Model{Box: box}).SmallestStep(t.Form)
	limit := func(edge, end, inward float64) float64 {
		switch room, noise := inward*(end-edge), tolerance.Slack(tolerance.RoundOff, edge)+tolerance.RoundOff*math.Abs(t.Form.Constant); {
		case room < -noise:
			return edge
		case room <= noise && step > 0 && math.IsInf(t.Curve.Value(edge), -1):
			return edge + inward*step
		}
		return math.Inf(-int(inward))
	}
	from, to := limit(t.Curve.Lo, lo, 1), limit(t.Curve.Hi, hi, -1)
	switch {
	case from > t.Curve.Lo && math.IsInf(to, 1):
		return offCorner(t.Form, box), true
	case to < t.Curve.Hi && math.IsInf(from, -1):
		return offCorner(t.Form.Scaled(-1), box), true
	}
	row = linear.NewRow(from, t.Form, to)
	return row.Visible(), (linear.Finite(row.LHS) || linear.Finite(row.RHS)) && row.IsVisible()
}

// offCorner wants an integer form one step above its least. The row is the same for all forms with these signs, and needs no scaling.
func offCorner(form linear.Form, box lifting.Box) linear.Row {
	var steps linear.Form
	for k, column := range form.Index {
		if form.Coefs[k] > 0 {
			steps.Add(column, 1)
			steps.Constant -= box.Lower[column]
		} else if form.Coefs[k] < 0 {
			steps.Add(column, -1)
			steps.Constant += box.Upper[column]
		}
	}
	return linear.NewRow(1, steps, math.Inf(1))
}

// ImpliedDomains keeps the integer sum behind a continuous argument from where its term is infinite.
// Otherwise log(z) under z <= a'x has a value at a'x = 0, thanks to the tolerance of that row.
func ImpliedDomains(m *working.Model) (rows []linear.Row) {
	isPole := func(t model.Term, edge float64) bool {
		return linear.Finite(edge) && math.IsInf(t.Curve.Value(edge), -1)
	}
	for i, t := range m.Implied[:len(m.Terms)] {
		hasPole := isPole(t, t.Curve.Lo) || isPole(t, t.Curve.Hi)
		if !hasPole || m.SmallestStep(m.Terms[i].Form) > 0 || m.SmallestStep(t.Form) == 0 {
			continue
		}
		if row, ok := DomainRow(t, m.Box); ok && !slices.ContainsFunc(row.Index, func(column int32) bool { return !m.IsGiven(column) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// Cardinalities returns sum x <= most for each budget over the terms' integer
// columns in which the LP could buy a fraction more than that.
func Cardinalities(m *model.Model, feastol float64) (rows []linear.Row) {
	inForms := m.InForms()
	for row := range m.RowsFrom(model.Given) {
		if cardinality, ok := cardinalityOf(m, row, inForms, feastol); ok {
			rows = append(rows, cardinality)
		}
	}
	return rows
}

func cardinalityOf(m *model.Model, row linear.Row, inForms []bool, feastol float64) (out linear.Row, ok bool) {
	sign, room := 1.0, row.RHS
	if len(row.Coefs) > 0 && row.Coefs[0] < 0 {
		sign, room = -1, -row.LHS
	}
	room += tolerance.Slack(feastol, room) // the solver accepts that much
	type item struct{ price, count float64 }
	var items []item
	out.LHS = math.Inf(-1)
	for k, column := range row.Index {
		price, lower := sign*row.Coefs[k], m.Lower[column]
		if price < 0 || !linear.Finite(lower) {
			return out, false
		}
		room -= price * lower
		if !m.Continuous[column] && inForms[column] {
			items = append(items, item{price, m.Upper[column] - lower})
			out.RHS += lower
			out.Add(column, 1)
		}
	}
	slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.price, b.price) })
	for _, it := range items {
		bought := min(it.count, math.Floor(room/it.price))
		out.RHS += bought
		room -= bought * it.price
		if bought < it.count {
			return out, linear.Finite(room) && room > 0.01*it.price
		}
	}
	return out, false
}
