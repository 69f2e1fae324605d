package project

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// A plan is one that no opening, closing or exchange of sites improves, by the model's own costs.
func TestAPlanIsALocalOptimumOfTheNearestSiteModel(t *testing.T) {
	const sites, customers = 8, 12
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 3))
		b := modeltest.NewBuilder()
		var all linear.Form
		for range sites {
			all.Add(b.Integer(0, 1, -rng.Float64()*float64(seed%2)), 1)
		}
		fewest := float64(3 * (1 - seed%2))
		b.AddRow(fewest, all, 3)
		for range customers {
			var served linear.Form
			for site := range int32(sites) {
				share := b.Real(0, math.Inf(1), -rng.Float64())
				served.Add(share, 1)
				b.AtMost(modeltest.Sum(1, share, -1, site), 0)
			}
			b.Equal(served, 1)
		}
		worth := func(open []float64) (total float64) {
			if count := all.At(open); count < max(1, fewest) || count > 3 {
				return math.Inf(-1)
			}
			for customer := range customers {
				best := math.Inf(-1)
				for site, isOpen := range open[:sites] {
					total += isOpen * b.Profit[site] / customers
					if isOpen == 1 {
						best = max(best, b.Profit[sites*(1+customer)+site])
					}
				}
				total += best
			}
			return total
		}
		p, err := newProjection(normal.Freeze(b.Edit()))
		if err != nil {
			t.Fatal(err)
		}
		guide := make([]float64, p.Columns())
		for site := range sites {
			guide[site] = 0.6 * rng.Float64()
		}
		plan := p.Plan(guide)
		if plan == nil || !modeltest.IsNear(p.Objective(plan), worth(plan)) || !b.Satisfies(p.postsolve(plan), 0) {
			t.Fatalf("seed %d: %v is no plan with its true value", seed, plan)
		}
		for other := range modeltest.Points(b.Box, sites) {
			opened, closed := 0.0, 0.0
			for site := range sites {
				opened += max(0, other[site]-plan[site])
				closed += max(0, plan[site]-other[site])
			}
			if opened <= 1 && closed <= 1 && worth(other) > worth(plan)+1e-7 {
				t.Fatalf("seed %d: %v is better than %v", seed, other[:sites], plan[:sites])
			}
		}
	}
}
