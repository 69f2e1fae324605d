package sepa_test

import (
	"math"
	"math/rand/v2"
	"slices"
)

// withHabits adds what other people's models have. It draws from a stream of its own, so that a seed keeps the rest of its model.
func (w *wide) withHabits(seed uint64) trial {
	w.rng = rand.New(rand.NewPCG(seed, 43))
	if w.chance(0.08) {
		w.drawTablesOfAmounts()
	}
	tr := w.trial()
	if w.chance(0.1) {
		w.drawFarBounds()
		tr.text = w.cip()
	}
	if w.chance(0.1) {
		w.note("namesakes")
		tr.namesakes = 1 + w.rng.IntN(3)
	}
	tr.features = w.features
	return tr
}

// drawTablesOfAmounts adds alike tables, each of a continuous amount that the integers limit at most.
func (w *wide) drawTablesOfAmounts() {
	w.note("tables of amounts")
	f := pick(w, formulations...)
	w.note(f.name)
	coefs, shift, top := w.drawForm(true)
	g := drawGraph(w.rng, top, f.needsConcave, f.mayJump)
	cost, isLimited := w.eighths(0, 8), w.chance(0.5)
	for range 1 + w.rng.IntN(3) {
		amount := w.addVariable(0, top, -cost*w.objectiveScale)
		if isLimited {
			w.relations = append(w.relations, relation{lhs: -shift, rhs: inf, linear: with(coefs, amount, -1)})
		}
		t := tabulator{problem: &w.problem, rng: w.rng, input: unit(amount, 1), graph: g, scale: func() float64 { return 1 }}
		value := t.write(f)
		w.variables[value].objective = w.objectiveScale
		w.payoffs = append(w.payoffs, func(x []float64) float64 {
			most := top
			if isLimited {
				most = dot(coefs, x) + shift
			}
			return w.objectiveScale * g.bestUpTo(most, cost)
		})
	}
}

// bestUpTo is the most that an amount can earn, less its cost per unit.
func (g graph) bestUpTo(most, cost float64) float64 {
	best := g.at(most) - cost*most
	for _, amount := range g.points {
		if amount <= most {
			best = max(best, g.at(amount)-cost*amount)
		}
	}
	return best
}

// drawFarBounds writes "no limit" as a large number, and leaves the true limits of general integers to rows.
func (w *wide) drawFarBounds() {
	w.note("far bounds")
	far := pick(w, 1e9, math.MaxInt32)
	given := slices.Clone(w.variables)
	for i, v := range given {
		switch {
		case i < w.integers && !v.isBinary():
			other := (i + 1) % w.integers
			share := 1 / (8 * max(1, given[other].upper-given[other].lower)) // too small to let the integer go further
			w.relations = append(w.relations, relation{lhs: -inf, rhs: v.upper + share*given[other].upper, linear: with(unit(i, 1), other, share)})
			w.variables[i].upper = far
		case i >= w.integers && !w.isScaled: // a scaled model has values beyond those bounds
			w.variables[i].lower = max(v.lower, -far)
			w.variables[i].upper = min(v.upper, far)
		}
	}
}
