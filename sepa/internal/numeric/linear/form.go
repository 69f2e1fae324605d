// Package linear holds the one sparse vector of the plugin, and rows and matrices of it.
package linear

import (
	"math"
	"slices"
)

// Form is Constant + sum Coefs[i] * x[Index[i]].
type Form struct {
	Index    []int32
	Coefs    []float64
	Constant float64
}

// Single is coef * x[column].
func Single(column int32, coef float64) Form {
	return Form{Index: []int32{column}, Coefs: []float64{coef}}
}

// Add appends an entry, without merging.
func (f *Form) Add(column int32, coef float64) {
	f.Index = append(f.Index, column)
	f.Coefs = append(f.Coefs, coef)
}

// AddScaled appends scale * other, without merging.
func (f *Form) AddScaled(other Form, scale float64) {
	if scale == 0 {
		return
	}
	f.Constant += scale * other.Constant
	f.Index = append(f.Index, other.Index...)
	f.Coefs = slices.Grow(f.Coefs, len(other.Coefs))
	for _, coef := range other.Coefs {
		f.Coefs = append(f.Coefs, scale*coef)
	}
}

// Scaled is a copy, multiplied by factor.
func (f Form) Scaled(factor float64) (scaled Form) {
	scaled.AddScaled(f, factor)
	return scaled
}

// At is the form's value at x.
func (f Form) At(x []float64) float64 {
	value := f.Constant
	for i, column := range f.Index {
		value += f.Coefs[i] * x[column]
	}
	return value
}

// Magnitude adds up the sizes of the summands at x. Rounding errors are relative to it.
func (f Form) Magnitude(x []float64) float64 {
	size := math.Abs(f.Constant)
	for i, column := range f.Index {
		size += math.Abs(f.Coefs[i] * x[column])
	}
	return size
}

// Others is a copy of the entries other than the k-th, without the constant.
func (f Form) Others(k int) Form {
	return Form{Index: slices.Concat(f.Index[:k], f.Index[k+1:]), Coefs: slices.Concat(f.Coefs[:k], f.Coefs[k+1:])}
}

// Range is the interval that the form covers within the bounds.
func (f Form) Range(lower, upper []float64) (lo, hi float64) {
	lo, hi = f.Constant, f.Constant
	for i, column := range f.Index {
		a, b := f.Coefs[i]*lower[column], f.Coefs[i]*upper[column]
		if a > b {
			a, b = b, a
		}
		lo, hi = lo+a, hi+b
	}
	return lo, hi
}

// IsFinite reports whether all its numbers are.
func (f Form) IsFinite() bool {
	total := f.Constant
	for _, coef := range f.Coefs {
		total += coef
	}
	return Finite(total)
}

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return x-x == 0 }

// Fingerprint is almost always equal for proportional merged forms.
func (f Form) Fingerprint() uint64 {
	pivot := 0
	for i, column := range f.Index {
		if column < f.Index[pivot] {
			pivot = i
		}
	}
	var sum uint64
	for i, column := range f.Index {
		// The odd factor keeps round ratios away from the boundaries of the truncation.
		bits := math.Float64bits(f.Coefs[i]/f.Coefs[pivot]*1.2345678912345) >> 32
		mixed := (bits<<32 | uint64(column)) * 0x9e3779b97f4a7c15
		sum += (mixed ^ mixed>>29) * 0xbf58476d1ce4e5b9
	}
	return sum
}

// Clamp moves x into [lo, hi]. It is several times faster than min and max, which must mind NaN and the sign of zero.
func Clamp(x, lo, hi float64) float64 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}
