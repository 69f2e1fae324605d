// Package restated is the method that solves the restatement of a model's tables, chains and ratios.
package restated

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/inner"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/restate"
)

const paramRestate = "constraints/concave/restate"

// Kind is restating as a method. Presolving would blur what it looks for, so it brings its own model.
var Kind = method.Kind{
	Name: "concaverestated", Label: "restated", Description: "solves with terms in the place of tables, chains and ratios",
	Parameters: []method.Parameter{
		{Name: paramRestate, Default: true, Description: "solve with terms in the place of tables in linear rows, chains of helper variables and ratios of two sums?"},
	},
	Switch:  paramRestate,
	IsEarly: true, IsLodger: true,
	Window: 2000, Least: 2e7,
	Start: func(*model.Model, method.Tools) (method.Method, error) {
		return nil, errors.New("no tables, chains or ratios of two sums make up much of the model")
	},
}

// ratiosLead is a gap that the solver's own bounds on ratios seldom reach. Its work on them is also mostly uncounted.
const ratiosLead = 0.25

// New works in the columns and the objective of the model that was restated.
func New(r *restate.Restatement, solvers method.Solvers, known *debugsol.Solution) method.Method {
	if r.Quotient != nil {
		return newQuotient(r, solvers, known)
	}
	view := inner.View{Name: "restating", Model: r.Model, IsRival: !r.Leads, KeepsEquations: true, Known: known}
	if r.Ratios != nil {
		view.Lazy = r.Ratios
		view.Shadow = r.Ratios.InOrder
	}
	if r.HasRatios {
		view.Lead = ratiosLead
	}
	view.Outward = func(value float64) float64 { return value }
	view.Lift = func(x []float64) []float64 {
		x = slices.Clone(x)
		r.Lift(x)
		return x
	}
	return inner.New(r.Model, view, solvers)
}
