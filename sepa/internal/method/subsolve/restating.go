package subsolve

import (
	"errors"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

const paramRestate = "constraints/concave/restate"

// Restating is restating as a method. Presolving would blur what it looks for, so it brings its own model.
var Restating = schedule.Kind{
	Name: "concaverestated", Label: "restated", Description: "solves with terms in the place of tables, chains and ratios",
	Parameters: []schedule.Parameter{
		{Name: paramRestate, Default: true, Description: "solve with terms in the place of tables in linear rows, chains of helper variables and ratios of two sums?"},
	},
	Switch:  paramRestate,
	IsEarly: true, HasOwnModel: true,
	Window: 2000, Least: 2e7,
	Start: func(*normal.Form, schedule.Tools) (schedule.Method, error) {
		return nil, errors.New("no tables, chains or ratios of two sums make up much of the model")
	},
}

// NewRestating works in the columns and the objective of the model that was restated.
func NewRestating(r *restate.Restatement, solvers schedule.Solvers, known *debugsol.Solution) schedule.Method {
	if r.Quotient != nil {
		return newQuotient(r, solvers, known)
	}
	t := task{Result: r.Result, name: "restating", isStronger: r.IsStronger, keepsEquations: true, known: known}
	return newSolve(r.Model, t, solvers)
}
