package restate

import (
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/project"
)

// projectChoices leaves out the variables by which customers go to the nearest open site, if the model is linear. With terms it
// has a normal form, and projection is a method of its own. It returns false if there are few such variables.
func (r *Restatement) projectChoices() (isDone bool) {
	m := r.draft
	if len(m.Terms)+len(m.Conditionals)+len(m.Polynomials) > 0 || len(r.pinned) > 0 {
		return false
	}
	projected, err := project.Of(normal.Freeze(m.Edit()))
	if err != nil || !r.isBounded() {
		return false
	}
	left := projected.Nonzeros() - projected.Columns()
	size := m.Nonzeros() - m.Columns()
	if r.Share = shareOf(m.Columns()-projected.Columns(), size-left, size); r.Share == 0 {
		return false
	}
	projected.Partial = !m.IsWhole()
	r.Model, r.Lazy = projected.Model, projected.Lazy
	r.Postsolve = append(r.Postsolve, projected.Postsolve...)
	r.count("choices of the nearest open site were projected out", 1)
	return true
}
