package cuts

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func allSettings() Settings {
	settings := Settings{Summed: true, Shrink: true, Rounded: true, Switches: true, Greedy: true, Envelopes: true, LiftedTangents: true, Threads: 1, Feastol: 1e-6}
	for family := range settings.Enabled {
		settings.Enabled[family] = true
	}
	return settings
}

func TestEveryCutRemovesItsPointAndNoSolution(t *testing.T) {
	count, local := 0, 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 1))
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Disjoint: seed%3 == 0, Switches: seed%4 == 1})
		c := New(s.Model, allSettings(), func() bool { return false })
		x := make([]float64, s.Columns())
		s.Node.Upper[2] = s.Node.Lower[2]
		for column := range s.Integers {
			x[column] = s.Node.Lower[column] + (s.Node.Upper[column]-s.Node.Lower[column])*max(0, min(1, 1.6*rng.Float64()-0.3))
		}
		for column := s.Integers; column < s.Columns(); column++ {
			x[column] = min(s.Upper[column], 10)
		}
		s.FillAliases(x)
		found := c.Separate(x, Progress{IsRoot: true})
		for _, term := range s.Terms {
			found = append(found, c.against(violatedSide(term, x), x)...)
		}
		for _, cut := range found {
			box := s.Box
			count++
			if cut.Local {
				box = s.Node
				local++
			}
			for solution := range s.Solutions(box) {
				if cut.At(x) >= 0 || cut.At(solution) < -1e-7*(1+cut.Magnitude(solution)) {
					t.Fatalf("seed %d: %+v is %v at its point and %v at a solution", seed, cut, cut.At(x), cut.At(solution))
				}
			}
		}
	}
	if count < 1000 || local < 50 {
		t.Errorf("only %d cuts, %d of them local", count, local)
	}
}
