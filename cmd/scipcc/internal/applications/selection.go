package applications

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/modelling"
	"github.com/scipcc/scipcc/internal/random"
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

func siting(m *sketch) {
	const sites, points, opened, reach = 500, 5000, 50, 0.08
	x := m.integers(sites, 0, 1, none)
	m.limit(x, nil, opened)
	for _, distance := range m.distances(points, sites) {
		missed := listOf(sites, func(i int) float64 { return math.Log1p(-0.9 * max(0, 1-distance[i]/reach)) })
		if slices.Min(missed) < 0 {
			m.term(m.uniform(1, 100), plus(1, -1, scipgo.Exp(form(0, x, missed))))
		}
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

func equity(m *sketch) {
	const sites, points, placed, region, reach, floor = 70, 200, 9, 30, 0.35, 0.45
	x := m.integers(sites, 0, 1, none)
	m.limit(x, nil, placed)
	for i := 0; i < sites; i += 10 { // a site needs its neighbour, and rules out the next
		m.limit(x[i:i+2], []float64{1, -1}, 0)
		m.limit([]scipgo.Var{x[i], x[i+2]}, nil, 1)
	}
	var covered []scipgo.Var
	for j, distance := range m.distances(points, sites) {
		weight := m.uniform(2, 5)
		if j < region {
			weight = 0.1
		}
		missed := listOf(sites, func(i int) float64 { return math.Log1p(-0.85 * math.Pow(max(0, 1-distance[i]/reach), 2)) })
		covered = append(covered, m.term(weight, plus(1, -1, scipgo.Exp(form(0, x, missed)))))
	}
	m.Row("floor", floor*region, covered[:region], nil, inf)
}

func response(m *sketch) {
	const outlets, audiences, bought = 70, 150, 9
	contacts, share := []float64{0, 0.3, 0.7, 1.2, 2, 3}, []float64{0, 0.3, 0.55, 0.75, 0.9, 0.95}
	x := m.integers(outlets, 0, 1, none)
	m.limit(x, nil, bought)
	for range audiences {
		reach := listOf(outlets, func(int) float64 { return math.Round(100*math.Pow(m.uniform(0, 1), 8)) / 100 })
		w := m.Variable(m.name("w"), scipgo.Continuous, 0, share[len(share)-1], m.uniform(1, 5))
		z := m.Variable(m.name("z"), scipgo.Continuous, 0, inf, 0)
		m.Row(m.name("contacts"), 0, append(slices.Clone(x), z), append(reach, -1), 0)
		for k := range len(share) - 1 {
			slope := (share[k+1] - share[k]) / (contacts[k+1] - contacts[k])
			m.limit([]scipgo.Var{w, z}, []float64{1, -slope}, share[k]-slope*contacts[k])
		}
	}
}

func assortment(m *sketch) {
	const products, customers, shelf = 40, 6, 10
	x := m.integers(products, 0, 1, none)
	m.limit(x, nil, shelf)
	price := m.uniforms(products, 1, 10)
	for range customers {
		appeal := listOf(products, func(i int) float64 { return random.Rounded(math.Exp(m.random.Normal(-0.2*price[i], 1.2))) })
		revenue := form(0, x, listOf(products, func(i int) float64 { return price[i] * appeal[i] }))
		m.term(1.0/customers, scipgo.Product(revenue, modelling.Reciprocal(form(m.uniform(1, 5), x, appeal))))
	}
}

func decoding(m *sketch) {
	const symbols, antennas, largest, noise = 44, 88, 12, 3
	x := m.integers(symbols, -largest, largest, none)
	sent := listOf(symbols, func(int) float64 { return math.Round(m.uniform(-4, 4)) })
	for range antennas {
		gains := listOf(symbols, func(int) float64 { return m.random.Normal(0, 1) })
		received := floats.Dot(gains, sent) + m.random.Normal(0, noise)
		m.term(1, scipgo.Pow(form(-random.Rounded(received), x, gains), 2))
	}
}
