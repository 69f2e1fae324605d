package generate

import (
	"iter"
	"math"
	"slices"
)

// gadget is a few helper columns, with rows that hold only them and the decisions. The helpers
// are binary, or whole at the best point, or there is just one.
type gadget struct {
	first, end int // its columns
	gains      []float64
	rows       []Relation
	unwritten  int // of the first rows, which the model says in another way
}

// best is what the helpers can gain at a point, in which it overwrites them.
func (g *gadget) best(variables []Variable, x []float64) float64 {
	most := -Inf
	for range g.candidates(variables, x) {
		if allHold(g.rows, x) {
			most = max(most, dotOf(g.gains, x[g.first:]))
		}
	}
	return most
}

// candidates puts each into x: all corners, or for one continuous helper its bounds and the values at which a row is tight.
func (g *gadget) candidates(variables []Variable, x []float64) iter.Seq[struct{}] {
	return func(yield func(struct{}) bool) {
		if v := variables[g.first]; g.end-g.first == 1 && !v.Integer {
			for _, x[g.first] = range g.tightValues(v, x) {
				yield(struct{}{})
			}
			return
		}
		for corner := range 1 << (g.end - g.first) {
			for k := range g.end - g.first {
				x[g.first+k] = float64(corner >> k & 1)
			}
			yield(struct{}{})
		}
	}
}

func (g *gadget) tightValues(v Variable, x []float64) []float64 {
	values := []float64{v.Lower, v.Upper}
	x[g.first] = 0
	for _, row := range g.rows {
		for _, side := range [2]float64{row.LHS, row.RHS} {
			values = append(values, (side-dotOf(row.Linear, x))/row.Linear[g.first])
		}
	}
	return slices.DeleteFunc(values, func(value float64) bool { return math.IsInf(value, 0) || !(v.Lower <= value && value <= v.Upper) })
}

func (b *textbook) newGadget(helper Variable, gains ...float64) *gadget {
	g := &gadget{first: len(b.Variables), gains: gains}
	for range gains {
		g.end = b.addColumn(helper) + 1
	}
	return g
}

// over is a row with these coefficients on the helpers, beside some on the decisions.
func (g *gadget) over(decisions []float64, coefs ...float64) []float64 {
	for k, coef := range coefs {
		decisions = withEntry(decisions, g.first+k, coef)
	}
	return decisions
}

// useGadgets puts their gains into the objective, or under a floor, where the decisions then cost more.
func (b *textbook) useGadgets(gadgets []*gadget) {
	x := make([]float64, len(b.Variables))
	total := func(decisions []float64) (sum float64) {
		copy(x, decisions[:b.decisions])
		for _, g := range gadgets {
			sum += g.best(b.Variables, x)
		}
		return sum
	}
	var gains []float64
	for _, g := range gadgets {
		gains = g.over(gains, g.gains...)
		b.Relations = append(b.Relations, g.rows[g.unwritten:]...)
	}
	if !b.has("floor", 0.3) {
		for column := b.decisions; column < len(gains); column++ {
			b.Variables[column].Objective = gains[column]
		}
		b.worth = total
		return
	}
	floor := math.Floor(64*max(-50, total(b.someDecisions(b.decisions, func() float64 { return float64(b.rng.IntN(2)) }))))/64 - 1.0/512
	b.Relations = append(b.Relations, Relation{LHS: floor, Linear: gains, RHS: Inf})
	for i := range b.decisions {
		b.Variables[i].Objective = -b.eighths(4, 16)
	}
	b.worth = func(decisions []float64) float64 {
		return map[bool]float64{true: 0, false: -Inf}[total(decisions) >= floor]
	}
}

// alsoUse gives a gadget's first helper one more row, which may hold it back or push it on.
func (b *textbook) alsoUse(g *gadget) {
	if !b.has("helper used elsewhere", 0.08) {
		return
	}
	other := Unit(b.rng.IntN(b.decisions), 1)
	g.rows = append(g.rows, Among(b.rng,
		Relation{LHS: -Inf, Linear: g.over(other, 1), RHS: 1},
		Relation{LHS: 0, Linear: g.over(ScaledBy(-1, other), 1), RHS: Inf},
		Relation{LHS: -Inf, Linear: g.over(other, -1), RHS: 1},
	))
}

func (b *textbook) drawCovering() {
	b.drawDecisions(6+b.rng.IntN(3), Among(b.rng, 1.0, 1, 1, 2), 0.35)
	if b.Variables[0].Upper > 1 {
		b.Variables, b.decisions, b.rules[0].Linear = b.Variables[:6], 6, b.rules[0].Linear[:6]
	}
	spelling := b.oneOf("covered", "covered", "uncovered", "levels")
	isBinary, isUneven := b.has("binary helpers", 0.5), b.has("uneven sizes", 0.25)
	var gadgets []*gadget
	var reach []float64
	isCounted := b.has("a variable for the count", 0.2)
	for range 8 + b.rng.IntN(5) {
		if reach == nil || !b.has("equal reach", 0.15) {
			reach = b.someDecisions(3+b.rng.IntN(3), func() float64 {
				if isUneven && (isBinary || spelling != "levels") {
					return Among(b.rng, 1, 0.5, 2, 0.375, -1)
				}
				return 1
			})
		}
		g := b.drawPoint(spelling, Variable{Upper: 1, Integer: isBinary}, reach)
		if isCounted {
			b.count(g, reach)
		}
		b.alsoUse(g)
		gadgets = append(gadgets, g)
	}
	b.useGadgets(gadgets)
}

// count has the model's row go through a continuous variable for the sum in reach, which may have a cap. The oracle keeps the plain row.
func (b *textbook) count(g *gadget, reach []float64) {
	counter := b.defineAs(reach, 0, -Inf)
	first := slices.IndexFunc(reach, func(coef float64) bool { return coef != 0 })
	row := g.rows[0]
	row.Linear = withEntry(slices.Concat(make([]float64, b.decisions), row.Linear[b.decisions:]), counter, row.Linear[first]/reach[first])
	b.Relations = append(b.Relations, row)
	g.unwritten = 1
	if b.has("capped count", 0.1) {
		b.Variables[counter].Upper = 2
		g.rows = slices.Insert(g.rows, 0, Relation{LHS: -Inf, Linear: g.over(reach, 0), RHS: 2})
		g.unwritten = 2
	}
}

// drawPoint is a point that the decisions in its reach can cover.
func (b *textbook) drawPoint(spelling string, helper Variable, reach []float64) (g *gadget) {
	gain, size, spare := b.eighths(1, 24), 1.0, 0.0
	if b.has("penalty for a reward", 0.03) {
		gain = -gain
	}
	if spelling != "levels" || helper.Integer {
		size, spare = Among(b.rng, 1.0, 1, 1, 1, 1, 2, 0.5), Among(b.rng, 0.0, 0, 0, 0, 0, 0, 0.5, -1)
	}
	switch spelling {
	case "covered":
		if !helper.Integer && gain > 0 && b.has("no lower bound", 0.1) {
			helper.Lower = -Inf
		}
		g = b.newGadget(helper, gain)
		g.rows = []Relation{{LHS: -Inf, Linear: g.over(ScaledBy(-1, reach), size), RHS: spare}}
	case "uncovered":
		if !helper.Integer && gain > 0 && b.has("no upper bound", 0.5) {
			helper.Upper = Inf
		}
		g = b.newGadget(helper, -gain)
		g.rows = []Relation{{LHS: 1 - spare, Linear: g.over(reach, size), RHS: Inf}}
	default:
		g = b.newGadget(helper, gain, gain*Among(b.rng, 0.5, 0.5, 1, 1.5), gain/4)
		g.rows = []Relation{{LHS: -Inf, Linear: g.over(ScaledBy(-1, reach), 1, size, 1), RHS: spare}}
	}
	return g
}

// drawLadders has one binary for each head count, which the decisions must reach.
func (b *textbook) drawLadders() {
	b.drawDecisions(6, Among(b.rng, 1.0, 2), 0.4)
	var gadgets []*gadget
	for range 4 + b.rng.IntN(3) {
		counts := Among(b.rng, []float64{0, 1, 2, 3}, []float64{0, 1, 2, 3}, []float64{3, 2, 1, 0}, []float64{0, 2, 4, 6}, []float64{0, 1, 3, 4}, []float64{1, 2, 3, 0})
		gains, weight := make([]float64, len(counts)), b.eighths(4, 24)
		for k, count := range counts {
			gains[k] = weight * Among(b.rng, 1-math.Pow(0.5, count), 1-math.Pow(0.5, count), b.eighths(0, 8))
		}
		g := b.newGadget(Variable{Upper: 1, Integer: true}, gains...)
		chosen := Relation{LHS: 1, Linear: g.over(nil, 1, 1, 1, 1), RHS: 1}
		if b.has("no level", 0.05) {
			chosen.LHS = -Inf
		}
		reached := Relation{LHS: -Inf, Linear: g.over(b.someDecisions(1+b.rng.IntN(3), func() float64 { return -1 }), counts...), RHS: 0}
		if b.has("exact count", 0.1) {
			reached.LHS = 0
		}
		g.rows = []Relation{chosen, reached}
		b.alsoUse(g)
		gadgets = append(gadgets, g)
	}
	b.useGadgets(gadgets)
}

// drawNearest sends each customer to one of four sites, if that is open.
func (b *textbook) drawNearest() {
	b.drawDecisions(6+b.rng.IntN(2), Among(b.rng, 1.0, 1, 1, 2), 0.45)
	if b.has("exact budget", 0.3) {
		b.rules[0].LHS = b.rules[0].RHS
	}
	isBinary, isForced := b.has("binary helpers", 0.4), b.has("all are served", 0.7)
	var gadgets []*gadget
	for range 5 + b.rng.IntN(4) {
		gain := func() float64 {
			return b.eighths(0, 24) - map[bool]float64{true: 2, false: 0}[isForced || b.has("loss", 0.02)]
		}
		g := b.newGadget(Variable{Upper: 1, Integer: isBinary}, gain(), gain(), gain(), gain())
		g.rows = []Relation{{LHS: map[bool]float64{true: 1, false: -Inf}[isForced], Linear: g.over(nil, 1, 1, 1, 1), RHS: 1}}
		for k := range 4 {
			if !b.has("always open", 0.03) {
				g.rows = append(g.rows, Relation{LHS: -Inf, Linear: entries(float64(g.first+k), 1, float64(b.rng.IntN(b.decisions)), -1), RHS: 0})
			}
		}
		b.alsoUse(g)
		gadgets = append(gadgets, g)
	}
	b.useGadgets(gadgets)
}
