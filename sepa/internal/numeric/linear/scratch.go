package linear

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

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
			if math.Abs(sum) <= tolerance.SumNoise*math.Abs(f.Coefs[i]) {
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
		s.slot[column] = 0
		if f.Coefs[i] != 0 {
			f.Index[kept], f.Coefs[kept] = column, f.Coefs[i]
			kept++
		}
	}
	f.Index, f.Coefs = f.Index[:kept], f.Coefs[:kept]
}

// Ratio returns r with b = r * a, for merged forms and ignoring their constants.
func (s *Scratch) Ratio(a, b Form) (r float64, ok bool) {
	s.reserve(a.Index)
	s.reserve(b.Index)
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
		} else if math.Abs(here-r) > tolerance.Cancelled*math.Abs(r) {
			return 0, false
		}
	}
	return r, true
}
