package reformulate

import (
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Restrict is the part of a model within a narrower box, without the columns that the box fixes and without the terms and rows
// that then are constant. It leaves the logic out. The box must hold a solution, since a constant row is not checked.
func Restrict(m *model.Model, box lifting.Box) Result {
	r := restriction{fixed: slices.Clone(box.Lower), places: slices.Repeat([]int32{-1}, m.Columns()), draft: model.New(lifting.Box{}, nil)}
	isFree := r.findFree(m, box)
	for column := range int32(m.Columns()) {
		if isFree[column] {
			r.places[column] = r.draft.AddColumn(box.Lower[column], box.Upper[column], m.Continuous[column])
			r.kept = append(r.kept, column)
		}
	}
	var terms []model.Term
	for _, t := range m.Terms {
		if isFree[t.W] {
			terms = append(terms, model.Term{W: r.places[t.W], Curve: t.Curve, Form: r.placed(t.Form), Equal: t.Equal})
		}
	}
	r.draft.SetTerms(terms)
	for _, row := range m.Rows {
		if form := r.placed(row.Form); len(form.Index) > 0 {
			r.draft.AddRow(row.LHS, form, row.RHS)
		}
	}
	objective := r.placed(m.ObjectiveForm())
	r.draft.Constant, r.draft.Offset = objective.Constant, m.Offset
	for k, column := range objective.Index {
		r.draft.Profit[column] = objective.Coefs[k]
	}
	return Result{Model: r.draft.Model, Postsolve: Postsolve{{Point: r.point, Crush: r.crush}}}
}

type restriction struct {
	draft  *model.Draft
	fixed  []float64 // by old column: its value, unless it is kept
	places []int32   // by old column: the new one, or -1
	kept   []int32   // by new column: the old one
}

func (r *restriction) placed(form linear.Form) linear.Form {
	out := linear.Form{Constant: form.Constant}
	for k, column := range form.Index {
		if place := r.places[column]; place >= 0 {
			out.Add(place, form.Coefs[k])
		} else {
			out.Constant += form.Coefs[k] * r.fixed[column]
		}
	}
	return out
}

func (r *restriction) point(x []float64) []float64 {
	old := slices.Clone(r.fixed)
	for place, column := range r.kept {
		old[column] = x[place]
	}
	return old
}

func (r *restriction) crush(old []float64) []float64 {
	x := make([]float64, len(r.kept))
	for place, column := range r.kept {
		x[place] = old[column]
	}
	return x
}

// findFree marks the columns that stay, and evaluates the terms that do not.
func (r *restriction) findFree(m *model.Model, box lifting.Box) (isFree []bool) {
	isFree = make([]bool, m.Columns())
	for column := range int32(m.Columns()) {
		isFree[column] = m.TermOf(column) >= 0 || box.Lower[column] < box.Upper[column]
	}
	for _, t := range m.Terms {
		isFree[t.W] = slices.ContainsFunc(t.Form.Index, func(column int32) bool { return isFree[column] })
		if !isFree[t.W] {
			r.fixed[t.W] = t.Curve.Value(t.Form.At(r.fixed))
		}
	}
	return isFree
}
