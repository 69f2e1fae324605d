package master

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// solvedRoots yields the feasible models, with their roots solved.
func solvedRoots(t *testing.T, count uint64, check func(seed uint64, c modeltest.Case, m *Master)) {
	t.Helper()
	for seed, c := range modeltest.Decomposable(count) {
		d, err := decomposition.Of(c.Form, 1e-6, nil)
		if err != nil || math.IsInf(c.Optimum(), -1) {
			continue
		}
		m := New(d, methodtest.Solvers{}, Settings{Threads: 1, Effort: 1, Feastol: 1e-6})
		if !m.NarrowRoot(nil) {
			t.Fatalf("seed %d: the root is empty", seed)
		}
		if err := m.RelaxRoot(nil, false); err != nil {
			t.Fatal(err)
		}
		if m.IsRootFarOff() {
			m.DoubleBudget()
			if err := m.ResumeRoot(); err != nil {
				t.Fatal(err)
			}
		}
		check(seed, c, m)
	}
}

func TestTheRootsBoundHoldsAndNoMultipliersNearbyImproveIt(t *testing.T) {
	roots, least := 0, 0
	solvedRoots(t, 240, func(seed uint64, c modeltest.Case, m *Master) {
		if optimum := c.Optimum(); m.Bound < optimum-1e-9 {
			t.Fatalf("seed %d: the bound %v is below %v", seed, m.Bound, optimum)
		}
		rng, lowest := rand.New(rand.NewPCG(seed, 1)), m.Bound
		for range 20 {
			multipliers := slices.Clone(m.RootDuals.Rows)
			for r := range multipliers {
				multipliers[r] += 0.1 * rng.NormFloat64()
			}
			priced, _ := m.price(multipliers, make([]decomposition.Column, len(m.Blocks)))
			lowest = min(lowest, priced.Bound)
		}
		roots++
		if lowest > m.Bound-1e-3 {
			least++
		}
	})
	if roots < 100 || 20*least < 19*roots {
		t.Errorf("%d of %d bounds were the least", least, roots)
	}
}

func TestCutsHoldAtEverySolutionAndFixingsAtTheGoodOnes(t *testing.T) {
	cuts, fixings := 0, 0
	solvedRoots(t, 150, func(seed uint64, c modeltest.Case, m *Master) {
		if m.RootDuals.Results == nil {
			return
		}
		value := c.Optimum() - 0.1
		found, fixed := m.Cuts(), m.FixingsAbove(value, 1<<20)
		found = slices.DeleteFunc(found, func(cut linear.Form) bool { return int(slices.Max(cut.Index)) >= c.Columns() })
		cuts += len(found)
		fixings += len(fixed)
		for x := range modeltest.Points(c.Box, c.Integers) {
			worth := c.Worth(x)
			c.Evaluate(x)
			if !math.IsInf(worth, -1) && slices.ContainsFunc(found, func(cut linear.Form) bool { return cut.At(x) < -1e-9 }) {
				t.Fatalf("seed %d: one of %v cuts off %v", seed, found, x)
			}
			if worth > value && slices.ContainsFunc(fixed, func(f schedule.Fixing) bool { return x[f.Column] != f.At }) {
				t.Fatalf("seed %d: %v loses %v", seed, fixed, x)
			}
		}
	})
	if cuts < 100 || fixings < 50 {
		t.Errorf("only %d cuts and %d fixings", cuts, fixings)
	}
}

func TestTheBoundOfANodeHoldsInItsBox(t *testing.T) {
	nodes := 0
	solvedRoots(t, 150, func(seed uint64, c modeltest.Case, m *Master) {
		for at := 0.0; at <= 1 && m.CanSolveNodes(); at++ {
			box, isOpen := m.Narrowed(m.Root, BoundChange{0, at, at})
			want := modeltest.Best(c.Box, c.Integers, func(x []float64) float64 {
				if x[0] != at {
					return math.Inf(-1)
				}
				return c.Worth(x)
			})
			bound := math.Inf(-1)
			if isOpen {
				state, x, err := m.SolveNode(box, m.AtRoot.Centre.Rows, Soundly)
				if err != nil || x != nil && m.Rounded(x)[0] != at && !m.IsSymmetric() && state.slackUsed == 0 {
					t.Fatalf("seed %d: the point %v is not at %v (%v)", seed, x, at, err)
				}
				bound = state.Best.Bound
				nodes++
			}
			if bound < want-1e-9 {
				t.Fatalf("seed %d: the bound %v is below %v", seed, bound, want)
			}
		}
	})
	if nodes < 50 {
		t.Errorf("only %d nodes were solved", nodes)
	}
}
