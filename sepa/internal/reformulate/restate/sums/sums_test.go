package sums

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

const sites = 4

// bestOf enumerates the unfixed integer columns. A continuous column that is no term's must be whole at some optimum.
func bestOf(m *model.Model) (best float64, at []float64) {
	box := m.Edit().Box
	for _, t := range m.Terms {
		box.Lower[t.W], box.Upper[t.W] = 0, 0
	}
	best = math.Inf(-1)
	for x := range modeltest.Points(box, m.Columns()) {
		if value := m.Evaluate(x); value > best && m.Satisfies(x, 1e-9) {
			best, at = value, x
		}
	}
	return best, at
}

// requireSameOptimum applies what is found, and returns the number of rows that went.
func requireSameOptimum(t *testing.T, seed uint64, b modeltest.Builder, find func(*model.Draft, []int32) *Replacement) int {
	t.Helper()
	given, draft := b.Edit(), b.Edit()
	found := find(draft, nil)
	step := found.Apply()
	want, _ := bestOf(given.Model)
	got, x := bestOf(draft.Model)
	if !modeltest.IsNear(got, want) {
		t.Fatalf("seed %d: the optimum is %v, and was %v", seed, got, want)
	}
	if x != nil {
		if x = step.Point(x); !given.Satisfies(x, 1e-9) || !modeltest.IsNear(given.Objective(x), want) {
			t.Fatalf("seed %d: %v is worth %v, want %v within the rows", seed, x, given.Objective(x), want)
		}
	}
	return found.Rows
}

func drawSites(rng *rand.Rand) (b modeltest.Builder, reach func() linear.Form) {
	b = modeltest.NewBuilder()
	var all linear.Form
	for range sites {
		all.Add(b.Integer(0, 1, -rng.Float64()), 1)
	}
	b.AtMost(all, 2)
	return b, func() (form linear.Form) {
		for _, site := range rng.Perm(sites)[:2+rng.IntN(2)] {
			form.Add(int32(site), []float64{-1, -1, -1, -2, 1}[rng.IntN(5)])
		}
		return form
	}
}

// employ puts a helper into the objective or under the floor, and now and then into a row that holds it back.
func employ(rng *rand.Rand, b modeltest.Builder, floor *linear.Form, helper int32, gain float64) {
	if floor != nil {
		floor.Add(helper, gain)
	} else {
		b.Profit[helper] = gain
	}
	if rng.IntN(12) == 0 {
		b.AtMost(modeltest.Sum(1, helper, 1, int32(rng.IntN(sites))), 1)
	}
}

func floorFor(seed uint64) *linear.Form {
	if seed%3 == 0 {
		return &linear.Form{}
	}
	return nil
}

func TestRewardsKeepTheOptimum(t *testing.T) {
	replaced := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		b, reach := drawSites(rng)
		floor := floorFor(seed)
		for range 3 {
			row, sign := reach(), []float64{1, 1, -1}[rng.IntN(3)]
			for range 1 + rng.IntN(2) {
				helper, size := b.Integer(0, 1, 0), []float64{1, 1, 1, 2}[rng.IntN(4)]
				b.Continuous[helper] = seed%2 == 0 && size == 1
				row.Add(helper, sign*size)
				employ(rng, b, floor, helper, sign*(2*rng.Float64()-0.1))
			}
			b.AtMost(row, min(sign, 0))
		}
		if floor != nil {
			b.AddRow(rng.Float64(), *floor, math.Inf(1))
		}
		replaced += requireSameOptimum(t, seed, b, Rewards)
	}
	if replaced < 700 {
		t.Errorf("only %d rows were replaced", replaced)
	}
}

func TestPointsWithTheSameReachShareATerm(t *testing.T) {
	b := modeltest.NewBuilder()
	first, second := b.Integer(0, 1, -1), b.Integer(0, 1, -1)
	for _, people := range []float64{2, 3} {
		b.AtMost(modeltest.Sum(1, b.Real(0, 1, people), -1, first, -1, second), 0)
	}
	draft := b.Edit()
	Rewards(draft, nil).Apply()
	if len(draft.Terms) != 1 || len(draft.Rows) != 0 || draft.Profit[draft.Terms[0].W] != 5 {
		t.Errorf("%+v under %+v, with the profits %v", draft.Terms, draft.Rows, draft.Profit)
	}
	if found := Rewards(b.Edit(), []int32{2, 3}); found.Rows > 0 {
		t.Errorf("%d rows of pinned columns were found", found.Rows)
	}
}

func TestLevelsKeepTheOptimum(t *testing.T) {
	replaced := 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 2))
		b, reach := drawSites(rng)
		floor := floorFor(seed)
		for range 2 {
			var one linear.Form
			counted := reach()
			for _, count := range [][]float64{{0, 1, 2}, {2, 0, 1}, {0, 2, 4}, {0, 1, 3}}[rng.IntN(4)] {
				helper := b.Integer(0, 1, 0)
				one.Add(helper, 1)
				counted.Add(helper, count)
				employ(rng, b, floor, helper, 2*rng.Float64())
			}
			b.Equal(one, 1)
			b.AddRow([]float64{0, math.Inf(-1)}[min(1, rng.IntN(4))], counted, 0)
		}
		if floor != nil {
			b.AddRow(2*rng.Float64(), *floor, math.Inf(1))
		}
		replaced += requireSameOptimum(t, seed, b, Levels)
	}
	if replaced < 400 {
		t.Errorf("only %d choices were replaced", replaced)
	}
}

func TestAKnownPointGetsItsLevel(t *testing.T) {
	b := modeltest.NewBuilder()
	high, low, middle := b.Integer(0, 1, 3), b.Integer(0, 1, 0), b.Integer(0, 1, 2)
	b.Equal(modeltest.Sum(1, high, 1, low, 1, middle), 1)
	b.AtMost(modeltest.Sum(10, high, 5, middle), 7)
	draft := b.Edit()
	x := Levels(draft, nil).Apply().Crush([]float64{0, 0, 1})
	if level := slices.Index(draft.Continuous[3:], false); level < 0 || x[3+level] != 1 {
		t.Errorf("the point is %v", x)
	}
}

func TestACountGivesWayToItsIntegersAndKeepsItsBounds(t *testing.T) {
	b := modeltest.NewBuilder()
	first, second, third := b.Integer(0, 1, 1), b.Integer(0, 1, 1), b.Integer(0, 1, 0.5)
	count, covered := b.Real(0, 2, 0), b.Real(0, 1, 3)
	b.Equal(modeltest.Sum(2, first, 2, second, 2, third, -2, count), 0)
	b.AtMost(modeltest.Sum(1, covered, -1, count), 0)
	draft, complete := WithoutCounts(b.Edit(), nil)
	found := Rewards(draft, nil)
	fill := found.Apply()
	best, x := bestOf(draft.Model)
	if x = complete.Point(fill.Point(x)); found.Rows != 1 || best != 5 || !b.Satisfies(x, 0) || x[count] != 2 {
		t.Errorf("%d rows were replaced, and %v is worth %v", found.Rows, x, best)
	}
}
