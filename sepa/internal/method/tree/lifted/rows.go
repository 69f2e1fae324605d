package lifted

import (
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// linearPart is what a frame has beside its terms. Its forms lack the fixed variables, which are in their constants.
type linearPart struct {
	unfixed   []int32 // the variables, in rising order
	nonlinear []int32 // the first of them
	moving    []int32 // likewise

	rows     []linear.Row  // the relaxed ones, and then those of the others that can still be broken
	termRows []linear.Form // as in [sum]
	index    []int32       // memory for both
	coefs    []float64
}

// restrict makes it the source on a smaller box. They may be the same. It returns its work.
func (l *linearPart) restrict(source linearPart, p *Relaxation, lower, upper []float64) (work int) {
	l.unfixed = vector.Resized(l.unfixed, len(source.unfixed))[:0]
	nonlinear, moving := 0, 0
	for _, i := range source.unfixed {
		if lower[i] == upper[i] {
			continue
		}
		l.unfixed = append(l.unfixed, i)
		if int(i) < p.nonlinear {
			nonlinear++
		}
		if int(i) < p.moving {
			moving++
		}
	}
	l.nonlinear, l.moving = l.unfixed[:nonlinear], l.unfixed[:moving]

	l.index = vector.Resized(l.index, len(source.index))[:0]
	l.coefs = vector.Resized(l.coefs, len(source.index))[:0]
	l.termRows = vector.Resized(l.termRows, len(source.termRows))
	for k, termRow := range source.termRows {
		l.termRows[k] = l.withoutFixed(termRow, lower, upper)
	}
	l.rows = vector.Resized(l.rows, len(source.rows))[:0]
	for r, row := range source.rows {
		if r >= p.relaxed {
			if lo, hi := row.Range(lower, upper); row.LHS <= lo && hi <= row.RHS {
				continue
			}
		}
		row.Form = l.withoutFixed(row.Form, lower, upper)
		l.rows = append(l.rows, row)
	}
	return len(source.index)/2 + 2*len(source.rows)
}

func (l *linearPart) withoutFixed(form linear.Form, lower, upper []float64) linear.Form {
	first := len(l.index)
	for k, i := range form.Index {
		if lower[i] == upper[i] {
			form.Constant += form.Coefs[k] * lower[i]
		} else {
			l.index = append(l.index, i)
			l.coefs = append(l.coefs, form.Coefs[k])
		}
	}
	return linear.Form{Index: l.index[first:], Coefs: l.coefs[first:], Constant: form.Constant}
}

// wholeLinearPart has all of the problem's variables.
func (p *Relaxation) wholeLinearPart() linearPart {
	l := linearPart{rows: p.rows}
	entries := 0
	for i := range int32(len(p.columns)) {
		l.unfixed = append(l.unfixed, i)
	}
	for _, termRow := range p.sums[1:] {
		l.termRows = append(l.termRows, termRow.affine)
		entries += len(termRow.affine.Index)
	}
	for _, row := range p.rows {
		entries += len(row.Index)
	}
	l.index = make([]int32, entries)
	return l
}
