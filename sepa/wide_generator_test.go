package sepa_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// wide is a small model that breaks the plugin's assumptions at random: something sits
// behind each term's variable, every part has its own scale, and other constraints mix in.
type wide struct {
	problem
	rng      *rand.Rand
	integers int
	home     []int   // the columns of the block that is being drawn
	blocks   [][]int // of integer columns, for terms that must not share them
	// tests say whether an integer point is feasible, and payoffs add up to its objective.
	tests   []func(x []float64) bool
	payoffs []func(x []float64) float64
	forms   [][]float64 // of the terms
	lazy    []relation  // rows that only a user's handler knows
	// size is the largest summand of the objective, to which errors are relative.
	objectiveScale, size              float64
	isScaled, isMinimising, isConcave bool
	isBeyondCheck                     bool // round-off exceeds the absolute tolerance of SCIP's check
	features                          []string
	spell                             func(mayBeLoose bool) (written, value expr) // draws each sum, if it is set
}

func (w *wide) chance(p float64) bool { return w.rng.Float64() < p }

func (w *wide) eighths(lo, hi int) float64 { return float64(lo+w.rng.IntN(hi-lo+1)) / 8 }

func pick[T any](w *wide, choices ...T) T { return choices[w.rng.IntN(len(choices))] }

// scale is 1, or in a scaled model often a power of two between about 1e-4 and 1e9.
func (w *wide) scale() float64 {
	if !w.isScaled || w.chance(0.5) {
		return 1
	}
	return math.Exp2(float64(w.rng.IntN(44) - 13))
}

func (w *wide) note(feature string) { w.features = append(w.features, feature) }

func (w *wide) addVariable(lower, upper, objective float64) int {
	w.variables = append(w.variables, variable{lower: lower, upper: upper, objective: objective})
	return len(w.variables) - 1
}

func newWide(seed uint64) *wide {
	w := &wide{rng: rand.New(rand.NewPCG(seed, 12))}
	w.maximize, w.integers, w.isScaled = true, 4+w.rng.IntN(4), w.chance(0.4)
	w.objectiveScale = w.scale()
	switch kind := w.rng.IntN(20); {
	case kind < 5:
		w.drawAssignment()
	case kind < 8:
		w.drawSelection()
	case kind < 10:
		w.drawChoices()
	default:
		w.drawIntegers()
		for range 1 + w.rng.IntN(3) {
			w.drawConstraint(pick(w, uses...))
		}
		w.drawRows()
	}
	w.drawRest()
	return w
}

// drawRest adds the integers' own objective, and side constraints.
func (w *wide) drawRest() {
	w.payoffs = append(w.payoffs, func(x []float64) (value float64) {
		for i, v := range w.variables[:w.integers] {
			value += v.objective * x[i]
		}
		return value
	})
	for w.chance(0.3) {
		pick(w, w.drawLogic, w.drawSOS, w.drawCardinality, w.drawIndicator, w.drawBilinear, w.drawLazyRow, w.drawSwitch, w.drawSwitch)()
	}
	if w.chance(0.4) {
		w.drawRiders()
	}
}

func (w *wide) drawRiders() {
	r := riders{problem: &w.problem, rng: w.rng, columns: w.rng.Perm(w.integers), cost: w.objectiveScale * w.eighths(1, 8)}
	r.draw(1 + w.rng.IntN(2))
	w.payoffs = append(w.payoffs, r.at)
	w.lazy = append(w.lazy, r.lazy...)
	w.features = append(w.features, r.features...)
}

func (w *wide) drawIntegers() {
	binary, twins := w.chance(0.5), w.chance(0.2)
	for i := range w.integers {
		v := variable{integer: true, upper: 1}
		if !binary && w.chance(0.7) {
			v.lower = pick(w, 0.0, 0, 0, 1, -1, -2)
			v.upper = v.lower + float64(1+w.rng.IntN(3-w.integers/6))
		}
		if w.chance(0.6) {
			v.objective = w.objectiveScale * w.eighths(-8, 2)
		}
		if twins && i == 1 {
			v = w.variables[0]
		}
		w.variables = append(w.variables, v)
	}
	if w.chance(0.4) {
		w.note("disjoint")
		w.blocks = slices.Collect(slices.Chunk(w.rng.Perm(w.integers), 2+w.rng.IntN(2)))
	}
}

// drawForm returns coefficients for the integer columns, and the shift and top with which the form covers [0, top].
func (w *wide) drawForm(mayShare bool) (coefs []float64, shift, top float64) {
	coefs = make([]float64, w.integers)
	columns := w.rng.Perm(w.integers)[:2+w.rng.IntN(w.integers-1)]
	if w.home != nil {
		columns = w.home
	} else if len(w.blocks) > 0 && !mayShare {
		columns, w.blocks = w.blocks[0], w.blocks[1:]
	}
	for _, i := range columns {
		coefs[i] = w.eighths(1, 16) * pick(w, 1.0, 1, 1, 1, 1, -1)
	}
	if w.home == nil && w.variables[0] == w.variables[1] && coefs[0] != 0 {
		coefs[1] = coefs[0]
	}
	for i, coef := range coefs {
		a, b := coef*w.variables[i].lower, coef*w.variables[i].upper
		shift -= min(a, b)
		top += math.Abs(a - b)
	}
	return coefs, shift, top
}

func affine(coefs []float64, scale, shift float64) expr {
	summands := []expr{num(scale * shift)}
	for i, coef := range coefs {
		if coef != 0 {
			summands = append(summands, times(scale*coef, col(i)))
		}
	}
	return add(summands...)
}

// addRow adds lhs <= sum of the entries <= rhs, at a scale of its own.
func (w *wide) addRow(lhs float64, entries []float64, rhs float64) {
	scale := w.scale()
	largest := 0.0
	smallest := inf
	for _, coef := range entries {
		if coef != 0 {
			largest = max(largest, math.Abs(coef))
			smallest = min(smallest, math.Abs(coef))
		}
	}
	if scale*largest > 1e10 || scale*smallest < 1e-5 {
		scale = 1
	}
	// SCIP's tolerance is absolute near zero: it is below an LP's noise on a large row, and worth something on a small one.
	w.isBeyondCheck = w.isBeyondCheck || (lhs == 0 || rhs == 0) && scale*largest > 1e5
	row := relation{lhs: scale * lhs, rhs: scale * rhs}
	for column, coef := range entries {
		row.linear = append(row.linear, scale*coef)
		if coef != 0 && !w.variables[column].integer {
			w.size = max(w.size, math.Abs(w.variables[column].objective/(10*scale*coef)))
		}
	}
	w.relations = append(w.relations, row)
}

// with is the entries and one more.
func with(entries []float64, column int, coef float64) []float64 {
	entries = append(slices.Clone(entries), make([]float64, max(0, column+1-len(entries)))...)
	entries[column] += coef
	return entries
}

func scaledBy(factor float64, entries []float64) []float64 {
	entries = slices.Clone(entries)
	for i := range entries {
		entries[i] *= factor
	}
	return entries
}

// drawTerm returns a term as the model spells it, and its best value at an integer point.
// mayBeLoose allows an argument that is only bounded by its form.
func (w *wide) drawTerm(mayBeLoose bool) (written, value expr) {
	coefs, shift, top := w.drawForm(false)
	f := pick(w, pick(w, concaveSpellings, concaveSpellings, concaveSpellings, edgeSpellings, otherSpellings)...)
	weight := w.eighths(2, 40)
	scale := w.scale()
	if w.isConcave {
		f = pick(w, pick(w, concaveSpellings, concaveSpellings, edgeSpellings)...)
	}
	if !w.isMinimising && w.chance(0.05) {
		f = w.drawQueue(coefs, shift, top)
	}
	if w.isMinimising && slices.Contains([]string{"log at zero", "log outside", "reliability", "pole above", "pole below"}, f.name) {
		f = concaveSpellings[0] // or a point within tolerance of the pole would be far better than any exact one
	}
	w.note(f.name)
	z := affine(coefs, 1, shift)
	w.forms = append(w.forms, coefs)
	spelled := times(1/scale, affine(coefs, scale, shift))
	if w.chance(0.3) {
		// SCIP's LP loses optima beside a continuous variable whose range passes 1e8, with or without the plugin.
		scale := min(scale, 1<<22)
		column := w.addVariable(0, inf, 0)
		most := inf
		rhs := -scale * shift
		if f.rising && mayBeLoose && w.chance(0.5) {
			w.note("z <= a'x")
			most, rhs = pick(w, inf, top*w.eighths(3, 7)), inf
			if most < inf && w.chance(0.3) {
				w.lazy = append(w.lazy, relation{lhs: -inf, rhs: scale * most, linear: unit(column, 1)})
			} else {
				w.variables[column].upper = scale * most
			}
		}
		w.addRow(-scale*shift, with(scaledBy(scale, coefs), column, -1), rhs)
		z = expr{op: "min", args: []expr{z, num(most)}}
		spelled = times(1/scale, col(column))
	}
	return times(weight, f.write(spelled, top)), times(weight, f.write(z, top))
}

// drawSum returns a sum of terms, at the scale and with the offset.
func (w *wide) drawSum(scale, offset float64, mayBeLoose bool) (written, value expr) {
	spelled, values := []expr{num(offset)}, []expr{num(offset)}
	if w.spell != nil {
		written, value = w.spell(mayBeLoose)
		return plus(times(scale, written), offset), plus(times(scale, value), offset)
	}
	if w.chance(0.2) {
		written, value = pick(w, w.drawSquares, w.drawSquares, w.drawPower, w.drawProduct, w.drawProduct, w.drawOuter)()
		return plus(times(scale, written), offset), plus(times(scale, value), offset)
	}
	for range pick(w, 1, 1, 1, 2, 3, 5) {
		a, b := w.drawTerm(mayBeLoose)
		spelled = append(spelled, times(scale, a))
		values = append(values, times(scale, b))
	}
	return add(spelled...), add(values...)
}

// level is a value that the sum takes at some point, moved off it so that no tolerance decides.
func (w *wide) level(sum expr, scale float64) float64 {
	x := make([]float64, w.integers)
	for range 20 {
		for i, v := range w.variables[:w.integers] {
			if w.home == nil || slices.Contains(w.home, i) {
				x[i] = v.lower + float64(w.rng.IntN(int(v.upper-v.lower)+1))
			}
		}
		if value := sum.at(x); math.Abs(value) < inf {
			return w.clearOfTolerance(sum, value-0.0737*scale)
		}
	}
	return 0.0737 * scale
}

// clearOfTolerance lowers a level until no point misses it by less than SCIP allows.
func (w *wide) clearOfTolerance(sum expr, level float64) float64 {
	for x := range w.points {
		if value := sum.at(x); value < level && level < value+2e-6 {
			return w.clearOfTolerance(sum, value-1e-6)
		}
	}
	return level
}

var uses = []string{
	"plain", "plain", "plain", "penalty", "cap", "floor", "max-min", "equation", "reversed equation", "integer", "second row",
	"constant floor", "lazy cap", "switched cap",
}

// drawConstraint adds t <= a sum of terms, and something behind t.
func (w *wide) drawConstraint(use string) {
	scale, offset := w.scale(), 0.0
	if ratio := w.objectiveScale / scale; ratio < 1e-6 || ratio > 1e9 {
		scale = w.objectiveScale
	}
	if use == "integer" {
		scale = pick(w, 1.0, 8)
	}
	if w.isScaled && w.chance(0.3) && !strings.Contains(use, "floor") && use != "integer" {
		offset = min(1e13, scale*pick(w, 1e3, -1e3, 1e6))
	}
	w.note(use)
	w.isMinimising = use == "reversed equation"
	w.isBeyondCheck = w.isBeyondCheck || strings.Contains(use, "equation") && max(30*scale, math.Abs(offset)) > 1e8
	written, sum := w.drawSum(scale, offset, !strings.Contains(use, "equation"))
	level, price := w.level(sum, scale), w.objectiveScale/scale
	w.size = max(w.size, math.Abs(price*level))
	// limit is the most that t can be, and worth what that earns.
	limit, worth := sum.at, func(t float64) float64 { return price * t }
	w.tests = append(w.tests, func(x []float64) bool { return limit(x) > -inf })
	if use == "constant floor" {
		w.relations = append(w.relations, relation{lhs: level, rhs: inf, nonlinear: &written})
		w.tests = append(w.tests, func(x []float64) bool { return sum.at(x) >= level })
		return
	}
	t := w.addVariable(-inf, inf, price)
	own := relation{rhs: inf, linear: unit(t, -1), nonlinear: &written}
	capBy := func(other func(x []float64) float64) {
		limit = func(x []float64) float64 { return min(sum.at(x), other(x)) }
	}
	switch use {
	case "penalty":
		rate := pick(w, 0.5, 3)
		w.addRow(-inf, with(unit(t, 1), w.addVariable(0, inf, -rate*price), -1), level)
		worth = func(t float64) float64 { return price * (t - min(1, rate)*max(0, t-level)) }
	case "cap":
		w.variables[t].upper = level
		capBy(num(level).at)
	case "lazy cap":
		w.lazy = append(w.lazy, relation{lhs: -inf, rhs: level, linear: unit(t, 1)})
		w.size = max(w.size, price/10) // the handler's tolerance is absolute
		capBy(num(level).at)
	case "switched cap":
		if b := w.binaries(1); b != nil {
			w.addIndicator(b[0], unit(t, 1), level)
			w.size = max(w.size, price/10) // SCIP's tolerance on an indicator's slack is absolute
			capBy(func(x []float64) float64 { return map[bool]float64{true: level, false: inf}[x[b[0]] == 1] })
		}
	case "floor":
		w.variables[t].lower = level
		w.tests = append(w.tests, func(x []float64) bool { return sum.at(x) >= level })
	case "max-min":
		otherWritten, other := w.drawSum(scale, offset, true)
		w.relations = append(w.relations, relation{rhs: inf, linear: unit(t, -1), nonlinear: &otherWritten})
		capBy(other.at)
	case "equation":
		own.rhs = 0
	case "reversed equation":
		own.rhs = 0
		w.variables[t].objective = -price
		price = -price
		w.size = max(w.size, -price/10) // this often stays with SCIP, whose tolerance is absolute
	case "integer":
		written = plus(written, 0.0137)
		limit = func(x []float64) float64 { return math.Floor(sum.at(x) + 0.0137) }
		w.variables[t].integer = true
	case "second row":
		coefs, shift, _ := w.drawForm(true)
		w.addRow(-inf, with(scaledBy(-scale, coefs), t, 1), level+scale*(shift-1))
		capBy(plus(affine(coefs, scale, shift-1), level).at)
	}
	w.relations = append(w.relations, own)
	w.payoffs = append(w.payoffs, func(x []float64) float64 { return worth(limit(x)) })
}

func dot(coefs, x []float64) (sum float64) {
	for i, coef := range coefs {
		sum += coef * x[i]
	}
	return sum
}

func (w *wide) requireRow(lhs float64, coefs []float64, rhs float64) {
	w.tests = append(w.tests, func(x []float64) bool { return lhs <= dot(coefs, x) && dot(coefs, x) <= rhs })
}

func (w *wide) drawRows() {
	for range pick(w, 0, 1, 1, 1, 2) {
		coefs, shift, top := w.drawForm(true)
		lhs, rhs := -inf, math.Round(top*w.eighths(3, 7))-shift
		if w.chance(0.25) { // presolving aggregates one of these
			i, k := w.rng.IntN(w.integers-1), w.integers-1
			coefs = with(unit(i, 1), k, 1)
			rhs = w.variables[i].lower + w.variables[k].upper
			lhs = rhs
		}
		w.demand(lhs, coefs, rhs)
	}
}

// binaries picks that many binary columns, or returns nil.
func (w *wide) binaries(count int) []int {
	columns := slices.DeleteFunc(w.rng.Perm(w.integers), func(i int) bool { return !w.variables[i].isBinary() })
	if len(columns) < count {
		return nil
	}
	return columns[:count]
}

func (w *wide) addExtra(kind, format string, arguments ...any) {
	w.note(kind)
	w.extras = append(w.extras, fmt.Sprintf("  [%s] <e%d>: %s;\n", kind, len(w.extras), fmt.Sprintf(format, arguments...)))
}

func (w *wide) drawLogic() {
	b, kind := w.binaries(3), pick(w, "and", "or", "xor")
	if b == nil {
		return
	}
	if kind == "xor" {
		w.addExtra(kind, "xor(<x%d>,<x%d>,<x%d>) = 1", b[0], b[1], b[2])
	} else {
		w.addExtra(kind, "<x%d> == %s(<x%d>,<x%d>)", b[0], kind, b[1], b[2])
	}
	w.tests = append(w.tests, func(x []float64) bool {
		p, q := x[b[1]], x[b[2]]
		return x[b[0]] == map[string]float64{"and": min(p, q), "or": max(p, q), "xor": 1 - math.Abs(p-q)}[kind]
	})
}

func (w *wide) drawSOS() {
	c, kind := w.rng.Perm(w.integers), pick(w, "SOS1", "SOS2")
	w.addExtra(kind, "<x%d> (1), <x%d> (2), <x%d> (3)", c[0], c[1], c[2])
	w.tests = append(w.tests, func(x []float64) bool {
		return x[c[0]]*x[c[2]] == 0 && (kind == "SOS2" || x[c[0]]*x[c[1]] == 0 && x[c[1]]*x[c[2]] == 0)
	})
}

func (w *wide) drawCardinality() {
	c, most := w.rng.Perm(w.integers)[:3], 1+w.rng.IntN(2)
	w.addExtra("cardinality", "<x%d> (1), <x%d> (2), <x%d> (3) <= %d", c[0], c[1], c[2], most)
	w.tests = append(w.tests, func(x []float64) bool {
		return len(slices.DeleteFunc([]float64{x[c[0]], x[c[1]], x[c[2]]}, func(value float64) bool { return value == 0 })) <= most
	})
}

// addIndicator demands entries <= rhs wherever the binary is 1.
func (w *wide) addIndicator(binary int, entries []float64, rhs float64) {
	slack := w.addVariable(0, inf, 0)
	w.relations = append(w.relations, relation{lhs: -inf, rhs: rhs, linear: with(entries, slack, -1)})
	w.addExtra("indicator", "<x%d> = 1 -> <x%d> = 0 (<c%d>)", binary, slack, len(w.relations)-1)
}

func (w *wide) drawIndicator() {
	coefs, shift, top := w.drawForm(true)
	if b, rhs := w.binaries(1), math.Round(top/2)-shift; b != nil {
		w.addIndicator(b[0], coefs, rhs)
		w.tests = append(w.tests, func(x []float64) bool { return x[b[0]] == 0 || dot(coefs, x) <= rhs })
	}
}

func (w *wide) drawBilinear() {
	w.note("bilinear")
	c := w.rng.Perm(w.integers)
	product := add(mul(col(c[0]), col(c[1])), mul(col(c[1]), col(c[2])))
	rhs := 0.5 + float64(w.rng.IntN(3))
	w.relations = append(w.relations, relation{lhs: -inf, rhs: rhs, nonlinear: &product})
	w.tests = append(w.tests, func(x []float64) bool { return product.at(x) <= rhs })
}

func (w *wide) drawLazyRow() {
	w.note("lazy row")
	coefs, shift, top := w.drawForm(true)
	row := relation{lhs: -inf, rhs: math.Round(top*w.eighths(3, 7)) - shift, linear: coefs}
	w.lazy = append(w.lazy, row)
	w.requireRow(row.lhs, coefs, row.rhs)
}

// worth is the best objective with the integer columns at x, or -Inf.
func (w *wide) worth(x []float64) (value float64) {
	for _, holds := range w.tests {
		if !holds(x) {
			return -inf
		}
	}
	for _, payoff := range w.payoffs {
		value += payoff(x)
	}
	return value
}

func (w *wide) points(yield func(x []float64) bool) { pointsOf(w.variables[:w.integers])(yield) }

// scipOptions and ourOptions are what a run may switch, each group with a small chance.
var (
	// Without presolving, SCIP 10.0.2's own search for symmetries may never end.
	noPresolving = []string{"presolving/maxrounds=0", "misc/usesymmetry=0"}
	scipOptions  = [][]string{
		noPresolving, noPresolving,
		{"propagating/maxroundsroot=0", "propagating/maxrounds=0"},
		{"lp/solvefreq=-1", "heuristics/alns/freq=-1", "heuristics/subnlp/freq=-1"}, // which can then crash SCIP alone
		{"separating/maxroundsroot=0"}, {"misc/allowweakdualreds=FALSE"}, {"misc/allowstrongdualreds=FALSE"},
		{"limits/autorestartnodes=1", "presolving/immrestartfac=0", "presolving/restartfac=0", "presolving/restartminred=0", "presolving/maxrestarts=3"},
		{"heuristics/trivial/freq=-1", "heuristics/locks/freq=-1", "heuristics/oneopt/freq=-1", "heuristics/rounding/freq=-1", "heuristics/shifting/freq=-1"},
	}
	ourOptions = [][]string{
		{"heuristics/concavesearch/freq=-1"}, {"heuristics/concavesearch/freq=-1"}, {"relaxing/concavehull/freq=-1"}, {"relaxing/concavehull/effort=0.002"},
		{"relaxing/concavehull/table=FALSE"}, {"relaxing/concavehull/list=FALSE"}, {"relaxing/concavehull/list=FALSE"}, {"relaxing/concavehull/branch=FALSE"},
		{"relaxing/concavetree/freq=-1"}, {"relaxing/concavetree/freq=-1"}, {"relaxing/concavetree/newton=FALSE"}, {"relaxing/concavetree/lifted=FALSE"},
		{"separating/concave/freq=-1"}, {"separating/concave/summed=FALSE"}, {"separating/concave/threads=2"},
		{"separating/concave/knapsack=TRUE", "separating/concave/tworow=TRUE"}, {"constraints/concave/repair=FALSE"},
		{"constraints/concave/shrink=FALSE"}, {"constraints/concave/dominance=FALSE", "constraints/concave/cardinality=FALSE"},
		{"separating/concave/greedy=FALSE", "separating/concave/envelopes=FALSE"}, {"constraints/concave/unwrap=FALSE"}, {"constraints/concave/project=FALSE"},
		{"separating/concave/liftedtangents=FALSE"}, {"constraints/concave/propfreq=-1"}, {"tangents"}, {"two-phase"}, {"combination"},
	}
)

func smallTrial(seed uint64) trial   { return newWide(seed).withHabits(seed) }
func spelledTrial(seed uint64) trial { return newSpelled(seed).withHabits(seed) }

func (w *wide) trial() trial {
	optimum, best := maximumOver(w.points, w.worth)
	size := w.objectiveScale
	if optimum > -inf {
		size = max(size, math.Abs(optimum))
	}
	return trial{
		text: w.cip(), lazy: w.lazy, features: w.features, isMaximised: true, optimum: optimum, best: best,
		tolerance: max(2e-7, 1e-6*size), credit: 1e-5 * max(1, size, w.size),
		integers: w.integers, isFeasible: func(x []float64) bool { return w.worth(x) > -inf }, isBeyondCheck: w.isBeyondCheck,
		nodes: 600, seconds: 1,
	}
}
