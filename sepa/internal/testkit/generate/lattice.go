package generate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// latticeTrial is integer least squares on a skewed basis. Its bounds may bind, its matrix may be singular, and it may have additions.
func latticeTrial(rng *rand.Rand) Trial {
	const size = 5
	p := &Problem{Maximize: true, Variables: Integers(Among(rng, 6.0, 6, 3), make([]float64, size)...)}
	centre := make([]float64, size)
	for i := range centre {
		centre[i] = 2 + 2*rng.Float64()
	}
	skew, scale := Among(rng, 0, 1, 8.0), Among(rng, 1, 1, 0.01, 100)
	var squares []Expr
	for range Among(rng, size-1, size, 2*size, 2*size) {
		coefs, common := make([]float64, size), skew*rng.NormFloat64()
		for i := range coefs {
			coefs[i] = math.Round(16*(common+rng.NormFloat64())) / 16
		}
		squares = append(squares, Pow(Affine(coefs, 1, -Dot(coefs, centre)), 2))
	}
	fit := Times(-scale, Add(squares...))
	p.Variables = append(p.Variables, Variable{Lower: -Inf, Upper: Inf, Objective: 1})
	p.Relations = []Relation{{RHS: Inf, Linear: Unit(size, -1), Nonlinear: &fit}}
	r := &Additions{Problem: p, Rng: rng, Columns: []int{0, 1, 2, 3, 4}, Cost: scale}
	r.draw(rng.IntN(3))
	optimum, best := MaximumOver(PointsOf(slices.Clone(p.Variables[:size])), func(x []float64) float64 { return fit.At(x) + r.at(x) })
	magnitude := max(1, scale, math.Abs(optimum))
	return Trial{
		Text: p.Cip(), Lazy: r.lazy, Optimum: optimum, Best: best, IsMaximised: true, Features: append(r.features, "lattice"),
		Tolerance: 1e-6 * magnitude, Credit: 1e-5 * magnitude, Nodes: 20_000, Seconds: 10,
	}
}
