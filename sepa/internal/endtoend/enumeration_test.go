package endtoend

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
	"github.com/scipcc/scipcc/settings"
)

var (
	modelCount   = flag.Int("models", 600, "how many models each random test solves")
	extraOptions = flag.String("set", "", "NAME=VALUE for every random model, separated by spaces")
	firstSeed    = flag.Uint64("first", 0, "the seed of the first model")
)

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newSCIP takes ready settings by name and parameters as NAME=VALUE. The caller frees it.
func newSCIP(t testing.TB, options ...string) (*scipgo.SCIP, *sepa.Plugin) {
	t.Helper()
	s, err := scipgo.New()
	ok(t, err)
	s.SetQuiet(true)
	plugin, err := sepa.Include(s)
	ok(t, err)
	ok(t, configure(s, append([]string{"limits/time=60"}, options...)))
	return s, plugin
}

// requireNoWarning fails the test if the plugin has dropped some optional work, which a solve survives.
func requireNoWarning(t testing.TB, s *scipgo.SCIP) {
	t.Helper()
	if plugin, isIncluded := callbacks.Find(s); isIncluded && len(plugin.Tally().Dropped) > 0 {
		t.Errorf("some work has failed: %v", plugin.Tally().Dropped)
	}
}

func configure(s *scipgo.SCIP, options []string) (err error) {
	for _, option := range options {
		if name, value, isParameter := strings.Cut(option, "="); isParameter {
			err = errors.Join(err, s.SetParam(name, value))
		} else {
			err = errors.Join(err, settings.Apply(s, option, nil))
		}
	}
	return err
}

func read(t testing.TB, s *scipgo.SCIP, text, format string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model."+format)
	ok(t, os.WriteFile(path, []byte(text), 0o600))
	ok(t, s.Read(path, ""))
}

// disagreement solves what s holds, and says how the answer differs from the sample's.
func disagreement(t testing.TB, s *scipgo.SCIP, m *generate.Sample, optimum float64) string {
	t.Helper()
	if err := s.Solve(context.Background()); err != nil {
		return err.Error()
	}
	requireNoWarning(t, s)
	status, tolerance := s.Status(), 2e-5 // SCIP's own tolerances add up in what stays with it
	if m.IsTakenOver && m.Continuous == 0 {
		tolerance = 1e-8
	}
	switch {
	case m.Unbounded && status == scipgo.InfeasibleOrUnbounded:
	case math.IsInf(optimum, 0):
		if status != scipgo.Infeasible {
			return fmt.Sprintf("%v at %v, want infeasible", status, s.Progress().Primal)
		}
	case m.Unbounded:
		if status != scipgo.Unbounded {
			return fmt.Sprintf("%v, want unbounded", status)
		}
	case status != scipgo.Optimal || math.Abs(s.Progress().Primal-optimum) > tolerance*max(1, math.Abs(optimum)):
		return fmt.Sprintf("%v at %.12g, want %.12g", status, s.Progress().Primal, optimum)
	default:
		best, _ := s.BestSol()
		if feasible, err := s.CheckOriginal(best); err != nil || !feasible {
			return fmt.Sprintf("the solution fails the check of the original problem (%v)", err)
		}
	}
	return ""
}

func report(t *testing.T, seed uint64, m *generate.Sample, format, problem string) {
	t.Helper()
	if problem != "" {
		t.Errorf("seed %d (%s, .%s): %s", seed, m.Style, format, problem)
	}
	if problem != "" && testing.Verbose() {
		t.Log(m.Cip())
	}
}

func TestEverySpellingAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	for seed := *firstSeed; seed < *firstSeed+uint64(*modelCount); seed++ {
		m := generate.NewSample(seed, seed%2 == 0)
		format := []string{"cip", "nl", "osil"}[seed%3]
		optimum, _ := m.Enumerate()
		s, plugin := newSCIP(t)
		read(t, s, m.Text(format), format)
		if reason := inspect(m, t, plugin); m.IsPlain && !m.IsTakenOver && !math.IsInf(optimum, 0) && !excuses(m, reason) {
			report(t, seed, m, format, "not taken over: "+reason)
		}
		report(t, seed, m, format, disagreement(t, s, m, optimum))
		ok(t, s.Free())
	}
}

// bare leaves the work to our cuts and enforcement, which SCIP's presolving would do on models this small.
var bare = []string{"presolving/maxrounds=0", "propagating/maxroundsroot=0", "heuristics/concavesearch/freq=-1",
	"relaxing/concavehull/freq=-1", "relaxing/concavetree/freq=-1", "constraints/concave/unwrap=FALSE", "constraints/concave/project=FALSE"}

func TestEverySettingAgreesWithEnumeration(t *testing.T) {
	variants := map[string][]string{
		"start":        nil,
		"no presolve":  {"presolving/maxrounds=0"},
		"bare":         bare,
		"restarts":     {"limits/autorestartnodes=1", "presolving/immrestartfac=0", "presolving/restartfac=0", "presolving/restartminred=0", "presolving/maxrestarts=3", "tangents"},
		"no LP":        {"lp/solvefreq=-1"},
		"no separator": {"separating/concave/freq=-1", "relaxing/concavehull/freq=-1"},
		"linear sets":  {"separating/concave/knapsack=TRUE", "separating/concave/tworow=TRUE", "combination"},
		"threads":      {"separating/concave/threads=3"},
		"hull starved": {"relaxing/concavehull/effort=0.002", "presolving/maxrounds=0"},
	}
	for _, name := range settings.Names() {
		variants[name] = []string{name}
	}
	for _, parameter := range []string{
		"separating/concave/summed", "separating/concave/adaptive", "constraints/concave/dominance",
		"constraints/concave/cardinality", "constraints/concave/shrink", "constraints/concave/repair",
	} {
		variants["no "+filepath.Base(parameter)] = []string{parameter + "=FALSE", "heuristics/concavesearch/freq=-1"}
	}
	for name, options := range variants {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, plugin := newSCIP(t, options...)
			defer s.Free()
			cuts, restarts := 0, 0
			for seed := uint64(10_000); seed < 10_000+uint64(*modelCount/6); seed++ {
				m := generate.NewSample(seed, false)
				optimum, worst := m.Enumerate()
				read(t, s, m.Cip(), "cip")
				if name == "start" && worst != nil {
					requireStartCounts(t, s, plugin, m, worst)
				} else {
					inspect(m, t, plugin)
				}
				report(t, seed, m, "cip", disagreement(t, s, m, optimum))
				cuts += plugin.Statistics().Cuts.Total()
				restarts = restarts + s.Runs() - 1
			}
			if cuts == 0 && name != "no LP" || name == "restarts" && restarts < 5 {
				t.Errorf("only %d cuts and %d restarts", cuts, restarts)
			}
		})
	}
}

// requireStartCounts gives the worst feasible point as a start, and wants it as the incumbent after the takeover.
func requireStartCounts(t *testing.T, s *scipgo.SCIP, plugin *sepa.Plugin, m *generate.Sample, x []float64) {
	t.Helper()
	var vars []scipgo.Var
	objective := 0.0
	for i, value := range m.Complete(x) {
		v, _ := s.FindVar(fmt.Sprint("x", i))
		vars = append(vars, v)
		objective += value * m.Variables[i].Objective
	}
	ok(t, s.AddStart(vars, x))
	inspect(m, t, plugin)
	ok(t, s.Presolve(context.Background()))
	if primal := s.Progress().Primal; m.Maximize && primal < objective-1e-9 || !m.Maximize && primal > objective+1e-9 {
		t.Errorf("the start's value is %v, and the incumbent's %v\n%s", objective, primal, m.Cip())
	}
}

// excuses accepts the reasons that arise when the rows fix all integer variables of a term.
func excuses(s *generate.Sample, reason string) bool {
	return strings.Contains(reason, "it is linear") || s.Continuous > 0 && strings.Contains(reason, "no integer variable")
}

// inspect notes whether every constraint is taken over, and returns the reason if one is not.
func inspect(s *generate.Sample, t *testing.T, plugin *sepa.Plugin) (reason string) {
	t.Helper()
	reports, err := plugin.Inspect()
	ok(t, err)
	for _, r := range reports {
		if r.Reason != "" && (reason == "" || excuses(s, reason)) {
			reason = r.Reason
		}
	}
	s.IsTakenOver = reason == ""
	return reason
}

// must is for a call that cannot fail in a test that is sound.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
