package generate

import "slices"

// drawChoices has customers who each take a few of the open sites, through private variables y <= x with
// sum y <= k. Now and then an option costs something, must be taken, or is in one more row.
func (w *Wide) drawChoices() {
	w.note("choices")
	w.Integers = 4
	isBinary := w.chance(0.5)
	for range w.Integers {
		site := Variable{Integer: true, Upper: 1, Objective: w.objectiveScale * w.eighths(-12, 1)}
		if !isBinary {
			site.Lower, site.Upper = pick(w, 0.0, 0, 0, 0, 0, 0, 1, -1), pick(w, 1.0, 2, 2, 3)
		}
		w.Variables = append(w.Variables, site)
	}
	for range 2 + w.rng.IntN(3) {
		w.drawCustomer()
	}
	if w.chance(0.3) {
		w.drawConstraint("plain")
	}
	w.drawRows()
}

func (w *Wide) drawCustomer() {
	count := 2 + w.rng.IntN(3)
	most := float64(1 + w.rng.IntN(2))
	least := pick(w, -Inf, -Inf, -Inf, -Inf, 0, 1)
	isLinear, isOdd := w.chance(0.3), w.chance(0.15)
	var gates []int // -1 for an option that is always open
	var sizes, costs, limit, form []float64
	first, top := len(w.Variables), 0.0
	for range count {
		gate := w.rng.IntN(w.Integers)
		size := w.eighths(1, 24)
		cost := 0.0
		if isOdd && w.chance(0.5) {
			size = pick(w, size, size, size*float64(max(0, 1-len(gates))))
			cost = w.eighths(0, 8)
		}
		y := w.addVariable(0, 1, -w.objectiveScale*cost)
		w.Variables[y].Integer = !isLinear && isOdd || w.chance(0.7)
		if isLinear {
			w.Variables[y].Objective += w.objectiveScale * size
		}
		if w.chance(0.1) {
			gate = -1
		} else {
			w.addRow(-Inf, With(Unit(y, 1), gate, -1), 0)
		}
		gates = append(gates, gate)
		sizes = append(sizes, size)
		costs = append(costs, cost)
		top += size
		limit = With(limit, y, 1)
		form = With(form, y, size)
	}
	w.addRow(least, limit, most)
	excluded := 0 // a set of options that may not all be taken
	if isOdd && w.chance(0.5) {
		excluded = 3
		w.addRow(-Inf, With(Unit(first, 1), first+1, 1), 1)
	}
	worth := func(z float64) float64 { return z }
	if !isLinear {
		f := pick(w, pick(w, concaveSpellings, concaveSpellings, edgeSpellings[:2])...)
		for y := first; y < first+count && !f.rising; y++ {
			w.Variables[y].Integer = true // or a fraction might be best
		}
		written := f.write(Affine(form, 1, 0), top+1)
		w.note(f.name)
		w.Relations = append(w.Relations, Relation{RHS: Inf, Linear: Unit(w.addVariable(-Inf, Inf, w.objectiveScale), -1), Nonlinear: &written})
		worth = func(z float64) float64 { return f.write(Num(z), top+1).At(nil) }
	}
	w.payoffs = append(w.payoffs, func(x []float64) float64 {
		best := -Inf
		if slices.ContainsFunc(gates, func(gate int) bool { return gate >= 0 && x[gate] < 0 }) {
			return best
		}
		for set := range 1 << count {
			taken := 0.0
			z := 0.0
			cost := 0.0
			for k, gate := range gates {
				if set>>k&1 == 1 {
					taken++
					z += sizes[k]
					cost += costs[k]
					if gate >= 0 && x[gate] == 0 {
						taken = Inf
					}
				}
			}
			if least <= taken && taken <= most && (excluded == 0 || set&excluded != excluded) {
				best = max(best, worth(z)-cost)
			}
		}
		return w.objectiveScale * best
	})
}
