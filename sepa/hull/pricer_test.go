package hull

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

func randomBlock(rng *rand.Rand) (b block, prices []float64) {
	p := &model.Model{}
	var form linear.Form
	for column := range int32(1 + rng.IntN(5)) {
		lower := float64(rng.IntN(3) - 1)
		p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, lower+float64(1+rng.IntN(4)))
		if form.Add(column, 0.1+rng.Float64()); rng.IntN(4) == 0 {
			form.Coefs[column] *= -1
		}
		prices = append(prices, rng.NormFloat64()*float64(rng.IntN(3))/2)
	}
	lo, hi := p.Range(form)
	choice := []struct {
		f            lifting.Func
		from, offset float64
	}{
		{lifting.Exp{Scale: 2}, math.Inf(-1), -lo},
		{lifting.Power{Scale: 1, Exponent: 0.5}, 0, 1e-9 - lo},
		{lifting.Power{Scale: -1, Exponent: 2}, math.Inf(-1), -(lo + hi) / 2},
		{lifting.Kink{Left: 1, Right: -2}, math.Inf(-1), -(lo + hi) / 2},
		{lifting.Reciprocal{Scale: 1}, 0, 0.5 - lo},
		{lifting.Log{Scale: 1}, 0, -lo - 0.05}, // undefined at the first points
	}[rng.IntN(6)]
	form.Constant, p.Profit = choice.offset, []float64{0.5 + 3*rng.Float64()}
	return newBlock(p, model.Term{Curve: curve.Trust(choice.f, choice.from, math.Inf(1)).Function(), Form: form}), prices
}

func allPatterns(b *block) []pattern {
	patterns := []pattern{nil}
	for i, it := range b.items {
		for _, start := range patterns {
			for steps := 1.0; steps <= it.count; steps++ {
				patterns = append(patterns, append(start[:len(start):len(start)], use{int32(i), steps}))
			}
		}
	}
	return patterns
}

func TestPricingListingAndFixingAgreeWithEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	p := pricer{stopped: func() bool { return false }}
	fixed := 0
	for range 5000 {
		b, prices := randomBlock(rng)
		top, allowance := math.Inf(-1), 2*rng.Float64()
		for _, pat := range allPatterns(&b) {
			top = max(top, b.worth(pat, prices))
		}
		if pat, worth, exact := p.best(&b, prices, nil, 1<<30); !exact || math.Abs(worth-top)+math.Abs(b.worth(pat, prices)-top) > 1e-9 {
			t.Fatalf("%+v at %v: the best is %v, want %v", b, prices, worth, top)
		}
		within, used := 0, map[int32]bool{}
		for _, pat := range allPatterns(&b) {
			if b.worth(pat, prices) >= top-allowance {
				within++
				for _, u := range pat {
					used[b.items[u.item].column] = true
				}
			}
		}
		if listed, complete := p.list(&b, prices, top, allowance, 1<<30, 1<<30); !complete || len(listed) != within {
			t.Fatalf("%+v at %v: %d patterns within %v, want %d", b, prices, len(listed), allowance, within)
		}
		unusable := p.unusable(&b, prices, top-allowance, 1<<30)
		for _, it := range unusable {
			if fixed++; used[it.column] {
				t.Fatalf("%+v at %v: column %d is needed within %v", b, prices, it.column, allowance)
			}
		}
		if _, complete := p.list(&b, prices, top, allowance, 1<<30, within-1); complete {
			t.Fatal("a listing past its limit counted as complete")
		}
	}
	if fixed < 500 {
		t.Errorf("only %d columns were fixed", fixed)
	}
}
