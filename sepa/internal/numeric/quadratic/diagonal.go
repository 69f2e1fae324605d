package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
)

// Want says what is of use on a variable's diagonal entry.
type Want struct {
	Weight float64 // of its share of the variable's whole entry, about 1 on average
	Some   bool    // anything above zero, even if others must give way for it
}

// LargestDiagonal returns d >= 0 such that q - diag(d) is semidefinite up to round-off, if q is, and its work.
//
// On the correlation matrix it maximises the weighted sum of d + mu log det(q - diag(d)) one entry at a time, with rank-one updates of the
// inverse, while mu falls (H. Dong, SIAM J. Optim. 26, 2016). A variable that the others can stand in for gets nothing.
func LargestDiagonal(q *mat.SymDense, wants []Want, stopped func() bool) (d []float64, work int) {
	n := q.SymmetricDim()
	units, correlations := correlationsOf(q)
	b := barrier{d: make([]float64, n), column: make([]float64, n), wants: wants}
	var factor mat.Cholesky
	if !factor.Factorize(shifted(correlations, tolerance.Ridge, b.d)) {
		return b.d, n * n * n / 64
	}
	_ = factor.InverseTo(&b.inverse) // its complaint about the condition is met by the check below
	sweeps := b.climb(stopped)
	for tries := 0; !factor.Factorize(shifted(correlations, tolerance.RoundOff, b.d)); tries++ {
		if tries == 2 {
			clear(b.d)
			break
		}
		floats.Scale(0.5, b.d)
	}
	floats.Mul(b.d, units)
	floats.Mul(b.d, units)
	return b.d, n * n * n * (3 + sweeps) / 64
}

func correlationsOf(q *mat.SymDense) (units []float64, correlations *mat.SymDense) {
	n := q.SymmetricDim()
	units = make([]float64, n)
	correlations = mat.NewSymDense(n, nil)
	for i := range n {
		units[i] = math.Sqrt(q.At(i, i))
		correlations.SetSym(i, i, 1)
		for k := range i {
			if entry := q.At(k, i); entry != 0 {
				correlations.SetSym(k, i, entry/units[i]/units[k])
			}
		}
	}
	return units, correlations
}

// shifted is q + ridge - diag(d).
func shifted(q *mat.SymDense, ridge float64, d []float64) *mat.SymDense {
	out := mat.NewSymDense(len(d), nil)
	out.CopySym(q)
	for i, taken := range d {
		out.SetSym(i, i, q.At(i, i)+ridge-taken)
	}
	return out
}

// barrier keeps the inverse of the matrix less d, in its upper triangle.
type barrier struct {
	inverse   mat.SymDense
	d, column []float64
	wants     []Want
}

// room is how much the i-th entry alone could still give.
func (b *barrier) room(i int) float64 { return 1 / b.inverse.At(i, i) }

// climb takes fewer and bolder sweeps on a large matrix, and returns their number.
func (b *barrier) climb(stopped func() bool) (sweeps int) {
	const (
		affordable      = 1e9 // sweeps times the size cubed
		fewest, most    = 3, 24
		first, last     = 0.95, 0.01 // mu, as a share of the mean room at the start
		shareOfSome     = 0.05
		leastMultiplier = 100 * tolerance.Ridge
	)
	n, mean := float64(len(b.d)), 0.0
	for i, want := range b.wants {
		mean += b.room(i) / n
		if want.Some && b.room(i) > leastMultiplier {
			b.take(i, shareOfSome*b.room(i)/n)
		}
	}
	least := slices.Clone(b.d)
	count := int(max(fewest, min(most, affordable/(n*n*n))))
	fall := max(0.6, math.Pow(last/first, 1/float64(count)))
	for mu := first * mean; sweeps < count && !stopped(); mu *= fall {
		for i, want := range b.wants {
			if want.Weight > 0 {
				b.take(i, max(least[i]-b.d[i], b.room(i)-max(mu/want.Weight, leastMultiplier)))
			}
		}
		sweeps++
	}
	return sweeps
}

// take adds a step to the i-th entry of d.
func (b *barrier) take(i int, step float64) {
	if step == 0 {
		return
	}
	for k := range b.column {
		b.column[k] = b.inverse.At(i, k)
	}
	rate := step / (1 - step*b.column[i])
	raw := b.inverse.RawSymmetric()
	for k, entry := range b.column {
		vector.AddScaled(raw.Data[k*raw.Stride:][k:raw.N], rate*entry, b.column[k:])
	}
	b.d[i] += step
}
