package localsearch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func drawSample(seed uint64) *modeltest.Sample {
	return modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Switches: seed%2 == 1, Floors: seed%3 == 0})
}

// search plays the scheduler, with a step for each budget after the first one. It returns the last turn, which holds the incumbent.
func search(t *testing.T, form *normal.Form, tools schedule.Tools, worth func([]float64) float64, budgets ...int) schedule.Turn {
	t.Helper()
	method := methodtest.Start(t, Kind, form, tools)
	turn := schedule.Turn{Value: math.Inf(-1), IsFirst: true}
	turn.Propose = func(x []float64) float64 {
		value := worth(x)
		if math.IsInf(value, -1) {
			t.Fatalf("%v is not feasible", x)
		}
		if value > turn.Value {
			turn.Value, turn.Incumbent = value, slices.Clone(x)
		}
		return turn.Value
	}
	for _, turn.Budget = range slices.Concat([]int{1e5}, budgets) {
		if _, err := method.Step(turn); err != nil {
			t.Fatal(err)
		}
		turn.IsFirst = false
	}
	return turn
}

func worthIn(form *normal.Form) func([]float64) float64 {
	return func(x []float64) float64 {
		x = slices.Clone(x)
		if value := form.Evaluate(x); form.Satisfies(x, 1e-9) {
			return value
		}
		return math.Inf(-1)
	}
}

func TestTheSearchFindsOnlyFeasiblePointsAndNearlyAllOptima(t *testing.T) {
	var feasible, optimal int
	for seed := range uint64(300) {
		s := drawSample(seed)
		last := search(t, s.Form(), methodtest.Tools(Kind, nil), s.Worth, 1e5)
		if optimum := s.Optimum(); !math.IsInf(optimum, -1) {
			feasible++
			optimal += int(indicator(modeltest.IsNear(last.Value, optimum)))
		}
	}
	if 100*optimal < 95*feasible {
		t.Errorf("%d optima in %d models", optimal, feasible)
	}
}

func TestTheFirstPlanFollowsGainsThatGrow(t *testing.T) {
	const items, models = 14, 20
	share := 0.0
	for seed := range uint64(models) {
		rng := rand.New(rand.NewPCG(seed, 37))
		b := modeltest.NewBuilder()
		var x []int32
		for range items {
			x = append(x, b.Integer(0, 1, float64(rng.IntN(2)*rng.IntN(20))))
		}
		pairs := b.Real(0, math.Inf(1), 5)
		b.AtMost(modeltest.Over(x, func() float64 { return float64(1 + rng.IntN(20)) }), 60)
		b.Bound(pairs, "z^2 - z", modeltest.Over(x, func() float64 { return 1 }))
		form := b.Form()
		optimum := modeltest.Best(form.Box, items, worthIn(form))
		share += search(t, form, methodtest.Tools(Kind, nil), worthIn(form)).Value / optimum / models
	}
	if share < 0.95 {
		t.Errorf("the first plans reach %.3f of the optima", share)
	}
}

// siting has terms of one function over random sets of sites, with coefficients that coef draws.
func siting(rng *rand.Rand, sites, points, opened int, formula string, coef func() float64) *normal.Form {
	b := modeltest.NewBuilder()
	var x, w []int32
	for range sites {
		x = append(x, b.Integer(0, 1, 0))
	}
	for range points {
		w = append(w, b.Real(math.Inf(-1), math.Inf(1), 1+rng.Float64()))
	}
	b.AtMost(modeltest.Over(x, func() float64 { return 1 }), float64(opened))
	for _, column := range w {
		rng.Shuffle(sites, func(i, j int) { x[i], x[j] = x[j], x[i] })
		b.Bound(column, formula, modeltest.Over(x[:4], coef))
	}
	return b.Form()
}

func TestStepsAndTheirUndoingAgreeWithAFreshEvaluation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 35))
	whole := func() float64 { return float64(1 + rng.IntN(3)) }
	forms := []*normal.Form{siting(rng, 8, 9, 3, "-exp(-z)", rng.Float64), siting(rng, 8, 9, 3, "-z^2", rng.NormFloat64), siting(rng, 8, 9, 3, "sqrt(z)", whole)}
	for seed := range uint64(200) {
		forms = append(forms, drawSample(seed).Form())
	}
	isMet := map[kernel]bool{}
	for i, form := range forms {
		sp := newSpace(form, func() bool { return false })
		x, _ := sp.roundedDown(make([]float64, form.Columns()))
		s := newState(sp, x, 0)
		for range 100 {
			move := step{pick(rng, sp.movable), float64(rng.IntN(2)*2-1) * float64(1+rng.IntN(4)/3)}
			if !s.allows(move) {
				continue
			}
			before, foreseen := s.merit, s.gain(move)
			gain := s.take(move)
			if rng.IntN(3) == 0 {
				s.undo(mark{})
				gain, foreseen = 0, 0
			}
			s.keep()
			fresh := newState(sp, s.x, 0)
			isNear := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9+1e-13*sp.outside }
			if !isNear(fresh.merit, before+gain) || !isNear(foreseen, gain) || fresh.broken != s.broken || fresh.missed != s.missed {
				t.Fatalf("model %d: from %v, %v gains %v, was to gain %v, and leads to %v", i, before, move, gain, foreseen, fresh.merit)
			}
		}
		for _, own := range s.terms {
			isMet[own.kernel] = true
		}
	}
	if len(isMet) != len(workOf) {
		t.Errorf("only the kernels %v ran", isMet)
	}
}

func TestTheFirstPointIsThatOfPlainGreedy(t *testing.T) {
	const sites, opened = 60, 12
	rng := rand.New(rand.NewPCG(2, 35))
	form := siting(rng, sites, 400, opened, "-exp(-z)", rng.Float64)
	worth, x := worthIn(form), make([]float64, form.Columns())
	for range opened {
		values := make([]float64, sites)
		for site := range values {
			with := slices.Clone(x)
			with[site] = 1
			values[site] = worth(with)
		}
		x[slices.Index(values, slices.Max(values))] = 1
	}
	tools := methodtest.Tools(Kind, nil)
	if first := search(t, form, tools, worth); !modeltest.IsNear(first.Value, worth(x)) {
		t.Errorf("the first point is worth %v, and greedy's %v", first.Value, worth(x))
	}
	if annealed := search(t, form, tools, worth, 1e6); annealed.Value <= worth(x) {
		t.Errorf("annealing stays at %v", annealed.Value)
	}
}

// balancing puts half of the items into each of two groups. The loss is zero only if the first group gets the items of even number.
func balancing(items int) *normal.Form {
	const traits = 12
	rng, b := rand.New(rand.NewPCG(3, 35)), modeltest.NewBuilder()
	var groups [2][]int32
	for range items {
		first, second := b.Integer(0, 1, 0), b.Integer(0, 1, 0)
		groups[0], groups[1] = append(groups[0], first), append(groups[1], second)
		b.Equal(modeltest.Sum(1, first, 1, second), 1)
	}
	var losses []int32
	for range traits {
		losses = append(losses, b.Real(math.Inf(-1), math.Inf(1), 1))
	}
	for _, group := range groups {
		b.Equal(modeltest.Over(group, func() float64 { return 1 }), float64(items/2))
	}
	for _, loss := range losses {
		form := modeltest.Over(groups[0], rng.NormFloat64)
		for item := 0; item < items; item += 2 {
			form.Constant -= form.Coefs[item]
		}
		b.Bound(loss, "-z^2", form)
	}
	return b.Form()
}

func TestMovesSwapItemsBetweenGroupsOfFixedSize(t *testing.T) {
	form, tools := balancing(20), methodtest.Tools(Kind, nil)
	first, last := search(t, form, tools, worthIn(form)), search(t, form, tools, worthIn(form), 1.5e6)
	if first.Value > -1 || last.Value < -1e-9 {
		t.Errorf("the search goes from %v to %v, want from far below 0 to 0", first.Value, last.Value)
	}
}

func TestTheResultIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	form := balancing(200)
	budget := 2 * longestRound * (1 + newSpace(form, nil).sweep)
	var found [][]float64
	for _, threads := range []int{1, 3} {
		tools := methodtest.Tools(Kind, methodtest.Parameters{paramNeighbourhoods: false})
		tools.Threads = threads
		found = append(found, search(t, form, tools, worthIn(form), budget).Incumbent)
	}
	if found[0] == nil || !slices.Equal(found[0], found[1]) {
		t.Error("the points differ")
	}
}

func TestAGuideIsRoundedTowardsTheFloors(t *testing.T) {
	b := modeltest.NewBuilder()
	x, y, w := b.Integer(0, 9, -1), b.Integer(0, 9, -1), b.Real(math.Sqrt(8.5), math.Inf(1), 0)
	b.AddRow(2.5, linear.Single(x, 1), math.Inf(1))
	b.Bound(w, "sqrt(z)", modeltest.Sum(1, x, 2, y))
	form := b.Form()
	guide := make([]float64, form.Columns())
	guide[x], guide[y] = 2.5, 2.75
	if s := newSpace(form, nil).construct(guide, 1e5); !s.isFeasible() || s.x[x] != 3 || s.x[y] != 3 {
		t.Errorf("the point is %v", s.x)
	}
}

// No unit steps keep this equation, since its coefficients have no short sum of zero.
func TestANeighbourhoodIsSolvedWhereMovesAreStuck(t *testing.T) {
	b := modeltest.NewBuilder()
	x, y, w := b.Integer(0, 15, 0), b.Integer(0, 15, 0), b.Real(math.Inf(-1), math.Inf(1), 1)
	b.Equal(modeltest.Sum(11, x, -13, y), 0)
	b.Bound(w, "sqrt(z)", modeltest.Sum(1, x, 1, y))
	form := b.Form()
	for isOn, want := range map[bool]float64{true: math.Sqrt(13 + 11), false: 0} {
		tools := methodtest.Tools(Kind, methodtest.Parameters{paramNeighbourhoods: isOn})
		if last := search(t, form, tools, worthIn(form), 1e5, workPerSolver); !modeltest.IsNear(last.Value, want) {
			t.Errorf("with neighbourhoods %v the value is %v, want %v", isOn, last.Value, want)
		}
	}
}

// Spread evenly, the budget leaves every channel on the flat start of its curve.
func TestAmountsUnderSCurvesAreAnnealedOnAGrid(t *testing.T) {
	const channels = 6
	b := modeltest.NewBuilder()
	var budget linear.Form
	var worths []int32
	for range channels {
		on, amount := b.Integer(0, 1, 0), b.Real(0, 150, 0)
		b.AtMost(modeltest.Sum(1, amount, -150, on), 0)
		b.AtMost(modeltest.Sum(-1, amount, 30, on), 0)
		budget.Add(amount, 1)
		worths = append(worths, b.Real(math.Inf(-1), math.Inf(1), 1))
	}
	b.AtMost(budget, 220)
	for k, w := range worths {
		b.Bound(w, "1/(1+exp(8-z/10))", modeltest.Sum(1, budget.Index[k], 0.001, budget.Index[(k+1)%channels]))
	}
	form := b.Form()
	tools := methodtest.Tools(Kind, methodtest.Parameters{paramNeighbourhoods: false})
	if got, want := search(t, form, tools, worthIn(form), 1e5, 1e6, 1e6).Value, 2/(1+math.Exp(-3)); got < want {
		t.Errorf("it finds %v, and two channels at 110 are worth %v", got, want)
	}
}
