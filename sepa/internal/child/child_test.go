package child_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/child"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/sciptest"
)

// newSolvers serve a SCIP that has paused in its search.
func newSolvers(t *testing.T) *child.Solvers {
	t.Helper()
	variables, constraints := sciptest.Coverage()
	s, plugin := sciptest.Load(t, variables, constraints, "limits/nodes=0")
	sciptest.Check(t, errors.Join(s.Solve(t.Context()), s.SetParam("limits/nodes", "-1")))
	solvers := child.New(plugin.Connection(), func(inner *scipgo.SCIP) (child.Plugin, error) { return callbacks.Include(inner) })
	t.Cleanup(func() { sciptest.Check(t, solvers.Close()) })
	return solvers
}

// drawPacking has three rows, and columns from 0 to 2.
func drawPacking(seed uint64) (lhs, rhs []float64, columns []schedule.Column) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for range 6 {
		sizes := []float64{1 + rng.Float64(), 1 + rng.Float64(), 1 + rng.Float64()}
		columns = append(columns, schedule.Column{Profit: rng.Float64(), Upper: 2, Integer: true, Rows: []int32{0, 1, 2}, Coefs: sizes})
	}
	return []float64{math.Inf(-1), math.Inf(-1), 1}, []float64{5, 6, 7}, columns
}

func solveLP(t *testing.T, solvers schedule.Solvers, seed uint64) (duals []float64, optimum float64) {
	t.Helper()
	lhs, rhs, columns := drawPacking(seed)
	lp, err := solvers.NewLP(lhs, rhs)
	sciptest.Check(t, err)
	sciptest.Check(t, errors.Join(lp.Add(columns[:3]), lp.Add(columns[3:]), lp.SetProfits([]float64{0.77})))
	duals, optimum, _, err = lp.Solve(1000)
	sciptest.Check(t, errors.Join(err, lp.Free()))
	return duals, optimum
}

func TestAnLPAgreesWithADenseSimplex(t *testing.T) {
	solvers := newSolvers(t)
	for seed := range uint64(20) {
		duals, optimum := solveLP(t, solvers, seed)
		wantDuals, want := solveLP(t, methodtest.Solvers{}, seed)
		if !modeltest.IsNear(optimum, want) || !slices.EqualFunc(duals, wantDuals, modeltest.IsNear) {
			t.Errorf("seed %d: %v with the duals %v, want %v with %v", seed, optimum, duals, want, wantDuals)
		}
	}
}

func TestAMIPFindsTheBestSolutionAboveItsThreshold(t *testing.T) {
	solvers := newSolvers(t)
	for seed := range uint64(10) {
		lhs, rhs, columns := drawPacking(seed)
		want, _ := methodtest.Solvers{}.SolveMIP(lhs, rhs, columns, 0, 0)
		got, err := solvers.SolveMIP(lhs, rhs, columns, 0, 1e6)
		if err != nil || !got.Proven || !slices.EqualFunc(got.Values, want.Values, modeltest.IsNear) {
			t.Errorf("seed %d: %+v, want %v (%v)", seed, got, want.Values, err)
		}
		if got, err := solvers.SolveMIP(lhs, rhs, columns, 100, 1e6); err != nil || !got.Proven || got.Values != nil {
			t.Errorf("seed %d: %+v above an unreachable threshold (%v)", seed, got, err)
		}
	}
}

func TestAnInnerSolveReachesTheOptimumOfEnumerationInSteps(t *testing.T) {
	solvers := newSolvers(t)
	for seed := range uint64(15) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave[:5]})
		want, best := s.Optimum(), math.Inf(-1)
		watch := func(now schedule.Progress) bool {
			if now.Point != nil {
				best = s.Worth(now.Point)
			}
			if now.Bound < want-1e-6 {
				t.Errorf("seed %d: the bound %v is below %v", seed, now.Bound, want)
			}
			return true
		}
		inner, err := solvers.NewInner(schedule.InnerProblem{Model: s.Form().Model, Watch: watch, IsUncounted: true})
		sciptest.Check(t, err)
		for now := (schedule.Progress{}); !now.IsOver; watch(now) {
			now, err = inner.Advance(3)
			sciptest.Check(t, err)
		}
		if sciptest.Check(t, inner.Close()); !modeltest.IsNear(best, want) {
			t.Errorf("seed %d: %v, want %v", seed, best, want)
		}
	}
}

func TestAnInnerSolveWithinAQuickLookKeepsItsWorkLimit(t *testing.T) {
	const limit = 12345
	variables, constraints := sciptest.Coverage()
	s, parent := sciptest.Load(t, variables, constraints, "limits/nodes=0")
	sciptest.Check(t, s.Solve(t.Context()))
	parent.Connection().WorkLimit = limit
	var nested child.Plugin
	solvers := child.New(parent.Connection(), func(inner *scipgo.SCIP) (plugin child.Plugin, err error) {
		nested, err = callbacks.Include(inner)
		return nested, err
	})
	drawn := modeltest.Draw(1, modeltest.Shape{Functions: modeltest.Concave[:5]})
	inner, err := solvers.NewInner(schedule.InnerProblem{Model: drawn.Form().Model, Watch: func(schedule.Progress) bool { return true }, IsUncounted: true})
	sciptest.Check(t, err)
	if got := nested.Connection().WorkLimit; got != limit {
		t.Errorf("the limit is %d", got)
	}
	sciptest.Check(t, errors.Join(inner.Close(), solvers.Close()))
}
