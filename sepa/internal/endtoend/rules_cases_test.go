package endtoend

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// Site 0 serves nobody. Two demands are shared among the open ones of the others, at quadratic costs.
func TestAnIndicatorOnAComplementKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	const rent, outside = 3, 9
	costs := [2][4]float64{{7, 6, 5, 3}, {3, 1, 1, 1}}
	var variables, constraints, squares strings.Builder
	for i := range 4 {
		fmt.Fprintf(&variables, "[binary] <open%d>: obj=%d, original bounds=[0,1]\n[binary] <off%[1]d>: obj=0, original bounds=[0,1]\n", i, -rent)
		fmt.Fprintf(&variables, "[continuous] <a%d>: obj=0, original bounds=[0,1]\n[continuous] <b%[1]d>: obj=0, original bounds=[0,1]\n", i)
		fmt.Fprintf(&variables, "[continuous] <indslack_%d>: obj=0, original bounds=[0,+inf]\n", i)
		fmt.Fprintf(&constraints, "[linear] <either%d>: <off%[1]d> +<open%[1]d> == 1;\n[SOS1] <sos%[1]d>: <a%[1]d> (1), <off%[1]d> (2);\n", i)
		fmt.Fprintf(&constraints, "[linear] <indlin_%d>: <b%[1]d> -<indslack_%[1]d> <= 0;\n", i)
		fmt.Fprintf(&constraints, "[indicator] <if%d>: <open%[1]d> = 0 -> <indslack_%[1]d> = 0 (<indlin_%[1]d>);\n", i)
		if i > 0 {
			fmt.Fprintf(&squares, "+%g*<a%d>^2+%g*<b%[2]d>^2", costs[0][i], i, costs[1][i])
		}
	}
	variables.WriteString("[continuous] <cost>: obj=-1, original bounds=[0,+inf]\n[continuous] <bought>: obj=0, original bounds=[0,1]")
	constraints.WriteString("[linear] <first>: <a1> +<a2> +<a3> +<bought> == 1;\n[linear] <second>: <b1> +<b2> +<b3> == 1;\n")
	fmt.Fprintf(&constraints, "[nonlinear] <cost>: %d*<bought>^2%s-<cost> <= 0;", outside, squares.String())

	least := math.Inf(1)
	for open := range 1 << 4 {
		rents, capacity := 0.0, [2]float64{1.0 / outside, 0} // shares that cost c x^2 cost 1 / sum(1/c) together
		for i := 1; i < 4; i++ {
			if open>>i&1 == 1 {
				rents += rent
				capacity = [2]float64{capacity[0] + 1/costs[0][i], capacity[1] + 1/costs[1][i]}
			}
		}
		least = min(least, rents+1/capacity[0]+1/capacity[1])
	}
	if o := solveText(t, generate.Model(variables.String(), constraints.String())); o.status != scipgo.Optimal || !isWorth(o.Primal, -least) {
		t.Errorf("%v at %v, want %v", o.status, o.Primal, -least)
	}
}

// Without the unchecked row the best ratio is 6, at x = 1. The restated problem must hold that row to finish the proof.
func TestARestatementReadsARowThatIsOnlyEnforced(t *testing.T) {
	t.Parallel()
	constraints := "[nonlinear] <f>: <w>*(1+0.5*<x>+<y>+2*<v>)-9*<x>-2*<y>-<v> <= 0;\n[linear] <one>: <x> +<y> +<v> <= 1;\n[linear] <cap>: 2<x> +<y> <= 1;"
	solveWith(t, func(s *scipgo.SCIP) {
		read(t, s, generate.Model(threeIntegers, constraints), "cip")
		limit, _ := s.FindCons("cap")
		ok(t, s.SetChecked(limit, false))
	}).requireBy(t, "concaverestated", 1)
}

func TestThePlansBeatTheObjectiveLimitInEitherSense(t *testing.T) {
	t.Parallel()
	for _, sign := range []float64{1, -1} {
		for limit, want := range map[float64]int{1.5: 2, 1: 3, 2: 0, -1: 5} {
			for _, options := range [][]string{nil, {"relaxing/concavetree/freq=-1"}} {
				s, _ := newSCIP(t, options...)
				ok(t, s.CreateProblem("root", sign > 0))
				x, w := must(s.AddVar("x", scipgo.Integer, 0, 4, 0)), must(s.AddVar("w", scipgo.Continuous, math.Inf(-1), math.Inf(1), sign))
				ok(t, s.AddNonlinear("f", 0, scipgo.Sum(0, []float64{1, -1}, scipgo.Pow(scipgo.Variable(x), 0.5), scipgo.Variable(w)), math.Inf(1)))
				ok(t, s.SetObjectiveLimit(sign*limit))
				solutions, status, err := sepa.BestSolutions(context.Background(), s, 9)
				if err != nil || !status.IsFinal() || len(solutions) != want || s.ObjectiveLimit() != sign*limit {
					t.Errorf("beyond %v with %v: %v with %v, want %d plans (%v)", sign*limit, options, status, solutions, want, err)
				}
				ok(t, s.Free())
			}
		}
	}
}

// SCIP's check of an indicator constraint fails with an error on a point that breaks it, unless the problem is transformed.
func TestAListedPlanThatBreaksAnIndicatorIsPassedOver(t *testing.T) {
	t.Parallel()
	variables := threeIntegers + "\n[binary] <on>: obj=0.25, original bounds=[0,1]\n[continuous] <indslack_if>: obj=0, original bounds=[0,+inf]"
	constraints := "[nonlinear] <f>: (<x>+2*<y>+4*<v>)^0.5-<w> >= 0;\n[linear] <one>: <x> +<y> +<v> <= 1;\n" +
		"[linear] <indlin_if>: <w> +<indslack_if> >= 1.7;\n[indicator] <if>: <on> = 1 -> <indslack_if> = 0 (<indlin_if>);"
	s, _ := newSCIP(t)
	defer s.Free()
	read(t, s, generate.Model(variables, constraints), "cip")
	solutions, _, err := sepa.BestSolutions(context.Background(), s, 9)
	isAt := func(solution sepa.Solution, worth float64) bool { return isWorth(solution.Objective, worth) }
	if want := []float64{2.25, 2, math.Sqrt2, 1, 0}; err != nil || !slices.EqualFunc(solutions, want, isAt) {
		t.Errorf("the plans are %v, want the objectives %v (%v)", solutions, want, err)
	}
}

// The best plans take a few of 30 variables, so the constraint does not bind, and its binaries have millions of ways to be.
func TestALooseCardinalityLeavesThePlansAsTheyAre(t *testing.T) {
	t.Parallel()
	s, _ := newSCIP(t, "limits/time=30")
	defer s.Free()
	ok(t, s.CreateProblem("loose", true))
	rng := rand.New(rand.NewPCG(1, 40))
	var vars []scipgo.Var
	for range 30 {
		vars = append(vars, must(s.AddVar("x", scipgo.Integer, 0, 2, -4)))
	}
	for range 40 {
		sum := scipgo.Linear{Vars: vars, Constant: 1}
		for range vars {
			sum.Coefs = append(sum.Coefs, math.Pow(rng.Float64(), 6))
		}
		w := must(s.AddVar("w", scipgo.Continuous, 0, 100, 1))
		ok(t, s.AddNonlinear("f", 0, scipgo.Sum(0, []float64{1, -1}, scipgo.Log(scipgo.Affine(sum)), scipgo.Variable(w)), math.Inf(1)))
	}
	want, _, err := sepa.BestSolutions(context.Background(), s, 4)
	ok(t, err)
	ok(t, s.AddCardinality("few", vars, nil, 17))
	solutions, status, err := sepa.BestSolutions(context.Background(), s, 4)
	areAsGood := func(a, b sepa.Solution) bool { return isWorth(a.Objective, b.Objective) }
	if err != nil || status != scipgo.Optimal || !slices.EqualFunc(solutions, want, areAsGood) {
		t.Errorf("%v with %v, want %v (%v)", status, solutions, want, err)
	}
}

// SCIP's own check would pass each of these points.
func TestAPointOfTheOriginalProblemMustObeyWhatIsOnlyEnforced(t *testing.T) {
	t.Parallel()
	s := must(scipgo.New())
	defer s.Free()
	s.SetQuiet(true)
	binaries := "\n[binary] <a>: obj=0, original bounds=[0,1]\n[binary] <b>: obj=0, original bounds=[0,1]"
	read(t, s, generate.Model(threeIntegers+binaries, "[nonlinear] <cap>: <w>^2 <= 4;"), "cip")
	limit, _ := s.FindCons("cap")
	ok(t, s.SetChecked(limit, false))
	ok(t, s.AddCardinality("few", varsNamed(t, s, "x", "y"), varsNamed(t, s, "a", "b"), 1))
	vars := varsNamed(t, s, "x", "a", "b", "w")
	ok(t, s.Transform())
	for values, want := range map[[4]float64]bool{{2, 1, 0, 1}: true, {2, 1, 0, 3}: false, {2, 0, 1, 1}: false, {2, 1, 1, 1}: false} {
		if stored, err := s.TryOriginalSolution(scipgo.Heur{}, vars, values[:]); err != nil || stored != want {
			t.Errorf("%v: stored is %v (%v)", values, stored, err)
		}
	}
}
