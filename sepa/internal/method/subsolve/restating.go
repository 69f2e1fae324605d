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
	RunsHeuristics: true,
	Parameters: []schedule.Parameter{
		{Name: paramRestate, Default: true, Description: "solve with terms in the place of tables in linear rows, chains of helper variables and ratios of two sums?"},
	},
	Switch:  paramRestate,
	IsEarly: true, HasOwnModel: true,
	Window: 2000, Least: 2e7,
	Start: func(*normal.Form, schedule.Tools) (schedule.Method, error) {
		return nil, errors.New("the settings or the kind of solve rule it out")
	},
}

// mostOfIt is the share from which a model counts as made of what was restated. Below it, the inner solve is much like the outer one.
const mostOfIt = 0.5

// SuitabilityOf is as for a [schedule.EffortEstimator].
func SuitabilityOf(r *restate.Restatement) float64 {
	const ifPartial = 0.125 // SCIP may turn its points down
	share := min(1, r.Share/mostOfIt)
	if r.Partial {
		return ifPartial * share * share
	}
	return share * share
}

// NewRestating works in the columns and the objective of the model that was restated.
func NewRestating(r *restate.Restatement, solvers schedule.Solvers, known *debugsol.Solution) schedule.Method {
	if r.Quotient != nil {
		return newQuotient(r, solvers, known)
	}
	t := task{Result: r.Result, name: "restating", isStronger: r.Share >= mostOfIt, keepsEquations: true, known: known}
	return newSolve(r.Model, t, solvers)
}
