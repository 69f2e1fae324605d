package lifted

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestEveryCutHoldsAtEveryIntegerPoint(t *testing.T) {
	belowTangent := 0
	for seed := range uint64(600) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave})
		rng := rand.New(rand.NewPCG(seed, 3))
		p := New(s.Form(), Settings{IsLifted: true, Feastol: 1e-6}, nil)
		x, c := make([]float64, len(p.columns)), cutter{problem: p}
		for i := range x {
			x[i] = p.root.lower[i] + (p.root.upper[i]-p.root.lower[i])*math.Pow(rng.Float64(), 3)
		}
		lifted, tangent := p.newCut(), p.newCut()
		c.cutAt(p.tiledRoot(), x, lifted)
		p.lifts = false
		c.cutAt(p.tiledRoot(), x, tangent)
		if lifted.value < tangent.value-1e-6 {
			belowTangent++
		}
		for point, worth := range s.Solutions(s.Box) {
			bound := lifted.constant
			for _, i := range lifted.part.unfixed {
				bound += lifted.gradient[i] * point[p.columns[i]]
			}
			if bound < worth-1e-9 {
				t.Fatalf("seed %d: the cut allows %v at %v, which is worth %v", seed, bound, point, worth)
			}
		}
	}
	if belowTangent < 200 {
		t.Errorf("lifting gained on only %d models", belowTangent)
	}
}
