package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Wide is a small model that breaks the plugin's assumptions at random: something sits
// behind each term's variable, every part has its own scale, and other constraints mix in.
type Wide struct {
	Problem
	rng      *rand.Rand
	Integers int
	home     []int   // the columns of the block that is being drawn
	blocks   [][]int // of integer columns, for terms that must not share them
	// tests say whether an integer point is feasible, and payoffs add up to its objective.
	tests   []func(x []float64) bool
	payoffs []func(x []float64) float64
	forms   [][]float64 // of the terms
	Lazy    []Relation  // rows that only a user's handler knows
	// size is the largest summand of the objective, to which errors are relative.
	objectiveScale, size              float64
	isScaled, isMinimising, isConcave bool
	isInMillions                      bool // every argument is a continuous amount of that size
	isBeyondCheck                     bool // round-off exceeds the absolute tolerance of SCIP's check
	features                          []string
	spell                             func(mayBeLoose bool) (written, value Expr) // draws each sum, if it is set
}

func (w *Wide) chance(p float64) bool { return w.rng.Float64() < p }

func (w *Wide) eighths(lo, hi int) float64 { return float64(lo+w.rng.IntN(hi-lo+1)) / 8 }

func pick[T any](w *Wide, choices ...T) T { return choices[w.rng.IntN(len(choices))] }

// scale is 1, or in a scaled model often a power of two between about 1e-4 and 1e9.
func (w *Wide) scale() float64 {
	if !w.isScaled || w.chance(0.5) {
		return 1
	}
	return math.Exp2(float64(w.rng.IntN(44) - 13))
}

func (w *Wide) note(feature string) { w.features = append(w.features, feature) }

func (w *Wide) addVariable(lower, upper, objective float64) int {
	w.Variables = append(w.Variables, Variable{Lower: lower, Upper: upper, Objective: objective})
	return len(w.Variables) - 1
}

// NewWide draws a model.
func NewWide(seed uint64) *Wide {
	w := &Wide{rng: rand.New(rand.NewPCG(seed, 12))}
	w.Maximize, w.Integers, w.isScaled = true, 4+w.rng.IntN(4), w.chance(0.4)
	w.objectiveScale = w.scale()
	switch kind := w.rng.IntN(20); {
	case kind < 5:
		w.drawAssignment()
	case kind < 8:
		w.drawSelection()
	case kind < 10:
		w.drawChoices()
	default:
		w.drawConstraintsAndRows()
	}
	w.drawRest()
	return w
}

// NewInMillions draws a model whose terms turn amounts in the millions into values of a few ten-thousandths.
func NewInMillions(seed uint64) *Wide {
	w := &Wide{rng: rand.New(rand.NewPCG(seed, 12)), objectiveScale: 1, isInMillions: true}
	w.Maximize = true
	w.Integers = 4 + w.rng.IntN(4)
	w.drawConstraintsAndRows()
	w.drawRest()
	return w
}

func (w *Wide) drawConstraintsAndRows() {
	w.drawIntegers()
	for range 1 + w.rng.IntN(3) {
		w.drawConstraint(pick(w, uses...))
	}
	w.drawRows()
}

// drawRest adds the integers' own objective, and side constraints.
func (w *Wide) drawRest() {
	w.payoffs = append(w.payoffs, func(x []float64) (value float64) {
		for i, v := range w.Variables[:w.Integers] {
			value += v.Objective * x[i]
		}
		return value
	})
	for w.chance(0.3) {
		pick(w, w.drawLogic, w.drawSOS, w.drawCardinality, w.drawIndicator, w.drawBilinear, w.drawLazyRow, w.drawSwitch, w.drawSwitch)()
	}
	if w.chance(0.4) {
		w.drawAdditions()
	}
}

func (w *Wide) drawAdditions() {
	r := Additions{Problem: &w.Problem, Rng: w.rng, Columns: w.rng.Perm(w.Integers), Cost: w.objectiveScale * w.eighths(1, 8)}
	r.draw(1 + w.rng.IntN(2))
	w.payoffs = append(w.payoffs, r.at)
	w.Lazy = append(w.Lazy, r.lazy...)
	w.features = append(w.features, r.features...)
}

func (w *Wide) drawIntegers() {
	binary, twins := w.chance(0.5), w.chance(0.2)
	for i := range w.Integers {
		v := Variable{Integer: true, Upper: 1}
		if !binary && w.chance(0.7) {
			v.Lower = pick(w, 0.0, 0, 0, 1, -1, -2)
			v.Upper = v.Lower + float64(1+w.rng.IntN(3-w.Integers/6))
		}
		if w.chance(0.6) {
			v.Objective = w.objectiveScale * w.eighths(-8, 2)
		}
		if twins && i == 1 {
			v = w.Variables[0]
		}
		w.Variables = append(w.Variables, v)
	}
	if w.chance(0.4) {
		w.note("disjoint")
		w.blocks = slices.Collect(slices.Chunk(w.rng.Perm(w.Integers), 2+w.rng.IntN(2)))
	}
}

// drawForm returns coefficients for the integer columns, and the shift and top with which the form covers [0, top].
func (w *Wide) drawForm(mayShare bool) (coefs []float64, shift, top float64) {
	coefs = make([]float64, w.Integers)
	columns := w.rng.Perm(w.Integers)[:2+w.rng.IntN(w.Integers-1)]
	if w.home != nil {
		columns = w.home
	} else if len(w.blocks) > 0 && !mayShare {
		columns, w.blocks = w.blocks[0], w.blocks[1:]
	}
	for _, i := range columns {
		coefs[i] = w.eighths(1, 16) * pick(w, 1.0, 1, 1, 1, 1, -1)
	}
	if w.home == nil && w.Variables[0] == w.Variables[1] && coefs[0] != 0 {
		coefs[1] = coefs[0]
	}
	for i, coef := range coefs {
		a, b := coef*w.Variables[i].Lower, coef*w.Variables[i].Upper
		shift -= min(a, b)
		top += math.Abs(a - b)
	}
	return coefs, shift, top
}

// Affine is scale * (coefs'x + shift).
func Affine(coefs []float64, scale, shift float64) Expr {
	summands := []Expr{Num(scale * shift)}
	for i, coef := range coefs {
		if coef != 0 {
			summands = append(summands, Times(scale*coef, Col(i)))
		}
	}
	return Add(summands...)
}

// addRow adds lhs <= sum of the entries <= rhs, at a scale of its own.
func (w *Wide) addRow(lhs float64, entries []float64, rhs float64) {
	scale := w.scale()
	largest := 0.0
	smallest := Inf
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
	row := Relation{LHS: scale * lhs, RHS: scale * rhs}
	for column, coef := range entries {
		row.Linear = append(row.Linear, scale*coef)
		if coef != 0 && !w.Variables[column].Integer {
			w.size = max(w.size, math.Abs(w.Variables[column].Objective/(10*scale*coef)))
		}
	}
	w.Relations = append(w.Relations, row)
}

// With is the entries and one more.
func With(entries []float64, column int, coef float64) []float64 {
	entries = append(slices.Clone(entries), make([]float64, max(0, column+1-len(entries)))...)
	entries[column] += coef
	return entries
}

// ScaledBy is a scaled copy of the entries.
func ScaledBy(factor float64, entries []float64) []float64 {
	entries = slices.Clone(entries)
	for i := range entries {
		entries[i] *= factor
	}
	return entries
}

// drawTerm returns a term as the model spells it, and its best value at an integer point.
// mayBeLoose allows an argument that is only bounded by its form.
func (w *Wide) drawTerm(mayBeLoose bool) (written, value Expr) {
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
	z := Affine(coefs, 1, shift)
	w.forms = append(w.forms, coefs)
	spelled := Times(1/scale, Affine(coefs, scale, shift))
	if w.chance(0.3) || w.isInMillions {
		// SCIP's LP loses optima beside a continuous variable whose range passes 1e8, with or without the plugin.
		const largestScale = 1 << 22
		scale := min(scale, largestScale)
		if w.isInMillions {
			scale = largestScale
		}
		column := w.addVariable(0, Inf, 0)
		most := Inf
		rhs := -scale * shift
		if f.rising && mayBeLoose && w.chance(0.5) {
			w.note("z <= a'x")
			most, rhs = pick(w, Inf, top*w.eighths(3, 7)), Inf
			if most < Inf && w.chance(0.3) {
				w.Lazy = append(w.Lazy, Relation{LHS: -Inf, RHS: scale * most, Linear: Unit(column, 1)})
			} else {
				w.Variables[column].Upper = scale * most
			}
		}
		w.addRow(-scale*shift, With(ScaledBy(scale, coefs), column, -1), rhs)
		z = Expr{Op: "min", Args: []Expr{z, Num(most)}}
		spelled = Times(1/scale, Col(column))
	}
	return Times(weight, f.write(spelled, top)), Times(weight, f.write(z, top))
}

// drawSum returns a sum of terms, at the scale and with the offset.
func (w *Wide) drawSum(scale, offset float64, mayBeLoose bool) (written, value Expr) {
	spelled, values := []Expr{Num(offset)}, []Expr{Num(offset)}
	if w.spell != nil {
		written, value = w.spell(mayBeLoose)
		return Plus(Times(scale, written), offset), Plus(Times(scale, value), offset)
	}
	if w.chance(0.2) {
		written, value = pick(w, w.drawSquares, w.drawSquares, w.drawPower, w.drawProduct, w.drawProduct, w.drawOuter)()
		return Plus(Times(scale, written), offset), Plus(Times(scale, value), offset)
	}
	for range pick(w, 1, 1, 1, 2, 3, 5) {
		a, b := w.drawTerm(mayBeLoose)
		spelled = append(spelled, Times(scale, a))
		values = append(values, Times(scale, b))
	}
	return Add(spelled...), Add(values...)
}

// level is a value that the sum takes at some point, moved off it so that no tolerance decides.
func (w *Wide) level(sum Expr, scale float64) float64 {
	x := make([]float64, w.Integers)
	for range 20 {
		for i, v := range w.Variables[:w.Integers] {
			if w.home == nil || slices.Contains(w.home, i) {
				x[i] = v.Lower + float64(w.rng.IntN(int(v.Upper-v.Lower)+1))
			}
		}
		if value := sum.At(x); math.Abs(value) < Inf {
			return w.clearOfTolerance(sum, value-0.0737*scale)
		}
	}
	return 0.0737 * scale
}

// clearOfTolerance lowers a level until no point misses it by less than SCIP allows.
func (w *Wide) clearOfTolerance(sum Expr, level float64) float64 {
	for x := range w.Points {
		if value := sum.At(x); value < level && level < value+2e-6 {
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
func (w *Wide) drawConstraint(use string) {
	scale, offset := w.scale(), 0.0
	if ratio := w.objectiveScale / scale; ratio < 1e-6 || ratio > 1e9 {
		scale = w.objectiveScale
	}
	if w.isInMillions {
		scale = 1.0 / 4096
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
	limit, worth := sum.At, func(t float64) float64 { return price * t }
	w.tests = append(w.tests, func(x []float64) bool { return limit(x) > -Inf })
	if use == "constant floor" {
		w.Relations = append(w.Relations, Relation{LHS: level, RHS: Inf, Nonlinear: &written})
		w.tests = append(w.tests, func(x []float64) bool { return sum.At(x) >= level })
		return
	}
	t := w.addVariable(-Inf, Inf, price)
	own := Relation{RHS: Inf, Linear: Unit(t, -1), Nonlinear: &written}
	capBy := func(other func(x []float64) float64) {
		limit = func(x []float64) float64 { return min(sum.At(x), other(x)) }
	}
	switch use {
	case "penalty":
		rate := pick(w, 0.5, 3)
		w.addRow(-Inf, With(Unit(t, 1), w.addVariable(0, Inf, -rate*price), -1), level)
		worth = func(t float64) float64 { return price * (t - min(1, rate)*max(0, t-level)) }
	case "cap":
		w.Variables[t].Upper = level
		capBy(Num(level).At)
	case "lazy cap":
		w.Lazy = append(w.Lazy, Relation{LHS: -Inf, RHS: level, Linear: Unit(t, 1)})
		w.size = max(w.size, price/10) // the handler's tolerance is absolute
		capBy(Num(level).At)
	case "switched cap":
		if b := w.binaries(1); b != nil {
			w.addIndicator(b[0], Unit(t, 1), level)
			w.size = max(w.size, price/10) // SCIP's tolerance on an indicator's slack is absolute
			capBy(func(x []float64) float64 { return map[bool]float64{true: level, false: Inf}[x[b[0]] == 1] })
		}
	case "floor":
		w.Variables[t].Lower = level
		w.tests = append(w.tests, func(x []float64) bool { return sum.At(x) >= level })
	case "max-min":
		otherWritten, other := w.drawSum(scale, offset, true)
		w.Relations = append(w.Relations, Relation{RHS: Inf, Linear: Unit(t, -1), Nonlinear: &otherWritten})
		capBy(other.At)
	case "equation":
		own.RHS = 0
	case "reversed equation":
		own.RHS = 0
		w.Variables[t].Objective = -price
		price = -price
		w.size = max(w.size, -price/10) // this often stays with SCIP, whose tolerance is absolute
	case "integer":
		written = Plus(written, 0.0137)
		limit = func(x []float64) float64 { return math.Floor(sum.At(x) + 0.0137) }
		w.Variables[t].Integer = true
	case "second row":
		coefs, shift, _ := w.drawForm(true)
		w.addRow(-Inf, With(ScaledBy(-scale, coefs), t, 1), level+scale*(shift-1))
		capBy(Plus(Affine(coefs, scale, shift-1), level).At)
	}
	w.Relations = append(w.Relations, own)
	w.payoffs = append(w.payoffs, func(x []float64) float64 { return worth(limit(x)) })
}

// Dot is the scalar product. x may be the longer vector.
func Dot(coefs, x []float64) (sum float64) {
	for i, coef := range coefs {
		sum += coef * x[i]
	}
	return sum
}

func (w *Wide) requireRow(lhs float64, coefs []float64, rhs float64) {
	w.tests = append(w.tests, func(x []float64) bool { return lhs <= Dot(coefs, x) && Dot(coefs, x) <= rhs })
}

func (w *Wide) drawRows() {
	for range pick(w, 0, 1, 1, 1, 2) {
		coefs, shift, top := w.drawForm(true)
		lhs, rhs := -Inf, math.Round(top*w.eighths(3, 7))-shift
		if w.chance(0.25) { // presolving aggregates one of these
			i, k := w.rng.IntN(w.Integers-1), w.Integers-1
			coefs = With(Unit(i, 1), k, 1)
			rhs = w.Variables[i].Lower + w.Variables[k].Upper
			lhs = rhs
		}
		w.demand(lhs, coefs, rhs)
	}
}

// binaries picks that many binary columns, or returns nil.
func (w *Wide) binaries(count int) []int {
	columns := slices.DeleteFunc(w.rng.Perm(w.Integers), func(i int) bool { return !w.Variables[i].isBinary() })
	if len(columns) < count {
		return nil
	}
	return columns[:count]
}

func (w *Wide) addExtra(kind, format string, arguments ...any) {
	w.note(kind)
	w.extras = append(w.extras, fmt.Sprintf("  [%s] <e%d>: %s;\n", kind, len(w.extras), fmt.Sprintf(format, arguments...)))
}

func (w *Wide) drawLogic() {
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

func (w *Wide) drawSOS() {
	c, kind := w.rng.Perm(w.Integers), pick(w, "SOS1", "SOS2")
	w.addExtra(kind, "<x%d> (1), <x%d> (2), <x%d> (3)", c[0], c[1], c[2])
	w.tests = append(w.tests, func(x []float64) bool {
		return x[c[0]]*x[c[2]] == 0 && (kind == "SOS2" || x[c[0]]*x[c[1]] == 0 && x[c[1]]*x[c[2]] == 0)
	})
}

func (w *Wide) drawCardinality() {
	c, most := w.rng.Perm(w.Integers)[:3], 1+w.rng.IntN(2)
	w.addExtra("cardinality", "<x%d> (1), <x%d> (2), <x%d> (3) <= %d", c[0], c[1], c[2], most)
	w.tests = append(w.tests, func(x []float64) bool {
		return len(slices.DeleteFunc([]float64{x[c[0]], x[c[1]], x[c[2]]}, func(value float64) bool { return value == 0 })) <= most
	})
}

// addIndicator demands entries <= rhs wherever the binary is 1.
func (w *Wide) addIndicator(binary int, entries []float64, rhs float64) {
	slack := w.addVariable(0, Inf, 0)
	w.Relations = append(w.Relations, Relation{LHS: -Inf, RHS: rhs, Linear: With(entries, slack, -1)})
	w.addExtra("indicator", "<x%d> = 1 -> <x%d> = 0 (<c%d>)", binary, slack, len(w.Relations)-1)
}

func (w *Wide) drawIndicator() {
	coefs, shift, top := w.drawForm(true)
	if b, rhs := w.binaries(1), math.Round(top/2)-shift; b != nil {
		w.addIndicator(b[0], coefs, rhs)
		w.tests = append(w.tests, func(x []float64) bool { return x[b[0]] == 0 || Dot(coefs, x) <= rhs })
	}
}

func (w *Wide) drawBilinear() {
	w.note("bilinear")
	c := w.rng.Perm(w.Integers)
	product := Add(Mul(Col(c[0]), Col(c[1])), Mul(Col(c[1]), Col(c[2])))
	rhs := 0.5 + float64(w.rng.IntN(3))
	w.Relations = append(w.Relations, Relation{LHS: -Inf, RHS: rhs, Nonlinear: &product})
	w.tests = append(w.tests, func(x []float64) bool { return product.At(x) <= rhs })
}

func (w *Wide) drawLazyRow() {
	w.note("lazy row")
	coefs, shift, top := w.drawForm(true)
	row := Relation{LHS: -Inf, RHS: math.Round(top*w.eighths(3, 7)) - shift, Linear: coefs}
	w.Lazy = append(w.Lazy, row)
	w.requireRow(row.LHS, coefs, row.RHS)
}

// Worth is the best objective with the integer columns at x, or -Inf.
func (w *Wide) Worth(x []float64) (value float64) {
	for _, holds := range w.tests {
		if !holds(x) {
			return -Inf
		}
	}
	for _, payoff := range w.payoffs {
		value += payoff(x)
	}
	return value
}

// Points yields every assignment of the integer variables.
func (w *Wide) Points(yield func(x []float64) bool) { PointsOf(w.Variables[:w.Integers])(yield) }

// SmallTrial draws a Wide model, and writes it with the habits of users.
func SmallTrial(seed uint64) Trial   { return NewWide(seed).withHabits(seed) }
func spelledTrial(seed uint64) Trial { return NewSpelled(seed).withHabits(seed) }

func millionsTrial(seed uint64) Trial { return NewInMillions(seed).withHabits(seed) }

// Trial solves the model by enumeration.
func (w *Wide) Trial() Trial {
	optimum, best := MaximumOver(w.Points, w.Worth)
	size := w.objectiveScale
	if optimum > -Inf {
		size = max(size, math.Abs(optimum))
	}
	return Trial{
		Text: w.Cip(), Lazy: w.Lazy, Features: w.features, IsMaximised: true, Optimum: optimum, Best: best,
		Tolerance: max(2e-7, 1e-6*size), Credit: 1e-5 * max(1, size, w.size),
		Integers: w.Integers, IsFeasible: func(x []float64) bool { return w.Worth(x) > -Inf }, IsBeyondCheck: w.isBeyondCheck,
		Nodes: 600, Seconds: 1,
	}
}
