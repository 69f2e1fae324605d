package callbacks_test

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/sciptest"
)

func solveCoverage(t *testing.T, options ...string) *callbacks.Plugin {
	t.Helper()
	variables, constraints := sciptest.Coverage()
	s, plugin := sciptest.Load(t, variables, constraints, options...)
	sciptest.Check(t, s.Solve(t.Context()))
	want := modeltest.Best(lifting.Box{Lower: make([]float64, 4), Upper: []float64{3, 3, 3, 3}}, 4, sciptest.CoverageWorth)
	if got := s.Progress().Primal; s.Status() != scipgo.Optimal || math.Abs(got-want) > 1e-6 || len(plugin.Tally().Dropped) > 0 {
		t.Fatalf("%v: %v at %v, want %v; dropped: %v", options, s.Status(), got, want, plugin.Tally().Dropped)
	}
	return plugin
}

func TestAMethodProvesTheOptimumUnlessItIsSwitchedOff(t *testing.T) {
	const name = "concavetree"
	if plugin := solveCoverage(t); plugin.SolvedBy() != name || plugin.Tally().Terms != 2 || plugin.Work() == 0 {
		t.Errorf("solved by %s, with %+v", plugin.SolvedBy(), plugin.Tally())
	}
	if plugin := solveCoverage(t, "relaxing/"+name+"/freq=-1"); plugin.SolvedBy() != callbacks.BranchAndCut || plugin.Tally().Methods.Of(name).Steps > 0 {
		t.Errorf("solved by %s", plugin.SolvedBy())
	}
}

func TestThePapersCutsAloneRunNoMethod(t *testing.T) {
	tally := solveCoverage(t, "separating/concave/only=TRUE").Tally()
	if tally.Methods.Work() > 0 || slices.Max(tally.Cuts[:]) == 0 {
		t.Errorf("%+v", tally)
	}
}

func TestWithoutRecognitionThePluginDoesNothing(t *testing.T) {
	if plugin := solveCoverage(t, "constraints/concave/detect=FALSE"); plugin.Tally().Terms > 0 || plugin.Tally().Methods.Work() > 0 {
		t.Errorf("%+v", plugin.Tally())
	}
}

func TestTheForecastSaysWhichMethodsFit(t *testing.T) {
	variables, constraints := sciptest.Coverage()
	s, plugin := sciptest.Load(t, variables, constraints)
	decisions, forecast, err := plugin.Foresee()
	sciptest.Check(t, err)
	fitting := slices.DeleteFunc(forecast.Fits, func(fit callbacks.Fit) bool { return fit.Misfit != nil })
	if len(decisions) != 2 || len(forecast.Form.Terms) != 2 || len(fitting) != 1 || fitting[0].Name != "concavetree" {
		t.Errorf("%d decisions, and %v fit", len(decisions), fitting)
	}
	if found, ok := callbacks.Find(s); !ok || found != plugin || plugin.SolvedBy() != "" {
		t.Error("the plugin is not found, or has solved the problem")
	}
}
