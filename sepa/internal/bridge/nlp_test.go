package bridge_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/sciptest"
)

// rootOnly leaves SCIP's NLP heuristics as the only way to the optimum: the root has no cuts, no repair and no methods.
var rootOnly = []string{
	"limits/nodes=1", "separating/concave/freq=-1", "constraints/concave/repair=FALSE", "heuristics/concavesearch/freq=-1",
	"relaxing/concavetree/freq=-1", "relaxing/concavehull/freq=-1", "presolving/maxrounds=0",
}

// Two amounts share a budget of 3 under the same concave function, so the optimum gives each half.
func TestSCIPsNLPHoldsEachFunction(t *testing.T) {
	for formula, f := range map[string]func(float64) float64{
		"log(1 + z)":          math.Log1p,
		"1 - exp(-z)":         func(z float64) float64 { return 1 - math.Exp(-z) },
		"(1 + z)^0.3":         func(z float64) float64 { return math.Pow(1+z, 0.3) },
		"tanh(z)":             math.Tanh,
		"sin(0.3*z)":          func(z float64) float64 { return math.Sin(0.3 * z) },
		"entropy(0.1+0.05*z)": func(z float64) float64 { return -(0.1 + 0.05*z) * math.Log(0.1+0.05*z) },
		"-signpower(4-z, 2)":  func(z float64) float64 { return -(4 - z) * (4 - z) },
	} {
		s := loadAmounts(t, formula, rootOnly...)
		sciptest.Check(t, s.Solve(context.Background()))
		if got, want := s.Progress().Primal, 2*f(1.5); !s.HasNLP() || math.Abs(got-want) > 1e-5 {
			t.Errorf("%s: the root has found %v, want %v", formula, got, want)
		}
	}
}

func loadAmounts(t *testing.T, formula string, options ...string) *scipgo.SCIP {
	t.Helper()
	constraints := []string{"  [linear] <budget>: <x> +<y> <= 3;"}
	var variables []string
	for _, name := range []string{"x", "y"} {
		variables = append(variables, sciptest.Variable("continuous", name, 0, 0, 3), sciptest.Variable("continuous", "gain_"+name, 1, -20, 20))
		constraints = append(constraints, fmt.Sprintf("  [concave] <%s>: <gain_%[1]s> <= %s for z in [0, 3] where z = 0 +1<%[1]s>;", name, formula))
	}
	s, _ := sciptest.Load(t, variables, constraints, options...)
	return s
}

func TestThereIsNoNLPWhereItIsOffOrTheIntegersDecideAll(t *testing.T) {
	variables, constraints := sciptest.Coverage()
	ofIntegers, _ := sciptest.Load(t, variables, constraints, rootOnly...)
	for _, s := range []*scipgo.SCIP{ofIntegers, loadAmounts(t, "log(1 + z)", append(rootOnly, "constraints/concave/nlp=FALSE")...)} {
		if sciptest.Check(t, s.Solve(context.Background())); s.HasNLP() {
			t.Error("SCIP has an NLP")
		}
	}
}
