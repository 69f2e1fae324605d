package endtoend

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// These models are written as people write them who have never heard of the plugin.

// Each of the mixtures is a component of its own, and all are alike.
func TestAlikeComponentsAreNotCalledInfeasible(t *testing.T) {
	t.Parallel()
	const mixtures = 12
	variables := []string{"binary on 1 0 1"}
	var constraints []string
	for i := range mixtures {
		numbered := strings.NewReplacer("#", fmt.Sprint(i)).Replace
		for _, part := range []struct{ name, end string }{{"a", "1"}, {"b", "5"}} {
			own := strings.NewReplacer("#", fmt.Sprint(i), "@", part.name, "$", part.end).Replace
			variables = append(variables, own("continuous vapour@# 0 0 1"), own("continuous liquid@# 0 0 1"),
				own("continuous u@# 0 -1500 2"), own("continuous v@# 0 -1500 0"), own("continuous w@# 0 -3000 2"))
			constraints = append(constraints,
				own("[concave] <total@#>: <u@#> <= log(z) for z in [0, +Inf] at least -1500 where z = 0 +1<liquida#> +5<liquidb#>;"),
				own("[concave] <share@#>: <v@#> <= log(z) for z in [0, +Inf] at least -1500 where z = 0 +1<vapour@#>;"),
				own("[concave] <cap@#>: 0 -1<liquid@#> +1{1} >= 0 with {1} = table(exp(z), 0, 0, $, 1, 8, 1) for z in [-3000, 2] where z = 0 +1<w@#>;"),
				own("[linear] <product@#>: <u@#> +<v@#> -<w@#> == 0;"))
		}
		constraints = append(constraints,
			numbered("[linear] <vapours#>: <vapoura#> +<vapourb#> == 1;"), numbered("[linear] <liquids#>: <liquida#> +<liquidb#> == 1;"))
	}
	solveText(t, generate.Model(declare(variables...), strings.Join(constraints, "\n"))).require(t, 1)
}

// Presolving removes the one variable that is left in the second constraint.
func TestANonlinearConstraintOnARemovedVariableIsSolved(t *testing.T) {
	t.Parallel()
	variables := declare("binary a 1 0 1", "binary b 2 0 1", "binary c -0.5 0 1", "binary d 0.25 0 1", freeT)
	constraints := "[nonlinear] <f>: log(1+<a>+2*<b>+<c>+<d>)-<t> >= 0;\n" +
		"[nonlinear] <g>: <a> <= 0.5;\n[linear] <h>: <a> +<b> == 1;"
	solveText(t, generate.Model(variables, constraints)).require(t, 2.25+math.Log(4))
}

// The S-curves are flat around the origin, where the first solution is. Users write such bounds for "no limit".
func TestSCurvesUnderFarBoundsReachTheirOptimum(t *testing.T) {
	t.Parallel()
	const curves, reach = 4, 300 // beyond that every curve is level, and more only costs
	for seed, bound := range []float64{1e9, math.MaxInt32, 1e6, 1e12} {
		rng := rand.New(rand.NewPCG(uint64(seed), 41))
		p := &generate.Problem{Maximize: true, Variables: generate.Integers(bound, 0, 0)}
		var worth []generate.Expr
		for i := range 2 {
			cost := generate.Call("log", generate.Plus(generate.Col(i), 1))
			p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: &cost})
			p.Variables = append(p.Variables, generate.Variable{Upper: generate.Inf, Objective: -1})
			worth = append(worth, generate.Times(-1, cost))
		}
		for range curves {
			response := generate.Pow(generate.Plus(generate.Call("exp", generate.Affine([]float64{0.2 + rng.Float64()/2, 0.2 + rng.Float64()/2}, -1, -20)), 1), -1)
			p.Relations = append(p.Relations, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: &response})
			p.Variables = append(p.Variables, generate.Variable{Upper: 1, Objective: 10})
			worth = append(worth, generate.Times(10, response))
		}
		optimum, _ := generate.MaximumOver(generate.PointsOf(generate.Integers(reach, 0, 0)), generate.Add(worth...).At)
		o := solveText(t, p.Cip(), "limits/totalnodes=3000")
		if o.Dual < optimum-1e-4 || o.Primal > optimum+1e-4 || o.status.IsFinal() && o.Primal < optimum-1e-4 {
			t.Errorf("under the bound %g: %v at %v with the bound %v, want %v", bound, o.status, o.Primal, o.Dual, optimum)
		}
	}
}

// The square is multiplied out, and its summands are 1e7 times the optimum.
func TestASubsetWithTheClosestMeanIsProven(t *testing.T) {
	t.Parallel()
	const count, chosen, target = 20, 3, 48765.5
	rng := rand.New(rand.NewPCG(1, 42))
	var shares []float64
	for range count {
		shares = append(shares, float64(rng.IntN(1e5))/chosen)
	}
	least := generate.Inf
	for i := range count {
		for j := range i {
			for k := range j {
				distance := shares[i] + shares[j] + shares[k] - target
				least = min(least, distance*distance)
			}
		}
	}
	const mean, miss = count, count + 1
	square := generate.Add(generate.Mul(generate.Col(mean), generate.Col(mean)), generate.Times(-2*target, generate.Col(mean)))
	p := &generate.Problem{
		Variables: append(generate.Integers(1, make([]float64, count)...), generate.Variable{Lower: -generate.Inf, Upper: generate.Inf}, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1}),
		Relations: []generate.Relation{
			{LHS: chosen, RHS: chosen, Linear: slices.Repeat([]float64{1}, count)},
			{Linear: generate.With(shares, mean, -1)},
			{LHS: -generate.Inf, RHS: -target * target, Linear: generate.Unit(miss, -1), Nonlinear: &square},
		},
	}
	o := solveText(t, p.Cip())
	if !o.status.IsFinal() || math.Abs(o.Primal-least) > 1e-4 {
		t.Errorf("%v at %v, want %v", o.status, o.Primal, least)
	}
}

func TestModelsWithAwkwardNumbersEndAtTheirOptima(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		variables, constraints string
		optimum                float64
	}{
		"the LP fails on the way to a far optimum": {
			declare("integer n 26 0 +inf", "continuous cost -1 -inf +inf"),
			"[nonlinear] <c>: (<n>+1)*log(<n>+1)-<cost> <= 0;", math.Exp(25) - 26,
		},
		"a ratio with a large numerator": {
			declare("integer x 0 1 3", "integer y 0 1 3", "continuous t 1 0 +inf"),
			"[nonlinear] <c>: (1e10*<x>*<x>+6e9*<x>*<y>+1e9*<x>+9e8*<y>*<y>+3e8*<y>+2.5e7)*(2e4*<x>+1e5*<y>+5000)^(-1)-<t> >= 0;",
			335e3 * 335e3 / 165e3,
		},
		"an argument that a row of small numbers defines": {
			declare("binary a 0 0 1", "binary b 1 0 1", "continuous z 0 0 +inf", "continuous y 0.001 -9 9"),
			"[linear] <d>: 0.00042724609375<a> +0.000335693359375<b> -0.000244140625<z> == 0;\n[linear] <e>: <a> +<b> == 1;\n" +
				"[nonlinear] <c>: exp(-(<z>-1.25)^2)-<y> >= 0;", 1 + 0.001*math.Exp(-1.0/64),
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			solveText(t, generate.Model(c.variables, c.constraints)).require(t, c.optimum)
		})
	}
}

// The row fixes both binaries, which leaves the root without a value.
func TestARootThatTheRowsMakeNegativeIsInfeasible(t *testing.T) {
	t.Parallel()
	variables := declare("binary a 0 0 1", "binary b 0 0 1", "binary c 0 0 1", freeT)
	constraints := "[linear] <r>: 3<a> +2<b> <= 1;\n[nonlinear] <f>: (<a>+<b>-0.75)^0.5+log(1+<c>+<b>)-<t> >= 0;"
	for _, options := range [][]string{nil, noPresolving} {
		if o := solveText(t, generate.Model(variables, constraints), options...); o.status != scipgo.Infeasible {
			t.Errorf("%v: %v", options, o.status)
		}
	}
}
