package sepa_test

import (
	"math"
	"math/rand/v2"
	"testing"
)

// scaledProblem has wide integer ranges, and weights and coefficients of many magnitudes.
func scaledProblem(seed uint64) *problem {
	rng := rand.New(rand.NewPCG(seed, 5))
	magnitude := func(decades float64) float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }
	p, scale := &problem{maximize: true}, magnitude(3.5)
	budget := relation{lhs: -inf}
	for range 4 {
		v := variable{upper: []float64{1, 1, 3, 12}[rng.IntN(4)], integer: true, objective: -scale * magnitude(2) / 100 * float64(rng.IntN(2))}
		price := 1 + math.Floor(8*rng.Float64())
		p.variables = append(p.variables, v)
		budget.linear = append(budget.linear, price)
		budget.rhs += price * v.upper / 2
	}
	p.relations = []relation{budget}
	count, disjoint := 1+rng.IntN(5), rng.IntN(3) == 0
	for j := range count {
		var summands []expr
		top, spread := 0.0, []float64{0.5, 2, 4}[rng.IntN(3)]
		for i := range 4 {
			if coef := magnitude(spread); !disjoint || i%min(count, 2) == j%2 {
				summands = append(summands, times(coef, col(i)))
				top += coef * p.variables[i].upper
			}
		}
		z := add(summands...)
		f := []expr{
			saturating(z), call("log", plus(z, 1)), pow(z, 0.5), div(z, plus(z, 1)),
			times(-1, pow(plus(times(4/top, z), -1), 2)), times(-1, call("exp", plus(times(12/top, z), -5))),
		}[rng.IntN(6)]
		inside := []float64{1, scale}[rng.IntN(2)]
		p.relations = append(p.relations, relation{rhs: inf, linear: unit(len(p.variables), -1), nonlinear: new(times(inside, f))})
		p.variables = append(p.variables, variable{lower: -inf, upper: inf, objective: scale / inside * magnitude(1)})
		if disjoint && j == 1 {
			break
		}
	}
	return p
}

func TestBadlyScaledModelsAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	for seed := *firstSeed; seed < *firstSeed+uint64(*modelCount/3); seed++ {
		p := scaledProblem(seed)
		optimum := enumerateAllocation(p)
		for _, options := range [][]string{nil, bare, {"combination"}} {
			// SCIP's LP works to 1e-7 in the reduced costs, which shows when everything is small.
			if o := solveText(t, p.cip(), options...); o.status != "optimal" || math.Abs(o.Primal-optimum) > 1e-6*max(1, math.Abs(optimum)) {
				t.Errorf("seed %d with %v: %v at %.12g, want %.12g", seed, options, o.status, o.Primal, optimum)
			}
		}
	}
}
