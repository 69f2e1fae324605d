// Package methodtest runs a method with no solver loaded.
package methodtest

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Parameters gives each its value by name.
type Parameters map[string]any

// BoolParam implements [schedule.Parameters].
func (p Parameters) BoolParam(name string) bool { return p[name].(bool) }

// RealParam implements [schedule.Parameters].
func (p Parameters) RealParam(name string) float64 { return p[name].(float64) }

// Tools has the kind's default parameters but for these changes, one thread, no solvers and no limits.
func Tools(kind schedule.Kind, changes Parameters) schedule.Tools {
	parameters := Parameters{}
	for _, p := range kind.Parameters {
		parameters[p.Name] = p.Default
	}
	for name, value := range changes {
		parameters[name] = value
	}
	const feastol = 1e-6
	return schedule.Tools{Parameters: parameters, Threads: 1, Feastol: feastol, Stopped: func() bool { return false }}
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
	turn.Prove = func(bound float64) bool {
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
		turn.Prove(findings.Bound)
		run.Nodes += findings.Nodes
		if findings.State == schedule.Done {
			return run
		}
	}
}
