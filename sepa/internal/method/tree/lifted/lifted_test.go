package lifted

import (
	"iter"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// requireOptimum searches all of the relaxation's root.
func requireOptimum(t *testing.T, seed uint64, relaxation dfs.Relaxation, s *modeltest.Sample) {
	t.Helper()
	best, bound := methodtest.Exhaust(relaxation, s.Form())
	if want := s.Optimum(); !modeltest.IsNear(bound, want) || best.X != nil && !modeltest.IsNear(s.Worth(best.X), want) {
		t.Fatalf("seed %d: %+v with the bound %v, want %v", seed, best, bound, want)
	}
}

// samples yields those that the normal form holds whole. A quarter have the other functions too.
func samples(count uint64, functions, others []string) iter.Seq2[uint64, *modeltest.Sample] {
	return func(yield func(uint64, *modeltest.Sample) bool) {
		for seed := range count {
			shape := modeltest.Shape{Functions: functions, Floors: seed%2 == 0, Switches: seed%3 == 0, Idle: 2 * int(seed%5/3)}
			if seed%8 < 2 {
				shape.Functions = slices.Concat(functions, others)
			}
			if s := modeltest.Draw(seed, shape); s.Form().IsWhole() && !yield(seed, s) {
				return
			}
		}
	}
}

func TestGradientStepsLeadToTheOptimumOfEnumeration(t *testing.T) {
	solved, withTermRows := 0, 0
	for seed, s := range samples(900, modeltest.Concave, modeltest.Other) {
		p := New(s.Form(), Settings{IsLifted: seed%7 > 0, Feastol: 1e-6}, nil)
		solved++
		withTermRows += min(1, p.termRows())
		requireOptimum(t, seed, p, s)
	}
	if solved < 600 || withTermRows < 50 {
		t.Errorf("only %d models were solved, %d of them with terms in rows", solved, withTermRows)
	}
}

func TestGreedyCutsInTheLPLeadToTheOptimumOfEnumeration(t *testing.T) {
	convex := []string{"-sqrt(z)", "0.1*z^2", "exp(-z)", "-log(1+z)", "abs(z-1.3)", "(z-2)^2", "-z^0.7", "1/(z+0.1)"}
	pivoted, withTermRows := 0, 0
	for seed, s := range samples(2000, convex, slices.Concat(modeltest.Concave, modeltest.Other)) {
		p := New(s.Form(), Settings{IsLifted: seed%7 > 0, MayPivot: true, Feastol: 1e-6}, nil)
		if p.pivots {
			pivoted++
			withTermRows += min(1, p.termRows())
		}
		requireOptimum(t, seed, p, s)
	}
	if pivoted < 1000 || withTermRows < 100 {
		t.Errorf("only %d models had an LP, %d of them with terms in rows", pivoted, withTermRows)
	}
}

// withPricedRoot is a relaxation all of whose nodes are priced.
type withPricedRoot struct{ *Relaxation }

func (p withPricedRoot) NewRoot(solution []float64) *dfs.Node {
	root := p.Relaxation.NewRoot(solution)
	return p.PricedRoot(root, root)
}

func TestPricesLeadToTheOptimumOfEnumeration(t *testing.T) {
	priced := 0
	for seed, s := range samples(700, modeltest.Concave, modeltest.Other) {
		settings := Settings{IsLifted: true, Feastol: 1e-6}
		for family := range lifting.Tangent {
			settings.Families.IsOff[family] = seed%(4+uint64(family)) == 1
		}
		if p := New(s.Form(), settings, nil); p.CanPrice() {
			priced++
			requireOptimum(t, seed, withPricedRoot{p}, s)
		}
	}
	if priced < 400 {
		t.Errorf("only %d models were priced", priced)
	}
}

// The objective is -(x - y)^2 - (x + y - 4)^2, whose best value where x is fixed is -2 (x - 2)^2.
func TestAFaceIsBelowACutoffOnlyIfAllItsPointsAre(t *testing.T) {
	b := modeltest.NewBuilder()
	x, y := b.Real(-10, 10, 0), b.Real(-10, 10, 0)
	first, second := b.Real(math.Inf(-1), math.Inf(1), 1), b.Real(math.Inf(-1), math.Inf(1), 1)
	b.Bound(first, "-z^2", modeltest.Sum(1, x, -1, y))
	b.Bound(second, "-(z-4)^2", modeltest.Sum(1, x, 1, y))
	form := b.Form()
	for cutoff, want := range map[float64]bool{-17: true, -19: false} {
		p := New(form, Settings{Feastol: 1e-6}, nil)
		if got, _ := p.AreBelow(cutoff, []Face{{x, 5}, {x, -1}}, nil, func() bool { return false }); got != want {
			t.Errorf("at the cutoff %v: %v", cutoff, got)
		}
	}
}
