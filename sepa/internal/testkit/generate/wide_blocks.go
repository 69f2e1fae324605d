package generate

import (
	"math"
	"math/rand/v2"
)

// drawAssignment shares some items out among blocks, which may be alike, have rows and a switch of their own,
// and be judged by the worst of them.
func (w *Wide) drawAssignment() {
	count := 2 + w.rng.IntN(2)
	items := 3
	most := 1.0
	isAlike := w.chance(0.3)
	isSwitched := w.chance(0.4)
	isWhole := w.chance(0.3)
	if count == 2 && w.chance(0.5) {
		items = 4
	} else if count == 2 {
		most = 2
	}
	width := items + map[bool]int{true: 1}[isSwitched]
	w.note("assignment")
	w.Integers = count * width
	w.Variables = make([]Variable, count*width)
	outer := w.rng
	seed := w.rng.Uint64()
	use := pick(w, "plain", "plain", "plain", "cap", "floor", "constant floor", "worst", "penalty")
	var levels []Expr
	for b := range count {
		w.rng = rand.New(rand.NewPCG(seed, map[bool]uint64{false: uint64(b)}[isAlike]))
		w.home = nil
		for i := range width {
			v := Variable{Integer: true, Upper: 1, Objective: w.objectiveScale * w.eighths(-8, 2)}
			if isWhole {
				v.Objective = w.objectiveScale * float64(w.rng.IntN(4)-3)
			}
			if i < items {
				v.Upper = most
				w.home = append(w.home, b*width+i)
			}
			w.Variables[b*width+i] = v
		}
		levels = append(levels, w.drawBlock(use, isSwitched)...)
	}
	w.rng, w.home = outer, nil
	w.drawLinks(count, items, width)
	if levels != nil {
		w.maximiseWorst(levels)
	}
}

func (w *Wide) demand(lhs float64, coefs []float64, rhs float64) {
	w.addRow(lhs, coefs, rhs)
	w.requireRow(lhs, coefs, rhs)
}

// drawBlock returns the block's sum as written and as valued, if it is one of those of which the worst counts.
func (w *Wide) drawBlock(use string, isSwitched bool) []Expr {
	gate := w.home[len(w.home)-1] + 1
	for w.chance(0.4) {
		coefs, shift, top := w.drawForm(true)
		side := math.Round(top*w.eighths(3, 7)) - shift
		if isSwitched && w.chance(0.5) {
			coefs, side = With(coefs, gate, -side), 0
		}
		w.demand(pick(w, -Inf, -Inf, side-1), coefs, side)
	}
	for _, i := range w.home {
		if isSwitched && w.chance(0.9) {
			w.demand(-Inf, With(Unit(i, 1), gate, -w.Variables[i].Upper), 0)
		}
	}
	if use != "worst" {
		w.drawConstraint(use)
		return nil
	}
	written, value := w.drawSum(w.objectiveScale, 0, true)
	return []Expr{written, value}
}

func (w *Wide) drawLinks(count, items, width int) {
	for i := range items {
		var coefs []float64
		for b := range count {
			coefs = With(coefs, b*width+i, 1)
		}
		supply := float64(1 + w.rng.IntN(count))
		w.demand(pick(w, -Inf, supply), coefs, supply)
	}
	if w.chance(0.3) {
		coefs, shift, top := w.drawForm(true)
		w.demand(-Inf, coefs, math.Round(top*w.eighths(3, 7))-shift)
	}
}

func (w *Wide) maximiseWorst(levels []Expr) {
	w.note("worst")
	t := w.addVariable(-Inf, Inf, 1)
	for i := 0; i < len(levels); i += 2 {
		w.Relations = append(w.Relations, Relation{RHS: Inf, Linear: Unit(t, -1), Nonlinear: &levels[i]})
	}
	w.payoffs = append(w.payoffs, func(x []float64) float64 {
		worst := Inf
		for i := 1; i < len(levels); i += 2 {
			value := levels[i].At(x)
			worst = min(worst, value)
			if math.IsNaN(value) {
				return -Inf
			}
		}
		return worst
	})
}
