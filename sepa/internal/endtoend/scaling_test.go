package endtoend

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// scaledProblem has wide integer ranges, and weights and coefficients of many magnitudes.
func scaledProblem(seed uint64) *generate.Problem {
	rng := rand.New(rand.NewPCG(seed, 5))
	magnitude := func(decades float64) float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }
	p, scale := &generate.Problem{Maximize: true}, magnitude(3.5)
	budget := generate.Relation{LHS: -generate.Inf}
	for range 4 {
		v := generate.Variable{Upper: []float64{1, 1, 3, 12}[rng.IntN(4)], Integer: true, Objective: -scale * magnitude(2) / 100 * float64(rng.IntN(2))}
		price := 1 + math.Floor(8*rng.Float64())
		p.Variables = append(p.Variables, v)
		budget.Linear = append(budget.Linear, price)
		budget.RHS += price * v.Upper / 2
	}
	p.Relations = []generate.Relation{budget}
	count, disjoint := 1+rng.IntN(5), rng.IntN(3) == 0
	for j := range count {
		var summands []generate.Expr
		top, spread := 0.0, []float64{0.5, 2, 4}[rng.IntN(3)]
		for i := range 4 {
			if coef := magnitude(spread); !disjoint || i%min(count, 2) == j%2 {
				summands = append(summands, generate.Times(coef, generate.Col(i)))
				top += coef * p.Variables[i].Upper
			}
		}
		z := generate.Add(summands...)
		f := []generate.Expr{
			generate.Saturating(z), generate.Call("log", generate.Plus(z, 1)), generate.Pow(z, 0.5), generate.Div(z, generate.Plus(z, 1)),
			generate.Times(-1, generate.Pow(generate.Plus(generate.Times(4/top, z), -1), 2)), generate.Times(-1, generate.Call("exp", generate.Plus(generate.Times(12/top, z), -5))),
		}[rng.IntN(6)]
		inside := []float64{1, scale}[rng.IntN(2)]
		p.Relations = append(p.Relations, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: new(generate.Times(inside, f))})
		p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: scale / inside * magnitude(1)})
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
			if o := solveText(t, p.Cip(), options...); o.status != "optimal" || math.Abs(o.Primal-optimum) > 1e-6*max(1, math.Abs(optimum)) {
				t.Errorf("seed %d with %v: %v at %.12g, want %.12g", seed, options, o.status, o.Primal, optimum)
			}
		}
	}
}
