package squares

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

const items = 9

// draw has distances on a line where they are wanted, and else any pairs.
func draw(rng *rand.Rand, upper float64, areDistances bool) (b modeltest.Builder, p model.Polynomial) {
	b = modeltest.NewBuilder()
	places := make([]float64, items)
	for i := range int32(items) {
		p.Add(b.Integer(0, []float64{upper, 1}[min(1, i)], 0), rng.NormFloat64())
		places[i] = rng.Float64()
		for k := range i {
			coef := rng.NormFloat64()
			if areDistances {
				coef = math.Abs(places[i] - places[k])
			}
			p.Products = append(p.Products, model.Product{Coef: coef, Factors: []linear.Form{linear.Single(i, 1), linear.Single(k, 1)}})
		}
	}
	p.LHS, p.RHS = 2, math.Inf(1)
	return b, p
}

func everyItem(coef func() float64) (form linear.Form) {
	for i := range int32(items) {
		form.Add(i, coef())
	}
	return form
}

func TestTheSquaresAgreeWithTheQuadraticWhereTheEquationsHold(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 1))
		areDistances, equations := seed%2 == 0, int(seed%3)
		b, p := draw(rng, 1, areDistances)
		sign, side := 1.0, p.LHS
		if seed%8 == 1 {
			p.LHS, p.RHS, sign = math.Inf(-1), side, -1
		}
		for k := range equations {
			b.Equal(everyItem(func() float64 { return float64(1 - k*rng.IntN(3)) }), float64(4-3*k))
		}
		sum, ok := Of(b.Draft.Model, p)
		if !ok || sum.IsShifted == (areDistances && equations > 0) {
			t.Fatalf("seed %d: found %v, shifted %v", seed, ok, sum.IsShifted)
		}
		for x := range modeltest.Points(b.Box, items) {
			got := sum.Linear.At(x)
			for _, square := range sum.Squares {
				got -= sum.Weight * square.At(x) * square.At(x)
			}
			if want := sign * (p.At(x) - side); b.Satisfies(x, 0) && math.Abs(got-want) > 1e-9 {
				t.Fatalf("seed %d: %v at %v, want %v", seed, got, x, want)
			}
		}
	}
}

func TestAGeneralIntegerAllowsNoShift(t *testing.T) {
	b, p := draw(rand.New(rand.NewPCG(1, 1)), 2, false)
	if _, ok := Of(b.Draft.Model, p); ok {
		t.Error("its square was taken for itself")
	}
}
