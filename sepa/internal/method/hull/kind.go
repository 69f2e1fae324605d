package hull

import (
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const (
	paramList   = "relaxing/concavehull/list"
	paramTable  = "relaxing/concavehull/table"
	paramBranch = "relaxing/concavehull/branch"
	paramEffort = "relaxing/concavehull/effort"
)

// Kind is the hull as a method.
var Kind = method.Kind{
	Name: "concavehull", Label: "hull", Description: "convex hull of concave terms on disjoint variables",
	Parameters: []method.Parameter{
		{Name: paramList, Default: true, Description: "finish by listing the patterns that a better solution could use?"},
		{Name: paramTable, Default: true, Description: "finish by a table in place of a MIP where few rows link the terms?"},
		{Name: paramBranch, Default: true, Description: "dive and branch where the patterns are too many to list?"},
		{Name: paramEffort, Default: 1.0, Most: 1e6, Description: "factor on the work and memory budgets of the hull method"},
	},
	IsEarly: true,
	Window:  3 * stepsPerNonzero, Effort: paramEffort,
	Start: func(folded *model.Model, tools method.Tools) (method.Method, error) {
		m, err := New(folded, toolbox{tools.Solvers, tools.Stopped}, Settings{
			Threads: tools.Threads,
			Feastol: tools.Feastol,
			Effort:  tools.Parameters.RealParam(paramEffort),
			List:    tools.Parameters.BoolParam(paramList),
			Table:   tools.Parameters.BoolParam(paramTable),
			Branch:  tools.Parameters.BoolParam(paramBranch),
		}, tools.Checkpoint)
		if err != nil {
			return nil, err
		}
		m.known = tools.Known
		return &stepper{hull: m}, nil
	},
}

// Settings steer the method.
type Settings struct {
	Threads int
	Effort  float64 // scales every budget
	List    bool    // finish by listing patterns
	Table   bool    // choose among them by a table where few rows link the terms
	Branch  bool    // dive and branch where the patterns are too many to list
	Feastol float64 // of the rows
}

// Solver is what the method needs from its host.
type Solver interface {
	NewLP(lhs, rhs []float64) (method.LP, error)
	SolveMIP(lhs, rhs []float64, columns []method.Column, threshold float64, workLimit int) (method.Outcome, error)
	// Stopped reports a time limit or an interrupt. With several threads it is called concurrently.
	Stopped() bool
}

type toolbox struct {
	method.Solvers
	stopped func() bool
}

func (t toolbox) Stopped() bool { return t.stopped() }

// Start returns the method for a folded model, or says why it does not fit.
func Start(folded *model.Model, solver Solver, settings Settings) (method.Method, error) {
	m, err := New(folded, solver, settings, nil)
	if err != nil {
		return nil, err
	}
	return &stepper{hull: m}, nil
}
