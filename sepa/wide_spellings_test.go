package sepa_test

import (
	"math"
	"math/rand/v2"
	"slices"
)

// newSpelled is a small model of tables, chains, ratios and algebra, each with what breaks the assumptions of its reading.
func newSpelled(seed uint64) *wide {
	w := &wide{rng: rand.New(rand.NewPCG(seed, 24))}
	w.maximize, w.integers, w.isScaled = true, 4+w.rng.IntN(4), w.chance(0.2)
	w.objectiveScale = w.scale()
	w.drawIntegers()
	switch kind := w.rng.IntN(10); {
	case kind < 4:
		w.drawSpellings(3+w.rng.IntN(2), w.drawTables)
	case kind < 5:
		w.drawSpellings(1+w.rng.IntN(2), w.drawAlgebra)
	case kind < 7:
		w.drawSpellings(1+w.rng.IntN(2), w.drawRatios)
	case kind < 8:
		w.drawQuotient()
	default:
		w.drawQueues()
	}
	w.drawRows()
	w.drawRest()
	w.linearise()
	return w
}

func (w *wide) drawSpellings(count int, draw func(mayBeLoose bool) (written, value expr)) {
	w.spell = draw
	for range count {
		w.drawConstraint(pick(w, pick(w, uses[:1], uses)...))
	}
}

func (w *wide) drawTables(mayBeLoose bool) (written, value expr) {
	var spelled, values []expr
	for range pick(w, 1, 1, 2) {
		a, b := w.drawTable(mayBeLoose)
		if w.chance(0.2) {
			w.note("table inside a function")
			outer := pick(w, func(u expr) expr { return saturating(times(0.25, u)) }, func(u expr) expr { return call("log", plus(u, 1.3)) })
			if w.isMinimising {
				outer = func(u expr) expr { return call("exp", times(0.25, u)) }
			}
			a, b = outer(a), outer(b)
		}
		weight := w.eighths(2, 24)
		spelled = append(spelled, times(weight, a))
		values = append(values, times(weight, b))
	}
	return add(spelled...), add(values...)
}

func (w *wide) drawTable(mayBeLoose bool) (written, value expr) {
	f := pick(w, formulations...)
	for !f.isExact && !mayBeLoose {
		f = pick(w, formulations...)
	}
	w.note(f.name)
	coefs, shift, top := w.drawForm(false)
	if !f.mayJump && w.chance(0.3) { // off any lattice
		i := slices.IndexFunc(coefs, func(coef float64) bool { return coef != 0 })
		coefs[i] *= 1 - 1/math.Pi/1024
		shift, top = shift+0.25, top+0.5
	}
	z := affine(coefs, 1, shift)
	if w.chance(0.15) {
		w.note("table of a function")
		inner := pow(plus(z, 0.3), 0.5)
		u := w.addVariable(-inf, inf, 0)
		w.relations = append(w.relations, relation{linear: unit(u, -1), nonlinear: &inner})
		coefs, shift, z = unit(u, 1), 0, inner
		top = math.Ceil(math.Sqrt(top + 0.3))
	} else if w.chance(0.1) {
		w.note("short table")
		top = math.Ceil(6*top)/8 + 1.0/32
	}
	t := tabulator{problem: &w.problem, rng: w.rng, input: coefs, shift: shift, graph: drawGraph(w.rng, top, f.needsConcave, f.mayJump)}
	t.scale = func() float64 { return pick(w, 1, 1, 0.3, 7, 100) }
	written, value = col(t.write(f)), tabulated(t.graph, z)
	table := value
	w.tests = append(w.tests, func(x []float64) bool { return table.at(x) > -inf })
	if f.isExact && t.weights != nil && w.chance(0.3) {
		w.useWeight(&t, z)
	}
	return written, value
}

// useWeight gives the weight of one point a price, a row with an integer column, or a row that only a handler knows.
func (w *wide) useWeight(t *tabulator, z expr) {
	k := w.rng.IntN(len(t.weights))
	hat := unit(k, 1)
	hat = with(hat, len(t.weights)-1, 0)
	weight := tabulated(graph{t.points, hat[:len(hat)-1], hat[1:]}, z)
	switch use := pick(w, "priced helper", "helper in a row", "helper in a lazy row"); use {
	case "priced helper":
		price := w.objectiveScale * w.eighths(-8, 8)
		w.variables[t.weights[k]].objective = price
		w.payoffs = append(w.payoffs, func(x []float64) float64 { return price * weight.at(x) })
		w.note(use)
	default:
		i := w.rng.IntN(w.integers)
		row := relation{lhs: -inf, rhs: w.variables[i].upper + 0.4321, linear: with(unit(i, 1), t.weights[k], 1)}
		if use == "helper in a row" {
			w.relations = append(w.relations, row)
		} else {
			w.lazy = append(w.lazy, row)
		}
		w.tests = append(w.tests, func(x []float64) bool { return x[i]+weight.at(x) <= row.rhs })
		w.note(use)
	}
}

func (w *wide) drawAlgebra(bool) (written, value expr) {
	return pick(w, w.drawProductOfSums, w.drawProductOfSums, w.drawRootOfSquares, w.drawAboutFixedMean, w.drawHelperChain, w.drawTanh)()
}

// drawProductOfSums may have a factor that changes sign, or a monomial that does not belong.
func (w *wide) drawProductOfSums() (written, value expr) {
	w.note("multiplied-out product")
	monomials, factors := []expr{num(0.125)}, []expr{num(0.125)}
	for range 2 + w.rng.IntN(2) {
		coefs, shift, _ := w.drawForm(true)
		factor := affine(coefs, 1, shift+pick(w, 0, 0.5, 0.5, 1, -0.5))
		factors = append(factors, factor)
		var next []expr
		for _, monomial := range monomials {
			for _, summand := range factor.args {
				next = append(next, mul(monomial, summand))
			}
		}
		monomials = next
	}
	stray := times(pick(w, 0, 0, 0, 0.001, 1), mul(col(0), col(1)))
	return add(append(monomials, stray)...), add(mul(factors...), stray)
}

func (w *wide) drawRootOfSquares() (written, value expr) {
	w.note("squares under a root")
	squares := []expr{num(pick(w, 0.25, 1))}
	for i := range w.integers {
		squares = append(squares, times(w.eighths(1, 16), pick(w, mul(col(i), col(i)), pow(plus(col(i), -0.25), 2))))
	}
	root := times(pick(w, -1.0, -1, 1), pow(add(squares...), 0.5))
	return root, root
}

// drawAboutFixedMean adds a multiple of a row to a form. The row is mostly an equation.
func (w *wide) drawAboutFixedMean() (written, value expr) {
	w.note("form with a fixed part")
	total, side := slices.Repeat([]float64{1}, w.integers), 0.0
	for _, v := range w.variables[:w.integers] {
		side += pick(w, v.lower, v.upper)
	}
	w.demand(pick(w, side, side, side-1), total, side)
	coefs := scaledBy(-0.2, total)
	coefs[w.rng.IntN(w.integers)] += w.eighths(4, 16)
	z := affine(coefs, 1, w.eighths(-8, 8))
	term := pick(w, times(-1, pow(z, 2)), saturating(z), call("log", plus(z, 9)))
	return term, term
}

// drawHelperChain multiplies a helper by a function of the helper's form, or of another.
func (w *wide) drawHelperChain() (written, value expr) {
	w.note("helper in a product")
	coefs, shift, top := w.drawForm(true)
	z := affine(coefs, 1/top, shift)
	idle := div(num(1), add(num(1), z, times(0.5, pow(z, 2))))
	helper := w.addVariable(0, pick(w, 1, 0.8123), 0)
	most := w.variables[helper].upper
	w.relations = append(w.relations, relation{linear: unit(helper, -1), nonlinear: &idle})
	w.tests = append(w.tests, func(x []float64) bool { return idle.at(x) <= most })
	if w.chance(0.2) {
		coefs, shift, top = w.drawForm(true)
		z = affine(coefs, 1/top, shift)
	}
	other := div(pow(z, 3), pow(plus(times(-1, z), 2), 2))
	return times(-4, mul(col(helper), other)), times(-4, mul(idle, other))
}

func (w *wide) drawTanh() (written, value expr) {
	w.note("ratio of exponentials")
	coefs, shift, top := w.drawForm(false)
	z := affine(coefs, 2/top, shift-pick(w, 0, top/3))
	up, down := call("exp", z), call("exp", times(-1, z))
	ratio := div(add(up, times(pick(w, -1, 0.5), down)), add(up, times(pick(w, 1.0, 3), down)))
	return times(4, ratio), times(4, ratio)
}

// drawRatio has a denominator of either sign, which may also reach zero or pass it.
func (w *wide) drawRatio() expr {
	above, shift, _ := w.drawForm(true)
	numerator := affine(above, 1, shift-pick(w, 0, 0, 1.5))
	if w.chance(0.15) {
		w.note("terms in a ratio")
		numerator = add(numerator, pow(affine(above, 1, shift+0.25), 0.5), saturating(col(0)))
	}
	below, shift, _ := w.drawForm(true)
	floor := pick(w, 1, 1, 0.25, 3, 0.0078125, 0)
	if w.chance(0.01) { // this stays with SCIP, which seldom gets past the pole
		floor = -0.5625
	}
	if floor <= 0 {
		w.note("denominator at zero")
	}
	denominator := affine(below, 1, shift+floor)
	if floor > 0 && w.chance(0.1) {
		denominator = pow(denominator, 0.5)
	}
	sign := pick(w, 1.0, 1, -1)
	return div(times(pick(w, sign, sign, -sign), numerator), times(sign, denominator))
}

func (w *wide) drawRatios(mayBeLoose bool) (written, value expr) {
	w.note("ratios")
	var spelled, values []expr
	for range pick(w, 1, 1, 2, 3) {
		ratio := w.drawRatio()
		spelled = append(spelled, ratio)
		values = append(values, ratio)
	}
	if w.chance(0.2) {
		a, b := w.drawTerm(mayBeLoose)
		spelled = append(spelled, a)
		values = append(values, b)
	}
	return add(spelled...), add(values...)
}

// drawQuotient makes one ratio, or the difference of two logarithms, the whole objective.
func (w *wide) drawQuotient() {
	w.note("quotient")
	for i := range w.variables {
		w.variables[i].objective = 0
	}
	w.spell = func(bool) (written, value expr) {
		if w.chance(0.8) {
			ratio := w.drawRatio()
			return ratio, ratio
		}
		above, shift, _ := w.drawForm(true)
		below, other, _ := w.drawForm(true)
		difference := add(call("log", affine(above, 1, shift+0.125)), times(-1, call("log", affine(below, 1, other+0.5))))
		return difference, difference
	}
	w.drawConstraint(pick(w, "plain", "plain", "cap", "floor", "equation", "reversed equation", "constant floor", "constant floor"))
}

// drawQueues writes q (rate - load) >= load, with a rate that is fixed or chosen. The choices may not be exclusive, and the
// load may have a negative coefficient or be shared.
func (w *wide) drawQueues() {
	w.note("queues")
	for i := range w.variables[:w.integers] {
		w.variables[i].objective = w.objectiveScale * w.eighths(0, 24)
		if w.chance(0.8) {
			w.variables[i].upper -= w.variables[i].lower
			w.variables[i].lower = 0
		}
	}
	var levels []int
	if w.chance(0.7) {
		levels = w.rng.Perm(w.integers)[:2]
	}
	var count []float64
	for _, i := range levels {
		w.variables[i] = variable{upper: 1, integer: true, objective: -w.objectiveScale * w.eighths(0, 8)}
		count = with(count, i, 1)
	}
	if levels != nil && w.chance(0.9) {
		w.demand(pick(w, -inf, 1), count, 1)
	}
	for range pick(w, 1, 1, 1, 2) {
		w.drawQueueOf(levels)
	}
}

func (w *wide) drawQueueOf(levels []int) {
	load, room := make([]float64, w.integers), make([]float64, w.integers)
	for i := range load {
		if slices.Contains(levels, i) {
			room[i] = w.eighths(8, 40)
		} else if w.chance(0.8) {
			load[i] = w.eighths(1, 12) * pick(w, 1.0, 1, 1, 1, 1, 1, 1, 1, 1, -1)
			room[i] = -load[i]
		}
	}
	base := pick(w, 0, 0, 0.5, 4)
	if levels == nil {
		base = w.eighths(16, 60)
	}
	if w.chance(0.6) {
		w.demand(pick(w, 0, 0, 0.25)-base, room, inf)
	}
	price, least, most := w.objectiveScale*w.eighths(1, 8), pick(w, 0, 0, 0, 0.25), pick(w, inf, inf, 3.3)
	q := w.addVariable(least, most, -price)
	summands := []expr{times(base, col(q)), affine(load, -1, 0)}
	for i, coef := range room {
		if coef != 0 {
			summands = append(summands, times(coef, mul(col(i), col(q))))
		}
	}
	w.relations = append(w.relations, relation{rhs: inf, nonlinear: new(add(summands...))})
	length := func(x []float64) float64 {
		spare, demand := base+dot(room, x), dot(load, x)
		switch {
		case spare > 0 && demand/spare <= most:
			return max(least, demand/spare)
		case spare <= 0 && least*spare >= demand:
			return least
		}
		return inf
	}
	w.payoffs = append(w.payoffs, func(x []float64) float64 { return -price * length(x) })
}
