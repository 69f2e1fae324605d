package sepa_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// graph is linear from starts[k] to ends[k] between points[k] and points[k+1].
type graph struct{ points, starts, ends []float64 }

// at is the higher value at a jump, and -Inf outside.
func (g graph) at(z float64) float64 {
	value := -inf
	for k := range g.starts {
		if g.points[k] <= z && z <= g.points[k+1] {
			value = max(value, g.starts[k]+g.slope(k)*(z-g.points[k]))
		}
	}
	return value
}

func (g graph) slope(k int) float64 { return (g.ends[k] - g.starts[k]) / (g.points[k+1] - g.points[k]) }

func (g graph) values() []float64 { return append(slices.Clone(g.starts), g.ends[len(g.ends)-1]) }

// drawGraph covers [0, top] with two to five pieces.
func drawGraph(rng *rand.Rand, top float64, isConcave, mayJump bool) (g graph) {
	g.points = []float64{0, top}
	for range 1 + rng.IntN(4) {
		g.points = append(g.points, math.Round(16*top*rng.Float64())/16)
	}
	slices.Sort(g.points)
	g.points = slices.Compact(slices.DeleteFunc(g.points, func(z float64) bool { return z > top }))
	value, slope := float64(rng.IntN(3)-1)/2, 1+float64(rng.IntN(8))/8
	for k := range g.points[1:] {
		g.starts = append(g.starts, value)
		value += slope * (g.points[k+1] - g.points[k])
		g.ends = append(g.ends, value)
		slope -= float64(1+rng.IntN(6)) / 8
		if !isConcave {
			slope = float64(rng.IntN(16)-4) / 8
		}
		if mayJump {
			value += float64(rng.IntN(5)-2) / 4
		}
	}
	return g
}

// formulation is a way to write a graph in linear rows.
type formulation struct {
	name string
	// isExact says that w equals the graph. Otherwise it is only at most that.
	isExact, needsConcave, mayJump bool
	write                          func(t *tabulator)
}

var formulations = []formulation{
	{name: "lines", needsConcave: true, write: (*tabulator).writeLines},
	{name: "lines", needsConcave: true, write: (*tabulator).writeLines},
	{name: "tiers", needsConcave: true, write: func(t *tabulator) { t.writeIncrements(false) }},
	{name: "free weights", needsConcave: true, write: func(t *tabulator) { t.writeWeights() }},
	{name: "SOS2", isExact: true, write: (*tabulator).writeSOS2},
	{name: "convex combination", isExact: true, write: (*tabulator).writeCombination},
	{name: "incremental", isExact: true, write: func(t *tabulator) { t.writeIncrements(true) }},
	{name: "multiple choice", isExact: true, write: (*tabulator).writeChoices},
	{name: "multiple choice with jumps", mayJump: true, write: (*tabulator).writeChoices},
	{name: "big M", mayJump: true, write: func(t *tabulator) { t.writeSwitched(false) }},
	{name: "indicators", mayJump: true, write: func(t *tabulator) { t.writeSwitched(true) }},
}

// tabulator writes one graph of z = input'x + shift into a problem.
type tabulator struct {
	*problem
	graph
	rng     *rand.Rand
	input   []float64
	shift   float64
	w       int
	weights []int // of the points, in the formulations that have them
	scale   func() float64
}

func (t *tabulator) column(lower, upper float64, isInteger bool) int {
	t.variables = append(t.variables, variable{lower: lower, upper: upper, integer: isInteger})
	return len(t.variables) - 1
}

// row adds lhs <= onInput * z + entries <= rhs.
func (t *tabulator) row(lhs, onInput float64, entries []float64, rhs float64) {
	for column, coef := range t.input {
		entries = with(entries, column, onInput*coef)
	}
	scale, constant := t.scale(), onInput*t.shift
	t.relations = append(t.relations, relation{lhs: scale * (lhs - constant), rhs: scale * (rhs - constant), linear: scaledBy(scale, entries)})
}

// write returns the column of the value.
func (t *tabulator) write(f formulation) int {
	if t.rng.IntN(2) == 0 {
		z := t.column(among(t.rng, -inf, 0), inf, false)
		t.row(0, 1, unit(z, -1), 0)
		t.input, t.shift = unit(z, 1), 0
	}
	t.w = t.column(-inf, inf, false)
	f.write(t)
	return t.w
}

func (t *tabulator) writeLines() {
	for k, start := range t.starts {
		if t.slope(k) == 0 && t.rng.IntN(2) == 0 {
			t.variables[t.w].upper = start
		} else {
			t.row(-inf, -t.slope(k), unit(t.w, 1), start-t.slope(k)*t.points[k])
		}
	}
	t.row(-inf, 1, nil, t.points[len(t.starts)])
}

func (t *tabulator) writeIncrements(isOrdered bool) {
	var total []float64
	worth, before := unit(t.w, -1), -1
	for k := range t.starts {
		width := t.points[k+1] - t.points[k]
		amount := t.column(0, width, false)
		total = with(total, amount, -1)
		worth = with(worth, amount, t.slope(k))
		if isOrdered && k > 0 {
			isFull := t.column(0, 1, true)
			t.row(0, 0, with(unit(before, 1), isFull, t.points[k-1]-t.points[k]), inf)
			t.row(-inf, 0, with(unit(amount, 1), isFull, -width), 0)
		}
		before = amount
	}
	t.row(0, 1, total, 0)
	t.row(-t.starts[0], 0, worth, -t.starts[0])
}

func (t *tabulator) writeWeights() {
	var total, position []float64
	worth, upper := unit(t.w, -1), among(t.rng, 1, inf)
	for k, value := range t.values() {
		weight := t.column(0, upper, false)
		t.weights = append(t.weights, weight)
		total = with(total, weight, 1)
		position = with(position, weight, -t.points[k])
		worth = with(worth, weight, value)
	}
	t.row(1, 0, total, 1)
	t.row(0, 1, position, 0)
	t.row(0, 0, worth, 0)
}

func (t *tabulator) writeSOS2() {
	t.writeWeights()
	var members []string
	for k, weight := range t.weights {
		members = append(members, fmt.Sprintf("<x%d> (%d)", weight, k+1))
	}
	t.extras = append(t.extras, fmt.Sprintf("  [SOS2] <e%d>: %s;\n", len(t.extras), strings.Join(members, ", ")))
}

// choose adds a binary for each piece, of which one is 1.
func (t *tabulator) choose() (binaries []int) {
	var total []float64
	for range t.starts {
		binaries = append(binaries, t.column(0, 1, true))
		total = with(total, len(t.variables)-1, 1)
	}
	t.row(1, 0, total, 1)
	return binaries
}

func (t *tabulator) writeCombination() {
	t.writeWeights()
	binaries := t.choose()
	for k, weight := range t.weights {
		entries := unit(weight, 1)
		for _, binary := range binaries[max(0, k-1):min(k+1, len(binaries))] {
			entries = with(entries, binary, -1)
		}
		t.row(-inf, 0, entries, 0)
	}
}

func (t *tabulator) writeChoices() {
	var total []float64
	worth := unit(t.w, -1)
	for k, binary := range t.choose() {
		amount := t.column(-inf, inf, false)
		t.row(0, 0, with(unit(amount, 1), binary, -t.points[k]), inf)
		t.row(-inf, 0, with(unit(amount, 1), binary, -t.points[k+1]), 0)
		total = with(total, amount, -1)
		worth = with(with(worth, amount, t.slope(k)), binary, t.starts[k]-t.slope(k)*t.points[k])
	}
	t.row(0, 1, total, 0)
	t.row(0, 0, worth, 0)
}

// writeSwitched has three rows for each piece that hold only where it is chosen.
func (t *tabulator) writeSwitched(byIndicator bool) {
	bigM := 8 * (2 + t.points[len(t.starts)])
	for k, binary := range t.choose() {
		atMost := func(onInput float64, entries []float64, rhs float64) {
			if !byIndicator {
				t.row(-inf, onInput, with(entries, binary, bigM), rhs+bigM)
				return
			}
			slack, scale := t.column(0, inf, false), t.scale
			t.scale = func() float64 { return 1 }
			t.row(-inf, onInput, with(entries, slack, -1), rhs)
			t.scale = scale
			t.extras = append(t.extras, fmt.Sprintf("  [indicator] <e%d>: <x%d> = 1 -> <x%d> = 0 (<c%d>);\n", len(t.extras), binary, slack, len(t.relations)-1))
		}
		atMost(-t.slope(k), unit(t.w, 1), t.starts[k]-t.slope(k)*t.points[k])
		atMost(1, nil, t.points[k+1])
		atMost(-1, nil, -t.points[k])
	}
}

// tabulated is the oracle's expression for a graph.
func tabulated(g graph, z expr) expr { return expr{op: "graph", args: []expr{z}, graph: &g} }

// linearise moves each affine expression into its relation's linear part.
func (p *problem) linearise() {
	x := make([]float64, len(p.variables))
	for i, r := range p.relations {
		if r.nonlinear == nil || !r.nonlinear.isAffine() {
			continue
		}
		constant := r.nonlinear.at(x)
		for column := range x {
			r.linear = with(r.linear, column, r.nonlinear.coefOf(column))
		}
		p.relations[i] = relation{lhs: r.lhs - constant, rhs: r.rhs - constant, linear: r.linear}
	}
}

// coefOf is a column's in an affine expression.
func (e expr) coefOf(column int) (coef float64) {
	switch {
	case e.op == "var" && int(e.value) == column:
		return 1
	case e.op == "mul":
		return e.args[0].value * e.args[1].coefOf(column)
	}
	for _, arg := range e.args {
		coef += arg.coefOf(column)
	}
	return coef
}
