package quadratic

import (
	"math"

	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// Squares returns rows with q = sign * rows' rows, or nil. Each row is zero at the earlier pivots. The
// largest pivots come first: the late, short rows then settle the variables that are most constrained.
func Squares(q *mat.SymDense) (sign float64, rows *mat.Dense, pivots []int) {
	n, sign := q.SymmetricDim(), math.Copysign(1, q.At(0, 0))
	unit, scaled := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		unit[i] = math.Sqrt(sign * q.At(i, i))
		if !(unit[i] > 0) {
			return 0, nil, nil
		}
		for k := range i + 1 {
			scaled.SetSym(k, i, sign*q.At(k, i)/unit[i]/unit[k])
		}
	}
	pivots = make([]int, n)
	factor, rank, _ := lapack64.Pstrf(scaled.RawSymmetric(), pivots, tolerance.Cancelled, make([]float64, 2*n))
	rows = mat.NewDense(rank, n, nil)
	for r := range rank {
		for k := r; k < n; k++ {
			if entry := factor.Data[r*factor.Stride+k]; math.Abs(entry) > tolerance.SumNoise {
				rows.Set(r, pivots[k], entry*unit[pivots[k]])
			}
		}
	}
	var product mat.SymDense
	product.SymOuterK(sign, rows.T())
	for i := range n {
		for k := range i + 1 {
			if !(math.Abs(q.At(k, i)-product.At(k, i)) <= 10*tolerance.Cancelled*unit[i]*unit[k]) {
				return 0, nil, nil
			}
		}
	}
	return sign, rows, pivots[:rank]
}
