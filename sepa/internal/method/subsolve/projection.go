package subsolve

import (
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/project"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

const paramProject = "constraints/concave/project"

// Projection is projection as a method. The primal search needs the private variables, so it runs first, out here.
var Projection = schedule.Kind{
	Name: "concaveprojection", Label: "projection", Description: "solves without the variables that choose among open sites",
	RunsHeuristics: true,
	Parameters: []schedule.Parameter{
		{Name: paramProject, Default: true, Description: "solve without the choices y under y <= x and sum y <= k?"},
	},
	Switch:  paramProject,
	IsEarly: true, WantsIncumbent: true,
	Window: 1000,
	Start:  startProjection,
}

func startProjection(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	projected, err := project.Of(form)
	if err != nil {
		return nil, err
	}
	return newSolve(form.Model, task{Result: projected, name: "projection", isStronger: true, takesStart: true, known: tools.Known}, tools.Solvers), nil
}
