package tree

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model/modeltest"
)

// solve checks each step's bound against the optimum, and returns the best point's worth and the nodes.
func solve(t *testing.T, s *modeltest.Sample, settings Settings, optimum float64) (best float64, nodes int, fits bool) {
	t.Helper()
	settings.Feastol = 1e-6
	folded := s.Fold()
	started, err := Kind(settings, func() bool { return false }).Start(folded)
	if err != nil || !folded.IsWhole() {
		return 0, 0, false
	}
	best = math.Inf(-1)
	for findings := (method.Findings{}); findings.State != method.Done; {
		if findings, err = started.Step(method.Turn{Value: best}); err != nil || findings.Bound < optimum-1e-8 {
			t.Fatalf("the bound %v is below the optimum %v (%v)", findings.Bound, optimum, err)
		}
		for _, x := range findings.Points {
			best = s.Worth(x)
		}
	}
	return best, started.(*tree).nodes, true
}

func TestTheTreeFindsTheOptimumOfEnumeration(t *testing.T) {
	solved := 0
	for seed := range uint64(3000) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Switches: seed%3 == 0, Idle: 2 * int(seed%5/3)})
		optimum := s.Optimum()
		best, _, fits := solve(t, s, Settings{Threads: 1, Lifted: seed%7 > 0, Newton: seed%4 == 0}, optimum)
		if fits && best != optimum && !(math.Abs(best-optimum) < 1e-8) {
			t.Fatalf("seed %d: %v, want %v", seed, best, optimum)
		} else if fits {
			solved++
		}
	}
	if solved < 2000 {
		t.Errorf("the tree took only %d models", solved)
	}
}

func TestThreadsChangeNeitherNodesNorAnswer(t *testing.T) {
	for seed := range uint64(4) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: []string{"-(z-9.3)^2"}, Integers: 24})
		settings := Settings{Threads: 1, Lifted: true, Newton: seed < 2}
		alone, nodes, fits := solve(t, s, settings, math.Inf(-1))
		settings.Threads = 3
		if together, same, _ := solve(t, s, settings, alone); !fits || together != alone || same != nodes {
			t.Errorf("seed %d: %v in %d nodes alone, and %v in %d together", seed, alone, nodes, together, same)
		}
	}
}

func TestEveryCutHoldsAtEveryIntegerPoint(t *testing.T) {
	belowTangent := 0
	for seed := range uint64(600) {
		s, rng := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave}), rand.New(rand.NewPCG(seed, 3))
		p, err := newProblem(s.Fold(), Settings{Lifted: true, Feastol: 1e-6})
		if err != nil {
			continue
		}
		x, c := make([]float64, len(p.columns)), cutter{compiler: compiler{problem: p}}
		for i := range x {
			x[i] = p.root.lower[i] + (p.root.upper[i]-p.root.lower[i])*math.Pow(rng.Float64(), 3)
		}
		var lifted, tangent cut
		c.cutAt(&p.root, x, &lifted)
		p.Lifted = false
		if c.cutAt(&p.root, x, &tangent); lifted.value < tangent.value-1e-6 {
			belowTangent++
		}
		for point, worth := range s.Solutions(s.Box) {
			bound := lifted.constant
			for i, column := range p.columns {
				bound += lifted.gradient[i] * point[column]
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
