package endtoend

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/scipcc/scipcc/instances"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/readers"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

type outcome struct {
	scipgo.Progress
	sepa.Statistics
	sepa.Course
	status scipgo.Status
}

// solveWith solves what load puts into a new SCIP, and checks the solution against the original problem.
func solveWith(t testing.TB, load func(*scipgo.SCIP), options ...string) outcome {
	t.Helper()
	s, plugin := newSCIP(t, options...)
	defer s.Free()
	load(s)
	ok(t, s.Solve(context.Background()))
	if best, found := s.BestSol(); found && s.Status() == scipgo.Optimal {
		if feasible, err := s.CheckOriginal(best); !feasible {
			t.Errorf("%v: the solution fails the original problem (%v)", options, err)
		}
	}
	requireNoWarning(t, s)
	return outcome{s.Progress(), plugin.Statistics(), sepa.CourseOf(s), s.Status()}
}

func (o outcome) solver() string {
	if o.SolvedBy == nil {
		return "nothing"
	}
	return *o.SolvedBy
}

func (o outcome) requireBy(t testing.TB, method string, optimum float64) {
	t.Helper()
	o.require(t, optimum)
	if o.solver() != method {
		t.Errorf("solved by %s, want %s", o.solver(), method)
	}
}

func solveData(t testing.TB, data readers.Data, options ...string) outcome {
	t.Helper()
	return solveWith(t, func(s *scipgo.SCIP) { ok(t, data.Build(s, "test")) }, options...)
}

func solveText(t testing.TB, cip string, options ...string) outcome {
	t.Helper()
	return solveWith(t, func(s *scipgo.SCIP) { read(t, s, cip, "cip") }, options...)
}

func (o outcome) require(t testing.TB, optimum float64) {
	t.Helper()
	if o.status != scipgo.Optimal || math.Abs(o.Primal-optimum) > 1e-8*max(1, math.Abs(optimum)) {
		t.Errorf("%v at %.12g, want %.12g", o.status, o.Primal, optimum)
	}
}

func weaponTarget(t testing.TB, weapons, targets int) *readers.WeaponTarget {
	t.Helper()
	data, err := instances.WeaponTarget(weapons, targets, 0.4, 1)
	ok(t, err)
	return data
}

func utility(t testing.TB, options, scenarios int, seed uint64) *readers.Utility {
	t.Helper()
	data, err := instances.Utility(options, scenarios, 0.4, 0.2, seed)
	ok(t, err)
	return data
}

const threeIntegers = `[integer] <x>: obj=0, original bounds=[0,3]
[integer] <y>: obj=0, original bounds=[0,3]
[integer] <v>: obj=0, original bounds=[0,3]
[continuous] <w>: obj=1, original bounds=[-inf,+inf]`

func TestAFamilysSettingsTurnOnThatFamilyAlone(t *testing.T) {
	t.Parallel()
	for name, want := range map[string][4]bool{
		"single-phase": {true, false, false, false}, "two-phase": {false, true, true, false},
		"combination": {true, true, true, false}, "tangents": {false, false, false, true},
		"paper-single-phase": {true, false, false, false}, "paper-two-phase": {false, true, true, false},
		"paper-oa": {false, false, false, true}, "paper-oa-combination": {true, true, true, true},
	} {
		var counts [4]int
		for _, data := range []readers.Data{weaponTarget(t, 8, 10), utility(t, 30, 12, 1)} {
			o := solveData(t, data, name, "limits/nodes=1")
			if o.Cuts.Hull+o.SummedCuts+o.SearchSolutions > 0 {
				t.Errorf("%s uses another mechanism: %+v", name, o.Statistics)
			}
			counts = [4]int{counts[0] + o.Cuts.SinglePhase, counts[1] + o.Cuts.TwoPhase1, counts[2] + o.Cuts.TwoPhase2, counts[3] + o.Cuts.Tangent}
		}
		if got := [4]bool{counts[0] > 0, counts[1] > 0, counts[2] > 0, counts[3] > 0}; got != want {
			t.Errorf("%s gave the counts %v", name, counts)
		}
	}
}

func TestAModelWithoutTheStructureIsSolvedAsByPlainSCIP(t *testing.T) {
	t.Parallel()
	p := generate.Problem{Maximize: true}
	var products []generate.Expr
	weight := generate.Relation{LHS: -generate.Inf, RHS: 40.5}
	for i := range 8 {
		p.Variables = append(p.Variables, generate.Variable{Upper: 4, Integer: true, Objective: float64(i%3) - 1})
		products = append(products, generate.Mul(generate.Num(float64(i%4)-1.3), generate.Col(i), generate.Col((3*i+1)%8)))
		weight.Linear = append(weight.Linear, 2+float64(i*i%7)/3)
	}
	p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
	p.Relations = []generate.Relation{weight, {RHS: generate.Inf, Linear: generate.Unit(8, -1), Nonlinear: new(generate.Add(products...))}}
	plain, err := scipgo.New()
	ok(t, err)
	defer plain.Free()
	with, plugin := newSCIP(t)
	defer with.Free()
	for _, s := range []*scipgo.SCIP{plain, with} {
		s.SetQuiet(true)
		read(t, s, p.Cip(), "cip")
		ok(t, s.Solve(context.Background()))
	}
	if plugin.Statistics().Terms != 0 || with.Nodes() != plain.Nodes() || with.LPIterations() != plain.LPIterations() || plain.LPIterations() == 0 {
		t.Errorf("%d nodes and %d iterations, against %d and %d", with.Nodes(), with.LPIterations(), plain.Nodes(), plain.LPIterations())
	}
}

func TestThePresolvedProblemCanBeWrittenAndReadBack(t *testing.T) {
	t.Parallel()
	for seed := range uint64(60) {
		m := generate.NewSample(seed, false)
		optimum, _ := m.Enumerate()
		s, _ := newSCIP(t, "presolving/maxrounds=0", "heuristics/trivial/freq=-1", "misc/usesymmetry=0", "misc/scaleobj=FALSE")
		read(t, s, m.Cip(), "cip")
		ok(t, s.Presolve(context.Background()))
		path := filepath.Join(t.TempDir(), "presolved.cip")
		ok(t, s.Write(path, "cip", true))
		hadTerms := s.HasConss("concave")
		ok(t, s.Free())
		o := solveWith(t, func(s *scipgo.SCIP) { ok(t, s.Read(path, "")) })
		if hadTerms && o.Terms == 0 || !math.IsInf(optimum, 0) && math.Abs(o.Primal-optimum) > 1e-5*max(1, math.Abs(optimum)) {
			t.Errorf("seed %d: %+v, want %v", seed, o, optimum)
		}
	}
}

func TestAConcaveConstraintThatIsNotConcaveIsRefusedWithItsLine(t *testing.T) {
	s, _ := newSCIP(t)
	defer s.Free()
	path := filepath.Join(t.TempDir(), "model.cip")
	ok(t, os.WriteFile(path, []byte(generate.Model(threeIntegers, "[concave] <c>: <w> <= exp(z) for z in [0, 9] where z = 0 +1<x>;")), 0o600))
	if err := s.Read(path, ""); err == nil || !strings.Contains(err.Error(), "convex") || !strings.Contains(err.Error(), "line: 11") {
		t.Errorf("got %v", err)
	}
}

func TestEdgeCasesHaveTheirKnownOptima(t *testing.T) {
	t.Parallel()
	free := strings.ReplaceAll(threeIntegers, "[0,3]", "[-inf,+inf]")
	halfBounded := strings.ReplaceAll(threeIntegers, "obj=0, original bounds=[0,3]", "obj=-0.125, original bounds=[0,+inf]")
	for name, c := range map[string]struct {
		variables, constraints string
		optimum                float64
	}{
		"least squares over free integers": {free, "[nonlinear] <c>: -(<x>+<y>-2.25)^2-(<x>-<y>+<v>-0.5)^2-(2*<v>-<x>-3)^2-<w> >= 0;", -0.8125},
		"a ray that only far tangents close": {
			strings.Replace(free, "obj=0", "obj=100", 1), "[nonlinear] <c>: -(<x>+<y>)^2-(<y>+<v>)^2-(<v>)^2-<w> >= 0;", 7500,
		},
		"half-bounded under a saturating f": {halfBounded, "[nonlinear] <c>: 1-exp(-0.5*<x>-<y>-0.25*<v>)-<w> >= 0;", 0.75 - math.Exp(-2)},
		"every weapon is certain":           {strings.ReplaceAll(threeIntegers, "[0,3]", "[0,1]"), "[nonlinear] <c>: 5-5*(1-<x>)*(1-<y>)*(1-<v>)-<w> >= 0;", 5},
		"a steep cost":                      {threeIntegers, "[nonlinear] <c>: 900*<x>+20*<y>-exp(6*<x>+2*<y>+9*<v>)-<w> >= 0;", 900 - math.Exp(6)},
		"tiny and huge coefficients":        {threeIntegers, "[nonlinear] <c>: -1/(1+1e12*<x>+1e-11*<y>+<v>)-0.6*<x>-0.1*<v>-<w> >= 0;", -1.0/3 - 0.2},
	} {
		for _, options := range [][]string{nil, bare, {"two-phase"}} {
			t.Run(name, func(t *testing.T) {
				o := solveText(t, generate.Model(c.variables, c.constraints), options...)
				o.require(t, c.optimum)
				if o.Terms == 0 {
					t.Error("nothing was recognised")
				}
			})
		}
	}
	ray := generate.Model(strings.Replace(free, "obj=0", "obj=3", 1), "[nonlinear] <c>: -abs(<x>+0.5*<y>)-abs(<y>-<v>)-abs(<v>)-<w> >= 0;")
	if o := solveText(t, ray); o.status != scipgo.Unbounded && o.status != scipgo.InfeasibleOrUnbounded {
		t.Errorf("a true ray gave %v at %v", o.status, o.Primal)
	}
}

func TestTermsInAConstraintThatStaysWithSCIPAreCutOn(t *testing.T) {
	t.Parallel()
	cip := generate.Model(threeIntegers, "[linear] <budget>: 2<x> +3<y> +4<v> <= 8.5;\n"+
		"[nonlinear] <c>: 9*log(1+2*<x>+3.5*<y>+5*<v>)-7*exp(-0.7*<x>-0.3*<y>-0.9*<v>)+0.01*<x>*<y>*(<v>-1)-<w> >= 0;")
	o := solveText(t, cip, "presolving/maxrounds=0", "propagating/maxroundsroot=0")
	if want := 9*math.Log(11) - 7*math.Exp(-1.8); o.Terms != 2 || o.Cuts.Total() == 0 || math.Abs(o.Primal-want) > 1e-5 {
		t.Errorf("%+v, want %v", o, want)
	}
}

func TestKnapsackAndTwoRowSetsAreCutOnAndAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	cuts := map[string]int{}
	for seed := range uint64(60) {
		m := generate.NewSample(seed, false)
		p := generate.Problem{Maximize: true}
		for range 4 {
			p.Variables = append(p.Variables, generate.Variable{Upper: 3, Integer: true, Objective: m.Eighths(1, 24)})
		}
		p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: 0, Objective: 1})
		for range 2 {
			p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, RHS: m.Eighths(20, 90), Linear: []float64{
				m.Eighths(-8, 40), m.Eighths(1, 40), m.Eighths(1, 40), m.Eighths(1, 40), 1,
			}})
		}
		best := -generate.Inf
		for code := range 256 {
			value, slack := 0.0, []float64{0, p.Relations[0].RHS, p.Relations[1].RHS}
			for i := range 4 {
				x := float64(code >> (2 * i) & 3)
				value, slack[1], slack[2] = value+x*p.Variables[i].Objective, slack[1]-x*p.Relations[0].Linear[i], slack[2]-x*p.Relations[1].Linear[i]
			}
			best = max(best, value+min(slack[0], slack[1], slack[2]))
		}
		for _, set := range []string{"knapsack", "tworow"} {
			o := solveText(t, p.Cip(), "separating/concave/"+set+"=TRUE", "presolving/maxrounds=0")
			o.require(t, best)
			cuts[set] += o.Cuts.Total()
		}
	}
	if cuts["knapsack"] == 0 || cuts["tworow"] == 0 {
		t.Errorf("cuts: %v", cuts)
	}
}

func TestReasonsTellAModellerWhatToChange(t *testing.T) {
	t.Parallel()
	deep := strings.Repeat("1+(", 10_050) + "exp(-<x>-<y>)" + strings.Repeat(")", 10_050)
	for constraint, want := range map[string]string{
		"exp(<x>+<w>) >= 2":            "no finite bound",
		"log(1+<x>+<w>)-<v> == 0":      "it is an equation",
		"<x>*<y>-<v>*<y>-<w> >= 0":     "more than one linear form",
		"<x>^2+<x>*<y>+<y>^2-<w> >= 0": "not semidefinite on the side",
		"0 <= log(1+<x>+<y>)-<w> <= 4": "both sides",
		"-1/(<x>-<y>+0.5)-<w> >= 0":    "denominator",
		"-(" + deep + ")-<w> >= 0":     "nested more than 10000 deep",
	} {
		s, plugin := newSCIP(t)
		read(t, s, generate.Model(threeIntegers, "[nonlinear] <c>: "+constraint+";"), "cip")
		reports, err := plugin.Inspect()
		ok(t, err)
		if len(reports) != 1 || !strings.Contains(reports[0].Reason, want) {
			t.Errorf("%.60s: %+v, want %q", constraint, reports, want)
		}
		ok(t, s.Free())
	}
}

func TestSolvingGoesOnAfterALimitAndAgainAfterAChange(t *testing.T) {
	t.Parallel()
	data := weaponTarget(t, 12, 16)
	want := solveData(t, data).Primal
	s, _ := newSCIP(t, "tangents", "limits/nodes=1")
	defer s.Free()
	ok(t, data.Build(s, "test"))
	ok(t, s.Solve(context.Background()))
	if s.Status() != scipgo.NodeLimit {
		t.Fatalf("status %v", s.Status())
	}
	ok(t, s.SetParam("limits/nodes", "-1"))
	ok(t, s.SetParam("separating/concave/twophase1", "TRUE"))
	for range 2 {
		ok(t, s.Solve(context.Background()))
		outcome{Progress: s.Progress(), status: s.Status()}.require(t, want)
		ok(t, s.FreeTransform())
	}
}

// interruptingFunc cancels a solve from within, once it has been called often enough to be in the hull method.
type interruptingFunc struct {
	lifting.Exp
	calls  *int
	cancel func()
}

func (f interruptingFunc) Value(z float64) float64 {
	*f.calls++
	if *f.calls == 2000 {
		f.cancel()
	}
	return f.Exp.Value(z)
}

func TestAnInterruptInTheHullMethodStillLeavesASolution(t *testing.T) {
	t.Parallel()
	s, plugin := newSCIP(t, "heuristics/trivial/freq=-1")
	defer s.Free()
	ok(t, s.CreateProblem("test", true))
	data := weaponTarget(t, 20, 30)
	f := interruptingFunc{lifting.Exp{Scale: 1}, new(int), s.Interrupt}
	stocks := make([]scipgo.Linear, len(data.Weapons))
	for j, target := range data.Targets {
		var z scipgo.Linear
		for i, weapon := range data.Weapons {
			x := must(s.AddVar(weapon+target, scipgo.Binary, 0, 1, 0))
			z.Vars = append(z.Vars, x)
			z.Coefs = append(z.Coefs, data.Kill[i][j])
			stocks[i].Vars = append(stocks[i].Vars, x)
			stocks[i].Coefs = append(stocks[i].Coefs, 1)
		}
		ok(t, plugin.AddTerm(target, must(s.AddVar(target, scipgo.Continuous, -generate.Inf, generate.Inf, data.Value[j])), f, z, -generate.Inf, generate.Inf))
	}
	for i, stock := range stocks {
		ok(t, s.AddLinear(data.Weapons[i], -generate.Inf, stock, 1))
	}
	ok(t, s.Solve(context.Background()))
	if _, found := s.BestSol(); !found || s.Status() != scipgo.Interrupted || s.LPIterations() > 0 {
		t.Errorf("%v after %d LP iterations, with a solution: %v", s.Status(), s.LPIterations(), found)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	for _, data := range []readers.Data{utility(t, 60, 100, 2), weaponTarget(t, 20, 30)} {
		for _, tree := range []string{"relaxing/concavetree/freq=0", noTree} {
			one := solveData(t, data, tree)
			four := solveData(t, data, tree, "separating/concave/threads=4")
			if one.Primal != four.Primal || one.Nodes != four.Nodes || one.Cuts != four.Cuts || tree == noTree && one.Cuts.Total() == 0 {
				t.Errorf("%+v with one thread, %+v with four", one, four)
			}
		}
	}
}

func TestTwoSCIPsSolveInParallel(t *testing.T) {
	data := weaponTarget(t, 10, 14)
	want := solveData(t, data).Primal
	var group sync.WaitGroup
	for _, name := range []string{"combination", "limits/gap=0"} {
		group.Go(func() {
			for range 3 {
				solveData(t, data, name).require(t, want)
			}
		})
	}
	group.Wait()
}

func residentMB() float64 {
	runtime.GC()
	var size, resident float64
	statm, _ := os.ReadFile("/proc/self/statm") // elsewhere only the handles are counted
	_, _ = fmt.Sscan(string(statm), &size, &resident)
	return resident * float64(os.Getpagesize()) / (1 << 20)
}

func TestAThousandSolvesLeakNothing(t *testing.T) {
	runtime.LockOSThread() // malloc keeps an arena for each thread
	defer runtime.UnlockOSThread()
	handles, warm := scipgo.LiveHandles(), 0.0
	for seed := range uint64(1000) {
		solveText(t, generate.NewSample(seed%100, false).Cip())
		if seed == 199 {
			warm = residentMB()
		}
	}
	if leaked, grown := scipgo.LiveHandles()-handles, residentMB()-warm; leaked != 0 || grown > 10 {
		t.Errorf("%d handles and %.0f MB more", leaked, grown)
	}
}
