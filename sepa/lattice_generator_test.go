package sepa_test

import (
	"math"
	"math/rand/v2"
	"slices"
)

// latticeTrial is integer least squares on a skewed basis. Its bounds may bind, its matrix may be singular, and it may have riders.
func latticeTrial(rng *rand.Rand) trial {
	const size = 5
	p := &problem{maximize: true, variables: integers(among(rng, 6.0, 6, 3), make([]float64, size)...)}
	centre := make([]float64, size)
	for i := range centre {
		centre[i] = 2 + 2*rng.Float64()
	}
	skew, scale := among(rng, 0, 1, 8.0), among(rng, 1, 1, 0.01, 100)
	var squares []expr
	for range among(rng, size-1, size, 2*size, 2*size) {
		coefs, common := make([]float64, size), skew*rng.NormFloat64()
		for i := range coefs {
			coefs[i] = math.Round(16*(common+rng.NormFloat64())) / 16
		}
		squares = append(squares, pow(affine(coefs, 1, -dot(coefs, centre)), 2))
	}
	fit := times(-scale, add(squares...))
	p.variables = append(p.variables, variable{lower: -inf, upper: inf, objective: 1})
	p.relations = []relation{{rhs: inf, linear: unit(size, -1), nonlinear: &fit}}
	r := &riders{problem: p, rng: rng, columns: []int{0, 1, 2, 3, 4}, cost: scale}
	r.draw(rng.IntN(3))
	optimum, best := maximumOver(pointsOf(slices.Clone(p.variables[:size])), func(x []float64) float64 { return fit.at(x) + r.at(x) })
	magnitude := max(1, scale, math.Abs(optimum))
	return trial{
		text: p.cip(), lazy: r.lazy, optimum: optimum, best: best, isMaximised: true, features: append(r.features, "lattice"),
		tolerance: 1e-6 * magnitude, credit: 1e-5 * magnitude, nodes: 20_000, seconds: 10,
	}
}
