package applications

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/modelling"
	"github.com/scipcc/scipcc/scipgo"
)

// In these models each term has variables of its own.

func free(int, int) float64 { return 0 }

func fairness(m *sketch) {
	const people, goods = 8, 40
	x := m.assignment(people, goods, free)
	m.term(1, scipgo.Product(listOf(people, func(i int) scipgo.Formula { return form(0, x[i], m.uniforms(goods, 0, 1)) })...))
}

func reliability(m *sketch) {
	const subsystems, makes = 25, 3
	x := m.integers(subsystems*makes, 0, 5, none)
	hazard := m.uniforms(len(x), -3, -1) // the logarithm of the chance of failure
	for range 2 {
		use := listOf(len(x), func(i int) float64 { return math.Round(-hazard[i] * m.uniform(2, 6)) })
		m.limit(x, use, 18*subsystems)
	}
	m.term(1, scipgo.Product(listOf(subsystems, func(s int) scipgo.Formula {
		return plus(1, -1, scipgo.Exp(form(0, x[s*makes:], hazard[s*makes:][:makes])))
	})...))
}

func queues(m *sketch) {
	const sites, customers, capacity = 10, 50, 75
	distance := m.distances(sites, customers)
	demand := m.uniforms(customers, 2, 10)
	for _, served := range m.assignment(sites, customers, func(i, j int) float64 { return 4 * demand[j] * distance[i][j] }) {
		m.limit(slices.Concat(served, []scipgo.Var{m.binary(m.uniform(40, 90))}), slices.Concat(demand, []float64{1 - capacity}), 0)
		load := form(0, served, demand)
		m.term(12, scipgo.Product(load, modelling.Reciprocal(plus(capacity, -1, load))))
	}
}

func scheduling(m *sketch) {
	const machines, jobs = 8, 45
	for _, taken := range m.assignment(machines, jobs, free) {
		m.term(1, scipgo.Pow(form(0, taken, m.uniforms(jobs, 2, 12)), 2))
	}
}

func tenders(m *sketch) {
	const bids, staff = 18, 36
	for _, team := range m.assignment(bids, staff, free) {
		odds := scipgo.Exp(form(m.uniform(2, 6), team, m.uniforms(staff, -2.2, -0.4)))
		m.term(m.uniform(10, 60), modelling.Reciprocal(plus(1, 1, odds)))
	}
}

func pooling(m *sketch) {
	const depots, shops = 20, 50
	distance, variance := m.distances(depots, shops), m.uniforms(shops, 20, 200)
	for _, served := range m.assignment(depots, shops, func(i, j int) float64 { return 100 * distance[i][j] }) {
		m.term(m.uniform(4, 8), scipgo.Pow(form(0, served, variance), 0.5))
	}
}

func chance(m *sketch) {
	const items, resources, quantile = 70, 3, 2.33
	x := m.integers(items, 0, 1, func(int) float64 { return math.Round(m.uniform(10, 90)) })
	for range resources {
		mean := m.uniforms(items, 5, 50)
		variance := listOf(items, func(i int) float64 { return math.Pow(mean[i]*m.uniform(0.2, 1), 2) })
		need := scipgo.Sum(0, []float64{1, quantile}, form(0, x, mean), scipgo.Pow(form(0, x, variance), 0.5))
		m.AtMost(m.name("holds"), need, math.Round(0.3*floats.Sum(mean)))
	}
}
