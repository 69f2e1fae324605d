package lifting

import (
	"cmp"
	"slices"
)

// Greedy finds Edmonds' greedy inequality for w <= F(form) with F convex over the box.
// These cuts describe the concave envelope of the term, and are tight at the box's
// corners. The zero value is ready to use, by one goroutine.
type Greedy struct {
	// Groups, if not nil, numbers the sets of binary columns of which at most one is 1,
	// from 1 up, by column; 0 is no set. The cuts then hold only under that rule, and are stronger.
	Groups []int32

	steps   []greedyStep
	grouped []int
}

// greedyStep raises the argument by size when a quantity between 0 and 1 goes up. The quantity
// is a column scaled to its bounds, or else the sum of the columns at grouped[from:to].
type greedyStep struct {
	size, level float64
	position    int
	from, to    int
}

// Cut writes the inequality that is lowest at x, as w <= constant + sum coef[i] * x[term.Index[i]].
// ok is false if a bound or a value is not finite.
func (g *Greedy) Cut(term *Term, box Box, x, coef []float64) (constant float64, ok bool) {
	z := g.collect(term, box, x)
	slices.SortStableFunc(g.steps, func(a, b greedyStep) int { return cmp.Compare(b.level, a.level) })
	clear(coef[:len(term.Index)])
	value := term.F.Value(z)
	constant = value
	for _, step := range g.steps {
		z += step.size
		next := term.F.Value(z)
		gain := next - value
		value = next
		if step.to > 0 {
			for _, position := range g.grouped[step.from:step.to] {
				coef[position] += gain
			}
			continue
		}
		from, to := ends(term, box, step.position)
		coef[step.position] = gain / (to - from)
		constant -= coef[step.position] * from
	}
	return constant, finite(constant + value)
}

// ends are the bounds at which a column adds least and most to the argument.
func ends(term *Term, box Box, position int) (from, to float64) {
	column := term.Index[position]
	if term.Coef[position] < 0 {
		return box.Upper[column], box.Lower[column]
	}
	return box.Lower[column], box.Upper[column]
}

// collect lists the steps, and returns the least argument.
func (g *Greedy) collect(term *Term, box Box, x []float64) (z float64) {
	z = term.Offset
	g.steps = g.steps[:0]
	g.grouped = g.grouped[:0]
	for position, column := range term.Index {
		from, to := ends(term, box, position)
		z += term.Coef[position] * from
		switch {
		case from == to:
		case g.Groups != nil && g.Groups[column] > 0 && from == 0 && to == 1:
			g.grouped = append(g.grouped, position)
		default:
			g.steps = append(g.steps, greedyStep{size: term.Coef[position] * (to - from), level: (x[column] - from) / (to - from), position: position})
		}
	}
	// Within a set, taken by falling coefficient, the first k columns together add the drop to the next one.
	group := func(i int) int32 { return g.Groups[term.Index[g.grouped[i]]] }
	slices.SortFunc(g.grouped, func(a, b int) int {
		return cmp.Or(cmp.Compare(g.Groups[term.Index[a]], g.Groups[term.Index[b]]), cmp.Compare(term.Coef[b], term.Coef[a]), cmp.Compare(a, b))
	})
	from, level := 0, 0.0
	for i, position := range g.grouped {
		level += x[term.Index[position]]
		step := greedyStep{size: term.Coef[position], level: level, from: from, to: i + 1}
		if i+1 < len(g.grouped) && group(i+1) == group(i) {
			step.size -= term.Coef[g.grouped[i+1]]
		} else {
			from, level = i+1, 0
		}
		g.steps = append(g.steps, step)
	}
	return z
}
