package detect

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

func (f *Form) add(column int32, coef float64) {
	f.Index, f.Coefs = append(f.Index, column), append(f.Coefs, coef)
}

// AddScaled appends scale * other, without merging.
func (f *Form) AddScaled(other Form, scale float64) {
	if scale == 0 {
		return
	}
	f.Constant += scale * other.Constant
	for i, column := range other.Index {
		f.add(column, scale*other.Coefs[i])
	}
}

// At is the form's value at x.
func (f Form) At(x []float64) float64 {
	value := f.Constant
	for i, column := range f.Index {
		value += f.Coefs[i] * x[column]
	}
	return value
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
		lo, hi = lo+min(a, b), hi+max(a, b)
	}
	return lo, hi
}

// Scratch compares and merges forms in time linear in their length. The zero value is ready.
type Scratch struct{ slot []int32 } // by column: 1 + its position in the form at hand, or 0

func (s *Scratch) reserve(index []int32) {
	for _, column := range index {
		if missing := int(column) + 1 - len(s.slot); missing > 0 {
			s.slot = append(s.slot, make([]int32, missing)...)
		}
	}
}

// Merge adds up repeated columns and drops zeros, in place.
func (s *Scratch) Merge(f *Form) {
	s.reserve(f.Index)
	n := 0
	for i, column := range f.Index {
		if at := s.slot[column]; at > 0 {
			sum := f.Coefs[at-1] + f.Coefs[i]
			if math.Abs(sum) <= 1e-15*math.Abs(f.Coefs[i]) {
				sum = 0
			}
			f.Coefs[at-1] = sum
			continue
		}
		f.Index[n], f.Coefs[n] = column, f.Coefs[i]
		n++
		s.slot[column] = int32(n)
	}
	kept := 0
	for i, column := range f.Index[:n] {
		if s.slot[column] = 0; f.Coefs[i] != 0 {
			f.Index[kept], f.Coefs[kept] = column, f.Coefs[i]
			kept++
		}
	}
	f.Index, f.Coefs = f.Index[:kept], f.Coefs[:kept]
}

// ratio returns r with b = r * a, for merged forms and ignoring their constants.
func (s *Scratch) ratio(a, b Form) (r float64, ok bool) {
	if len(a.Index) != len(b.Index) {
		return 0, false
	}
	for i, column := range a.Index {
		s.slot[column] = int32(i + 1)
	}
	defer func() {
		for _, column := range a.Index {
			s.slot[column] = 0
		}
	}()
	for i, column := range b.Index {
		at := s.slot[column]
		if at == 0 {
			return 0, false
		}
		here := b.Coefs[i] / a.Coefs[at-1]
		if i == 0 {
			r = here
		} else if math.Abs(here-r) > 1e-12*math.Abs(r) {
			return 0, false
		}
	}
	return r, true
}

// fingerprint is almost always equal for proportional merged forms.
func (f Form) fingerprint() uint64 {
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
