package hull

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model/modeltest"
)

type neverStopped struct{ Solver }

func (neverStopped) Stopped() bool { return false }

func startOn(seed uint64) (*modeltest.Sample, *Method) {
	functions := modeltest.Concave
	if seed%3 == 0 {
		functions = slices.Concat(functions, modeltest.Other)
	}
	s := modeltest.Draw(seed, modeltest.Shape{Functions: functions, Disjoint: true, Floors: seed%5 < 2, OwnRows: true})
	m, _ := New(s.Fold(), neverStopped{}, Settings{Threads: 1, Effort: 1, List: true, Table: true, Feastol: 1e-6}, nil)
	return s, m
}

func allPatterns(b *block) []pattern {
	patterns := []pattern{nil}
	for i, it := range b.items {
		for _, start := range patterns {
			for steps := 1.0; steps <= it.most; steps++ {
				patterns = append(patterns, append(slices.Clip(start), use{int32(i), steps}))
			}
		}
	}
	return slices.DeleteFunc(patterns, func(pat pattern) bool { return !b.admits(pat) })
}

func TestPricingListingAndFixingAgreeWithEnumeration(t *testing.T) {
	fixed, limited := 0, 0
	for seed := range uint64(3000) {
		_, m := startOn(seed)
		if m == nil {
			continue
		}
		rng := rand.New(rand.NewPCG(seed, 1))
		prices := make([]float64, m.model.Columns())
		for column := range prices {
			prices[column] = rng.NormFloat64() * float64(rng.IntN(3)) / 2
			if m.model.TermOf(int32(column)) >= 0 {
				prices[column] = -math.Abs(prices[column])
			}
		}
		for b := range m.blocks {
			for c := range m.blocks[b].cells {
				m.blocks[b].cells[c].isHard = seed%2 == 0
				limited += len(m.blocks[b].cells[c].limits)
			}
			fixed += checkPricing(t, fmt.Sprint("seed ", seed), &m.pricers[0], &m.blocks[b], prices, 2*rng.Float64())
		}
	}
	if fixed < 300 || limited < 300 {
		t.Errorf("only %d columns were fixed, and %d limits met", fixed, limited)
	}
}

func checkPricing(t *testing.T, name string, p *pricer, b *block, prices []float64, allowance float64) (fixed int) {
	t.Helper()
	top, all := math.Inf(-1), allPatterns(b)
	for _, pat := range all {
		top = max(top, b.worth(pat, prices))
	}
	if hurried := p.best(b, prices, nil, 3); hurried.bound < top-1e-9 {
		t.Fatalf("%s: a search that was cut short gives the bound %v, below %v", name, hurried.bound, top)
	}
	q := p.best(b, prices, nil, 1<<30)
	if len(all) == 0 && math.IsInf(q.bound, -1) {
		return 0
	} else if !(math.Abs(q.bound-top)+math.Abs(b.worth(q.best(), prices)-top) < 1e-9) || !b.admits(q.best()) {
		t.Fatalf("%s: the best is %+v, want %v", name, q, top)
	}
	within := slices.DeleteFunc(all, func(pat pattern) bool { return b.worth(pat, prices) < top-allowance })
	listed, complete := p.list(b, prices, q.best(), top, allowance, 1<<30, 1<<30)
	unusable := p.unusable(b, prices, q.best(), top, allowance, 1<<30)
	for _, pat := range within {
		if !complete || !slices.ContainsFunc(listed, func(other pattern) bool { return slices.Equal(pat, other) }) {
			t.Fatalf("%s: %v is not listed", name, pat)
		}
		if slices.ContainsFunc(pat, func(u use) bool { return slices.Contains(unusable, int(u.item)) }) {
			t.Fatalf("%s: %v has one of the unusable items %v", name, pat, unusable)
		}
	}
	if _, complete := p.list(b, prices, q.best(), top, allowance, 1<<30, len(within)-1); complete {
		t.Fatalf("%s: a listing past its limit counted as complete", name)
	}
	return len(unusable)
}
