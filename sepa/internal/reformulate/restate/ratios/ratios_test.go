package ratios

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

const items = 6

// draw maximises the sum of two ratios over at most three binaries. With an even seed the last two binaries differ only in price.
func draw(seed uint64) (modeltest.Builder, []Bound) {
	rng := rand.New(rand.NewPCG(seed, 1))
	b := modeltest.NewBuilder()
	var columns []int32
	for range items {
		columns = append(columns, b.Integer(0, 1, 0))
	}
	b.AtMost(modeltest.Over(columns, func() float64 { return 1 }), 3)
	var bounds []Bound
	for range 2 {
		bound := Bound{Numerator: modeltest.Over(columns, rng.NormFloat64), Denominator: modeltest.Over(columns, func() float64 { return rng.Float64() - 0.15 }), Least: 0.1}
		bound.Denominator.Constant = 1
		if seed%2 == 0 {
			bound.Denominator.Coefs[items-1] = bound.Denominator.Coefs[items-2]
			bound.Numerator.Coefs[items-1] = bound.Numerator.Coefs[items-2] + 0.1
		}
		least, most := bound.Range()
		bound.Column = b.Real(least, most, 0)
		bounds = append(bounds, bound)
	}
	b.AtMost(modeltest.Sum(1, b.Real(-100, 100, 1), -1, bounds[0].Column, -1, bounds[1].Column), 0)
	return b, bounds
}

// complete gives the ratios their values, and returns their sum.
func complete(x []float64, bounds []Bound) (total float64) {
	for _, b := range bounds {
		x[b.Column] = b.Numerator.At(x) / b.Denominator.At(x)
		total += x[b.Column]
	}
	x[len(x)-1] = total
	return total
}

func TestCutsHoldAtEveryPointAndRemoveEveryOverratedOne(t *testing.T) {
	for seed := range uint64(100) {
		m, bounds := draw(seed)
		c, rng := New(m.Draft, bounds), rand.New(rand.NewPCG(seed, 2))
		fractional := slices.Clone(m.Upper)
		for column := range items {
			fractional[column] = rng.Float64()
		}
		cuts := c.Cuts(fractional, 0)
		for x := range modeltest.Points(m.Box, items) {
			complete(x, bounds)
			last := bounds[1].Column
			if !c.Holds(x) || x[last] > m.Upper[last]+1e-12 || x[last] < m.Lower[last]-1e-12 || slices.ContainsFunc(cuts, func(cut linear.Form) bool { return cut.At(x) < -1e-9 }) {
				t.Fatalf("seed %d: %v is lost", seed, x)
			}
			x[last] += 0.01
			if c.Holds(x) || len(c.Cuts(x, 1e-9)) != 1 || c.Locks()[last] != model.Up {
				t.Fatalf("seed %d: %v passes", seed, x)
			}
		}
	}
}

func TestOrderingKeepsAnOptimumAndRoundingFindsMost(t *testing.T) {
	const models = 100
	found := 0
	for seed := range uint64(models) {
		m, bounds := draw(seed)
		c, optimum := New(m.Draft, bounds), math.Inf(-1)
		if isOrdered := len(m.Rows) > 2; isOrdered != (seed%2 == 0) {
			t.Fatalf("seed %d has the rows %v", seed, m.Rows)
		}
		for x := range modeltest.Points(m.Box, items) {
			if !m.Rows[0].HoldsAt(x, 0) {
				continue
			}
			optimum = max(optimum, complete(x, bounds))
			if ordered := c.InOrder(x); complete(ordered, bounds) < complete(x, bounds)-1e-12 || !m.Satisfies(ordered, 1e-12) {
				t.Fatalf("seed %d: %v became %v", seed, x, ordered)
			}
		}
		x := slices.Repeat([]float64{0.3}, m.Columns())
		value := c.Round(x)
		if !math.IsInf(value, -1) && (!modeltest.IsNear(value, complete(x, bounds)) || !m.Satisfies(x, 1e-12)) {
			t.Fatalf("seed %d: %v is not worth %v", seed, x, value)
		}
		if modeltest.IsNear(value, optimum) {
			found++
		}
	}
	if 2*found < models {
		t.Errorf("rounding found only %d optima", found)
	}
}
