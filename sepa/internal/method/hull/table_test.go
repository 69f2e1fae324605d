package hull

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Any multipliers give a valid bound, from which the table must reach the optimum.
func TestTheTableFindsTheOptimumFromAnyMultipliers(t *testing.T) {
	solved := 0
	for seed := range uint64(1000) {
		s, m := startOn(seed)
		rng, optimum := rand.New(rand.NewPCG(seed, 2)), s.Optimum()
		if m == nil || math.IsInf(optimum, -1) || len(m.model.Rows) > maxLinks || len(m.loose) > 0 {
			continue
		}
		multipliers := make([]float64, len(m.model.Rows))
		for r := range multipliers {
			multipliers[r] = rng.NormFloat64()
		}
		m.best, _ = m.price(multipliers, make([]pattern, len(m.blocks)))
		m.Bound = m.best.bound
		best := math.Inf(-1)
		err := m.Finish(func(x []float64) error {
			best = s.Worth(x)
			return nil
		})
		solved++
		if err != nil || !m.Solved() || math.Abs(best-optimum) > 1e-7 {
			t.Fatalf("seed %d: %v with the bound %v (%v), want %v", seed, best, m.Bound, err, optimum)
		}
	}
	if solved < 100 {
		t.Errorf("only %d models had a table", solved)
	}
}
