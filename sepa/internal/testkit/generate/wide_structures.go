package generate

import (
	"math"
	"slices"
)

// multipliedOut writes factor * (coefs'x + shift)^degree as its monomials. With folds set, x^2 becomes x for a binary.
func (w *Wide) multipliedOut(factor float64, coefs []float64, shift float64, degree int, folds bool) (monomials []Expr) {
	var extend func(coef float64, columns []int, left int)
	extend = func(coef float64, columns []int, left int) {
		if left == 0 {
			factors := []Expr{Num(coef)}
			for k, i := range columns {
				if !folds || !w.Variables[i].isBinary() || !slices.Contains(columns[:k], i) {
					factors = append(factors, Col(i))
				}
			}
			monomials = append(monomials, Mul(factors...))
			return
		}
		extend(coef*shift, columns, left-1)
		for i, a := range coefs {
			if a != 0 {
				extend(coef*a, append(slices.Clip(columns), i), left-1)
			}
		}
	}
	extend(factor, nil, degree)
	return monomials
}

// drawSquares is mostly semidefinite on the binding side, and sometimes not at all.
func (w *Wide) drawSquares() (written, value Expr) {
	w.note("multiplied-out squares")
	var monomials, squares []Expr
	folds := w.chance(0.3)
	for range pick(w, 1, 1, 2, 8) {
		coefs, shift, top := w.drawForm(false)
		factor := w.eighths(1, 8) * pick(w, -1.0, -1, -1, -1, -1, -1, 1)
		monomials = append(monomials, w.multipliedOut(factor, coefs, shift-0.3*top, 2, folds)...)
		squares = append(squares, Times(factor, Pow(Affine(coefs, 1, shift-0.3*top), 2)))
	}
	return Add(monomials...), Add(squares...)
}

func (w *Wide) drawPower() (written, value Expr) {
	w.note("multiplied-out cube")
	coefs, shift, _ := w.drawForm(false)
	return Add(w.multipliedOut(-0.0625, coefs, shift, 3, false)...), Times(-0.0625, Pow(Affine(coefs, 1, shift), 3))
}

// drawProduct has factors that can be zero, and sometimes one that can be negative.
func (w *Wide) drawProduct() (written, value Expr) {
	w.note("product of terms")
	var factors []Expr
	mayBeNegative := w.chance(0.3)
	for range 2 + w.rng.IntN(2) {
		coefs, shift, _ := w.drawForm(false)
		z := Affine(coefs, 1, shift)
		edgy := Pow(z, 0.3)
		if mayBeNegative {
			edgy = Plus(z, -0.5)
		} else if w.isMinimising { // this stays with SCIP, which loses points where a root is vertical
			edgy = Pow(Plus(z, 0.25), 0.3)
		}
		factors = append(factors, pick(w, z, z, Saturating(z), edgy, edgy, Plus(z, 0.5)))
	}
	product := Mul(factors...)
	if w.isMinimising || mayBeNegative || w.chance(0.7) {
		return product, product
	}
	return Pow(product, 0.5), Pow(product, 0.5)
}

func (w *Wide) drawOuter() (written, value Expr) {
	w.note("outer function")
	var terms []Expr
	for range 2 + w.rng.IntN(2) {
		coefs, shift, top := w.drawForm(false)
		terms = append(terms, Pow(Affine(coefs, 1, shift-0.3*top), 2))
	}
	sum := Plus(Add(terms...), 0.25)
	outer := pick(w, Times(-1, Pow(sum, 0.5)), Times(4, Call("exp", Times(-0.25, sum))), Call("log", sum), Call("sin", Times(0.2, sum)))
	return outer, outer
}

// drawSwitch lets a binary hold a term's columns at their lower bounds, or all but one of them.
func (w *Wide) drawSwitch() {
	b := w.binaries(1)
	if b == nil || len(w.forms) == 0 {
		return
	}
	w.note("switch")
	total := make([]float64, w.Integers)
	least := 0.0
	width := 0.0
	spelling := w.rng.IntN(3)
	for i, coef := range pick(w, w.forms...) {
		v := w.Variables[i]
		if coef == 0 || i == b[0] || w.chance(0.05) {
			continue
		}
		total[i] = 1
		least += v.Lower
		width = width + v.Upper - v.Lower
		if spelling == 0 {
			w.demand(-Inf, With(Unit(i, 1), b[0], v.Lower-v.Upper), v.Lower)
		}
	}
	switch {
	case width == 0:
	case spelling == 1:
		w.demand(-Inf, With(total, b[0], -width), least)
	case spelling == 2:
		w.addIndicator(b[0], total, least)
		w.tests = append(w.tests, func(x []float64) bool { return x[b[0]] == 0 || Dot(total, x) <= least })
	}
}

// drawSelection has many concave terms of the objective on the same columns, and may limit how many of those leave zero.
func (w *Wide) drawSelection() {
	w.note("selection")
	w.Integers, w.isConcave = 4, true
	w.drawIntegers()
	w.blocks = nil
	for range 2 + w.rng.IntN(3) {
		w.drawConstraint(pick(w, "plain", "plain", "plain", "plain", "cap", "floor"))
	}
	w.drawRows()
	w.isConcave = false
	if w.chance(0.5) {
		w.drawSparsity()
	}
}

// drawSparsity gives each column a binary that it needs in order to be other than zero.
func (w *Wide) drawSparsity() {
	var switches []float64
	price, most := w.objectiveScale*w.eighths(-3, 0), float64(1+w.rng.IntN(3))
	for i, v := range w.Variables[:w.Integers] {
		u := w.addVariable(0, 1, price)
		switches = With(switches, u, 1)
		w.Variables[u].Integer = true
		w.addRow(-Inf, With(Unit(i, 1), u, -max(0, v.Upper)), 0)
		w.addRow(0, With(Unit(i, 1), u, -min(0, v.Lower)), Inf)
	}
	w.addRow(-Inf, switches, most)
	used := func(x []float64) float64 {
		return float64(len(slices.DeleteFunc(slices.Clone(x), func(value float64) bool { return value == 0 })))
	}
	w.tests = append(w.tests, func(x []float64) bool { return used(x) <= most })
	w.payoffs = append(w.payoffs, func(x []float64) float64 { return price * used(x) })
}

// drawQueue is a function with a pole within the form's range, and a row that keeps the form below it.
// A binary may be in the row too, and the row may be a little off the form.
func (w *Wide) drawQueue(coefs []float64, shift, top float64) spelling {
	most, row := math.Round(top*w.eighths(3, 7)), coefs
	if b := w.binaries(1); b != nil && w.chance(0.5) {
		row = With(coefs, b[0], w.eighths(1, 8))
	}
	w.demand(-Inf, row, most-shift)
	return spelling{"queue", false, func(z Expr, _ float64) Expr { return Div(Num(-1), Plus(Times(-1, z), most+0.3)) }}
}
