// Package sciptest loads small models into the real SCIP, with the plugin.
package sciptest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
)

// Check ends the test at an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Load reads a model that maximises, from the lines of its variables and its constraints as a .cip file has them.
// An option is NAME=VALUE. The SCIP is freed as the test ends.
func Load(t testing.TB, variables, constraints []string, options ...string) (*scipgo.SCIP, *callbacks.Plugin) {
	t.Helper()
	s, err := scipgo.New()
	Check(t, err)
	t.Cleanup(func() { Check(t, s.Free()) })
	s.SetQuiet(true)
	plugin, err := callbacks.Include(s)
	Check(t, err)
	for _, option := range options {
		name, value, _ := strings.Cut(option, "=")
		Check(t, s.SetParam(name, value))
	}
	lines := slices.Concat([]string{"STATISTICS", "  Problem name : test", "OBJECTIVE", "  Sense : maximize", "VARIABLES"}, variables, []string{"CONSTRAINTS"}, constraints, []string{"END", ""})
	Check(t, files.WithTemporary("model.cip", strings.Join(lines, "\n"), func(path string) error { return s.Read(path, "") }))
	return s, plugin
}

// Variable is the line of one, of the kind binary, integer or continuous.
func Variable(kind, name string, objective, lower, upper float64) string {
	return fmt.Sprintf("  [%s] <%s>: obj=%v, original bounds=[%v,%v]", kind, name, objective, max(-1e20, lower), min(1e20, upper))
}

// Coverage is a small model with two terms on four integers under a budget.
func Coverage() (variables, constraints []string) {
	for _, name := range []string{"a", "b", "c", "d"} {
		variables = append(variables, Variable("integer", name, 0, 0, 3))
	}
	variables = append(variables, Variable("continuous", "v", 2, math.Inf(-1), math.Inf(1)), Variable("continuous", "w", 1, math.Inf(-1), math.Inf(1)))
	return variables, []string{
		"  [linear] <budget>: 2<a> +3<b> +4<c> +5<d> <= 11;",
		"  [nonlinear] <first>: <v> + exp(-0.3*<a> - 0.5*<b> - 0.2*<c> - 1.1*<d>) <= 1;",
		"  [nonlinear] <second>: <w> - log(1 + 0.2*<a> + 0.4*<b> + 1.5*<c> + 0.6*<d>) <= 0;",
	}
}

// CoverageWorth is the best objective of [Coverage] at these integers, or -Inf.
func CoverageWorth(x []float64) float64 {
	if 2*x[0]+3*x[1]+4*x[2]+5*x[3] > 11 {
		return math.Inf(-1)
	}
	return 2*(1-math.Exp(-0.3*x[0]-0.5*x[1]-0.2*x[2]-1.1*x[3])) + math.Log(1+0.2*x[0]+0.4*x[1]+1.5*x[2]+0.6*x[3])
}
