package hull

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/program"
)

func randomBlock(rng *rand.Rand) (b block, prices []float64) {
	p := &program.Program{}
	term := program.Term{Weight: 0.5 + 3*rng.Float64(), Lo: math.Inf(-1), Hi: math.Inf(1)}
	for column := range int32(1 + rng.IntN(5)) {
		lower := float64(rng.IntN(3) - 1)
		p.Box.Lower, p.Box.Upper = append(p.Box.Lower, lower), append(p.Box.Upper, lower+float64(1+rng.IntN(4)))
		term.Index, term.Coef = append(term.Index, column), append(term.Coef, 0.1+rng.Float64())
		if rng.IntN(4) == 0 {
			term.Coef[column] *= -1
		}
		prices = append(prices, rng.NormFloat64()*float64(rng.IntN(3))/2)
	}
	lo, hi := term.Range(p.Box)
	term.Offset = -lo
	switch rng.IntN(6) {
	case 0:
		term.F = lifting.Exp{Scale: 2}
	case 1:
		term.F = lifting.Power{Scale: 1, Exponent: 0.5}
		term.Offset += 1e-9
	case 2:
		term.F, term.Offset = lifting.Power{Scale: -1, Exponent: 2}, -(lo+hi)/2
	case 3:
		term.F, term.Offset = lifting.Kink{Left: 1, Right: -2}, -(lo+hi)/2
	case 4:
		term.F, term.Offset = lifting.Reciprocal{Scale: 1}, 0.5-lo
	default: // undefined at the first points
		term.F, term.Lo, term.Offset = curve.Trust(lifting.Log{Scale: 1}, 0, math.Inf(1)), 0, -lo-0.05
	}
	return newBlock(p, &term), prices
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
	var p pricer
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
