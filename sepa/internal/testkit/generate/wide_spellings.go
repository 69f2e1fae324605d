package generate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// NewSpelled is a small model of tables, chains, ratios and algebra, each with what breaks the assumptions of its reading.
func NewSpelled(seed uint64) *Wide {
	w := &Wide{rng: rand.New(rand.NewPCG(seed, 24))}
	w.Maximize, w.Integers, w.isScaled = true, 4+w.rng.IntN(4), w.chance(0.2)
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

func (w *Wide) drawSpellings(count int, draw func(mayBeLoose bool) (written, value Expr)) {
	w.spell = draw
	for range count {
		w.drawConstraint(pick(w, pick(w, uses[:1], uses)...))
	}
}

func (w *Wide) drawTables(mayBeLoose bool) (written, value Expr) {
	var spelled, values []Expr
	for range pick(w, 1, 1, 2) {
		a, b := w.drawTable(mayBeLoose)
		if w.chance(0.2) {
			w.note("table inside a function")
			outer := pick(w, func(u Expr) Expr { return Saturating(Times(0.25, u)) }, func(u Expr) Expr { return Call("log", Plus(u, 1.3)) })
			if w.isMinimising {
				outer = func(u Expr) Expr { return Call("exp", Times(0.25, u)) }
			}
			a, b = outer(a), outer(b)
		}
		weight := w.eighths(2, 24)
		spelled = append(spelled, Times(weight, a))
		values = append(values, Times(weight, b))
	}
	return Add(spelled...), Add(values...)
}

func (w *Wide) drawTable(mayBeLoose bool) (written, value Expr) {
	f := pick(w, Formulations...)
	for !f.isExact && !mayBeLoose {
		f = pick(w, Formulations...)
	}
	w.note(f.Name)
	coefs, shift, top := w.drawForm(false)
	if !f.mayJump && w.chance(0.3) { // off any lattice
		i := slices.IndexFunc(coefs, func(coef float64) bool { return coef != 0 })
		coefs[i] *= 1 - 1/math.Pi/1024
		shift, top = shift+0.25, top+0.5
	}
	z := Affine(coefs, 1, shift)
	if w.chance(0.15) {
		w.note("table of a function")
		inner := Pow(Plus(z, 0.3), 0.5)
		u := w.addVariable(-Inf, Inf, 0)
		w.Relations = append(w.Relations, Relation{Linear: Unit(u, -1), Nonlinear: &inner})
		coefs, shift, z = Unit(u, 1), 0, inner
		top = math.Ceil(math.Sqrt(top + 0.3))
	} else if w.chance(0.1) {
		w.note("short table")
		top = math.Ceil(6*top)/8 + 1.0/32
	}
	t := Tabulator{Problem: &w.Problem, Rng: w.rng, Input: coefs, Shift: shift, Graph: drawGraph(w.rng, top, f.needsConcave, f.mayJump)}
	t.Scale = func() float64 { return pick(w, 1, 1, 0.3, 7, 100) }
	written, value = Col(t.Write(f)), tabulated(t.Graph, z)
	table := value
	w.tests = append(w.tests, func(x []float64) bool { return table.At(x) > -Inf })
	if f.isExact && t.weights != nil && w.chance(0.3) {
		w.useWeight(&t, z)
	}
	return written, value
}

// useWeight gives the weight of one point a price, a row with an integer column, or a row that only a handler knows.
func (w *Wide) useWeight(t *Tabulator, z Expr) {
	k := w.rng.IntN(len(t.weights))
	hat := Unit(k, 1)
	hat = With(hat, len(t.weights)-1, 0)
	weight := tabulated(Graph{t.Points, hat[:len(hat)-1], hat[1:]}, z)
	switch use := pick(w, "priced helper", "helper in a row", "helper in a lazy row"); use {
	case "priced helper":
		price := w.objectiveScale * w.eighths(-8, 8)
		w.Variables[t.weights[k]].Objective = price
		w.payoffs = append(w.payoffs, func(x []float64) float64 { return price * weight.At(x) })
		w.note(use)
	default:
		i := w.rng.IntN(w.Integers)
		row := Relation{LHS: -Inf, RHS: w.Variables[i].Upper + 0.4321, Linear: With(Unit(i, 1), t.weights[k], 1)}
		if use == "helper in a row" {
			w.Relations = append(w.Relations, row)
		} else {
			w.Lazy = append(w.Lazy, row)
		}
		w.tests = append(w.tests, func(x []float64) bool { return x[i]+weight.At(x) <= row.RHS })
		w.note(use)
	}
}

func (w *Wide) drawAlgebra(bool) (written, value Expr) {
	return pick(w, w.drawProductOfSums, w.drawProductOfSums, w.drawRootOfSquares, w.drawAboutFixedMean, w.drawHelperChain, w.drawTanh)()
}

// drawProductOfSums may have a factor that changes sign, or a monomial that does not belong.
func (w *Wide) drawProductOfSums() (written, value Expr) {
	w.note("multiplied-out product")
	monomials, factors := []Expr{Num(0.125)}, []Expr{Num(0.125)}
	for range 2 + w.rng.IntN(2) {
		coefs, shift, _ := w.drawForm(true)
		factor := Affine(coefs, 1, shift+pick(w, 0, 0.5, 0.5, 1, -0.5))
		factors = append(factors, factor)
		var next []Expr
		for _, monomial := range monomials {
			for _, summand := range factor.Args {
				next = append(next, Mul(monomial, summand))
			}
		}
		monomials = next
	}
	stray := Times(pick(w, 0, 0, 0, 0.001, 1), Mul(Col(0), Col(1)))
	return Add(append(monomials, stray)...), Add(Mul(factors...), stray)
}

func (w *Wide) drawRootOfSquares() (written, value Expr) {
	w.note("squares under a root")
	squares := []Expr{Num(pick(w, 0.25, 1))}
	for i := range w.Integers {
		squares = append(squares, Times(w.eighths(1, 16), pick(w, Mul(Col(i), Col(i)), Pow(Plus(Col(i), -0.25), 2))))
	}
	root := Times(pick(w, -1.0, -1, 1), Pow(Add(squares...), 0.5))
	return root, root
}

// drawAboutFixedMean adds a multiple of a row to a form. The row is mostly an equation.
func (w *Wide) drawAboutFixedMean() (written, value Expr) {
	w.note("form with a fixed part")
	total, side := slices.Repeat([]float64{1}, w.Integers), 0.0
	for _, v := range w.Variables[:w.Integers] {
		side += pick(w, v.Lower, v.Upper)
	}
	w.demand(pick(w, side, side, side-1), total, side)
	coefs := ScaledBy(-0.2, total)
	coefs[w.rng.IntN(w.Integers)] += w.eighths(4, 16)
	z := Affine(coefs, 1, w.eighths(-8, 8))
	term := pick(w, Times(-1, Pow(z, 2)), Saturating(z), Call("log", Plus(z, 9)))
	return term, term
}

// drawHelperChain multiplies a helper by a function of the helper's form, or of another.
func (w *Wide) drawHelperChain() (written, value Expr) {
	w.note("helper in a product")
	coefs, shift, top := w.drawForm(true)
	z := Affine(coefs, 1/top, shift)
	idle := Div(Num(1), Add(Num(1), z, Times(0.5, Pow(z, 2))))
	helper := w.addVariable(0, pick(w, 1, 0.8123), 0)
	most := w.Variables[helper].Upper
	w.Relations = append(w.Relations, Relation{Linear: Unit(helper, -1), Nonlinear: &idle})
	w.tests = append(w.tests, func(x []float64) bool { return idle.At(x) <= most })
	if w.chance(0.2) {
		coefs, shift, top = w.drawForm(true)
		z = Affine(coefs, 1/top, shift)
	}
	other := Div(Pow(z, 3), Pow(Plus(Times(-1, z), 2), 2))
	return Times(-4, Mul(Col(helper), other)), Times(-4, Mul(idle, other))
}

func (w *Wide) drawTanh() (written, value Expr) {
	w.note("ratio of exponentials")
	coefs, shift, top := w.drawForm(false)
	z := Affine(coefs, 2/top, shift-pick(w, 0, top/3))
	up, down := Call("exp", z), Call("exp", Times(-1, z))
	ratio := Div(Add(up, Times(pick(w, -1, 0.5), down)), Add(up, Times(pick(w, 1.0, 3), down)))
	return Times(4, ratio), Times(4, ratio)
}

// drawRatio has a denominator of either sign, which may also reach zero or pass it.
func (w *Wide) drawRatio() Expr {
	above, shift, _ := w.drawForm(true)
	numerator := Affine(above, 1, shift-pick(w, 0, 0, 1.5))
	if w.chance(0.15) {
		w.note("terms in a ratio")
		numerator = Add(numerator, Pow(Affine(above, 1, shift+0.25), 0.5), Saturating(Col(0)))
	}
	below, shift, _ := w.drawForm(true)
	floor := pick(w, 1, 1, 0.25, 3, 0.0078125, 0)
	if w.chance(0.01) { // this stays with SCIP, which seldom gets past the pole
		floor = -0.5625
	}
	if floor <= 0 {
		w.note("denominator at zero")
	}
	denominator := Affine(below, 1, shift+floor)
	if floor > 0 && w.chance(0.1) {
		denominator = Pow(denominator, 0.5)
	}
	sign := pick(w, 1.0, 1, -1)
	return Div(Times(pick(w, sign, sign, -sign), numerator), Times(sign, denominator))
}

func (w *Wide) drawRatios(mayBeLoose bool) (written, value Expr) {
	w.note("ratios")
	var spelled, values []Expr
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
	return Add(spelled...), Add(values...)
}

// drawQuotient makes one ratio, or the difference of two logarithms, the whole objective.
func (w *Wide) drawQuotient() {
	w.note("quotient")
	for i := range w.Variables {
		w.Variables[i].Objective = 0
	}
	w.spell = func(bool) (written, value Expr) {
		if w.chance(0.8) {
			ratio := w.drawRatio()
			return ratio, ratio
		}
		above, shift, _ := w.drawForm(true)
		below, other, _ := w.drawForm(true)
		difference := Add(Call("log", Affine(above, 1, shift+0.125)), Times(-1, Call("log", Affine(below, 1, other+0.5))))
		return difference, difference
	}
	w.drawConstraint(pick(w, "plain", "plain", "cap", "floor", "equation", "reversed equation", "constant floor", "constant floor"))
}

// drawQueues writes q (rate - load) >= load, with a rate that is fixed or chosen. The choices may not be exclusive, and the
// load may have a negative coefficient or be shared.
func (w *Wide) drawQueues() {
	w.note("queues")
	for i := range w.Variables[:w.Integers] {
		w.Variables[i].Objective = w.objectiveScale * w.eighths(0, 24)
		if w.chance(0.8) {
			w.Variables[i].Upper -= w.Variables[i].Lower
			w.Variables[i].Lower = 0
		}
	}
	var levels []int
	if w.chance(0.7) {
		levels = w.rng.Perm(w.Integers)[:2]
	}
	var count []float64
	for _, i := range levels {
		w.Variables[i] = Variable{Upper: 1, Integer: true, Objective: -w.objectiveScale * w.eighths(0, 8)}
		count = With(count, i, 1)
	}
	if levels != nil && w.chance(0.9) {
		w.demand(pick(w, -Inf, 1), count, 1)
	}
	for range pick(w, 1, 1, 1, 2) {
		w.drawQueueOf(levels)
	}
}

func (w *Wide) drawQueueOf(levels []int) {
	load, room := make([]float64, w.Integers), make([]float64, w.Integers)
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
		w.demand(pick(w, 0, 0, 0.25)-base, room, Inf)
	}
	price, least, most := w.objectiveScale*w.eighths(1, 8), pick(w, 0, 0, 0, 0.25), pick(w, Inf, Inf, 3.3)
	q := w.addVariable(least, most, -price)
	summands := []Expr{Times(base, Col(q)), Affine(load, -1, 0)}
	for i, coef := range room {
		if coef != 0 {
			summands = append(summands, Times(coef, Mul(Col(i), Col(q))))
		}
	}
	w.Relations = append(w.Relations, Relation{RHS: Inf, Nonlinear: new(Add(summands...))})
	length := func(x []float64) float64 {
		spare, demand := base+Dot(room, x), Dot(load, x)
		switch {
		case spare > 0 && demand/spare <= most:
			return max(least, demand/spare)
		case spare <= 0 && least*spare >= demand:
			return least
		}
		return Inf
	}
	w.payoffs = append(w.payoffs, func(x []float64) float64 { return -price * length(x) })
}
