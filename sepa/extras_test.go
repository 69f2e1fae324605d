package sepa_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// spares has stages of a few integers under two budgets, so that the hull finishes by its table.
func spares(stages, termsEach int) *problem {
	const kinds = 3
	rng := rand.New(rand.NewPCG(1, 41))
	p := &problem{maximize: true, variables: integers(3, make([]float64, kinds*stages)...)}
	for range 2 {
		budget := relation{lhs: -inf, rhs: float64(8 * stages)}
		for range kinds * stages {
			budget.linear = append(budget.linear, float64(1+rng.IntN(6)))
		}
		p.relations = append(p.relations, budget)
	}
	for term := range stages * termsEach {
		coefs := make([]float64, kinds*(term/termsEach))
		for range kinds {
			coefs = append(coefs, 0.2+rng.Float64())
		}
		p.relations = append(p.relations, relation{rhs: inf, linear: unit(len(p.variables), -1), nonlinear: new(saturating(affine(coefs, 1, 0)))})
		p.variables = append(p.variables, variable{lower: -inf, upper: inf, objective: 1})
	}
	return p
}

func sumOfAll(total expr) expr { return total }

// plainModel is one that a method solves at once.
type plainModel struct {
	name, method string
	build        func() *problem
}

// eachRider calls visit with the model and one rider, on a dozen of its integers.
func (m plainModel) eachRider(cost float64, visit func(name string, p *problem)) {
	for _, rider := range []struct {
		name string
		add  func(*riders)
	}{
		{"overtime", (*riders).overtime}, {"rising cost", (*riders).risingCost}, {"conflicts", (*riders).conflicts},
		{"rule", (*riders).rule}, {"SOS", (*riders).adjacency}, {"parity", (*riders).parity}, {"either", (*riders).either},
		{"clashes", (*riders).clashes}, {"cap", (*riders).riskCap},
	} {
		p, rng := m.build(), rand.New(rand.NewPCG(3, 42))
		count := slices.IndexFunc(p.variables, func(v variable) bool { return !v.integer })
		rider.add(&riders{problem: p, rng: rng, columns: rng.Perm(count)[:12], cost: cost})
		visit(rider.name, p)
	}
}

var branchAndCutAlone = []string{"relaxing/concavehull/freq=-1", "relaxing/concavetree/freq=-1"}

func TestARiderDoesNotTurnAMethodOff(t *testing.T) {
	t.Parallel()
	for _, m := range []plainModel{
		{"coverage", "concavetree", func() *problem { return coverage(24, 4, sumOfAll) }},
		{"spares", "concavehull", func() *problem { return spares(14, 1) }},
		{"spares with many terms", "concavehull", func() *problem { return spares(6, 9) }},
		{"allocation", "concavehull", func() *problem { return allocation(12, 10, utilities["exp"], false, 1) }},
	} {
		m.eachRider(0.0625, func(name string, p *problem) {
			t.Run(m.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				solveText(t, p.cip()).requireBy(t, m.method, solveText(t, p.cip(), branchAndCutAlone...).Primal)
			})
		})
	}
}

func TestTheTreeFencesInVariablesWithoutBounds(t *testing.T) {
	t.Parallel()
	for name, add := range map[string]func(*riders){"integer": (*riders).freeInteger, "amount": (*riders).freeAmount, "rule": (*riders).ruleWithoutBound} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := coverage(24, 4, sumOfAll)
			add(&riders{problem: p, rng: rand.New(rand.NewPCG(1, 43)), columns: []int{0, 1, 2, 3}, cost: 1})
			o := solveText(t, p.cip(), "relaxing/concavehull/freq=-1")
			if o.Methods["concavetree"].Nodes == 0 {
				t.Errorf("the tree had no node: %+v", o.Methods)
			}
			o.require(t, solveText(t, p.cip(), branchAndCutAlone...).Primal)
		})
	}
}

// BenchmarkRiders reports how many times as long a model takes with a rider, in geometric mean.
func BenchmarkRiders(b *testing.B) {
	for _, m := range []plainModel{
		{"coverage", "concavetree", func() *problem { return coverage(80, 10, sumOfAll) }},
		{"spares", "concavehull", func() *problem { return spares(200, 1) }},
		{"allocation", "concavehull", func() *problem { return allocation(100, 120, utilities["exp"], false, 1) }},
	} {
		b.Run(m.name, func(b *testing.B) {
			plain := timeSolve(b, m.build().cip(), "cip").Seconds
			var logs, count float64
			m.eachRider(0.0625, func(name string, p *problem) {
				o := solveText(b, p.cip(), "limits/time=30")
				b.Log(name, fmt.Sprintf("%.2f s", o.Seconds), o.solver())
				logs += math.Log(o.Seconds / plain)
				count++
			})
			b.ReportMetric(math.Exp(logs/count), "times-plain")
		})
	}
}
