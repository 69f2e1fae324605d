package lifting

import (
	"math/rand/v2"
	"testing"
)

func TestLiftedTangentsAreValidAndNoWeakerThanTangents(t *testing.T) {
	rng, stronger := rand.New(rand.NewPCG(7, 7)), 0
	for range 3000 {
		set := randomSet(t, rng, randomVariables(rng))
		x := randomPoint(rng, set)
		var point Point
		var tangent LiftedTangent
		point.Reset(set.box, x)
		rhs, coef := tangent.Search(&set.term, &point), make([]float64, len(x))
		constant, ok := tangent.Cut(coef)
		if !ok || !finite(rhs) {
			continue
		}
		cut := Cut{Family: Tangent, Constant: constant, Coef: make([]float64, len(x))}
		for i, column := range set.term.Index {
			cut.Coef[column] = coef[i]
		}
		requireNear(t, "the cut at the point", cut.At(x), rhs)
		for integers := range must(set.points()) {
			requireValidAt(t, set, cut, integers)
		}
		if plain := set.Value(x); rhs < plain-1e-6 {
			stronger++
		} else if rhs > plain && !near(rhs, plain) {
			t.Fatalf("the cut is at %v and the tangent at %v", rhs, plain)
		}
	}
	if stronger < 300 {
		t.Errorf("only %d were stronger", stronger)
	}
}
