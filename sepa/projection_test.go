package sepa_test

import (
	"math"
	"math/rand/v2"
	"testing"
)

// gradualCover places units on sites, several if need be. A customer is served by its best site, and by all of them together.
func gradualCover(sites, customers int, units float64, seed uint64) *problem {
	rng := rand.New(rand.NewPCG(seed, 5))
	p, total := &problem{maximize: true}, relation{lhs: -inf, rhs: units}
	for range sites {
		p.variables = append(p.variables, variable{upper: units, integer: true})
		total.linear = append(total.linear, 1)
	}
	for range customers {
		one, joint := relation{lhs: -inf, rhs: 1}, make([]float64, sites)
		for _, site := range rng.Perm(sites)[:4] {
			chance, y := 0.1+0.8*rng.Float64(), len(p.variables)
			one.linear = with(one.linear, y, 1)
			p.variables = append(p.variables, variable{upper: 1, objective: chance / 4})
			p.relations = append(p.relations, relation{lhs: -inf, linear: with(unit(y, 1), site, -1)})
			joint[site] = -math.Log1p(-chance)
		}
		covered := saturating(affine(joint, 1, 0))
		p.relations = append(p.relations, one, relation{rhs: inf, linear: unit(len(p.variables), -1), nonlinear: &covered})
		p.variables = append(p.variables, variable{upper: 1, objective: 1})
	}
	p.relations = append(p.relations, total)
	return p
}

func TestAProjectionWithGeneralIntegersStartsFromTheSearchAndKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		text := gradualCover(8, 12, 7, seed).cip()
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
func limitedChoice(sites, customers int, seed uint64) *problem {
	rng := rand.New(rand.NewPCG(seed, 6))
	p := &problem{maximize: true}
	for range sites {
		p.variables = append(p.variables, variable{upper: 1, integer: true, objective: -2000})
	}
	for range customers {
		one := relation{lhs: -inf, rhs: 1}
		appeal := make([]float64, len(p.variables)+sites)
		for site := range sites {
			y := len(p.variables)
			one.linear = with(one.linear, y, 1)
			p.variables = append(p.variables, variable{upper: 1, integer: true})
			p.relations = append(p.relations, relation{lhs: -inf, linear: with(unit(y, 1), site, -1)})
			appeal[y] = float64(1+rng.IntN(6)) / 4 * (1 + 1e-8*rng.Float64()) // near ties leave violations that no cut can reach
		}
		share := saturating(affine(appeal, 1, 0))
		p.relations = append(p.relations, one, relation{rhs: inf, linear: unit(len(p.variables), -1), nonlinear: &share})
		p.variables = append(p.variables, variable{upper: 1, objective: 10 + 990*rng.Float64()})
	}
	return p
}

func TestNoiseInAProjectionsLPDoesNotLeaveTheGapOpen(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{35, 67, 82} {
		text := limitedChoice(12, 30, seed).cip()
		solveText(t, text).requireBy(t, "concaveprojection", solveText(t, text, "constraints/concave/project=FALSE").Primal)
	}
}
