package endtoend

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// spares has stages of a few integers under two budgets, so that the hull finishes by its table.
func spares(stages, termsEach int) *generate.Problem {
	const kinds = 3
	rng := rand.New(rand.NewPCG(1, 41))
	p := &generate.Problem{Maximize: true, Variables: generate.Integers(3, make([]float64, kinds*stages)...)}
	for range 2 {
		budget := generate.Relation{LHS: -generate.Inf, RHS: float64(8 * stages)}
		for range kinds * stages {
			budget.Linear = append(budget.Linear, float64(1+rng.IntN(6)))
		}
		p.Relations = append(p.Relations, budget)
	}
	for term := range stages * termsEach {
		coefs := make([]float64, kinds*(term/termsEach))
		for range kinds {
			coefs = append(coefs, 0.2+rng.Float64())
		}
		p.Relations = append(p.Relations, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: new(generate.Saturating(generate.Affine(coefs, 1, 0)))})
		p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
	}
	return p
}

func sumOfAll(total generate.Expr) generate.Expr { return total }

// plainModel is one that a method solves at once.
type plainModel struct {
	name, method string
	build        func() *generate.Problem
}

// eachAddition calls visit with the model and one addition, on a dozen of its integers.
func (m plainModel) eachAddition(cost float64, visit func(name string, p *generate.Problem)) {
	for _, addition := range []struct {
		name string
		add  func(*generate.Additions)
	}{
		{"overtime", (*generate.Additions).Overtime}, {"rising cost", (*generate.Additions).RisingCost}, {"conflicts", (*generate.Additions).Conflicts},
		{"rule", (*generate.Additions).Rule}, {"SOS", (*generate.Additions).Adjacency}, {"parity", (*generate.Additions).Parity}, {"either", (*generate.Additions).Either},
		{"clashes", (*generate.Additions).Clashes}, {"cap", (*generate.Additions).RiskCap},
	} {
		p, rng := m.build(), rand.New(rand.NewPCG(3, 42))
		count := slices.IndexFunc(p.Variables, func(v generate.Variable) bool { return !v.Integer })
		addition.add(&generate.Additions{Problem: p, Rng: rng, Columns: rng.Perm(count)[:12], Cost: cost})
		visit(addition.name, p)
	}
}

var branchAndCutAlone = []string{"relaxing/concavehull/freq=-1", "relaxing/concavetree/freq=-1"}

func TestAnAdditionDoesNotTurnAMethodOff(t *testing.T) {
	t.Parallel()
	for _, m := range []plainModel{
		{"coverage", "concavetree", func() *generate.Problem { return coverage(24, 4, sumOfAll) }},
		{"spares", "concavehull", func() *generate.Problem { return spares(14, 1) }},
		{"spares with many terms", "concavehull", func() *generate.Problem { return spares(6, 9) }},
		{"allocation", "concavehull", func() *generate.Problem { return allocation(12, 10, utilities["exp"], false, 1) }},
	} {
		m.eachAddition(0.0625, func(name string, p *generate.Problem) {
			t.Run(m.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				solveText(t, p.Cip()).requireBy(t, m.method, solveText(t, p.Cip(), branchAndCutAlone...).Primal)
			})
		})
	}
}

func TestTheTreeFencesInVariablesWithoutBounds(t *testing.T) {
	t.Parallel()
	for name, add := range map[string]func(*generate.Additions){"integer": (*generate.Additions).FreeInteger, "amount": (*generate.Additions).FreeAmount, "rule": (*generate.Additions).RuleWithoutBound} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := coverage(24, 4, sumOfAll)
			add(&generate.Additions{Problem: p, Rng: rand.New(rand.NewPCG(1, 43)), Columns: []int{0, 1, 2, 3}, Cost: 1})
			o := solveText(t, p.Cip(), "relaxing/concavehull/freq=-1")
			if o.Methods["concavetree"].Nodes == 0 {
				t.Errorf("the tree had no node: %+v", o.Methods)
			}
			o.require(t, solveText(t, p.Cip(), branchAndCutAlone...).Primal)
		})
	}
}

// BenchmarkAdditions reports how many times as long a model takes with an addition, in geometric mean.
func BenchmarkAdditions(b *testing.B) {
	for _, m := range []plainModel{
		{"coverage", "concavetree", func() *generate.Problem { return coverage(80, 10, sumOfAll) }},
		{"spares", "concavehull", func() *generate.Problem { return spares(200, 1) }},
		{"allocation", "concavehull", func() *generate.Problem { return allocation(100, 120, utilities["exp"], false, 1) }},
	} {
		b.Run(m.name, func(b *testing.B) {
			plain := timeSolve(b, m.build().Cip(), "cip").Seconds
			var logs, count float64
			m.eachAddition(0.0625, func(name string, p *generate.Problem) {
				o := solveText(b, p.Cip(), "limits/time=30")
				b.Log(name, fmt.Sprintf("%.2f s", o.Seconds), o.solver())
				logs += math.Log(o.Seconds / plain)
				count++
			})
			b.ReportMetric(math.Exp(logs/count), "times-plain")
		})
	}
}
