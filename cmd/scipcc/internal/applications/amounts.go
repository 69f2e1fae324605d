package applications

import (
	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/scipgo"
)

// In these models the amounts are continuous, and only their switches are integer.

func subset(m *sketch) {
	const cases, features, size, largest = 150, 50, 6, 10
	weights := m.switched(features, -largest, largest, size)
	truth := listOf(features, func(i int) float64 {
		if i%8 == 0 {
			return m.uniform(0.3, 1)
		}
		return 0
	})
	for range cases {
		common := m.random.Normal(0, 0.7)
		shown := listOf(features, func(int) float64 { return m.random.Normal(common, 1) })
		observed := floats.Dot(truth, shown) + m.random.Normal(0, 1.5)
		m.term(1.0/cases, scipgo.Pow(form(-observed, weights, shown), 2))
	}
}

func tracking(m *sketch) {
	const weeks, stocks, names, leastHolding = 150, 50, 8, 0.02
	held := m.switched(stocks, leastHolding, 1, names)
	m.Row("budget", 1, held, nil, 1)
	exposure := m.uniforms(stocks, 0.5, 1.5)
	index := listOf(stocks, func(i int) float64 { return 1 / float64(2+i) })
	floats.Scale(1/floats.Sum(index), index)
	for range weeks {
		market := m.random.Normal(0, 2)
		percent := listOf(stocks, func(i int) float64 { return m.random.Normal(market*exposure[i], 3) })
		m.term(1.0/weeks, scipgo.Pow(form(-floats.Dot(index, percent), held, percent), 2))
	}
}

func media(m *sketch) {
	const channels, audiences, most, leastSpend, mostSpend, budget = 50, 120, 9, 1, 10, 32
	spend := m.switched(channels, leastSpend, mostSpend, most)
	m.limit(spend, nil, budget)
	for audience := range audiences {
		missed := listOf(channels, func(channel int) float64 {
			if channel != audience%channels && m.uniform(0, 1) > 0.12 {
				return 0
			}
			return -m.uniform(0.05, 0.4)
		})
		m.term(m.uniform(1, 8), plus(1, -1, scipgo.Exp(form(0, spend, missed))))
	}
}
