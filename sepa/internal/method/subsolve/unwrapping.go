package subsolve

import (
	"errors"

	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/unwrap"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

const paramUnwrap = "constraints/concave/unwrap"

// Unwrapping is unwrapping as a method.
var Unwrapping = schedule.Kind{
	Name: "concaveinner", Label: "inner sum", Description: "solves for the sum inside a monotone objective",
	RunsHeuristics: true,
	Parameters: []schedule.Parameter{
		{Name: paramUnwrap, Default: true, Description: "solve for the sum inside a monotone objective, such as the logarithm of a product?"},
	},
	Switch: paramUnwrap,
	Window: 1000,
	Start:  startUnwrapping,
}

func startUnwrapping(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	sum, ok := unwrap.Of(form)
	if !ok {
		return nil, errors.New("the objective is not a monotone function of a sum of terms, as a product would be")
	}
	return newSolve(form.Model, task{Result: sum, name: "unwrapping", isStronger: true, known: tools.Known}, tools.Solvers), nil
}
