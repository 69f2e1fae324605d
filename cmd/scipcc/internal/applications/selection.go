package applications

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/scipgo"
)

// In these models many terms share few variables.

func sensors(m *sketch) {
	const sites, points, placed, reach = 80, 250, 10, 0.35
	x := m.integers(sites, 0, 1, none)
	m.limit(x, nil, placed)
	for _, distance := range m.distances(points, sites) {
		missed := listOf(sites, func(i int) float64 { return math.Log1p(-0.85 * math.Pow(max(0, 1-distance[i]/reach), 2)) })
		m.term(m.uniform(1, 5), plus(1, -1, scipgo.Exp(form(0, x, missed))))
	}
}

func scorecard(m *sketch) {
	const cases, signs, most, size = 800, 16, 4, 4
	points := m.integers(signs+1, -most, most, none)
	used := m.integers(signs, 0, 1, none)
	m.limit(used, nil, size)
	for j := range signs {
		for _, side := range []float64{1, -1} {
			m.limit([]scipgo.Var{points[j], used[j]}, []float64{side, -most}, 0)
		}
	}
	truth := m.uniforms(signs+1, -2, 2)
	for range cases {
		shown := append(listOf(signs, func(int) float64 { return math.Floor(m.uniform(0.35, 1.35)) }), 1)
		if floats.Dot(truth, shown) > m.random.Normal(0, 1.7) {
			floats.Scale(-1, shown)
		}
		m.term(1.0/cases, scipgo.Log(plus(1, 1, scipgo.Exp(form(0, points, shown)))))
	}
}

func portfolio(m *sketch) {
	const funds, scenarios, lots, aversion = 30, 60, 60, 0.4
	x := m.integers(funds, 0, 12, func(int) float64 { return m.uniform(0.02, 0.12) })
	m.Row("lots", lots, x, nil, lots)
	exposure := m.uniforms(funds, -0.05, 0.15)
	for range scenarios {
		market := m.random.Normal(0, 1)
		surprise := form(0, x, listOf(funds, func(i int) float64 { return m.random.Normal(market*exposure[i], 0.15) }))
		m.term(aversion/scenarios, plus(0, -1, scipgo.Pow(surprise, 2)))
	}
}
