package endtoend

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// gradualCover places units on sites, several if need be. A customer is served by its best site, and by all of them together.
func gradualCover(sites, customers int, units float64, seed uint64) *generate.Problem {
	rng := rand.New(rand.NewPCG(seed, 5))
	p, total := &generate.Problem{Maximize: true}, generate.Relation{LHS: -generate.Inf, RHS: units}
	for range sites {
		p.Variables = append(p.Variables, generate.Variable{Upper: units, Integer: true})
		total.Linear = append(total.Linear, 1)
	}
	for range customers {
		one, joint := generate.Relation{LHS: -generate.Inf, RHS: 1}, make([]float64, sites)
		for _, site := range rng.Perm(sites)[:4] {
			chance, y := 0.1+0.8*rng.Float64(), len(p.Variables)
			one.Linear = generate.With(one.Linear, y, 1)
			p.Variables = append(p.Variables, generate.Variable{Upper: 1, Objective: chance / 4})
			p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, Linear: generate.With(generate.Unit(y, 1), site, -1)})
			joint[site] = -math.Log1p(-chance)
		}
		covered := generate.Saturating(generate.Affine(joint, 1, 0))
		p.Relations = append(p.Relations, one, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: &covered})
		p.Variables = append(p.Variables, generate.Variable{Upper: 1, Objective: 1})
	}
	p.Relations = append(p.Relations, total)
	return p
}

func TestAProjectionWithGeneralIntegersStartsFromTheSearchAndKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		text := gradualCover(8, 12, 7, seed).Cip()
		optimum := solveText(t, text, "constraints/concave/project=FALSE").Primal
		solveText(t, text, "heuristics/concavesearch/freq=-1").require(t, optimum)
		o := solveText(t, text)
		o.requireBy(t, "concaveprojection", optimum)
		if o.SearchSolutions == 0 {
			t.Errorf("seed %d: no solution from the search", seed)
		}
	}
}

// limitedChoice opens sites at a cost. Each customer patronises one open site, and spends more at a better one.
func limitedChoice(sites, customers int, seed uint64) *generate.Problem {
	rng := rand.New(rand.NewPCG(seed, 6))
	p := &generate.Problem{Maximize: true}
	for range sites {
		p.Variables = append(p.Variables, generate.Variable{Upper: 1, Integer: true, Objective: -2000})
	}
	for range customers {
		one := generate.Relation{LHS: -generate.Inf, RHS: 1}
		appeal := make([]float64, len(p.Variables)+sites)
		for site := range sites {
			y := len(p.Variables)
			one.Linear = generate.With(one.Linear, y, 1)
			p.Variables = append(p.Variables, generate.Variable{Upper: 1, Integer: true})
			p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, Linear: generate.With(generate.Unit(y, 1), site, -1)})
			appeal[y] = float64(1+rng.IntN(6)) / 4 * (1 + 1e-8*rng.Float64()) // near ties leave violations that no cut can reach
		}
		share := generate.Saturating(generate.Affine(appeal, 1, 0))
		p.Relations = append(p.Relations, one, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: &share})
		p.Variables = append(p.Variables, generate.Variable{Upper: 1, Objective: 10 + 990*rng.Float64()})
	}
	return p
}

func TestNoiseInAProjectionsLPDoesNotLeaveTheGapOpen(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{35, 67, 82} {
		text := limitedChoice(12, 30, seed).Cip()
		solveText(t, text).requireBy(t, "concaveprojection", solveText(t, text, "constraints/concave/project=FALSE").Primal)
	}
}
