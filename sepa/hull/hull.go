// Package hull keeps the names under which the hull method was released. The plugin runs that
// method by itself, so new programs need nothing from here.
package hull

import (
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/hull"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/program"
)

type (
	// Column is a variable of a linear or mixed-integer program that is maximised.
	Column = method.Column
	// LP is a linear program that grows by columns.
	LP = method.LP
	// Outcome is the result of a mixed-integer program.
	Outcome = method.Outcome
	// Fixing is the value that a column has in every point better than the incumbent.
	Fixing = method.Fixing
	// Solver is what the method needs from its host.
	Solver = hull.Solver
	// Settings steer the method.
	Settings = hull.Settings
	// Method holds the state of one run.
	Method = hull.Method
	// Cut is the inequality with which a block of terms enters the bound.
	Cut = hull.Cut
)

// Kind is the method with this solver and these settings.
func Kind(solver Solver, settings Settings) method.Kind {
	kind := hull.Kind
	kind.Window = int(settings.Effort * float64(kind.Window))
	kind.Effort = ""
	kind.Start = func(folded *model.Model, _ method.Tools) (method.Method, error) {
		return hull.Start(folded, solver, settings)
	}
	return kind
}

// New prepares a run, or returns nil if the program does not have the structure.
//
// Deprecated: the plugin runs the method by itself.
func New(p *program.Program, solver Solver, threads int, effort float64) *Method {
	m, _ := hull.New(p.Model, solver, Settings{Threads: threads, Effort: effort, List: true}, nil)
	return m
}
