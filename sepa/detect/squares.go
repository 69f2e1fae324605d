package detect

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/quadratic"
)

// MaxBlock is the most variables that one connected quadratic may have to be factored.
const MaxBlock = 1500

// ErrBlockTooLarge is the reason why a larger one is not.
var ErrBlockTooLarge = fmt.Errorf("a quadratic couples more than %d variables, which is too many to factor", MaxBlock)

// asSquares writes a semidefinite quadratic as as many squares as its rank.
func (w *walker[E]) asSquares(b *block) ([]part, error) {
	n := len(b.columns)
	if n > MaxBlock {
		return nil, ErrBlockTooLarge
	}
	q := mat.NewSymDense(n, nil)
	for _, m := range b.monomials {
		i, k := b.position[m.columns[0]], b.position[m.columns[1]]
		if i == k {
			q.SetSym(i, i, q.At(i, i)+m.coef)
		} else {
			q.SetSym(i, k, q.At(i, k)+m.coef/2)
		}
	}
	sign, rows, pivots := quadratic.Squares(q)
	if rows == nil && w.restoreDiagonal(b, q) {
		sign, rows, pivots = quadratic.Squares(q)
	}
	if rows == nil {
		return nil, errPolynomial
	}
	w.noise += w.roundOff(b, q, sign, rows)
	parts, size := make([]part, len(pivots)), make([]float64, n)
	for r, pivot := range pivots {
		// The square takes in all of its pivot's linear coefficient: no later one holds that column.
		row := rows.RawRowView(r)
		shift := b.linear[pivot] / (2 * sign * row[pivot])
		if w.dwarfs(shift, row, b.columns) {
			shift = 0
		}
		for i, coef := range row {
			if coef != 0 {
				parts[r].form.Add(b.columns[i], coef)
				size[i] += math.Abs(2 * shift * coef)
				b.takeLinear(i, 2*sign*shift*coef, size[i])
			}
		}
		b.constant -= sign * shift * shift
		parts[r].f = curve.Scale(curve.Pow(curve.Line(1, shift), 2), sign, 0)
	}
	return parts, nil
}

// dwarfs reports a shift so far beyond the values of its form, as under a tiny ridge, that its square would only cancel.
func (w *walker[E]) dwarfs(shift float64, coefs []float64, columns []int32) bool {
	const factor, farthest = 1e3, 1e9
	reach := 0.0
	for i, coef := range coefs {
		reach += math.Abs(coef) * min(farthest, w.reach(columns[i]))
	}
	return math.Abs(shift) > factor*reach
}

// roundOff bounds what the squares miss of the quadratic within the bounds, where those are finite.
func (w *walker[E]) roundOff(b *block, q *mat.SymDense, sign float64, rows *mat.Dense) (total float64) {
	var product mat.SymDense
	product.SymOuterK(sign, rows.T())
	for i := range b.columns {
		for k := range b.columns {
			if missed := math.Abs(q.At(i, k)-product.At(i, k)) * w.reach(b.columns[i]) * w.reach(b.columns[k]); linear.Finite(missed) && !agree(q.At(i, k), product.At(i, k), 0.01*math.Abs(q.At(i, k))) {
				total += missed
			}
		}
	}
	return total
}

// restoreDiagonal is for writers that turn x^2 into x for binaries. It makes the diagonal that of a single square.
func (w *walker[E]) restoreDiagonal(b *block, q *mat.SymDense) bool {
	n := len(b.columns)
	for _, column := range b.columns {
		if n < 3 || !w.Integral[column] || w.Lower[column] != 0 || w.Upper[column] != 1 {
			return false
		}
	}
	for i := range n {
		j, k := (i+1)%n, (i+2)%n
		square := q.At(i, j) * q.At(i, k) / q.At(j, k)
		if !linear.Finite(square) {
			return false
		}
		b.takeLinear(i, square-q.At(i, i), 0)
		q.SetSym(i, i, square)
	}
	return true
}
