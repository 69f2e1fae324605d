// Package branchprice is branch-and-price, for models whose terms fall into blocks on their own integer variables.
//
// A column is an integer point of one block, and the model's own columns are called variables here. The method has four parts:
// package decomposition finds the blocks, pricing searches one block's columns, master bounds a node by column
// generation, and finish closes the gap. This package says which of them works next.
package branchprice

import (
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/finish"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

const (
	paramList   = "relaxing/concavehull/list"
	paramTable  = "relaxing/concavehull/table"
	paramBranch = "relaxing/concavehull/branch"
	paramEffort = "relaxing/concavehull/effort"
)

// Kind is branch-and-price as a method.
var Kind = schedule.Kind{
	Name: "concavehull", Label: "hull", Description: "branch-and-price for concave terms on disjoint variables",
	Parameters: []schedule.Parameter{
		{Name: paramList, Default: true, Description: "finish by listing the columns that a better solution could use?"},
		{Name: paramTable, Default: true, Description: "finish by a table in place of a MIP where few rows link the terms?"},
		{Name: paramBranch, Default: true, Description: "dive and branch where the columns are too many to list?"},
		{Name: paramEffort, Default: 1.0, Most: 1e6, Description: "factor on the work and memory budgets of branch-and-price"},
	},
	IsEarly: true, WantsIncumbent: true,
	Window: 3 * master.StepsPerNonzero, Effort: paramEffort,
	Start: start,
}

type toolbox struct {
	schedule.Solvers
	stopped func() bool
}

func (t toolbox) Stopped() bool { return t.stopped() }

func start(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	d, err := decomposition.Of(form, tools.Feastol, tools.Checkpoint)
	if err != nil {
		return nil, err
	}
	settings := master.Settings{Threads: tools.Threads, Feastol: tools.Feastol, Effort: tools.Parameters.RealParam(paramEffort)}
	m := master.New(d, toolbox{tools.Solvers, tools.Stopped}, settings)
	m.Known = tools.Known
	return New(m, Finishes{
		List:   tools.Parameters.BoolParam(paramList),
		Table:  tools.Parameters.BoolParam(paramTable),
		Branch: tools.Parameters.BoolParam(paramBranch),
	}), nil
}

// Finishes says which ways to close the gap may run.
type Finishes struct{ List, Table, Branch bool }

// New runs the method on a master that has done nothing yet.
func New(m *master.Master, allowed Finishes) schedule.Method {
	reporter := finish.NewReporter(m)
	return &stepper{
		master: m, reporter: reporter, allowed: allowed,
		enumerator: finish.NewEnumerator(reporter, allowed.Table), brancher: finish.NewBrancher(reporter),
	}
}
