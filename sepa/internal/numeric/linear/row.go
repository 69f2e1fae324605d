package linear

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// Row is LHS <= Form <= RHS. The form has no constant.
type Row struct {
	Form
	LHS, RHS float64
}

// NewRow moves the form's constant into the sides.
func NewRow(lhs float64, form Form, rhs float64) Row {
	return Row{Form{Index: form.Index, Coefs: form.Coefs}, lhs - form.Constant, rhs - form.Constant}
}

// Allows reports whether an activity is within the sides, up to a tolerance.
func (r Row) Allows(activity, relative float64) bool {
	return activity >= r.LHS-tolerance.Slack(relative, r.LHS) && activity <= r.RHS+tolerance.Slack(relative, r.RHS)
}

// HoldsAt reports whether x is within the sides, up to a tolerance.
func (r Row) HoldsAt(x []float64, relative float64) bool { return r.Allows(r.At(x), relative) }

// Limits solves the row for a column with that coefficient, where the rest of it has the given value.
func (r Row) Limits(coef, rest float64) [2]float64 {
	a, b := (r.LHS-rest)/coef, (r.RHS-rest)/coef
	return [2]float64{min(a, b), max(a, b)}
}

// Sides gives each finite side as a row of its own, with only a right side.
func (r Row) Sides() (sides []Row) {
	if Finite(r.RHS) {
		sides = append(sides, Row{r.Scaled(1), math.Inf(-1), r.RHS})
	}
	if Finite(r.LHS) {
		sides = append(sides, Row{r.Scaled(-1), math.Inf(-1), -r.LHS})
	}
	return sides
}

// Visible is the same row, magnified if a solver would take one of its coefficients for zero.
func (r Row) Visible() Row {
	const small, large = tolerance.Visible, 1 / tolerance.Visible
	smallest, largest := math.Inf(1), 0.0
	for _, coef := range r.Coefs {
		smallest = min(smallest, math.Abs(coef))
		largest = max(largest, math.Abs(coef))
	}
	if smallest >= small || largest >= large {
		return r
	}
	factor := math.Exp2(math.Floor(math.Log2(min(1/smallest, large/largest))))
	return Row{r.Scaled(factor), factor * r.LHS, factor * r.RHS}
}

// IsVisible reports whether a solver keeps all the coefficients of [Row.Visible].
func (r Row) IsVisible() bool {
	return !slices.ContainsFunc(r.Visible().Coefs, func(coef float64) bool { return math.Abs(coef) < tolerance.Indistinct })
}

// Solved is the k-th column as a form of the others, when the row is at side.
func (r Row) Solved(k int, side float64) Form {
	form := r.Others(k)
	form.Constant = -side
	return form.Scaled(-1 / r.Coefs[k])
}

// tally is a sum from which any one summand can be taken out again. It keeps the
// largest apart, which may be infinite or would swamp the rest.
type tally struct{ largest, rest, size float64 }

func (t *tally) add(value float64) {
	if math.Abs(value) > math.Abs(t.largest) {
		value, t.largest = t.largest, value
	}
	t.rest += value
	t.size += math.Abs(value)
}

// without leaves out one summand, and errs on the side given by outward.
func (t *tally) without(value, outward float64) float64 {
	const roundOff = tolerance.SumNoise
	sum, size := t.rest, t.size
	if value != t.largest {
		sum = sum - value + t.largest
		size += math.Abs(t.largest)
	}
	if !Finite(size) {
		return math.Inf(int(outward))
	}
	return sum + outward*roundOff*size
}

// Narrow reports the bounds that the row implies for each of its columns.
func (r Row) Narrow(lower, upper []float64, found func(column int32, lo, hi float64)) {
	ends := func(k int) (least, most float64) {
		a, b := r.Coefs[k]*lower[r.Index[k]], r.Coefs[k]*upper[r.Index[k]]
		if a > b {
			return b, a
		}
		return a, b
	}
	var lows, highs tally
	for k := range r.Index {
		least, most := ends(k)
		lows.add(least)
		highs.add(most)
	}
	for k, column := range r.Index {
		least, most := ends(k)
		lo, hi := (r.LHS-highs.without(most, 1))/r.Coefs[k], (r.RHS-lows.without(least, -1))/r.Coefs[k]
		if r.Coefs[k] < 0 {
			lo, hi = hi, lo
		}
		found(column, lo, hi)
	}
}

// Matrix is a list of forms, stored by column.
type Matrix struct {
	start []int
	owner []int32
	coef  []float64
}

// Of returns the rising numbers of the forms that hold the column, and its coefficients there.
func (m *Matrix) Of(column int32) (owners []int32, coefs []float64) {
	from, to := m.start[column], m.start[column+1]
	return m.owner[from:to], m.coef[from:to]
}

// Count is how many forms hold the column.
func (m *Matrix) Count(column int32) int { return m.start[column+1] - m.start[column] }

// Transpose stores count forms by column.
func Transpose(columns, count int, form func(i int) Form) *Matrix {
	m := &Matrix{start: make([]int, columns+2)}
	for i := range count {
		for _, column := range form(i).Index {
			m.start[column+2]++
		}
	}
	for column := range columns {
		m.start[column+2] += m.start[column+1]
	}
	m.owner = make([]int32, m.start[columns+1])
	m.coef = make([]float64, m.start[columns+1])
	for i := range count {
		f := form(i)
		for k, column := range f.Index {
			at := m.start[column+1]
			m.owner[at], m.coef[at] = int32(i), f.Coefs[k]
			m.start[column+1]++
		}
	}
	return m
}

// Distinct leaves out the rows that repeat an earlier one entry for entry.
func Distinct(rows []Row) (distinct []Row) {
	latest := map[uint64]Row{}
	for _, row := range rows {
		if len(row.Index) > 0 {
			key := row.Fingerprint()
			other := latest[key]
			if other.LHS == row.LHS && other.RHS == row.RHS && slices.Equal(other.Index, row.Index) && slices.Equal(other.Coefs, row.Coefs) {
				continue
			}
			latest[key] = row
		}
		distinct = append(distinct, row)
	}
	return distinct
}
