package bridge

import (
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// Originals ties a model that was read before presolving to the user's own variables.
type Originals struct {
	model   *working.Model
	vars    []scipgo.Var
	columns []int32 // by variable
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

// Columns lists those of the chosen variables.
func (o *Originals) Columns(areChosen []bool) (columns []int32) {
	for i, column := range o.columns {
		if areChosen[i] {
			columns = append(columns, column)
		}
	}
	return columns
}

// Complete is [working.Model.Complete] in those variables, with the model's objective. The values are nil if it fails.
func (o *Originals) Complete(point []float64, push bool) (values []float64, objective float64) {
	x := make([]float64, o.model.Columns())
	copy(x, point)
	if !o.model.Complete(x, push) {
		return nil, 0
	}
	return reformulate.Renumber(o.columns, len(x)).Point(x), o.model.Objective(x)
}
