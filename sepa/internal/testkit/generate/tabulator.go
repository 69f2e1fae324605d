package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Graph is linear from starts[k] to ends[k] between points[k] and points[k+1].
type Graph struct{ Points, Starts, Ends []float64 }

// At is the higher value at a jump, and -Inf outside.
func (g Graph) At(z float64) float64 {
	value := -Inf
	for k := range g.Starts {
		if g.Points[k] <= z && z <= g.Points[k+1] {
			value = max(value, g.Starts[k]+g.Slope(k)*(z-g.Points[k]))
		}
	}
	return value
}

// Slope is that of piece k.
func (g Graph) Slope(k int) float64 { return (g.Ends[k] - g.Starts[k]) / (g.Points[k+1] - g.Points[k]) }

func (g Graph) values() []float64 { return append(slices.Clone(g.Starts), g.Ends[len(g.Ends)-1]) }

// drawGraph covers [0, top] with two to five pieces.
func drawGraph(rng *rand.Rand, top float64, isConcave, mayJump bool) (g Graph) {
	g.Points = []float64{0, top}
	for range 1 + rng.IntN(4) {
		g.Points = append(g.Points, math.Round(16*top*rng.Float64())/16)
	}
	slices.Sort(g.Points)
	g.Points = slices.Compact(slices.DeleteFunc(g.Points, func(z float64) bool { return z > top }))
	value, slope := float64(rng.IntN(3)-1)/2, 1+float64(rng.IntN(8))/8
	for k := range g.Points[1:] {
		g.Starts = append(g.Starts, value)
		value += slope * (g.Points[k+1] - g.Points[k])
		g.Ends = append(g.Ends, value)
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

// Formulation is a way to write a graph in linear rows.
type Formulation struct {
	Name string
	// isExact says that w equals the graph. Otherwise it is only at most that.
	isExact, needsConcave, mayJump bool
	Write                          func(t *Tabulator)
}

// Formulations are the ways to write a table in rows. One that stands twice is drawn twice as often.
var Formulations = []Formulation{
	{Name: "lines", needsConcave: true, Write: (*Tabulator).writeLines},
	{Name: "lines", needsConcave: true, Write: (*Tabulator).writeLines},
	{Name: "tiers", needsConcave: true, Write: func(t *Tabulator) { t.writeIncrements(false) }},
	{Name: "free weights", needsConcave: true, Write: func(t *Tabulator) { t.writeWeights() }},
	{Name: "SOS2", isExact: true, Write: (*Tabulator).writeSOS2},
	{Name: "convex combination", isExact: true, Write: (*Tabulator).writeCombination},
	{Name: "incremental", isExact: true, Write: func(t *Tabulator) { t.writeIncrements(true) }},
	{Name: "multiple choice", isExact: true, Write: (*Tabulator).writeChoices},
	{Name: "multiple choice with jumps", mayJump: true, Write: (*Tabulator).writeChoices},
	{Name: "big M", mayJump: true, Write: func(t *Tabulator) { t.writeSwitched(false) }},
	{Name: "indicators", mayJump: true, Write: func(t *Tabulator) { t.writeSwitched(true) }},
}

// Tabulator writes one graph of z = input'x + shift into a problem.
type Tabulator struct {
	*Problem
	Graph
	Rng     *rand.Rand
	Input   []float64
	Shift   float64
	W       int
	weights []int // of the points, in the formulations that have them
	Scale   func() float64
}

func (t *Tabulator) column(lower, upper float64, isInteger bool) int {
	t.Variables = append(t.Variables, Variable{Lower: lower, Upper: upper, Integer: isInteger})
	return len(t.Variables) - 1
}

// row adds lhs <= onInput * z + entries <= rhs.
func (t *Tabulator) row(lhs, onInput float64, entries []float64, rhs float64) {
	for column, coef := range t.Input {
		entries = With(entries, column, onInput*coef)
	}
	scale, constant := t.Scale(), onInput*t.Shift
	t.Relations = append(t.Relations, Relation{LHS: scale * (lhs - constant), RHS: scale * (rhs - constant), Linear: ScaledBy(scale, entries)})
}

// Write returns the column of the value.
func (t *Tabulator) Write(f Formulation) int {
	if t.Rng.IntN(2) == 0 {
		z := t.column(Among(t.Rng, -Inf, 0), Inf, false)
		t.row(0, 1, Unit(z, -1), 0)
		t.Input, t.Shift = Unit(z, 1), 0
	}
	t.W = t.column(-Inf, Inf, false)
	f.Write(t)
	return t.W
}

func (t *Tabulator) writeLines() {
	for k, start := range t.Starts {
		if t.Slope(k) == 0 && t.Rng.IntN(2) == 0 {
			t.Variables[t.W].Upper = start
		} else {
			t.row(-Inf, -t.Slope(k), Unit(t.W, 1), start-t.Slope(k)*t.Points[k])
		}
	}
	t.row(-Inf, 1, nil, t.Points[len(t.Starts)])
}

func (t *Tabulator) writeIncrements(isOrdered bool) {
	var total []float64
	worth, before := Unit(t.W, -1), -1
	for k := range t.Starts {
		width := t.Points[k+1] - t.Points[k]
		amount := t.column(0, width, false)
		total = With(total, amount, -1)
		worth = With(worth, amount, t.Slope(k))
		if isOrdered && k > 0 {
			isFull := t.column(0, 1, true)
			t.row(0, 0, With(Unit(before, 1), isFull, t.Points[k-1]-t.Points[k]), Inf)
			t.row(-Inf, 0, With(Unit(amount, 1), isFull, -width), 0)
		}
		before = amount
	}
	t.row(0, 1, total, 0)
	t.row(-t.Starts[0], 0, worth, -t.Starts[0])
}

func (t *Tabulator) writeWeights() {
	var total, position []float64
	worth, upper := Unit(t.W, -1), Among(t.Rng, 1, Inf)
	for k, value := range t.values() {
		weight := t.column(0, upper, false)
		t.weights = append(t.weights, weight)
		total = With(total, weight, 1)
		position = With(position, weight, -t.Points[k])
		worth = With(worth, weight, value)
	}
	t.row(1, 0, total, 1)
	t.row(0, 1, position, 0)
	t.row(0, 0, worth, 0)
}

func (t *Tabulator) writeSOS2() {
	t.writeWeights()
	var members []string
	for k, weight := range t.weights {
		members = append(members, fmt.Sprintf("<x%d> (%d)", weight, k+1))
	}
	t.extras = append(t.extras, fmt.Sprintf("  [SOS2] <e%d>: %s;\n", len(t.extras), strings.Join(members, ", ")))
}

// choose adds a binary for each piece, of which one is 1.
func (t *Tabulator) choose() (binaries []int) {
	var total []float64
	for range t.Starts {
		binaries = append(binaries, t.column(0, 1, true))
		total = With(total, len(t.Variables)-1, 1)
	}
	t.row(1, 0, total, 1)
	return binaries
}

func (t *Tabulator) writeCombination() {
	t.writeWeights()
	binaries := t.choose()
	for k, weight := range t.weights {
		entries := Unit(weight, 1)
		for _, binary := range binaries[max(0, k-1):min(k+1, len(binaries))] {
			entries = With(entries, binary, -1)
		}
		t.row(-Inf, 0, entries, 0)
	}
}

func (t *Tabulator) writeChoices() {
	var total []float64
	worth := Unit(t.W, -1)
	for k, binary := range t.choose() {
		amount := t.column(-Inf, Inf, false)
		t.row(0, 0, With(Unit(amount, 1), binary, -t.Points[k]), Inf)
		t.row(-Inf, 0, With(Unit(amount, 1), binary, -t.Points[k+1]), 0)
		total = With(total, amount, -1)
		worth = With(With(worth, amount, t.Slope(k)), binary, t.Starts[k]-t.Slope(k)*t.Points[k])
	}
	t.row(0, 1, total, 0)
	t.row(0, 0, worth, 0)
}

// writeSwitched has three rows for each piece that hold only where it is chosen.
func (t *Tabulator) writeSwitched(byIndicator bool) {
	bigM := 8 * (2 + t.Points[len(t.Starts)])
	for k, binary := range t.choose() {
		atMost := func(onInput float64, entries []float64, rhs float64) {
			if !byIndicator {
				t.row(-Inf, onInput, With(entries, binary, bigM), rhs+bigM)
				return
			}
			slack, scale := t.column(0, Inf, false), t.Scale
			t.Scale = func() float64 { return 1 }
			t.row(-Inf, onInput, With(entries, slack, -1), rhs)
			t.Scale = scale
			t.extras = append(t.extras, fmt.Sprintf("  [indicator] <e%d>: <x%d> = 1 -> <x%d> = 0 (<c%d>);\n", len(t.extras), binary, slack, len(t.Relations)-1))
		}
		atMost(-t.Slope(k), Unit(t.W, 1), t.Starts[k]-t.Slope(k)*t.Points[k])
		atMost(1, nil, t.Points[k+1])
		atMost(-1, nil, -t.Points[k])
	}
}

// tabulated is the oracle's expression for a graph.
func tabulated(g Graph, z Expr) Expr { return Expr{Op: "graph", Args: []Expr{z}, graph: &g} }

// linearise moves each affine expression into its relation's linear part.
func (p *Problem) linearise() {
	x := make([]float64, len(p.Variables))
	for i, r := range p.Relations {
		if r.Nonlinear == nil || !r.Nonlinear.IsAffine() {
			continue
		}
		constant := r.Nonlinear.At(x)
		for column := range x {
			r.Linear = With(r.Linear, column, r.Nonlinear.coefOf(column))
		}
		p.Relations[i] = Relation{LHS: r.LHS - constant, RHS: r.RHS - constant, Linear: r.Linear}
	}
}

// coefOf is a column's in an affine expression.
func (e Expr) coefOf(column int) (coef float64) {
	switch {
	case e.Op == "var" && int(e.value) == column:
		return 1
	case e.Op == "mul":
		return e.Args[0].value * e.Args[1].coefOf(column)
	}
	for _, arg := range e.Args {
		coef += arg.coefOf(column)
	}
	return coef
}
