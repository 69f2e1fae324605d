package tree

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// siting opens a tenth of the sites. Each point is in reach of about eight.
func siting(seed uint64, points, sites int) *normal.Form {
	rng := rand.New(rand.NewPCG(seed, 5))
	b := modeltest.NewBuilder()
	var all linear.Form
	places := make([][2]float64, sites)
	for i := range places {
		all.Add(b.Integer(0, 1, 0), 1)
		places[i] = [2]float64{rng.Float64(), rng.Float64()}
	}
	worths := make([]int32, points)
	for j := range worths {
		worths[j] = b.Real(math.Inf(-1), 1, float64(1+rng.IntN(99)))
	}
	b.AtMost(all, float64(sites/10))
	radius := math.Sqrt(8 / math.Pi / float64(sites))
	for _, w := range worths {
		var reach linear.Form
		x, y := rng.Float64(), rng.Float64()
		for i, place := range places {
			if distance := math.Hypot(place[0]-x, place[1]-y); distance < radius {
				reach.Add(int32(i), -math.Log(0.1+0.9*distance/radius))
			}
		}
		b.Bound(w, "1-exp(-z)", reach)
	}
	return b.Form()
}

func TestATrialOfPricesChangesTheNodesAndNotTheOptimum(t *testing.T) {
	form := siting(1, 1800, 180)
	solve := func(prices usage, threads int) (*tree, methodtest.Run) {
		tools := methodtest.Tools(Kind, methodtest.Parameters{paramPrices: int(prices)})
		tools.Threads = threads
		started := methodtest.Start(t, Kind, form, tools).(*tree)
		return started, methodtest.Finish(t, started, form.Evaluate, math.Inf(-1))
	}
	_, without := solve(never, 1)
	started, with := solve(whereBetter, 1)
	if !started.hasKeptPrices || started.cuts[schedule.Hull] == 0 || with.Nodes >= without.Nodes {
		t.Errorf("%d nodes with the cuts %v, and %d without prices", with.Nodes, started.cuts, without.Nodes)
	}
	if !modeltest.IsNear(with.Value, without.Value) || !modeltest.IsNear(with.Bound, without.Value) {
		t.Errorf("%+v with prices, and %+v without", with, without)
	}
	if _, together := solve(whereBetter, 3); together != with {
		t.Errorf("%+v alone, and %+v on three threads", with, together)
	}
}

func TestATrialLosesNoPointWhicheverWayItEnds(t *testing.T) {
	kept, dropped := 0, 0
	for seed := range uint64(300) {
		s := modeltest.Draw(2*seed+1, modeltest.Shape{Functions: modeltest.Concave, Floors: seed%2 == 0, Integers: 11})
		started, isStarted := begin(t, s, methodtest.Tools(Kind, methodtest.Parameters{paramNewton: false, paramAmounts: false})).(*tree)
		if !isStarted {
			continue
		}
		first := schedule.Turn{Value: math.Inf(-1), Budget: 1, Nodes: 1, Propose: s.Worth}
		if started.advance(first).State == schedule.Done || started.priceable() == nil {
			continue
		}
		started.value = s.Optimum() - 1 // as if the solver had a point
		started.beginTrial(estimate{rate: 1e-9, work: []float64{0, math.Inf(1)}[seed/2%2]})
		requireOptimum(t, seed, started, s)
		if started.hasKeptPrices {
			kept++
		} else {
			dropped++
		}
	}
	if kept < 20 || dropped < 20 {
		t.Errorf("prices were kept %d times, and dropped %d times", kept, dropped)
	}
}

// Each split takes 1 off the bound of one child, and 3 off the other's.
func TestTheEstimateIsNearTheSizeOfARegularTree(t *testing.T) {
	const rootGap = 30
	size := make([]float64, rootGap+1)
	for gap := 1; gap <= rootGap; gap++ {
		size[gap] = 1 + size[gap-1] + size[max(0, gap-3)]
	}
	open, done := []float64{rootGap}, 0
	for ; done < 300; done++ {
		open = append(open[1:], open[0]-1, open[0]-3)
	}
	left := size[rootGap] - float64(done)
	if got := estimateRest(rootGap, open, done, done).work; got < left/5 || got > 5*left {
		t.Errorf("%v nodes are estimated, and %v are left", got, left)
	}
}
