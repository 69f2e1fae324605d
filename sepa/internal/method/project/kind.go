package project

import (
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/inner"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const paramProject = "constraints/concave/project"

// Kind is projection as a method. The primal search needs the private variables, so it runs first, out here.
var Kind = method.Kind{
	Name: "concaveprojection", Label: "projection", Description: "solves without the variables that choose among open sites",
	Parameters: []method.Parameter{
		{Name: paramProject, Default: true, Description: "solve without the choices y under y <= x and sum y <= k?"},
	},
	Switch:  paramProject,
	IsEarly: true, WantsIncumbent: true,
	Window: 1000,
	Start:  start,
}

func start(folded *model.Model, tools method.Tools) (method.Method, error) {
	p, err := Project(folded)
	if err != nil {
		return nil, err
	}
	view := inner.View{Name: "projection", Model: p.Model, Lazy: p, Lift: p.Lift, Shadow: p.Shadow, Known: tools.Known}
	view.Outward = func(value float64) float64 { return value }
	return inner.New(folded, view, tools.Solvers), nil
}
