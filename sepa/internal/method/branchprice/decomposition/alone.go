package decomposition

import (
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// maxTerms is the most terms of a block that the pricer's own search takes.
const maxTerms = 8

// IsSearched reports whether the tree prices the block.
func (b Block) IsSearched() bool { return b.Searched != nil }

// alone returns the block as a model of its own, whose variables are those of a copy. position gives each variable's place in that.
func (b *Block) alone(p *model.Model, rows []linear.Row, position []int32) *model.Model {
	renumbered := func(form linear.Form) linear.Form {
		form = form.Scaled(1)
		for k, variable := range form.Index {
			form.Index[k] = position[variable]
		}
		return form
	}
	box := model.Restricted(p.Box, b.Copies[0])
	for _, variable := range b.Copies[0] {
		box.Continuous = append(box.Continuous, p.Continuous[variable])
	}
	m := model.New(box, make([]float64, len(b.Copies[0])))
	for _, row := range rows {
		m.AddRow(row.LHS, renumbered(row.Form), row.RHS)
	}
	for _, t := range b.Terms {
		m.Terms = append(m.Terms, model.Term{W: position[t.W], Curve: t.Curve, Form: renumbered(t.Form)})
	}
	return m.Model
}
