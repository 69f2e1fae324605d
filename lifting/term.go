package lifting

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// Term is F(Offset + sum Coef[i] * x[Index[i]]) over the columns of a [Box].
// The columns are distinct, and the coefficients nonzero and in order of
// falling magnitude; [NewTerm] sees to the last two.
type Term struct {
	F      Func
	Offset float64
	Index  []int32
	Coef   []float64
}

// NewTerm copies a linear form into the order that a [Separator] needs.
func NewTerm(f Func, offset float64, index []int32, coef []float64) Term {
	type entry struct {
		coef   float64
		column int32
	}
	entries := make([]entry, 0, len(index))
	for i, column := range index {
		if coef[i] != 0 {
			entries = append(entries, entry{coef[i], column})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch left, right := math.Abs(a.coef), math.Abs(b.coef); {
		case left > right:
			return -1
		case left < right:
			return 1
		}
		return cmp.Compare(a.column, b.column)
	})
	term := Term{F: f, Offset: offset, Index: make([]int32, len(entries)), Coef: make([]float64, len(entries))}
	for i, e := range entries {
		term.Index[i], term.Coef[i] = e.column, e.coef
	}
	return term
}

// Argument is the value of the linear form at x.
func (t *Term) Argument(x []float64) float64 {
	z := t.Offset
	for i, column := range t.Index {
		z += t.Coef[i] * x[column]
	}
	return z
}

// Range is the interval that the linear form covers over the box.
func (t *Term) Range(box Box) (lo, hi float64) {
	lo, hi = t.Offset, t.Offset
	for i, column := range t.Index {
		a, b := t.Coef[i]*box.Lower[column], t.Coef[i]*box.Upper[column]
		if a > b {
			a, b = b, a
		}
		lo += a
		hi += b
	}
	return lo, hi
}

// Box holds the bounds of the columns, which may be infinite. The bounds of an
// integer column are whole numbers.
type Box struct {
	Lower, Upper []float64
	Continuous   []bool
}

// boundTolerance is how near a bound a value must be to count as on it.
const boundTolerance = tolerance.Zero

// place says where a column sits in its bounds.
type place int8

const (
	atLower place = 1
	atUpper place = -1
	fixed   place = 0
	inside  place = 2 // or continuous: both need individual treatment
)

// Point is a point of a box, prepared once for all the terms separated at it.
// Separators may share it between goroutines.
type Point struct {
	box   Box
	x     []float64
	place []place
}

// Reset moves the point to x, clamped into the box.
func (p *Point) Reset(box Box, x []float64) {
	p.box = box
	p.x = append(p.x[:0], x...)
	p.place = slices.Grow(p.place[:0], len(x))[:len(x)]
	for i, value := range x {
		lower, upper := box.Lower[i], box.Upper[i]
		switch {
		case lower == upper:
			p.x[i], p.place[i] = lower, fixed
			continue
		case value <= lower+boundTolerance:
			p.x[i], p.place[i] = lower, atLower
		case value >= upper-boundTolerance:
			p.x[i], p.place[i] = upper, atUpper
		default:
			p.place[i] = inside
		}
		if box.Continuous[i] {
			p.place[i] = inside
		}
	}
}
