package cones

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// addCone gives each form a helper, as CVXPY does. The first is the bound.
func addCone(b modeltest.Builder, least float64, forms ...linear.Form) {
	p := model.Polynomial{Row: linear.Row{LHS: math.Inf(-1)}}
	for k, form := range forms {
		helper, coef := b.Real(math.Inf(-1), math.Inf(1), 0), 1.0
		if k == 0 {
			b.Lower[helper], coef = least, -1
		}
		definition := form.Scaled(1)
		definition.Add(helper, -1)
		b.Equal(definition, 0)
		p.Products = append(p.Products, model.Product{Coef: coef, Factors: []linear.Form{linear.Single(helper, 1), linear.Single(helper, 1)}})
	}
	b.Polynomials = append(b.Polynomials, p)
}

func affine(coef float64, column int32, constant float64) linear.Form {
	form := linear.Single(column, coef)
	form.Constant = constant
	return form
}

func TestAReadingHoldsJustWhereItsConeDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		bound, last linear.Form
		isNorm      bool
	}{
		{affine(1, 2, 1), affine(1, 2, -1), false}, {affine(1, 2, 1), affine(-1, 2, 1), false}, {affine(2, 2, 3), affine(2, 2, 1), false},
		{affine(1, 2, 1), affine(0.5, 2, 1), true}, {linear.Form{Constant: 3}, affine(1, 2, 0), false},
	} {
		b := modeltest.NewBuilder()
		x, y, _ := b.Integer(-3, 3, 0), b.Integer(-3, 3, 0), b.Real(0, 9, 1)
		addCone(b, 0, c.bound, modeltest.Sum(1, x, -2, y), affine(1, y, 0.5), c.last)
		reading, ok := Read(b.Draft.Model, make([]bool, b.Columns()))
		if !ok || reading.Cones[0].IsNorm != c.isNorm {
			t.Fatalf("%+v was read as %+v", c, reading.Cones)
		}
		for range 200 {
			point := make([]float64, b.Columns())
			copy(point, []float64{rng.NormFloat64(), rng.NormFloat64(), 5 * rng.Float64()})
			for _, d := range reading.Definitions {
				point[d.Column] = d.At(point)
			}
			bound := reading.Cones[0].Bound.At(point)
			if c.isNorm {
				bound *= bound
			}
			if got, want := reading.Cones[0].SumAt(point)-bound, b.Polynomials[0].At(point); math.Abs(got-want) > 1e-9 {
				t.Fatalf("%+v is broken by %v, and its cone by %v", reading.Cones[0], got, want)
			}
		}
	}
}

func TestABoundThatMayBeNegativeMakesNoCone(t *testing.T) {
	b := modeltest.NewBuilder()
	x, bound := b.Integer(0, 3, 0), b.Real(-9, 9, 1)
	addCone(b, -1, linear.Single(bound, 1), linear.Single(x, 1))
	if _, ok := Read(b.Draft.Model, make([]bool, b.Columns())); ok {
		t.Error("two cones were taken for one")
	}
}

func TestOnlyTheSquareOfAFreeBoundGivesWayToTheNormsSquares(t *testing.T) {
	for _, shift := range []float64{0, 1} {
		b := modeltest.NewBuilder()
		x, y := b.Integer(0, 3, 0), b.Integer(0, 3, 0)
		risk, cost := b.Real(0, math.Inf(1), 0), b.Real(0, math.Inf(1), -1)
		addCone(b, 0, linear.Single(risk, 1), affine(1, x, -1), modeltest.Sum(1, x, 1, y))
		addCone(b, 0, affine(1, cost, 1), affine(1, cost, -1), affine(2, risk, shift))
		reading, _ := Read(b.Draft.Model, make([]bool, b.Columns()))
		inlined := reading.InlineNorms(func(int32) bool { return true })
		if shift != 0 && len(inlined) > 0 {
			t.Error("a shifted bound was inlined")
		}
		if sum := reading.Cones[0].SumAt([]float64{3, 1, 0, 0}); shift == 0 && (len(reading.Cones) != 1 || sum != 4*(2*2+4*4)) {
			t.Errorf("%+v add up to %v", reading.Cones, sum)
		}
	}
}
