package network

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"gonum.org/v1/gonum/floats"
)

// system has two subsystems in series beside a third, each with two kinds of spare. Its reliability is r0 r1 + r2 - r0 r1 r2.
type system struct {
	modeltest.Builder
	failures [3]linear.Form // minus the logarithm of each subsystem's chance to fail
	cost     linear.Form
	demand   float64 // on the reliability, at the least cost; or 0, for the most reliability within a budget
}

const spares, budget = 6, 9

func drawSystem(seed uint64, areEquations bool) *system {
	rng := rand.New(rand.NewPCG(seed, 1))
	s := &system{Builder: modeltest.NewBuilder(), demand: 0.9 * float64(seed%2)}
	for range spares {
		s.cost.Add(s.Integer(0, 2, 0), 1+2*rng.Float64())
	}
	r := []linear.Form{linear.Single(s.Real(0, 1, 0), 1), linear.Single(s.Real(0, 1, 0), 1), linear.Single(s.Real(0, 1, 0), 1)}
	reliability := model.Polynomial{Row: linear.NewRow(s.demand, r[2].Scaled(1), math.Inf(1))}
	reliability.Products = []model.Product{{Coef: 1, Factors: r[:2]}, {Coef: -1, Factors: r}}
	if s.demand == 0 {
		reliability.Add(s.Real(0, 1, 1), -1)
		s.AtMost(s.cost, budget)
	} else {
		floats.ScaleTo(s.Profit[:spares], -1, s.cost.Coefs)
	}
	s.Polynomials = []model.Polynomial{reliability}
	add := s.Bound
	if areEquations {
		add = s.Equate
	}
	for k := range s.failures {
		s.failures[k] = modeltest.Over(s.cost.Index[2*k:2*k+2], func() float64 { return 0.3 + rng.Float64() })
		add(r[k].Index[0], "1-exp(-z)", s.failures[k])
	}
	return s
}

func (s *system) worth(x []float64) float64 {
	works := func(k int) float64 { return 1 - math.Exp(-s.failures[k].At(x)) }
	reliability := 1 - (1-works(0)*works(1))*(1-works(2))
	switch {
	case s.demand == 0 && s.cost.At(x) <= budget:
		return reliability
	case s.demand > 0 && reliability >= s.demand:
		return -s.cost.At(x)
	}
	return math.Inf(-1)
}

func TestTheSearchFindsTheOptimumOfEnumeration(t *testing.T) {
	for seed := range uint64(100) {
		s := drawSystem(seed, true)
		started, err := Kind.Start(s.Form(), methodtest.Tools(Kind, nil))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		optimum := modeltest.Best(s.Box, spares, s.worth)
		if run := methodtest.Finish(t, started, s.worth, optimum); !modeltest.IsNear(run.Value, optimum) || !modeltest.IsNear(run.Bound, optimum) {
			t.Fatalf("seed %d: %+v, want %v", seed, run, optimum)
		}
	}
}

// The products alone fall as the third subsystem improves.
func TestATermThatMayLieBelowItsCurveNeedsRisingProducts(t *testing.T) {
	if _, err := Kind.Start(drawSystem(0, false).Form(), methodtest.Tools(Kind, nil)); err == nil {
		t.Error("the method has started")
	}
}
