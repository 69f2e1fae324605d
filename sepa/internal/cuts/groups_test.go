package cuts

import (
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// A sum with other weights than the objective's is valid, but leaves the LP's bound weak.
func TestSummedCutsWeighEqualTermsAsTheObjectiveDoes(t *testing.T) {
	const variables, terms = 6, 40
	rng := rand.New(rand.NewPCG(1, 2))
	b := modeltest.NewBuilder()
	var x, w []int32
	for range variables {
		x = append(x, b.Integer(0, 1, 0))
	}
	for range terms {
		w = append(w, b.Real(-10, 10, 1+rng.Float64()))
	}
	for i, column := range w {
		b.Bound(column, "sqrt(z)", modeltest.Over(x, func() float64 { return float64(1 + i%4) }))
	}
	b.Seal()
	c := New(b.Model, allSettings(), func() bool { return false })
	if len(c.groups) >= terms/2 {
		t.Fatalf("%d groups of %d terms", len(c.groups), terms)
	}
	for _, g := range c.groups {
		scale := g[0].weight / b.Profit[w[g[0].term]]
		for _, mb := range g {
			if want := scale * b.Profit[w[mb.term]]; !modeltest.IsNear(mb.weight, want) {
				t.Errorf("term %d has the weight %v, want %v", mb.term, mb.weight, want)
			}
		}
	}
}
