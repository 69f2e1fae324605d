package lifted

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestTheRelaxationLeadsToTheOptimumOfEnumeration(t *testing.T) {
	solved, withTermRows := 0, 0
	for seed := range uint64(900) {
		shape := modeltest.Shape{Functions: modeltest.Concave, Floors: seed%2 == 0, Switches: seed%3 == 0, Idle: 2 * int(seed%5/3)}
		if seed%4 == 0 {
			shape.Functions = slices.Concat(modeltest.Concave, modeltest.Other)
		}
		s := modeltest.Draw(seed, shape)
		form := s.Form()
		if !form.IsWhole() {
			continue
		}
		p := New(form, Settings{IsLifted: seed%7 > 0, Feastol: 1e-6}, nil)
		solved++
		withTermRows += min(1, p.termRows())
		best, bound := methodtest.Exhaust(p, form)
		if want := s.Optimum(); !modeltest.IsNear(bound, want) || best.X != nil && !modeltest.IsNear(s.Worth(best.X), want) {
			t.Fatalf("seed %d: %+v with the bound %v, want %v", seed, best, bound, want)
		}
	}
	if solved < 600 || withTermRows < 50 {
		t.Errorf("only %d models were solved, %d of them with terms in rows", solved, withTermRows)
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
