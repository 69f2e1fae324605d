package lifting

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestGreedyCutsHoldEverywhereAndAreTightAtCorners(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	stronger := 0
	for round := range 3000 {
		const n = 5
		box := Box{Lower: make([]float64, n), Upper: make([]float64, n)}
		term := Term{F: []Func{FuncOf(math.Exp), FuncOf(math.Abs), FuncOf(func(z float64) float64 { return -math.Sqrt(z + 30) })}[round%3]}
		groups := make([]int32, n)
		inside := make([]float64, n)
		coef := make([]float64, n)
		for i := range n {
			box.Upper[i], groups[i] = 1, int32(rng.IntN(3))
			if groups[i] == 0 {
				box.Lower[i], box.Upper[i] = float64(-rng.IntN(2)), float64(1+rng.IntN(2))
			}
			term.Index, term.Coef, inside[i] = append(term.Index, int32(i)), append(term.Coef, 1.5*rng.Float64()-0.4), rng.Float64()/n
		}
		at := func(g *Greedy, point, x []float64) float64 {
			value, _ := g.Cut(&term, box, point, coef)
			return value + (&Term{Index: term.Index, Coef: coef}).Argument(x)
		}
		for range 30 {
			x := make([]float64, n)
			taken := [3]bool{}
			isCorner := true
			for i := range x {
				x[i] = box.Lower[i] + float64(rng.IntN(int(box.Upper[i]-box.Lower[i])+1))
				if groups[i] > 0 && taken[groups[i]] {
					x[i] = 0
				}
				taken[groups[i]] = taken[groups[i]] || x[i] == 1
				isCorner = isCorner && (x[i] == box.Lower[i] || x[i] == box.Upper[i])
			}
			value, g := term.F.Value(term.Argument(x)), &Greedy{Groups: groups}
			if noise := 1e-9 * (1 + math.Abs(value)); at(g, inside, x) < value-noise || isCorner && at(g, x, x) > value+noise {
				t.Fatalf("round %d: at %v the cuts give %v and %v, and the function %v", round, x, at(g, inside, x), at(g, x, x), value)
			}
		}
		if at(&Greedy{Groups: groups}, inside, inside) < at(&Greedy{}, inside, inside)-1e-6 {
			stronger++
		}
	}
	if stronger < 500 {
		t.Errorf("the sets strengthened only %d cuts", stronger)
	}
}
