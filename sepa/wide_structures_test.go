package sepa_test

import (
	"math"
	"slices"
)

// multipliedOut writes factor * (coefs'x + shift)^degree as its monomials. With folds set, x^2 becomes x for a binary.
func (w *wide) multipliedOut(factor float64, coefs []float64, shift float64, degree int, folds bool) (monomials []expr) {
	var extend func(coef float64, columns []int, left int)
	extend = func(coef float64, columns []int, left int) {
		if left == 0 {
			factors := []expr{num(coef)}
			for k, i := range columns {
				if !folds || !w.variables[i].isBinary() || !slices.Contains(columns[:k], i) {
					factors = append(factors, col(i))
				}
			}
			monomials = append(monomials, mul(factors...))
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
func (w *wide) drawSquares() (written, value expr) {
	w.note("multiplied-out squares")
	var monomials, squares []expr
	folds := w.chance(0.3)
	for range pick(w, 1, 1, 2, 8) {
		coefs, shift, top := w.drawForm(false)
		factor := w.eighths(1, 8) * pick(w, -1.0, -1, -1, -1, -1, -1, 1)
		monomials = append(monomials, w.multipliedOut(factor, coefs, shift-0.3*top, 2, folds)...)
		squares = append(squares, times(factor, pow(affine(coefs, 1, shift-0.3*top), 2)))
	}
	return add(monomials...), add(squares...)
}

func (w *wide) drawPower() (written, value expr) {
	w.note("multiplied-out cube")
	coefs, shift, _ := w.drawForm(false)
	return add(w.multipliedOut(-0.0625, coefs, shift, 3, false)...), times(-0.0625, pow(affine(coefs, 1, shift), 3))
}

// drawProduct has factors that can be zero, and sometimes one that can be negative.
func (w *wide) drawProduct() (written, value expr) {
	w.note("product of terms")
	var factors []expr
	mayBeNegative := w.chance(0.3)
	for range 2 + w.rng.IntN(2) {
		coefs, shift, _ := w.drawForm(false)
		z := affine(coefs, 1, shift)
		edgy := pow(z, 0.3)
		if mayBeNegative {
			edgy = plus(z, -0.5)
		} else if w.isMinimising { // this stays with SCIP, which loses points where a root is vertical
			edgy = pow(plus(z, 0.25), 0.3)
		}
		factors = append(factors, pick(w, z, z, saturating(z), edgy, edgy, plus(z, 0.5)))
	}
	product := mul(factors...)
	if w.isMinimising || mayBeNegative || w.chance(0.7) {
		return product, product
	}
	return pow(product, 0.5), pow(product, 0.5)
}

func (w *wide) drawOuter() (written, value expr) {
	w.note("outer function")
	var terms []expr
	for range 2 + w.rng.IntN(2) {
		coefs, shift, top := w.drawForm(false)
		terms = append(terms, pow(affine(coefs, 1, shift-0.3*top), 2))
	}
	sum := plus(add(terms...), 0.25)
	outer := pick(w, times(-1, pow(sum, 0.5)), times(4, call("exp", times(-0.25, sum))), call("log", sum), call("sin", times(0.2, sum)))
	return outer, outer
}

// drawSwitch lets a binary hold a term's columns at their lower bounds, or all but one of them.
func (w *wide) drawSwitch() {
	b := w.binaries(1)
	if b == nil || len(w.forms) == 0 {
		return
	}
	w.note("switch")
	total := make([]float64, w.integers)
	least := 0.0
	width := 0.0
	spelling := w.rng.IntN(3)
	for i, coef := range pick(w, w.forms...) {
		v := w.variables[i]
		if coef == 0 || i == b[0] || w.chance(0.05) {
			continue
		}
		total[i] = 1
		least += v.lower
		width = width + v.upper - v.lower
		if spelling == 0 {
			w.demand(-inf, with(unit(i, 1), b[0], v.lower-v.upper), v.lower)
		}
	}
	switch {
	case width == 0:
	case spelling == 1:
		w.demand(-inf, with(total, b[0], -width), least)
	case spelling == 2:
		w.addIndicator(b[0], total, least)
		w.tests = append(w.tests, func(x []float64) bool { return x[b[0]] == 0 || dot(total, x) <= least })
	}
}

// drawSelection has many concave terms of the objective on the same columns, and may limit how many of those leave zero.
func (w *wide) drawSelection() {
	w.note("selection")
	w.integers, w.isConcave = 4, true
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
func (w *wide) drawSparsity() {
	var switches []float64
	price, most := w.objectiveScale*w.eighths(-3, 0), float64(1+w.rng.IntN(3))
	for i, v := range w.variables[:w.integers] {
		u := w.addVariable(0, 1, price)
		switches = with(switches, u, 1)
		w.variables[u].integer = true
		w.addRow(-inf, with(unit(i, 1), u, -max(0, v.upper)), 0)
		w.addRow(0, with(unit(i, 1), u, -min(0, v.lower)), inf)
	}
	w.addRow(-inf, switches, most)
	used := func(x []float64) float64 {
		return float64(len(slices.DeleteFunc(slices.Clone(x), func(value float64) bool { return value == 0 })))
	}
	w.tests = append(w.tests, func(x []float64) bool { return used(x) <= most })
	w.payoffs = append(w.payoffs, func(x []float64) float64 { return price * used(x) })
}

// drawQueue is a function with a pole within the form's range, and a row that keeps the form below it.
// A binary may be in the row too, and the row may be a little off the form.
func (w *wide) drawQueue(coefs []float64, shift, top float64) spelling {
	most, row := math.Round(top*w.eighths(3, 7)), coefs
	if b := w.binaries(1); b != nil && w.chance(0.5) {
		row = with(coefs, b[0], w.eighths(1, 8))
	}
	w.demand(-inf, row, most-shift)
	return spelling{"queue", false, func(z expr, _ float64) expr { return div(num(-1), plus(times(-1, z), most+0.3)) }}
}
