package tree

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/model/modeltest"
)

func toolsFor(seed uint64) method.Tools {
	return methodtest.Tools(Kind, methodtest.Parameters{paramLifted: seed%7 > 0, paramNewton: seed%4 == 0})
}

// begin returns nil if the tree does not fit, or has only a relaxation.
func begin(s *modeltest.Sample, tools method.Tools) method.Method {
	folded := s.Fold()
	started, err := Kind.Start(folded, tools)
	if err != nil || !folded.IsWhole() {
		return nil
	}
	return started
}

func isNear(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-8 }

func TestTheTreeFindsTheOptimumOfEnumeration(t *testing.T) {
	solved := 0
	for seed := range uint64(3000) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Switches: seed%3 == 0, Idle: 2 * int(seed%5/3)})
		started := begin(s, toolsFor(seed))
		if started == nil {
			continue
		}
		solved++
		optimum := s.Optimum()
		if run := methodtest.Finish(t, started, s.Worth, optimum); !isNear(run.Value, optimum) || !isNear(run.Bound, optimum) {
			t.Fatalf("seed %d: %+v, want %v", seed, run, optimum)
		}
	}
	if solved < 2000 {
		t.Errorf("the tree took only %d models", solved)
	}
}

func TestARuleThatOnlyTheSolverKnowsDoesNotEmptyTheTree(t *testing.T) {
	mattered := 0
	for seed := range uint64(600) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave})
		worth := func(x []float64) float64 {
			if int(x[0]+x[1]+x[2])%2 != 0 {
				return math.Inf(-1)
			}
			return s.Worth(x)
		}
		started, optimum := begin(s, toolsFor(seed)), math.Inf(-1)
		if started == nil {
			continue
		}
		for x := range s.Solutions(s.Box) {
			optimum = max(optimum, worth(x))
		}
		if optimum < s.Optimum() {
			mattered++
		}
		if run := methodtest.Finish(t, started, worth, s.Optimum()); !isNear(run.Value, optimum) {
			t.Fatalf("seed %d: %+v, want %v", seed, run, optimum)
		}
	}
	if mattered < 100 {
		t.Errorf("the rule mattered in only %d models", mattered)
	}
}

// The oracle looks at the continuous column in eighths, so its optimum is at most the true one.
func TestALeafWithAContinuousVariableKeepsItsBound(t *testing.T) {
	gained := 0
	for seed := range uint64(400) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Idle: 2})
		folded := s.Fold()
		folded.Continuous[0], folded.Profit[0] = true, 1
		started, err := Kind.Start(folded, toolsFor(seed))
		if err != nil || !folded.IsWhole() {
			continue
		}
		worth := func(x []float64) float64 {
			if value := folded.Evaluate(x); folded.Satisfies(x, 1e-6) {
				return value
			}
			return math.Inf(-1)
		}
		whole, fine := math.Inf(-1), math.Inf(-1)
		for x := range s.Solutions(s.Box) {
			whole = max(whole, worth(x))
			for x[0] = 0; x[0] <= 1; x[0] += 0.125 {
				fine = max(fine, worth(x))
			}
		}
		if fine > whole {
			gained++
		}
		methodtest.Finish(t, started, worth, fine)
	}
	if gained < 20 {
		t.Errorf("a fraction gained in only %d models", gained)
	}
}

func TestThreadsChangeNeitherNodesNorAnswer(t *testing.T) {
	for seed := range uint64(4) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: []string{"-(z-9.3)^2"}, Integers: 24})
		tools := methodtest.Tools(Kind, methodtest.Parameters{paramNewton: seed < 2})
		alone := methodtest.Finish(t, begin(s, tools), s.Worth, math.Inf(-1))
		tools.Threads = 3
		if together := methodtest.Finish(t, begin(s, tools), s.Worth, alone.Value); together != alone {
			t.Errorf("seed %d: %+v alone, and %+v together", seed, alone, together)
		}
	}
}

func TestEveryCutHoldsAtEveryIntegerPoint(t *testing.T) {
	belowTangent := 0
	for seed := range uint64(600) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave})
		rng := rand.New(rand.NewPCG(seed, 3))
		p := newProblem(s.Fold(), settings{isLifted: true, feastol: 1e-6})
		x, c := make([]float64, len(p.columns)), cutter{problem: p}
		for i := range x {
			x[i] = p.root.lower[i] + (p.root.upper[i]-p.root.lower[i])*math.Pow(rng.Float64(), 3)
		}
		lifted, tangent := p.newCut(), p.newCut()
		c.cutAt(p.tiledRoot(), x, lifted)
		p.settings.isLifted = false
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
