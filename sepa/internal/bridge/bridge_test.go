package bridge_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/sciptest"
)

// recognised is the problem as it will be once the plugin has taken its constraints over. Its columns are in the order of the file.
func recognised(t *testing.T, s *scipgo.SCIP, plugin *callbacks.Plugin) *bridge.Problem {
	t.Helper()
	decisions, err := plugin.Decisions()
	sciptest.Check(t, err)
	problem, err := plugin.Connection().ReadAfter(decisions)
	sciptest.Check(t, err)
	originals, err := problem.Originals(s.OriginalVars())
	sciptest.Check(t, err)
	if columns := originals.Columns(slices.Repeat([]bool{true}, len(s.OriginalVars()))); !slices.IsSorted(columns) {
		t.Fatalf("the columns are %v", columns)
	}
	return problem
}

func TestTheModelThatIsReadHasTheUsersValues(t *testing.T) {
	variables, constraints := sciptest.Coverage()
	s, plugin := sciptest.Load(t, variables, constraints)
	m := recognised(t, s, plugin).Model
	for x := range modeltest.Points(m.Box, 4) {
		got := math.Inf(-1)
		if m.Complete(x, true) && m.Satisfies(x, 1e-9) {
			got = m.Objective(x)
		}
		if !modeltest.IsNear(got, sciptest.CoverageWorth(x)) {
			t.Fatalf("%v is worth %v, want %v", x, got, sciptest.CoverageWorth(x))
		}
	}
}

func TestEachLogicalConstraintIsReadWithAllItsLocks(t *testing.T) {
	var variables []string
	for _, name := range []string{"a", "b", "c"} {
		variables = append(variables, sciptest.Variable("binary", name, 1, 0, 1))
	}
	for constraint, holds := range map[string]func(a, b, c float64) bool{
		"[and] <r>: <a> == and(<b>,<c>);":                               func(a, b, c float64) bool { return a == b*c },
		"[or] <r>: <a> == or(<b>,<c>);":                                 func(a, b, c float64) bool { return a == max(b, c) },
		"[xor] <r>: xor(<a>,<b>,<c>) = 1;":                              func(a, b, c float64) bool { return int(a+b+c)%2 == 1 },
		"[SOS1] <r>: <a> (1), <b> (2), <c> (3);":                        func(a, b, c float64) bool { return a+b+c <= 1 },
		"[SOS2] <r>: <a> (1), <b> (2), <c> (3);":                        func(a, _, c float64) bool { return a*c == 0 },
		"[bounddisjunction] <r>: bounddisjunction(<a> >= 1, <c> <= 0);": func(a, _, c float64) bool { return a >= c },
	} {
		s, plugin := sciptest.Load(t, variables, []string{"  " + constraint})
		m := recognised(t, s, plugin).Model
		form := normal.Of(m)
		for x := range modeltest.Points(m.Box, 3) {
			if form.Satisfies(form.Postsolve.Crush(x), 0) != holds(x[0], x[1], x[2]) || !form.IsWhole() {
				t.Errorf("%s: %v is misjudged, with the ledger %+v", constraint, x, form.Ledger)
			}
		}
	}
}

func TestAConstraintThatCannotBeReadIsNamed(t *testing.T) {
	variables, constraints := sciptest.Coverage()
	s, plugin := sciptest.Load(t, variables, append(constraints, "  [nonlinear] <odd>: sin(<a>*<v>) <= 0.5;"))
	if m := recognised(t, s, plugin).Model; m.IsWhole() || !strings.Contains(m.Unread, "<odd>") {
		t.Errorf("the ledger is %+v", m.Ledger)
	}
}

func TestOverridesGiveBackTheUsersValuesAndKeepLaterOnes(t *testing.T) {
	const proofs, frequency = "conflict/useboundlp", "lp/solvefreq"
	variables, constraints := sciptest.Coverage()
	s, _ := sciptest.Load(t, variables, constraints[:1], proofs+"=b", frequency+"=-1")
	var o bridge.Overrides
	sciptest.Check(t, o.Engage(s, bridge.Situation{}))
	if s.ParamText(proofs) != "b" {
		t.Error("a model without terms has its parameters changed")
	}
	sciptest.Check(t, o.Engage(s, bridge.Situation{HasTerms: true}))
	if s.ParamText(proofs) == "b" || s.ParamText(frequency) == "-1" {
		t.Error("nothing has changed")
	}
	sciptest.Check(t, errors.Join(s.SetParam(frequency, "7"), o.Release(s)))
	if s.ParamText(proofs) != "b" || s.ParamText(frequency) != "7" || o.IsEngaged() {
		t.Errorf("the values are %s and %s", s.ParamText(proofs), s.ParamText(frequency))
	}
}
