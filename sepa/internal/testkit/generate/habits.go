package generate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// withHabits adds what other people's models have. It draws from a stream of its own, so that a seed keeps the rest of its model.
func (w *Wide) withHabits(seed uint64) Trial {
	w.rng = rand.New(rand.NewPCG(seed, 43))
	if w.chance(0.08) {
		w.drawTablesOfAmounts()
	}
	tr := w.Trial()
	if w.chance(0.1) {
		w.drawFarBounds()
		tr.Text = w.Cip()
	}
	if w.chance(0.1) {
		w.note("namesakes")
		tr.Namesakes = 1 + w.rng.IntN(3)
	}
	tr.Features = w.features
	return tr
}

// drawTablesOfAmounts adds alike tables, each of a continuous amount that the integers limit at most.
func (w *Wide) drawTablesOfAmounts() {
	w.note("tables of amounts")
	f := pick(w, Formulations...)
	w.note(f.Name)
	coefs, shift, top := w.drawForm(true)
	g := drawGraph(w.rng, top, f.needsConcave, f.mayJump)
	cost, isLimited := w.eighths(0, 8), w.chance(0.5)
	for range 1 + w.rng.IntN(3) {
		amount := w.addVariable(0, top, -cost*w.objectiveScale)
		if isLimited {
			w.Relations = append(w.Relations, Relation{LHS: -shift, RHS: Inf, Linear: With(coefs, amount, -1)})
		}
		t := Tabulator{Problem: &w.Problem, Rng: w.rng, Input: Unit(amount, 1), Graph: g, Scale: func() float64 { return 1 }}
		value := t.Write(f)
		w.Variables[value].Objective = w.objectiveScale
		w.payoffs = append(w.payoffs, func(x []float64) float64 {
			most := top
			if isLimited {
				most = Dot(coefs, x) + shift
			}
			return w.objectiveScale * g.bestUpTo(most, cost)
		})
	}
}

// bestUpTo is the most that an amount can earn, less its cost per unit.
func (g Graph) bestUpTo(most, cost float64) float64 {
	best := g.At(most) - cost*most
	for _, amount := range g.Points {
		if amount <= most {
			best = max(best, g.At(amount)-cost*amount)
		}
	}
	return best
}

// drawFarBounds writes "no limit" as a large number, and leaves the true limits of general integers to rows.
func (w *Wide) drawFarBounds() {
	w.note("far bounds")
	far := pick(w, 1e9, math.MaxInt32)
	given := slices.Clone(w.Variables)
	for i, v := range given {
		switch {
		case i < w.Integers && !v.isBinary():
			other := (i + 1) % w.Integers
			share := 1 / (8 * max(1, given[other].Upper-given[other].Lower)) // too small to let the integer go further
			w.Relations = append(w.Relations, Relation{LHS: -Inf, RHS: v.Upper + share*given[other].Upper, Linear: With(Unit(i, 1), other, share)})
			w.Variables[i].Upper = far
		case i >= w.Integers && !w.isScaled: // a scaled model has values beyond those bounds
			w.Variables[i].Lower = max(v.Lower, -far)
			w.Variables[i].Upper = min(v.Upper, far)
		}
	}
}
