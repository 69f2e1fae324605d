package finish

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// forEachRoot solves the root of each feasible model, and wants the finish to end at the optimum unless it declines.
func forEachRoot(t *testing.T, count uint64, finish func(r *Reporter) (isDone bool)) (finished int) {
	t.Helper()
	for seed, c := range modeltest.Decomposable(count) {
		d, err := decomposition.Of(c.Form, 1e-6, nil)
		optimum := c.Optimum()
		if err != nil || d.LacksTerms() || math.IsInf(optimum, -1) {
			continue
		}
		m := master.New(d, methodtest.Solvers{}, master.Settings{Threads: 1, Effort: 1, Feastol: 1e-6})
		m.NarrowRoot(nil)
		if err := m.RelaxRoot(nil, false); err != nil {
			t.Fatal(err)
		}
		r := NewReporter(m)
		r.Propose = func(x []float64) float64 { return max(m.Value, c.Worth(x)) }
		isDone := finish(r)
		if m.Bound < optimum-1e-8 || isDone && !modeltest.IsNear(m.Value, optimum) {
			t.Fatalf("seed %d: %v with the bound %v, want %v", seed, m.Value, m.Bound, optimum)
		}
		if isDone {
			finished++
		}
	}
	return finished
}

func TestListingProvesTheOptimumByATableOrByAMIP(t *testing.T) {
	for _, mayTabulate := range []bool{true, false} {
		tables := 0
		finished := forEachRoot(t, 300, func(r *Reporter) bool {
			e := NewEnumerator(r, mayTabulate)
			for step, canGoOn := 0, true; step < 200 && canGoOn && !r.IsProven(); step++ {
				canGoOn, _ = e.ListMore(1 << 30)
			}
			if e.hasTabulated {
				tables++
			}
			return r.IsProven()
		})
		if finished < 150 || mayTabulate != (tables > 50) {
			t.Errorf("only %d were proven, %d of them by a table", finished, tables)
		}
	}
}

func TestBranchingProvesTheOptimum(t *testing.T) {
	nodes := 0
	finished := forEachRoot(t, 300, func(r *Reporter) bool {
		b := NewBrancher(r)
		b.NodeLimit = 1 << 20
		for canGoOn := r.CanSolveNodes() && !r.IsSymmetric(); canGoOn; {
			canGoOn, _ = b.Branch(1e6)
		}
		nodes += b.Nodes
		return r.IsProven()
	})
	if finished < 80 || nodes < 2*finished {
		t.Errorf("only %d were proven, in %d nodes", finished, nodes)
	}
}

func TestADiveFindsASolutionOfMostModels(t *testing.T) {
	dives, found := 0, 0
	forEachRoot(t, 200, func(r *Reporter) bool {
		if !r.CanSolveNodes() {
			return false
		}
		b := NewBrancher(r)
		b.NodeLimit = 1 << 20
		dives++
		if err := b.Dive(2, math.MaxInt); err == nil && !math.IsInf(r.Value, -1) {
			found++
		}
		return false
	})
	if dives < 60 || 10*found < 9*dives {
		t.Errorf("%d of %d dives found a solution", found, dives)
	}
}
