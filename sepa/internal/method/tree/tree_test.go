package tree

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func toolsFor(seed uint64) schedule.Tools {
	return methodtest.Tools(Kind, methodtest.Parameters{paramLifted: seed%7 > 0, paramNewton: seed%4 == 0})
}

// begin returns nil if the tree does not fit, or has only a relaxation.
func begin(t *testing.T, s *modeltest.Sample, tools schedule.Tools) schedule.Method {
	form := s.Form()
	if !form.IsWhole() {
		return nil
	}
	return methodtest.Start(t, Kind, form, tools)
}

func isNear(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-8 }

// requireOptimum finishes the method, whose value and bound must both be those of enumeration.
func requireOptimum(t *testing.T, seed uint64, started schedule.Method, s *modeltest.Sample) {
	t.Helper()
	optimum := s.Optimum()
	if run := methodtest.Finish(t, started, s.Worth, optimum); !isNear(run.Value, optimum) || !isNear(run.Bound, optimum) {
		t.Fatalf("seed %d: %+v, want %v", seed, run, optimum)
	}
}

func TestTheTreeFindsTheOptimumOfEnumeration(t *testing.T) {
	solved := 0
	for seed := range uint64(3000) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Switches: seed%3 == 0, Idle: 2 * int(seed%5/3)})
		started := begin(t, s, toolsFor(seed))
		if started == nil {
			continue
		}
		solved++
		requireOptimum(t, seed, started, s)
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
		started, optimum := begin(t, s, toolsFor(seed)), math.Inf(-1)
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

func TestTheTreeTakesFloorsAndTermsThatAreNotConcave(t *testing.T) {
	withFloors := 0
	for seed := range uint64(2000) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Floors: true, Switches: seed%3 == 0})
		started := begin(t, s, toolsFor(seed))
		if started == nil {
			continue
		}
		requireOptimum(t, seed, started, s)
		if hasTermRow(started.(*tree).model) {
			withFloors++
		}
	}
	if withFloors < 200 {
		t.Errorf("only %d models had a floor", withFloors)
	}
}

// With one continuous column the objective is concave in it, so a ternary search is the oracle.
func TestALeafWithAContinuousVariableIsSolvedOrKeepsItsBound(t *testing.T) {
	models, closed := 0, 0
	for seed := range uint64(300) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: []string{"1-exp(-z)", "log(1+z)", "-(z-2)^2"}, Idle: int(seed % 2)})
		draft := s.Form().Edit()
		draft.Continuous[0], draft.Profit[0] = true, 0.3
		draft.SetRows(nil)
		normalised := normal.Freeze(draft)
		started, err := Kind.Start(normalised, toolsFor(seed))
		if err != nil || !normalised.IsWhole() {
			continue
		}
		optimum := math.Inf(-1)
		for x := range modeltest.Points(s.Box, s.Integers) {
			optimum = max(optimum, bestAlongFirst(normalised.Evaluate, x))
		}
		models++
		if run := methodtest.Finish(t, started, normalised.Evaluate, optimum); isNear(run.Bound, optimum) && isNear(run.Value, optimum) {
			closed++
		}
	}
	if models < 200 || 20*closed < 19*models {
		t.Errorf("%d of %d models were proven", closed, models)
	}
}

func bestAlongFirst(objective func([]float64) float64, x []float64) float64 {
	at := func(first float64) float64 {
		x[0] = first
		return objective(x)
	}
	lo, hi := 0.0, 1.0
	for range 70 {
		if third := (hi - lo) / 3; at(lo+third) < at(hi-third) {
			lo += third
		} else {
			hi -= third
		}
	}
	return at(lo)
}

func TestASearchListsEveryPointAboveItsFloor(t *testing.T) {
	listed := 0
	for seed := range uint64(500) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave})
		normalised, floor := s.Form(), s.Optimum()-1.0137
		if !normalised.IsWhole() || math.IsInf(floor, -1) {
			continue
		}
		answer := Search(normalised, Query{Threshold: floor, Work: 1e9, Most: 1e6, Feastol: 1e-6, Stopped: func() bool { return false }})
		for x, worth := range s.Solutions(s.Box) {
			isSame := func(point []float64) bool { return slices.Equal(point[:s.Integers], x[:s.Integers]) }
			if slices.ContainsFunc(answer.Points, isSame) != (worth > floor) || !answer.IsComplete {
				t.Fatalf("seed %d: %v is worth %v, and the list above %v is %v", seed, x, worth, floor, answer.Points)
			}
		}
		listed += len(answer.Points)
	}
	if listed < 1000 {
		t.Errorf("only %d points were listed", listed)
	}
}

func TestThreadsChangeNeitherNodesNorAnswer(t *testing.T) {
	for seed := range uint64(4) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: []string{"-(z-9.3)^2"}, Integers: 24})
		tools := methodtest.Tools(Kind, methodtest.Parameters{paramNewton: seed < 2})
		alone := methodtest.Finish(t, begin(t, s, tools), s.Worth, math.Inf(-1))
		tools.Threads = 3
		if together := methodtest.Finish(t, begin(t, s, tools), s.Worth, alone.Value); together != alone {
			t.Errorf("seed %d: %+v alone, and %+v together", seed, alone, together)
		}
	}
}

func TestASplitOfTheCountLosesNoPoint(t *testing.T) {
	split := 0
	for seed := range uint64(1000) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Floors: seed%2 == 0, Switches: seed%3 == 0})
		started, isStarted := begin(t, s, toolsFor(seed)).(*tree)
		if !isStarted {
			continue
		}
		started.buildRoot(nil)
		count := started.count()
		if len(count.Index) < 2 {
			continue
		}
		started.tryCount(count, float64(seed%uint64(len(count.Index)))+0.5)
		if started.open.Len() == 2 {
			split++
		}
		requireOptimum(t, seed, started, s)
	}
	if split < 500 {
		t.Errorf("only %d trees were split", split)
	}
}

func hasTermRow(form *normal.Form) bool {
	return slices.ContainsFunc(form.Terms, func(t model.Term) bool { return form.InRows().Count(t.W) > 0 })
}

// The objective is the sum of -log(cosh) of some forms, on integers without bounds. It has its optimum near the origin.
func TestUnboundedIntegersAreFencedInAroundAnIncumbent(t *testing.T) {
	const formula = "z-log(1+exp(2*z))"
	f, _ := curve.Parse(formula)
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 4))
		b := modeltest.NewBuilder()
		inf := math.Inf(1)
		x, y := b.Integer(-inf, inf, 0), b.Integer(-inf, inf, 0)
		values := []int32{b.Real(-inf, inf, 1), b.Real(-inf, inf, 1)}
		arguments := []linear.Form{modeltest.Sum(1, x, 0.3*rng.Float64(), y), modeltest.Sum(-0.3*rng.Float64(), x, 1, y)}
		for k, w := range values {
			arguments[k].Constant = 8*rng.Float64() - 4
			b.Bound(w, formula, arguments[k])
		}
		worth := func(x []float64) float64 { return f.Value(arguments[0].At(x)) + f.Value(arguments[1].At(x)) }
		want := modeltest.Best(lifting.Box{Lower: []float64{-12, -12}, Upper: []float64{12, 12}}, 2, worth)
		form := b.Form()
		started := methodtest.Start(t, Kind, form, toolsFor(seed)).(*tree)
		origin := make([]float64, form.Columns())
		if findings := started.advance(schedule.Turn{Value: math.Inf(-1)}); findings.State != schedule.Resting {
			t.Fatalf("seed %d: without an incumbent it has found %+v", seed, findings)
		}
		started.value = worth(origin) - 1e-6
		started.buildRoot(origin)
		if run := methodtest.Finish(t, started, worth, want); !isNear(run.Value, want) || !isNear(run.Bound, want) {
			t.Fatalf("seed %d: %+v, want %v", seed, run, want)
		}
	}
}
