package pricing

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func allColumns(b *decomposition.Block) []decomposition.Column {
	columns := []decomposition.Column{nil}
	for i, it := range b.Items {
		for _, start := range columns {
			for steps := 1.0; steps <= it.Most; steps++ {
				columns = append(columns, append(slices.Clip(start), decomposition.Move{Item: int32(i), Steps: steps}))
			}
		}
	}
	return slices.DeleteFunc(columns, func(column decomposition.Column) bool { return !b.Admits(column) })
}

// drawPrices never charges for a term's value.
func drawPrices(rng *rand.Rand, d *decomposition.Decomposition) []float64 {
	prices := make([]float64, d.Links.Columns())
	for variable := range prices {
		prices[variable] = rng.NormFloat64() * float64(rng.IntN(3)) / 2
		if d.Links.TermOf(int32(variable)) >= 0 {
			prices[variable] = -math.Abs(prices[variable])
		}
	}
	return prices
}

func TestPricingListingAndFixingAgreeWithEnumeration(t *testing.T) {
	fixed, inequalities := 0, 0
	for seed, c := range modeltest.Decomposable(4500) {
		d, err := decomposition.Of(c.Form, 1e-6, nil)
		if err != nil {
			continue
		}
		rng := rand.New(rand.NewPCG(seed, 1))
		prices, pool := drawPrices(rng, d), NewPool(d.Blocks, 1, 1e-6, func() bool { return false })
		pool.EachBlock(func(p *Pricer, b int) {
			block, name := &d.Blocks[b], fmt.Sprint("seed ", seed)
			for c := range block.Cells {
				block.Cells[c].IsHard = seed%2 == 0
				inequalities += len(block.Cells[c].Inequalities)
			}
			if block.IsSide {
				checkSide(t, name, p, block, prices)
			} else {
				fixed += checkBlock(t, name, p, block, prices, 2*rng.Float64())
			}
		})
	}
	if fixed < 300 || inequalities < 300 {
		t.Errorf("only %d variables were fixed, and %d inequalities met", fixed, inequalities)
	}
}

func checkSide(t *testing.T, name string, p *Pricer, b *decomposition.Block, prices []float64) {
	t.Helper()
	q := p.Best(b, prices, nil, 1<<30)
	for share := 0.0; share <= 1; share += 1.0 / 64 {
		if value := b.PricedValue(decomposition.Column{{Steps: share * b.Items[0].Most}}, prices); value > q.Bound || value > q.Worth+1e-9 {
			t.Fatalf("%s: a point of the side term is worth %v, and the best is %+v", name, value, q)
		}
	}
}

func checkBlock(t *testing.T, name string, p *Pricer, b *decomposition.Block, prices []float64, threshold float64) (fixed int) {
	t.Helper()
	top, all := math.Inf(-1), allColumns(b)
	for _, column := range all {
		top = max(top, b.PricedValue(column, prices))
	}
	if hurried := p.Best(b, prices, nil, 3); hurried.Bound < top-1e-9 {
		t.Fatalf("%s: a search that was cut short gives the bound %v, below %v", name, hurried.Bound, top)
	}
	q := p.Best(b, prices, nil, 1<<30)
	if len(all) == 0 && math.IsInf(q.Bound, -1) {
		return 0
	}
	// The tree's bound includes the tolerance within which it prunes.
	allowed := 1e-9
	if b.IsSearched() {
		allowed *= max(1, math.Abs(top))
	}
	if !(math.Abs(q.Bound-top)+math.Abs(b.PricedValue(q.Best(), prices)-top) < allowed) || !b.Admits(q.Best()) {
		t.Fatalf("%s: the best is %+v, want %v", name, q, top)
	}
	within := slices.DeleteFunc(all, func(column decomposition.Column) bool { return b.PricedValue(column, prices) < top-threshold })
	listed, complete := p.List(b, prices, q.Best(), top, threshold, 1<<30, 1<<28)
	var unusable []int
	if !b.IsSearched() {
		unusable = p.Unusable(b, prices, q.Best(), top, threshold, 1<<30)
	}
	for _, column := range within {
		if !complete || !slices.ContainsFunc(listed, func(other decomposition.Column) bool { return slices.Equal(column, other) }) {
			t.Fatalf("%s: %v is not listed", name, column)
		}
		if slices.ContainsFunc(column, func(m decomposition.Move) bool { return slices.Contains(unusable, int(m.Item)) }) {
			t.Fatalf("%s: %v has one of the unusable items %v", name, column, unusable)
		}
	}
	if _, complete := p.List(b, prices, q.Best(), top, threshold, 1<<30, len(within)-1); complete {
		t.Fatalf("%s: a listing past its limit counted as complete", name)
	}
	return len(unusable)
}
