package endtoend

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// declare writes variables from lines of the form "kind name objective lower upper".
func declare(lines ...string) (text string) {
	for _, line := range lines {
		f := strings.Fields(line)
		text += fmt.Sprintf("[%s] <%s>: obj=%s, original bounds=[%s,%s]\n", f[0], f[1], f[2], f[3], f[4])
	}
	return strings.TrimSpace(text)
}

const freeT = "continuous t 1 -inf +inf"

func TestExtremeNumbersAndEdgesHaveTheirKnownOptima(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		variables, constraints string
		optimum                float64
	}{
		"a term beyond 1e12": {
			declare("integer x 0 0 30", "integer y 0 0 30", freeT),
			"[linear] <a>: 3<x> +4<y> >= 43;\n[nonlinear] <b>: -exp(2.2*<x>+3*<y>)-<t> >= 0;", -math.Exp(31.6),
		},
		"an optimum far along a ray": {declare("integer x 1 0 +inf", freeT), "[nonlinear] <c>: -2.5e-11*<x>^2-<t> >= 0;", 1e10},
		"slopes below the dual tolerance": {
			declare("integer x 0 0 2e8", "integer y 0 0 2e8", freeT, "continuous u 1 -inf +inf"),
			"[linear] <a>: <x> +<y> <= 2e8;\n[nonlinear] <b>: log(1+<x>)-<t> >= 0;\n[nonlinear] <c>: log(1+<y>)-<u> >= 0;", 2 * math.Log(1+1e8),
		},
		"round-off at the edge of a root": {
			declare("binary x 400 0 1", "binary y 400 0 1", freeT), "[nonlinear] <c>: (60000.6-20000.2*<x>-40000.4*<y>)^0.5-<t> >= 0;", 800,
		},
		"a zero factor under a small power": {
			declare("binary a -9 0 1", "binary b -0.5 0 1", "continuous t 10 -inf +inf"), "[nonlinear] <c>: -((1-<a>)*(1-0.4*<b>))^0.01-<t> >= 0;", -9,
		},
		"an equation that the objective pulls away from": {
			declare("binary x -0.2 0 1", "continuous y 0.6 0 4", "continuous w -1 -9 9"),
			"[concave] <c>: <w> == log(z) for z in [0, +Inf] where z = 1 +3<x> +2<y>;", 2.4 - math.Log(9),
		},
		"budgets in dollars with free transfers": {
			declare("binary a 0 0 1", "binary b 0 0 1", "binary c 0 0 1", "binary d 0 0 1", "continuous up 0 0 +inf", "continuous down 0 0 +inf", freeT),
			"[nonlinear] <f>: -exp(-0.7*<a>-0.9*<b>)-0.1*exp(-0.4*<c>-0.2*<d>)-<t> >= 0;\n" +
				"[linear] <p>: 6e8<a> +1.2e9<b> -<up> +<down> <= 7e8;\n[linear] <q>: 9e8<c> +1.1e9<d> +<up> -<down> <= 2e9;", -math.Exp(-1.6) - 0.1*math.Exp(-0.4),
		},
		"weights in billions behind a penalty": {
			declare("integer x -4e8 0 3", "integer y -3e8 0 3", freeT, "continuous over -3 0 +inf"),
			"[nonlinear] <c>: 2e9*log(1+<x>+0.002*<y>)+3e9*log(1+0.5*<x>+7*<y>)-<t> >= 0;\n[linear] <d>: <t> -<over> <= 7.5e9;", 6.9e9,
		},
		"an SOS1 beside a penalty": {
			declare("integer x 0 1 2", "binary y 0 0 1", "continuous z 0 0 +inf", freeT, "continuous over -2 0 +inf"),
			"[nonlinear] <c>: -3/(<x>+<y>+0.5)-<t> >= 0;\n[linear] <d>: <over> -<t> >= 1.5;\n[SOS1] <s>: <z> (1), <x> (2), <y> (3);", -1.5,
		},
	} {
		for _, options := range [][]string{nil, {"presolving/maxrounds=0", "heuristics/concavesearch/freq=-1"}} {
			t.Run(name, func(t *testing.T) {
				s, _ := newSCIP(t, options...)
				defer s.Free()
				read(t, s, generate.Model(c.variables, c.constraints), "cip")
				ok(t, s.Solve(context.Background()))
				if s.Status() != scipgo.Optimal || math.Abs(s.Progress().Primal/c.optimum-1) > 1e-7 {
					t.Errorf("%v at %.12g, want %.12g", s.Status(), s.Progress().Primal, c.optimum)
				}
			})
		}
	}
}

// Giving the term its full value costs more in the penalty than it gains.
func TestAPoorRepairDoesNotCloseTheNode(t *testing.T) {
	t.Parallel()
	variables := declare("binary a -0.9 0 1", "binary b -0.7 0 1", "binary c -0.3 0 1", "binary d -0.2 0 1", "binary e -0.3 0 1", freeT, "continuous excess -3 0 +inf")
	solveText(t, generate.Model(variables, "[nonlinear] <f>: 4*log(1+2*<a>+7*<b>+4*<c>+2*<d>+2*<e>)-<t> >= 0;\n[linear] <g>: <t> -<excess> <= 9;")).require(t, 8.1)
}

func fixture(name string) string { return string(must(os.ReadFile("testdata/" + name))) }

// solveWithLazyCap hides an upper bound on one column in a user's handler, and leaves the solve to branch-and-cut.
func solveWithLazyCap(t *testing.T, name string, column int, limit float64, options ...string) outcome {
	t.Helper()
	return solveWith(t, func(s *scipgo.SCIP) {
		read(t, s, fixture(name), "cip")
		ok(t, includeLazyRows(s, []generate.Relation{{RHS: limit, Linear: append(make([]float64, column), 1)}}))
	}, append(options, "heuristics/concavesearch/freq=-1", "relaxing/concavehull/freq=-1", "relaxing/concavetree/freq=-1")...)
}

// After a restart, SCIP branches at the root without asking any handler, so the first LP would come below it.
func TestARestartWithoutAnLPKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	solveWithLazyCap(t, "restart-without-lp.cip", 7, 24.029275713772957, "lp/solvefreq=-1", "limits/autorestartnodes=1", "presolving/maxrestarts=1").require(t, 25.1727087047)
}

// The wide variable's own term is gone after the restart, and its equation stays.
func TestAWideVariableBesideTheTermsDoesNotCutOffTheOptimum(t *testing.T) {
	t.Parallel()
	solveWithLazyCap(t, "wide-neighbour.cip", 8, 998.7621973440575, "constraints/concave/propfreq=-1").require(t, 1014.20532346)
}

func TestModelsAtTheEdgeOfSCIPsTolerancesKeepTheirOptima(t *testing.T) {
	t.Parallel()
	const permuted = "randomization/permutationseed=3 randomization/permutevars=TRUE randomization/lpseed=3"
	for name, c := range map[string]struct {
		optimum float64
		options string
	}{
		"tiny-cost": {-3154.39531721, "misc/allowweakdualreds=FALSE constraints/concave/repair=FALSE heuristics/concavesearch/freq=-1 " +
			"relaxing/concavehull/freq=-1 relaxing/concavetree/freq=-1"},
		"zero-incumbent":          {768161232.473, "separating/maxroundsroot=0 misc/allowweakdualreds=FALSE constraints/concave/shrink=FALSE"},
		"slack-max-min":           {-0.080202331543, "relaxing/concavehull/effort=0.002 relaxing/concavehull/list=FALSE constraints/concave/propfreq=-1"},
		"log-behind-a-row":        {975.111033318, "propagating/maxroundsroot=0 propagating/maxrounds=0 limits/autorestartnodes=1 presolving/maxrestarts=3"},
		"cut-repeats-bound":       {4119346.11033, "separating/concave/knapsack=TRUE separating/concave/tworow=TRUE separating/concave/liftedtangents=FALSE"},
		"large-numbers-cancel":    {260275955.294, "constraints/concave/propfreq=-1"},
		"small-objective":         {0.000461828281568, "constraints/concave/repair=FALSE"},
		"huge-row":                {5.68656261701, "presolving/maxrounds=0 misc/usesymmetry=0 combination " + permuted},
		"wide-dual-proof":         {-1.76254728334, "heuristics/concavesearch/freq=-1 constraints/concave/repair=FALSE constraints/concave/propfreq=-1"},
		"tight-leaf":              {1742038.03957, "presolving/maxrounds=0 misc/usesymmetry=0 separating/maxroundsroot=0 misc/allowweakdualreds=FALSE heuristics/concavesearch/freq=-1"},
		"small-multipliers":       {5.36870817932e14, "heuristics/concavesearch/freq=-1"},
		"kept-product-without-lp": {-992.070736244, "lp/solvefreq=0 heuristics/alns/freq=-1 relaxing/concavehull/freq=-1 separating/concave/freq=-1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			solveText(t, fixture(name+".cip"), strings.Fields(c.options+" constraints/nonlinear/reformbinprods=FALSE")...).require(t, c.optimum)
		})
	}
}

// x cannot be zero, so z must be, and the penalty sets in. SCIP's presolving of the set would leave t at a far bound.
func TestPresolvingBesideAnSOS1KeepsTheOptimum(t *testing.T) {
	t.Parallel()
	variables := declare("binary y 0 0 1", "binary a 0 0 1", "integer x 0 1 2", "integer b 0 1 4", "continuous z 0 0 +inf",
		freeT, "continuous u 1 -inf +inf", "continuous v 1 -inf +inf", "continuous over -2 0 +inf")
	constraints := `[nonlinear] <f>: -exp(1-<x>)-<u> >= 0;
[nonlinear] <g>: log(<b>+<y>)-<v> >= 0;
[nonlinear] <h>: -4/(<z>+0.5)-<t> >= 0;
[linear] <p>: <over> -<t> >= -1.5;
[SOS1] <s>: <z> (1), <x> (2), <y> (3);
[disjunction] <d>: disjunction([linear] <e>: <a> +<b> <= 1, [linear] <k>: <b> <= 0.5);`
	solveText(t, generate.Model(variables, constraints)).require(t, -8-math.Exp(-1))
}

// The term's value feeds its own argument: t <= sqrt(t/2 + x + 2y).
func TestATermThatFeedsItselfIsSolved(t *testing.T) {
	t.Parallel()
	variables := declare("binary x -0.1 0 1", "binary y -0.1 0 1", "continuous z 0 0 9", "continuous t 1 0 3")
	constraints := `[nonlinear] <f>: (<z>)^0.5-<t> >= 0;
[linear] <z>: <z> -0.5<t> -<x> -2<y> == 0;`
	solveText(t, generate.Model(variables, constraints), "presolving/maxrounds=0").require(t, 1.8)
}

func TestAProductThatStaysWithSCIPOutlastsARestart(t *testing.T) {
	t.Parallel()
	solveText(t, fixture("restarted-product.cip")).require(t, 4.47563441274)
}

func TestAProductThatStaysWithSCIPIsNotProbedAway(t *testing.T) {
	t.Parallel()
	solveText(t, fixture("probed-product.cip")).require(t, 0.987851789333)
}

// A dive in RENS would round this SOS1 constraint by writing zero to a variable that is fixed at 2.
func TestASubMIPSurvivesAFixedVariableInAnSOS1(t *testing.T) {
	t.Parallel()
	solveWith(t, func(s *scipgo.SCIP) {
		read(t, s, fixture("fixed-in-sos1.cip"), "cip")
		ok(t, includeLazyRows(s, []generate.Relation{{LHS: -generate.Inf, RHS: 4, Linear: []float64{0.625, 0, 0, 0.125, 0, 0, 1.625, 0.375}}}))
	}, "separating/maxroundsroot=0", "misc/allowstrongdualreds=FALSE", "constraints/concave/repair=FALSE", "tangents").require(t, -0.75)
}

// SCIP's NLP heuristic would copy this model before the LP adds its columns, and then crash.
func TestASearchWithoutAnLPSurvivesLateColumns(t *testing.T) {
	t.Parallel()
	text := fixture("late-columns.cip")
	optimum := solveText(t, text).Primal
	o := solveText(t, text, "tangents", "lp/solvefreq=-1", "heuristics/alns/freq=-1", "constraints/nonlinear/reformbinprods=FALSE", "limits/nodes=5")
	if o.Primal > optimum+1e-5 || o.Dual < optimum-1e-5 {
		t.Errorf("the bounds %v and %v do not enclose %v", o.Primal, o.Dual, optimum)
	}
}

func TestASolveWithoutPresolvingKeepsItsOptimumWhereSCIPWouldRestart(t *testing.T) {
	t.Parallel()
	solve := func(name string, options ...string) outcome {
		return solveText(t, fixture(name), append(options, "presolving/maxrounds=0", "misc/usesymmetry=0")...)
	}
	solve("restart-kept-constraint.cip", "nlhdlr/convex/enabled=FALSE", "constraints/concave/propfreq=-1", "combination").require(t, 4)
	solve("restart-cutoff.cip", "heuristics/concavesearch/freq=-1", "constraints/concave/cardinality=FALSE").require(t, 0.035638476583068)
}

func TestZLogZAtZeroIsExcludedUnlessWrittenAsEntropy(t *testing.T) {
	t.Parallel()
	variables := declare("integer x -2 0 3", "integer y -3 0 3", freeT)
	solveText(t, generate.Model(variables, "[nonlinear] <c>: -(<x>+2*<y>)*log(<x>+2*<y>)-<t> >= 0;")).require(t, -2)
	solveText(t, generate.Model(variables, "[nonlinear] <c>: entropy(<x>+2*<y>)-<t> >= 0;")).require(t, 0)
}

func TestTheFirstSolutionHasItsTrueValue(t *testing.T) {
	t.Parallel()
	for _, search := range []string{"10", "-1"} {
		o := solveText(t, generate.Model(threeIntegers, "[nonlinear] <c>: log(2+<x>+<y>)+log(1+<v>+<y>)-<x>-<y>-<v>-<w> >= 0;"), "limits/solutions=1", "heuristics/concavesearch/freq="+search)
		if !(o.Primal > -6) {
			t.Errorf("the first solution is worth %v", o.Primal)
		}
	}
}

func TestNoMethodRunsWithoutDualReductions(t *testing.T) {
	t.Parallel()
	data := weaponTarget(t, 6, 8)
	want := solveData(t, data)
	for _, kind := range []string{"weak", "strong"} {
		o := solveData(t, data, "misc/allow"+kind+"dualreds=FALSE")
		o.require(t, want.Primal)
		if o.Cuts.Hull > 0 || want.Cuts.Hull == 0 {
			t.Errorf("%d hull cuts without %s dual reductions, and %d with", o.Cuts.Hull, kind, want.Cuts.Hull)
		}
	}
}

func TestAFormatThatCannotHoldATermFails(t *testing.T) {
	t.Parallel()
	s, _ := newSCIP(t, "relaxing/concavehull/freq=-1")
	defer s.Free()
	ok(t, weaponTarget(t, 6, 8).Build(s, "test"))
	ok(t, s.Presolve(context.Background()))
	for _, format := range []string{"nl", "gms", "lp", "mps", "pip"} {
		if err := s.Write(filepath.Join(t.TempDir(), "p"), format, true); err == nil || !strings.Contains(err.Error(), "cannot hold the concave constraint") {
			t.Errorf(".%s: %v", format, err)
		}
	}
	ok(t, s.Write(filepath.Join(t.TempDir(), "p"), "nl", false))
}

// propagationWatch fails the test if the incumbent changes while the plugin propagates. SCIP also
// propagates as it moves between nodes, where a new incumbent frees the nodes on its way.
type propagationWatch struct {
	lazyHandler
	cutoff        *float64
	isBefore      bool
	calls, stored *int
}

func (propagationWatch) IncludeIn(*scipgo.SCIP) error { return nil }

func (w propagationWatch) Check([]scipgo.Cons, scipgo.Sol, bool) (bool, error) { return true, nil }

func (w propagationWatch) Propagate() (scipgo.Result, error) {
	*w.calls++
	if !w.isBefore && w.scip.CutoffBound() != *w.cutoff {
		*w.stored++
	}
	*w.cutoff = w.scip.CutoffBound()
	return scipgo.DidNotFind, nil
}

func TestNoSolutionIsStoredFromPropagation(t *testing.T) {
	t.Parallel()
	var cutoff float64
	var calls, stored int
	for seed := range uint64(5) {
		s, _ := newSCIP(t, "tangents", "presolving/maxrounds=0", "limits/nodes=100")
		ok(t, utility(t, 25, 6, seed).Build(s, "test"))
		// Handlers propagate in the order of their priorities, so these two enclose the plugin's.
		for i, priority := range []int{-4_000_004, -4_000_006} {
			watch := propagationWatch{lazyHandler{s}, &cutoff, i == 0, &calls, &stored}
			ok(t, must(s.IncludeConstraintHandler(scipgo.Plugin{Name: fmt.Sprint("watch", i), Priority: priority}, watch)).Add("watch", lazyRow{}))
		}
		ok(t, s.Solve(context.Background()))
		ok(t, s.Free())
	}
	if stored > 0 || calls < 100 {
		t.Errorf("%d solutions were stored in %d calls", stored, calls)
	}
}

// One indicator's row bounds a term's argument, and others hold it too. It may not stand in for the argument in those.
func TestAnArgumentThatRulesHoldIsNotFoldedIntoThem(t *testing.T) {
	t.Parallel()
	options := strings.Fields("misc/allowweakdualreds=FALSE separating/concave/summed=FALSE constraints/concave/repair=FALSE constraints/concave/propfreq=-1")
	options = append(options, "heuristics/mpec/freq=-1") // it takes seconds, and its points use up SCIP's tolerance
	solveText(t, fixture("rule-behind-a-row.cip"), options...).require(t, 9.33909610532)
}

func TestProbingBesideAnIndicatorKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	solveText(t, fixture("probed-indicator.cip"), "constraints/concave/restate=FALSE").require(t, 6.50612423672)
}

func TestACardinalityWithoutAnLPKeepsToTheRows(t *testing.T) {
	t.Parallel()
	options := []string{"lp/solvefreq=-1", "heuristics/alns/freq=-1", "heuristics/subnlp/freq=-1", noTree, "tangents"}
	if o := solveText(t, fixture("cardinality-without-lp.cip"), options...); math.Abs(o.Primal-1.45396365759) > 1e-6 {
		t.Errorf("%v at %v", o.status, o.Primal)
	}
}

func TestACardinalityIsNotSplitIntoComponents(t *testing.T) {
	t.Parallel()
	solveText(t, fixture("cardinality-in-components.cip")).require(t, 1.07416533106)
}
