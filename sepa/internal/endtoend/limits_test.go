package endtoend

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// coverage chooses some sites to cover as many points. outer is applied to the total.
func coverage(sites int, chosen float64, outer func(generate.Expr) generate.Expr) *generate.Problem {
	rng := rand.New(rand.NewPCG(1, 31))
	var covered []generate.Expr
	for range sites {
		reach := make([]float64, sites)
		for site := range reach {
			reach[site] = 2 * rng.Float64() * rng.Float64() * rng.Float64() * rng.Float64()
		}
		covered = append(covered, generate.Saturating(generate.Affine(reach, 1, 0)))
	}
	return &generate.Problem{
		Maximize:  true,
		Variables: append(generate.Integers(1, make([]float64, sites)...), generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1}),
		Relations: []generate.Relation{
			{LHS: -generate.Inf, RHS: chosen, Linear: slices.Repeat([]float64{1}, sites)},
			{RHS: generate.Inf, Linear: generate.Unit(sites, -1), Nonlinear: new(outer(generate.Add(covered...)))},
		},
	}
}

// bestTwo lets each customer use two of the open sites. Its shares stand inside the terms.
func bestTwo(sites, customers int, opened float64, hasWholeShares bool) *generate.Problem {
	rng := rand.New(rand.NewPCG(1, 32))
	p := &generate.Problem{Maximize: true, Variables: generate.Integers(1, make([]float64, sites)...)}
	p.Relations = []generate.Relation{{LHS: -generate.Inf, RHS: opened, Linear: slices.Repeat([]float64{1}, sites)}}
	for range customers {
		two := generate.Relation{LHS: -generate.Inf, RHS: 2}
		var appeal []generate.Expr
		for site := range sites {
			y := len(p.Variables)
			p.Variables = append(p.Variables, generate.Variable{Upper: 1, Integer: hasWholeShares})
			p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, Linear: generate.With(generate.Unit(y, 1), site, -1)})
			two.Linear = generate.With(two.Linear, y, 1)
			appeal = append(appeal, generate.Times(rng.Float64()*rng.Float64()*rng.Float64(), generate.Col(y)))
		}
		p.Relations = append(p.Relations, two, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: new(generate.Saturating(generate.Add(appeal...)))})
		p.Variables = append(p.Variables, generate.Variable{Upper: 1, Objective: 1})
	}
	return p
}

// methodCase is a model on which one method needs more than a few nodes.
type methodCase struct {
	method, cip string
	options     []string
}

func forEachMethod(t *testing.T, run func(t *testing.T, c methodCase, unlimited outcome)) {
	t.Helper()
	for _, c := range []methodCase{
		{method: "concavetree", cip: coverage(60, 10, func(total generate.Expr) generate.Expr { return total }).Cip()},
		{"concaveinner", coverage(40, 7, func(total generate.Expr) generate.Expr { return generate.Pow(total, 0.5) }).Cip(), []string{"relaxing/concavetree/freq=-1"}},
		{method: "concaveprojection", cip: bestTwo(30, 50, 5, true).Cip()},
		{"concavehull", allocation(40, 20, utilities["log"], true, 2).Cip(), []string{"relaxing/concavehull/list=FALSE"}},
	} {
		t.Run(c.method, func(t *testing.T) {
			t.Parallel()
			unlimited := solveText(t, c.cip, c.options...)
			if unlimited.solver() != c.method || unlimited.Methods[c.method].Time <= 0 {
				t.Fatalf("solved by %s, with %+v", unlimited.solver(), unlimited.Methods)
			}
			run(t, c, unlimited)
		})
	}
}

func mostNodes(o outcome) (most int) {
	for _, m := range o.Methods {
		most = max(most, m.Nodes)
	}
	return most
}

func TestEveryMethodKeepsToTheNodeLimitAndResumes(t *testing.T) {
	t.Parallel()
	const limit = 3
	forEachMethod(t, func(t *testing.T, c methodCase, unlimited outcome) {
		s, _ := newSCIP(t, append(c.options, fmt.Sprint("limits/totalnodes=", limit))...)
		defer s.Free()
		read(t, s, c.cip, "cip")
		ok(t, s.Solve(context.Background()))
		stopped := outcome{Progress: s.Progress(), Course: sepa.CourseOf(s)}
		if mostNodes(unlimited) <= limit || mostNodes(stopped) > limit {
			t.Errorf("%+v under the limit, and %+v without", stopped.Course, unlimited.Course)
		}
		if stopped.Dual < unlimited.Primal-1e-6 || stopped.Primal > unlimited.Primal+1e-6 {
			t.Errorf("the bounds %v and %v miss the optimum %v", stopped.Primal, stopped.Dual, unlimited.Primal)
		}
		ok(t, s.SetParam("limits/totalnodes", "-1"))
		ok(t, s.Solve(context.Background()))
		requireNear(t, outcome{Progress: s.Progress(), status: s.Status()}, unlimited.Primal)
	})
}

func TestEveryMethodStopsAtAGap(t *testing.T) {
	t.Parallel()
	forEachMethod(t, func(t *testing.T, c methodCase, unlimited outcome) {
		for _, limit := range []string{"limits/gap=0.2", fmt.Sprint("limits/absgap=", 0.2*unlimited.Primal)} {
			o := solveText(t, c.cip, append(c.options, limit)...)
			if o.status != scipgo.GapLimit || mostNodes(o) >= mostNodes(unlimited) || o.Dual < unlimited.Primal-1e-6 {
				t.Errorf("%s: %v at the bound %v, with %+v against %+v", limit, o.status, o.Dual, o.Methods, unlimited.Methods)
			}
		}
	})
}

func TestEveryMethodUsesAnObjectiveLimit(t *testing.T) {
	t.Parallel()
	forEachMethod(t, func(t *testing.T, c methodCase, unlimited outcome) {
		solveAbove := func(share float64) outcome {
			return solveWith(t, func(s *scipgo.SCIP) {
				read(t, s, c.cip, "cip")
				ok(t, s.SetObjectiveLimit(share*unlimited.Primal))
			}, c.options...)
		}
		requireNear(t, solveAbove(0.999), unlimited.Primal)
		if o := solveAbove(1.2); o.status != scipgo.Infeasible || mostNodes(o) >= mostNodes(unlimited) {
			t.Errorf("%v, with %+v against %+v", o.status, o.Methods, unlimited.Methods)
		}
	})
}

func TestALimitDuringRecognitionDoesNotTurnThePluginOff(t *testing.T) {
	t.Parallel()
	forEachMethod(t, func(t *testing.T, c methodCase, unlimited outcome) {
		s, _ := newSCIP(t, append(c.options, "limits/time=0")...)
		defer s.Free()
		read(t, s, c.cip, "cip")
		ok(t, s.Solve(context.Background()))
		first := s.Status()
		ok(t, s.SetParam("limits/time", "60"))
		ok(t, s.Solve(context.Background()))
		resumed := outcome{Progress: s.Progress(), Course: sepa.CourseOf(s), status: s.Status()}
		if first != scipgo.TimeLimit || resumed.solver() != c.method {
			t.Errorf("%v, and then solved by %s", first, resumed.solver())
		}
		requireNear(t, resumed, unlimited.Primal)
	})
}

// This test runs alone, since the plugin measures the heap of the whole process.
func TestThePluginsMemoryCountsTowardTheLimit(t *testing.T) {
	const limit = 60 // in MB
	s, _ := newSCIP(t, fmt.Sprint("limits/memory=", limit))
	defer s.Free()
	ok(t, utility(t, 1000, 400, 1).Build(s, "test"))
	ok(t, s.Solve(context.Background()))
	if ownUse := (s.MemoryUsed() - s.MemoryCounted()) >> 20; s.Status() != scipgo.MemoryLimit || ownUse > limit/2 {
		t.Errorf("%v, with %d MB of SCIP's own", s.Status(), ownUse)
	}
}

// lpWatch notes a parameter's value while the LP is in use.
type lpWatch struct {
	scip      *scipgo.SCIP
	parameter string
	seen      *string
}

func (w lpWatch) Separate(bool) (scipgo.Result, error) {
	*w.seen = w.scip.ParamText(w.parameter)
	w.scip.Interrupt()
	return scipgo.DidNotRun, nil
}

// The presolver's memory is outside SCIP's count, and grows with the square of the terms in a sum.
func TestTheLPsPresolverIsOff(t *testing.T) {
	t.Parallel()
	const terms = 100
	gains, _ := separateGains(terms, 2, func(i int, x generate.Expr) generate.Expr {
		return generate.Call("log", generate.Plus(x, float64(1+i)))
	})
	p := &generate.Problem{Maximize: true, Variables: append(generate.Integers(3, make([]float64, terms)...), generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})}
	p.Relations = []generate.Relation{
		{LHS: -generate.Inf, RHS: 50, Linear: slices.Repeat([]float64{1}, terms)},
		{RHS: generate.Inf, Linear: generate.Unit(terms, -1), Nonlinear: new(generate.Add(gains...))},
	}
	s, _ := newSCIP(t, bare...)
	watch := lpWatch{s, "lp/presolving", new(string)}
	ok(t, s.IncludeSeparator(scipgo.Plugin{Name: "watch", Priority: 1e6, Frequency: 1}, watch))
	read(t, s, p.Cip(), "cip")
	ok(t, s.Solve(context.Background()))
	if *watch.seen != "FALSE" {
		t.Errorf("lp/presolving is %q", *watch.seen)
	}
	ok(t, s.Free())
}

func TestAGoFunctionIsCalledOnlyWithinItsRange(t *testing.T) {
	t.Parallel()
	table := []float64{0, 4, 7, 9, 10, 10.5, 10.7}
	interpolate := func(z float64) float64 {
		if z < 0 || z > 6 {
			t.Errorf("called at %v", z)
			return 0
		}
		i := min(int(z), 5)
		return table[i] + (z-float64(i))*(table[i+1]-table[i])
	}
	s, plugin := newSCIP(t, bare...)
	defer s.Free()
	ok(t, s.CreateProblem("test", true))
	z := scipgo.Linear{Coefs: []float64{1, 3}}
	z.Vars = append(z.Vars, must(s.AddVar("x", scipgo.Integer, 0, 2, -1.4)), must(s.AddVar("y", scipgo.Integer, 0, 3, -2)))
	ok(t, plugin.AddTerm("table", must(s.AddVar("w", scipgo.Continuous, -generate.Inf, generate.Inf, 1)), lifting.FuncOf(interpolate), z, 0, 6))
	ok(t, s.Solve(context.Background()))
	outcome{Progress: s.Progress(), status: s.Status()}.require(t, 9-2)
}

func TestContinuousSharesKeepTheirRowInAProjection(t *testing.T) {
	t.Parallel()
	whole := solveText(t, bestTwo(12, 10, 3, true).Cip(), "constraints/concave/project=FALSE")
	solveText(t, bestTwo(12, 10, 3, false).Cip()).requireBy(t, "concaveprojection", whole.Primal)
}

func TestAnEarlyMethodRunsAtTheRootAheadOfPresolving(t *testing.T) {
	t.Parallel()
	s, _ := newSCIP(t)
	defer s.Free()
	p := allocation(30, 40, utilities["exp"], false, 1)
	read(t, s, p.Cip(), "cip")
	names := []string{"presolving/abortfac", "presolving/maxrounds", "misc/allowstrongdualreds", "conflict/useboundlp"}
	before := make([]string, len(names))
	for i, name := range names {
		before[i] = s.ParamText(name)
	}
	ok(t, s.Solve(context.Background()))
	if o := (outcome{Course: sepa.CourseOf(s)}); o.solver() != "concavehull" || s.Progress().Runs != 1 || s.LPIterations() > 0 {
		t.Errorf("solved by %s in run %d, after %d iterations", o.solver(), s.Progress().Runs, s.LPIterations())
	}
	for i, name := range names {
		if after := s.ParamText(name); after != before[i] {
			t.Errorf("%s was %s, and is left at %s", name, before[i], after)
		}
	}
}

func TestRecognitionThatALimitEndsIsMadeUpFor(t *testing.T) {
	t.Parallel()
	const sites = 130
	cip := coverage(sites, 1, func(total generate.Expr) generate.Expr { return total }).Cip()
	unlimited := solveText(t, cip)
	for _, limit := range []struct {
		name, reached, lifted string
		status                scipgo.Status
	}{{"limits/time", "0", "1e20", scipgo.TimeLimit}, {"limits/memory", "1", "1e6", scipgo.MemoryLimit}} {
		s, plugin := newSCIP(t, limit.name+"="+limit.reached)
		defer s.Free()
		read(t, s, cip, "cip")
		ok(t, s.Solve(context.Background()))
		if terms := plugin.Statistics().Terms; s.Status() != limit.status || terms != 0 {
			t.Errorf("%s: %v, with %d terms", limit.name, s.Status(), terms)
		}
		ok(t, s.SetParam(limit.name, limit.lifted))
		ok(t, s.Solve(context.Background()))
		requireNear(t, outcome{Progress: s.Progress(), status: s.Status()}, unlimited.Primal)
		if terms := plugin.Statistics().Terms; terms != sites {
			t.Errorf("%s: the resumed solve has %d terms", limit.name, terms)
		}
	}
}
