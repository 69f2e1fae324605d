// Package methodtest runs a method with no solver loaded.
package methodtest

import (
	"fmt"
	"math"
	"testing"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Parameters gives each its value by name.
type Parameters map[string]any

// BoolParam implements [schedule.Parameters].
func (p Parameters) BoolParam(name string) bool { return p[name].(bool) }

// IntParam implements [schedule.Parameters].
func (p Parameters) IntParam(name string) int { return p[name].(int) }

// RealParam implements [schedule.Parameters].
func (p Parameters) RealParam(name string) float64 { return p[name].(float64) }

// Tools has the kind's default parameters but for these changes, one thread, small solvers and no limits.
func Tools(kind schedule.Kind, changes Parameters) schedule.Tools {
	parameters := Parameters{}
	for _, p := range kind.Parameters {
		parameters[p.Name] = p.Default
	}
	for name, value := range changes {
		parameters[name] = value
	}
	const feastol = 1e-6
	return schedule.Tools{Parameters: parameters, Solvers: Solvers{}, Threads: 1, Feastol: feastol, Stopped: func() bool { return false }}
}

// Run is what has come of a method's steps.
type Run struct {
	Value, Bound float64
	Nodes        int
}

// Finish steps until the method is done. worth plays the solver's check, and is -Inf for a point that
// it turns down. The test fails if a bound ever falls below the optimum.
func Finish(t testing.TB, m schedule.Method, worth func(x []float64) float64, optimum float64) Run {
	t.Helper()
	const noise = 10 * tolerance.Gap
	run := Run{Value: math.Inf(-1), Bound: math.Inf(1)}
	turn := schedule.Turn{Budget: 1e5, Nodes: math.MaxInt32}
	turn.Propose = func(x []float64) float64 {
		run.Value = max(run.Value, worth(x))
		return run.Value
	}
	turn.Prove = func(bound float64, _ int) bool {
		run.Bound = min(run.Bound, max(bound, run.Value))
		if run.Bound < optimum-noise {
			t.Fatalf("the bound %v is below the optimum %v", run.Bound, optimum)
		}
		return run.Bound > run.Value
	}
	for {
		turn.Value = run.Value
		findings, err := m.Step(turn)
		if err != nil {
			t.Fatal(err)
		}
		turn.Prove(findings.Bound, findings.Work)
		run.Nodes += findings.Nodes
		if findings.State == schedule.Done {
			return run
		}
	}
}

// Start returns nil if the method does not fit. The test fails if the method has changed the form by the end of it.
func Start(t testing.TB, kind schedule.Kind, form *normal.Form, tools schedule.Tools) schedule.Method {
	t.Helper()
	describe := func() string {
		return fmt.Sprint(form.Box, form.Profit, form.Constant, form.Rows, form.Terms, form.Logic)
	}
	before := describe()
	t.Cleanup(func() {
		if after := describe(); after != before {
			t.Errorf("%s has changed its normal form from\n%s\nto\n%s", kind.Name, before, after)
		}
	})
	started, err := kind.Start(form, tools)
	if err != nil {
		return nil
	}
	return started
}

// Exhaust searches all of a relaxation's root in small tasks, and returns the best point with the bound that is left.
func Exhaust(relaxation dfs.Relaxation, form *normal.Form) (best dfs.Candidate, bound float64) {
	const nodesPerTask = 5
	driver, never := dfs.NewDriver(relaxation), func() bool { return false }
	best.Value, bound = math.Inf(-1), math.Inf(-1)
	for open, done := []*dfs.Node{relaxation.NewRoot(nil)}, 0; len(open) > 0; {
		last := len(open) - 1
		task := dfs.Task{Start: open[last], Budget: dfs.MaxBudget, NodeLimit: nodesPerTask, Value: best.Value, Unresolved: bound, CutoffAt: form.Cutoff, Stopped: never}
		driver.Run(&task)
		if len(task.Found) > 0 {
			best = task.Found[0]
		}
		open = append(open[:last], task.Open...)
		if len(open) > 0 {
			relaxation.Adapt(open, done, never)
		}
		bound = task.Unresolved
		done += task.Work
	}
	return best, max(bound, best.Value)
}
