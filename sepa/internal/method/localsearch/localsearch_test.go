package localsearch

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestTheSearchFindsOnlyFeasiblePointsAndMostOptima(t *testing.T) {
	var feasible, found, optimal int
	for seed := range uint64(300) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Switches: seed%2 == 1, Floors: seed%3 == 0})
		searcher, err := Kind.Start(s.Form(), methodtest.Tools(Kind, nil))
		if err != nil {
			t.Fatal(err)
		}
		optimum := s.Optimum()
		propose := func(x []float64) float64 {
			value := s.Worth(x)
			found++
			if math.IsInf(value, -1) {
				t.Fatalf("seed %d: %v is not feasible", seed, x)
			} else if value > optimum-1e-9 {
				optimal++
			}
			return value
		}
		if _, err := searcher.Step(schedule.Turn{Budget: 1e5, Propose: propose}); err != nil {
			t.Fatal(err)
		}
		if !math.IsInf(optimum, -1) {
			feasible++
		}
	}
	if 5*optimal < 4*feasible || 10*found < 9*feasible {
		t.Errorf("%d solutions and %d optima in %d models", found, optimal, feasible)
	}
}
