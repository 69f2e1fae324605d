package endtoend

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

func TestEachRewriteIsUsedAndGivesTheKnownOptimum(t *testing.T) {
	t.Parallel()
	integers := declare("integer x 0 0 3", "integer y 0 0 3", "integer v 0 0 3", freeT)
	const budget = "[linear] <b>: 2<x> +3<y> +4<v> <= 11;\n"
	for name, c := range map[string]struct {
		variables, constraints, rewrite string
		terms                           int
		optimum                         float64
	}{
		"one square": {integers, "[nonlinear] <c>: -4*<x>^2-12*<x>*<y>-9*<y>^2+30*<x>+45*<y>-<t> >= 0;", "factored", 1, 56},
		"a square over binaries, without its diagonal": {
			declare("binary x 0 0 1", "binary y 0 0 1", "binary v 0 0 1", freeT),
			"[nonlinear] <c>: -12*<x>*<y>-20*<x>*<v>-30*<y>*<v>+24*<x>+33*<y>+45*<v>-<t> >= 0;", "factored", 1, 49,
		},
		"a cube":    {integers, "[nonlinear] <c>: -<x>^3-6*<x>^2*<y>-12*<x>*<y>^2-8*<y>^3+20*<x>+50*<y>-<t> >= 0;", "factored", 1, 43},
		"a product": {integers, budget + "[nonlinear] <c>: (<x>+<y>)*(2*<v>+<y>)*(<x>+<v>)-<t> >= 0;", "logarithms", 3, 27},
		"a product that must be zero": {
			integers, "[linear] <b>: <x> +<y> +<v> <= 1;\n[nonlinear] <c>: (<x>+<y>)*(2*<v>+<y>)*(<x>+<v>)+2-<t> >= 0;", "logarithms", 3, 2,
		},
		"a product above a floor": {
			declare("integer x -2 0 3", "integer y -3 0 3", "integer v -4 0 3"), "[nonlinear] <c>: (<x>+<y>)*(2*<v>+<y>)*(<x>+<v>) >= 26;", "logarithms", 3, -11,
		},
		"a norm": {integers, "[nonlinear] <c>: -((<x>+<y>-2.5)^2+(<y>-<v>-0.25)^2)^0.5-<t> >= 0;", "seen through", 2, -math.Hypot(0.5, 0.25)},
		"a chain of equations": {
			integers + "\n" + declare("continuous s 0 0 1"),
			budget + "[nonlinear] <d>: 1-exp(-<x>-<y>-<v>)-<s> == 0;\n[nonlinear] <c>: log(<s>+1)-<t> >= 0;", "substituted", 2, math.Log(2 - math.Exp(-4)),
		},
	} {
		t.Run(name, func(t *testing.T) {
			s, plugin := newSCIP(t)
			defer s.Free()
			read(t, s, generate.Model(c.variables, c.constraints), "cip")
			used := ""
			for rewrite := range must(plugin.Outlook()).Rewrites {
				used += rewrite
			}
			o := solveText(t, generate.Model(c.variables, c.constraints))
			o.require(t, c.optimum)
			if o.Terms != c.terms || !strings.Contains(used, c.rewrite) {
				t.Errorf("%d terms, after %q", o.Terms, used)
			}
		})
	}
}

func TestAQueueIsTakenOverWhereARowOrABoundKeepsItFromItsPole(t *testing.T) {
	t.Parallel()
	variables := declare("binary on -1 0 1", "integer x 3 0 4", "integer y 5 0 4", "continuous load 0 0 9", freeT)
	for _, rows := range []string{
		"[linear] <a>: 2<x> +3<y> -8<on> <= 0;\n[nonlinear] <c>: -(2*<x>+3*<y>)/(9-2*<x>-3*<y>)-<t> >= 0;",
		"[linear] <a>: 2<x> +3<y> -9<on> <= 0;\n[nonlinear] <c>: -(2*<x>+3*<y>)/(9-2*<x>-3*<y>)-<t> >= 0;",
		"[linear] <a>: <load> -9<on> <= 0;\n[linear] <b>: 2<x> +3<y> -<load> == 0;\n[nonlinear] <c>: -<load>/(9-<load>)-<t> >= 0;",
	} {
		o := solveText(t, generate.Model(variables, rows))
		o.require(t, 7)
		if o.Terms != 1 {
			t.Errorf("%d terms in %s", o.Terms, rows)
		}
	}
}

func TestATermWithNoValueInItsRangeMakesTheModelInfeasible(t *testing.T) {
	t.Parallel()
	variables := declare("binary x 0 0 1", "binary y 0 0 1", freeT)
	for _, others := range []string{"", "-3*(0.25*<x>+0.5*<y>+2)^0.5"} {
		text := "[nonlinear] <c>: (0.25*<x>+0.5*<y>-1)^0.5" + others + "+exp(<x>+<y>)-<t> >= 0;"
		if o := solveText(t, generate.Model(variables, text)); o.status != scipgo.Infeasible || o.Terms != 2 {
			t.Errorf("%s: %v with %d terms", text, o.status, o.Terms)
		}
	}
}

func TestAFewTermsAmongOtherNonlinearConstraintsStayWithSCIP(t *testing.T) {
	t.Parallel()
	variables := declare("integer x 0 0 3", "integer y 0 0 3", "continuous p 0 0 1", "continuous q 0 0 1", freeT)
	const term, other = "[nonlinear] <c>: log(1+<x>+2*<y>)-<t> >= 0;", "\n[nonlinear] <d>: sin(<p>)*<q>-<p>*<x> <= 0.1;"
	for others, want := range []string{"taken_over", "taken_over", "left_alone"} {
		s, plugin := newSCIP(t)
		read(t, s, generate.Model(variables, term+strings.Repeat(other, others)), "cip")
		if got := must(plugin.Inspect())[0]; got.Handling != want {
			t.Errorf("beside %d others: %+v", others, got)
		}
		ok(t, s.Free())
	}
}

func TestZeroToAPowerIsACertainEventAndOtherUndefinedConstantsAreErrors(t *testing.T) {
	t.Parallel()
	variables := declare("integer x -1 0 2", "integer y -1 0 2", freeT)
	s, _ := newSCIP(t)
	defer s.Free()
	read(t, s, generate.Model(variables, "[nonlinear] <c>: -20*exp(log(0)*<x>)*exp(-0.5*<y>)-<t> >= 0;"), "cip")
	ok(t, s.Solve(context.Background()))
	outcome{Progress: s.Progress(), status: s.Status()}.require(t, -1)
	read(t, s, generate.Model(variables, "[nonlinear] <broken>: -exp(log(-2)*<x>)-<t> >= 0;"), "cip")
	if err := s.Solve(context.Background()); err == nil || !strings.Contains(err.Error(), "constraint <broken>: a constant in it is undefined") {
		t.Errorf("got %v", err)
	}
}

func TestASwitchIsFoundInEverySpelling(t *testing.T) {
	t.Parallel()
	variables := declare("binary on -6 0 1", "integer x 7 0 4", "integer y 9 0 4", "continuous slack 0 0 +inf", freeT)
	for name, rows := range map[string]string{
		"a row for each": "[linear] <a>: <x> -4<on> <= 0;\n[linear] <b>: <y> -4<on> <= 0;",
		"one row":        "[linear] <a>: <x> +<y> -8<on> <= 0;",
		"an indicator":   "[linear] <a>: <x> +<y> -<slack> <= 0;\n[indicator] <i>: <on> = 0 -> <slack> = 0 (<a>);",
	} {
		text := generate.Model(variables, rows+"\n[nonlinear] <c>: -(1.7*<x>+2.3*<y>)^2-<t> >= 0;")
		s, plugin := newSCIP(t)
		read(t, s, text, "cip")
		if must(plugin.Outlook()).Switches != 1 {
			t.Errorf("%s: no switch was found", name)
		}
		ok(t, s.Free())
		solveText(t, text, "presolving/maxrounds=0").require(t, 0)
	}
}

func TestAGoFunctionOfAnyCurvatureCanBeAdded(t *testing.T) {
	t.Parallel()
	sigmoid := func(z float64) float64 { return 10 / (1 + math.Exp(4-z)) }
	f := must(curve.TrustPieces(lifting.FuncOf(sigmoid), true, 0, 4, 20))
	s, plugin := newSCIP(t)
	defer s.Free()
	ok(t, s.CreateProblem("test", true))
	z, best := scipgo.Linear{Coefs: []float64{1.3, 2.1}}, -generate.Inf
	for i, cost := range []float64{1.5, 2.5} {
		z.Vars = append(z.Vars, must(s.AddVar("xy"[i:i+1], scipgo.Integer, 0, 4, -cost)))
	}
	for code := range 25 {
		x, y := float64(code/5), float64(code%5)
		best = max(best, sigmoid(1.3*x+2.1*y)-1.5*x-2.5*y)
	}
	ok(t, plugin.AddTerm("response", must(s.AddVar("w", scipgo.Continuous, -generate.Inf, generate.Inf, 1)), f, z, 0, 20))
	ok(t, s.Solve(context.Background()))
	outcome{Progress: s.Progress(), status: s.Status()}.require(t, best)
}
