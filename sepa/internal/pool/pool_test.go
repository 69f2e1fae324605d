package pool

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// The columns are two decisions and a helper.
func TestThePoolKeepsTheBestPointOfEachOfTheBestDecisions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	b := modeltest.NewBuilder()
	decisions := []int32{b.Integer(0, 3, math.Pi), b.Integer(0, 3, 1)}
	b.Integer(0, 1, 0.01)
	p, best := New(b.Model, b.Form(), decisions, 4), map[[2]float64]float64{}
	for range 5000 {
		x := []float64{float64(rng.IntN(4)), float64(rng.IntN(4)), float64(rng.IntN(2))}
		best[[2]float64(x)] = max(best[[2]float64(x)], b.Objective(x))
		threshold, want := p.Keep(x), slices.Sorted(maps.Values(best))
		slices.Reverse(want)
		want = want[:min(4, len(want))]
		if !slices.EqualFunc(p.Points, want, func(point Point, value float64) bool { return point.Value == value }) || len(want) == 4 != (threshold == want[len(want)-1]) {
			t.Fatalf("%v above %v, want %v", p.Points, threshold, want)
		}
	}
	for range 1000 {
		p.Keep([]float64{3, 3, 0})
	}
	if !p.IsSwamped() {
		t.Error("a thousand repeats do not swamp it")
	}
}

func TestFixedDecisionsLeaveNothingToList(t *testing.T) {
	b := modeltest.NewBuilder()
	if decisions := []int32{b.Integer(2, 2, 1)}; New(b.Model, b.Form(), decisions, 4) != nil {
		t.Error("there is a pool")
	}
}
