package bridge

import (
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Originals ties a model that was read before presolving to the user's own variables.
type Originals struct {
	model   *model.Model
	vars    []scipgo.Var
	columns []int32
}

// Originals returns nil if another plugin has been at the problem.
func (p *Problem) Originals(vars []scipgo.Var) (*Originals, error) {
	o := &Originals{model: p.Model, vars: vars}
	transformed, err := p.scip.TransformedVars(o.vars)
	o.columns = scipgo.Indices(transformed)
	if err != nil || slices.ContainsFunc(o.columns, func(column int32) bool { return column < 0 }) {
		return nil, err
	}
	return o, nil
}

// Complete is [model.Model.Complete] in those variables, with the model's objective. The values are nil if it fails.
func (o *Originals) Complete(point []float64, push bool) (values []float64, objective float64) {
	x := make([]float64, o.model.Columns())
	copy(x, point)
	if !o.model.Complete(x, push) {
		return nil, 0
	}
	for _, column := range o.columns {
		values = append(values, x[column])
	}
	return values, o.model.Objective(x)
}

// DecisionsOf returns a start's values of the original variables, if it leaves the continuous ones out, as near to zero as their bounds allow.
func DecisionsOf(s *scipgo.SCIP, start scipgo.Sol) ([]float64, error) {
	vars := s.OriginalVars()
	values := make([]float64, len(vars))
	if err := s.Values(start, vars, values); err != nil {
		return nil, err
	}
	columns := s.Columns(vars)
	for i, value := range values {
		isLeftOut := value == max(columns.Lower[i], min(columns.Upper[i], 0))
		if !columns.Integral[i] && !isLeftOut {
			return nil, nil
		}
	}
	if !slices.Contains(columns.Integral, true) || !slices.Contains(columns.Integral, false) {
		return nil, nil
	}
	return values, nil
}
