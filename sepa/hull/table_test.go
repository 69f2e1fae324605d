package hull

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model/modeltest"
)

type neverStopped struct{ Solver }

func (neverStopped) Stopped() bool { return false }

// Any multipliers give a valid bound, from which the table must reach the optimum.
func TestTheTableFindsTheOptimumFromAnyMultipliers(t *testing.T) {
	solved := 0
	for seed := range uint64(400) {
		s, rng := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Disjoint: true}), rand.New(rand.NewPCG(seed, 2))
		m, err := start(s.Fold(), neverStopped{}, Settings{Threads: 1, Effort: 1, Table: true, Feastol: 1e-6})
		optimum := s.Optimum()
		if err != nil || math.IsInf(optimum, -1) {
			continue
		} else if _, few := m.findLinks(); !few {
			continue
		}
		multipliers := make([]float64, len(m.model.Rows))
		for r := range multipliers {
			multipliers[r] = rng.NormFloat64()
		}
		m.price(m.newMaster(), multipliers, make([]pattern, len(m.blocks)))
		best := math.Inf(-1)
		err = m.Finish(func(x []float64) error {
			best = s.Worth(x)
			return nil
		})
		if solved++; err != nil || !m.Solved() || math.Abs(best-optimum) > 1e-7 {
			t.Fatalf("seed %d: %v with the bound %v (%v), want %v", seed, best, m.Bound, err, optimum)
		}
	}
	if solved < 100 {
		t.Errorf("only %d models had a table", solved)
	}
}
