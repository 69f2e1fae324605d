package search

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// withTermsPriced drops the rows that hold terms, and rewards each term for its share in them. The best
// points of that model are good for a max-min and for floors, and the solver's check turns down those that miss one.
func withTermsPriced(m *model.Model) (surrogate *model.Model, ok bool) {
	if slices.ContainsFunc(m.Terms, func(t model.Term) bool { return !m.OnlyHelps(t) }) {
		return nil, false
	}
	surrogate = model.New(m.Box, slices.Clone(m.Profit))
	surrogate.Terms = m.Terms
	objective := linear.Form{}
	for column, profit := range m.Profit {
		if profit != 0 {
			objective.Add(int32(column), profit)
		}
	}
	worth := swingOf(m, objective)
	for _, row := range m.Rows {
		var terms linear.Form
		for k, column := range row.Index {
			if m.TermOf(column) >= 0 {
				terms.Add(column, math.Abs(row.Coefs[k]))
			}
		}
		if len(terms.Index) == 0 {
			surrogate.AddRow(row.LHS, row.Scaled(1), row.RHS)
		}
		price := worth / swingOf(m, terms)
		for k, column := range terms.Index {
			surrogate.Profit[column] += price * terms.Coefs[k]
		}
	}
	return surrogate, true
}

// swingOf is how far the bounded columns of a form can move it, or 1 if that is nothing.
func swingOf(m *model.Model, form linear.Form) (swing float64) {
	for k, column := range form.Index {
		if width := m.Upper[column] - m.Lower[column]; linear.Finite(width) {
			swing += math.Abs(form.Coefs[k]) * width
		}
	}
	if swing == 0 {
		return 1
	}
	return swing
}
