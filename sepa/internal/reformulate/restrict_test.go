package reformulate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestARestrictionAgreesWithItsModelAtEveryPointOfTheBox(t *testing.T) {
	droppedTerms := 0
	for seed := range uint64(200) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Disjoint: seed%2 == 0})
		form, rng := s.Form(), rand.New(rand.NewPCG(seed, 35))
		box := form.Edit().Box
		for solution := range s.Solutions(s.Box) {
			for column := range s.Integers {
				if rng.IntN(2) == 0 {
					box.Lower[column], box.Upper[column] = solution[column], solution[column]
				}
			}
			break
		}
		if math.IsInf(s.Optimum(), -1) {
			continue
		}
		part := reformulate.Restrict(form.Model, box)
		droppedTerms += len(form.Terms) - len(part.Terms)
		for x := range modeltest.Points(box, s.Integers) {
			inner := part.Postsolve.Crush(x)
			want, got := worth(form.Model, x), worth(part.Model, inner)
			if !modeltest.IsNear(got, want) || !slices.Equal(part.Postsolve.Point(inner)[:s.Integers], x[:s.Integers]) {
				t.Fatalf("seed %d: %v is worth %v, and %v in the restriction", seed, x, want, got)
			}
		}
	}
	if droppedTerms == 0 {
		t.Error("no term has become constant")
	}
}

func worth(m *model.Model, x []float64) float64 {
	if value := m.Evaluate(x); m.Satisfies(x, 1e-9) {
		return value
	}
	return math.Inf(-1)
}
