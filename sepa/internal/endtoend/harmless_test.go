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

// On these models some method once held the solve up. The limits are on nodes, so that the tests do not depend on time.

// Seats go to groups near their shares. The costs are convex and separate, so adding each seat where it costs least is optimal.
func TestBranchAndPriceSolvesAnObjectiveInSmallUnits(t *testing.T) {
	t.Parallel()
	const groups, seats = 400, 20_000
	rng := rand.New(rand.NewPCG(1, 34))
	p := &generate.Problem{Variables: generate.Integers(seats, make([]float64, groups)...)}
	var squares []generate.Expr
	wanted, given := make([]float64, groups), make([]float64, groups)
	for i := range wanted {
		wanted[i] = 1.9 * rng.Float64() * seats / groups
		squares = append(squares, generate.Pow(generate.Plus(generate.Times(1.0/seats, generate.Col(i)), -wanted[i]/seats), 2))
	}
	cost := generate.Add(squares...)
	p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
	p.Relations = []generate.Relation{
		{LHS: seats, RHS: seats, Linear: slices.Repeat([]float64{1}, groups)},
		{LHS: -generate.Inf, Linear: generate.Unit(groups, -1), Nonlinear: &cost},
	}
	for range seats {
		neediest := 0
		for i := range given {
			if given[i]-wanted[i] < given[neediest]-wanted[neediest] {
				neediest = i
			}
		}
		given[neediest]++
	}
	solveText(t, p.Cip(), "limits/totalnodes=20").requireBy(t, "concavehull", cost.At(given))
}

// No big-M exists for the indicator until the incumbent bounds the integers.
func TestTheTreeSeesAnIndicatorOnUnboundedIntegers(t *testing.T) {
	t.Parallel()
	variables := declare("integer a 0 -1e20 1e20", "integer b 0 -1e20 1e20", "binary on 1.3 0 1", "continuous s 0 0 1e20", freeT)
	loss := func(a, b float64) float64 {
		u, v, w := a+0.4*b-7.2, 0.3*a-b+4.1, 0.2*a+0.1*b-1
		return u*u + v*v + w*w
	}
	constraints := strings.Join([]string{
		"[nonlinear] <loss>: <t> + (<a>+0.4*<b>-7.2)^2 + (0.3*<a>-<b>+4.1)^2 + (0.2*<a>+0.1*<b>-1)^2 <= 0;",
		"[linear] <cap>: <a> +<b> -<s> <= 4;",
		"[indicator] <rule>: <on> = 1 -> <s> = 0 (<cap>);",
	}, "\n")
	best := math.Inf(-1)
	for a := -30.0; a <= 30; a++ {
		for b := -30.0; b <= 30; b++ {
			best = max(best, -loss(a, b))
			if a+b <= 4 {
				best = max(best, 1.3-loss(a, b))
			}
		}
	}
	solveText(t, generate.Model(variables, constraints), "limits/totalnodes=2000").requireBy(t, "concavetree", best)
}

// With a factor that is 0 or 1, the logarithms of the product would give a bound far above McCormick's.
func TestAProductWithAContinuousFactorStaysWithSCIP(t *testing.T) {
	t.Parallel()
	var variables, constraints []string
	for i := range 3 {
		own := strings.NewReplacer("#", fmt.Sprint(i)).Replace
		variables = append(variables, own("binary on# -1 0 1"), own("continuous size# -0.25 0 9"), own("continuous flow# 1 0 10"))
		constraints = append(constraints, own("[nonlinear] <c#>: <flow#> - (1 + <size#>)^0.5 * <on#> <= 0;"))
	}
	o := solveText(t, generate.Model(declare(variables...), strings.Join(constraints, "\n")))
	if want := 3 * 0.25; o.Terms != 0 || math.Abs(o.Primal-want) > 1e-4 {
		t.Errorf("%d terms and the value %v, want none and %v", o.Terms, o.Primal, want)
	}
}

// The soak has found each of these, and its oracle the optimum.
func TestHugeCostsKeepTheOptimumUnderAnySeed(t *testing.T) {
	t.Parallel()
	for seed := range 8 {
		solveText(t, fixture("huge-costs.cip"), fmt.Sprint("randomization/randomseedshift=", seed)).require(t, 4959873868.91)
	}
}

func TestModelsOfTheSoakKeepTheirOptima(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		optimum float64
		options []string
	}{
		"slack-in-a-component":        {-14.0259752138, []string{"heuristics/concavesearch/freq=-1"}},
		"cap-beside-a-pole":           {1.64517850353, nil},
		"cardinality-of-far-integers": {-11.6904907227, nil},
		"linearised-square":           {4.08178944961, nil},
		"unbounded-objective":         {6.544921875, []string{"constraints/concave/unwrap=FALSE"}},
		"scaled-big-m":                {18.022212436, nil},
		"root-at-zero":                {-10.8819849953, nil},
		"faint-sum":                   {32.1311526183, []string{"constraints/concave/repair=FALSE", "constraints/concave/unwrap=FALSE"}},
		"faint-logarithm":             {15.6514552791, noPresolving},
		"scaled-equation":             {8.53570476696, []string{"misc/allowweakdualreds=FALSE", "misc/allowstrongdualreds=FALSE", "constraints/concave/repair=FALSE", "tangents"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if o := solveText(t, fixture(name+".cip"), c.options...); o.status != scipgo.Optimal || math.Abs(o.Primal-c.optimum) > 2e-6 {
				t.Errorf("%v at %.12g, want %.12g", o.status, o.Primal, c.optimum)
			}
		})
	}
}

// The product has a large weight, so SCIP's tolerance on it would show in the objective. A square of an amount is violated at the same point.
func TestAnInexactAmountDoesNotExcuseAnInexactProduct(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{407, 930} {
		if v := (assignment{Generator: "medium", Settings: "default"}).judge(seed); v.Failure != "" {
			t.Errorf("seed %d %s: %s", seed, v.Failure, v.Detail)
		}
	}
}
