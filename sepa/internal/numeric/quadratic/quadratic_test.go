package quadratic

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gramOf has that rank at most, and columns in units far apart.
func gramOf(rng *rand.Rand, size, rank int) *mat.SymDense {
	data := mat.NewDense(size, rank, nil)
	for i := range size {
		unit := math.Pow(10, float64(rng.IntN(5)-2))
		for k := range rank {
			data.Set(i, k, unit*rng.NormFloat64())
		}
	}
	var q mat.SymDense
	q.SymOuterK(1, data)
	return &q
}

func TestAProgramsSolutionMeetsTheOptimalityConditions(t *testing.T) {
	var p Program
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		size := 1 + rng.IntN(20)
		q := gramOf(rng, size, size+3)
		p.Reset(size)
		for i := range size {
			unit := math.Sqrt(q.At(i, i))
			mat.Row(p.Row(i), i, q)
			p.Gain[i] = unit * rng.NormFloat64()
			p.Lower[i] = float64(rng.IntN(4)-2) / unit
			p.Upper[i] = p.Lower[i] + float64(rng.IntN(4))/unit
		}
		gain := slices.Clone(p.Gain)
		p.Solve()
		for i, step := range p.Step {
			slope := (gain[i] - floats.Dot(p.Row(i), p.Step)) / math.Sqrt(q.At(i, i))
			if step < p.Lower[i] || step > p.Upper[i] || slope > 1e-9 && step < p.Upper[i] || slope < -1e-9 && step > p.Lower[i] {
				t.Fatalf("seed %d: variable %d is at %v in [%v, %v], with the slope %v", seed, i, step, p.Lower[i], p.Upper[i], slope)
			}
		}
	}
}

func leastEigenvalue(q *mat.SymDense) float64 {
	var eigen mat.EigenSym
	eigen.Factorize(q, false)
	return eigen.Values(nil)[0]
}

func TestTheDiagonalLeavesASemidefiniteRestAndBeatsTheLeastEigenvalue(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 2))
		size := 3 + rng.IntN(12)
		rank := size - 2 + rng.IntN(8)
		q := gramOf(rng, size, rank)
		d, _ := LargestDiagonal(q, slices.Repeat([]Want{{Weight: 1, Some: seed%2 == 0}}, size), func() bool { return false })
		units, correlations := correlationsOf(q)
		floats.Div(d, units)
		floats.Div(d, units)
		if rest := leastEigenvalue(shifted(correlations, 0, d)); rest < -1e-12 || floats.Min(d) < 0 {
			t.Fatalf("seed %d: the diagonal %v leaves the eigenvalue %v", seed, d, rest)
		}
		if uniform := leastEigenvalue(correlations); rank > size && floats.Sum(d) < 0.9*uniform*float64(size) {
			t.Errorf("seed %d: the diagonal %v is less than %v in each place", seed, d, uniform)
		}
	}
}
