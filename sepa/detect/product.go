package detect

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
)

// A multiplied-out product of linear factors vanishes on their hyperplanes. So its monomials of the highest degree
// have a root for each factor on any line, and their gradient there is the factor's direction. The monomials
// of the next degree give the constants. That is only a guess, which is then multiplied out and compared.

// columnsKey names a monomial by its rising columns, each plus one.
type columnsKey [maxDegree]int32

func keyOf(columns ...int32) (key columnsKey) {
	for i, column := range slices.Sorted(slices.Values(columns)) {
		key[i] = column + 1
	}
	return key
}

func (key columnsKey) degree() int { return slices.Index(append(key[:], 0), 0) }

// asProduct writes the whole block, but for a constant, as a product of distinct factors that are never negative.
func (w *walker[E]) asProduct(b *block) (composite, error) {
	const fewestMonomials = 9 // SCIP does well on fewer
	if len(b.monomials) < fewestMonomials {
		return composite{}, errPolynomial
	}
	scale, factors := b.guessFactors()
	if factors == nil || !b.isProductOf(scale, factors) {
		return composite{}, errPolynomial
	}
	constant := scale
	parts := make([]part, len(factors))
	for k, factor := range factors {
		constant *= factor.Constant
		if _, hi := factor.Range(w.Lower, w.Upper); hi <= 0 {
			factor = factor.Scaled(-1)
			scale = -scale
		}
		parts[k] = part{form: Form{Index: factor.Index, Coefs: factor.Coefs}, f: curve.Line(1, factor.Constant), factored: true}
	}
	product, err := w.multiplyInLogarithms(parts)
	if err != nil {
		return composite{}, errPolynomial
	}
	product.f = curve.Scale(product.f, scale, 0)
	b.constant -= constant
	clear(b.linear)
	return product, nil
}

// guessFactors returns forms whose largest coefficient is 1, or nil.
func (b *block) guessFactors() (scale float64, factors []Form) {
	units := b.units()
	rng := rand.New(rand.NewPCG(1, 1))
	start, direction := make([]float64, len(units)), make([]float64, len(units))
	for i, unit := range units {
		start[i] = unit * rng.NormFloat64()
		direction[i] = unit * rng.NormFloat64()
	}
	roots := realRoots(b.alongLine(start, direction))
	if roots == nil {
		return 0, nil
	}
	var zeros, normals [][]float64
	scale, _ = b.homogeneous(b.degree, start)
	for _, root := range roots {
		zero := b.polished(floats.AddScaledTo(make([]float64, len(start)), start, root, direction), direction)
		_, gradient := b.homogeneous(b.degree, zero)
		normal := cleaned(gradient, units)
		scale /= floats.Dot(normal, start)
		zeros = append(zeros, zero)
		normals = append(normals, normal)
	}
	for k, normal := range normals {
		constant, _ := b.homogeneous(b.degree-1, zeros[k])
		for j, other := range normals {
			if j != k {
				constant /= floats.Dot(other, zeros[k])
			}
		}
		factors = append(factors, b.factorOf(normal, constant/scale, units))
	}
	return scale, factors
}

// units are steps of the columns that move the polynomial about equally.
func (b *block) units() []float64 {
	sizes := make([]float64, len(b.columns))
	for _, m := range b.monomials {
		for _, column := range m.columns {
			sizes[b.position[column]] += math.Abs(m.coef)
		}
	}
	least := floats.Min(sizes)
	for i, size := range sizes {
		sizes[i] = least / size
	}
	return sizes
}

// alongLine has the coefficients in t, from the constant up, of the highest degree at start + t * direction.
func (b *block) alongLine(start, direction []float64) []float64 {
	sum, product := make([]float64, b.degree+1), make([]float64, b.degree+1)
	for _, m := range b.monomials {
		if len(m.columns) < b.degree {
			continue
		}
		clear(product)
		product[0] = m.coef
		for _, column := range m.columns {
			i := b.position[column]
			for k := b.degree; k > 0; k-- {
				product[k] = product[k]*start[i] + product[k-1]*direction[i]
			}
			product[0] *= start[i]
		}
		floats.Add(sum, product)
	}
	return sum
}

// realRoots are the eigenvalues of the companion matrix, or nil if one is complex.
func realRoots(coefs []float64) (roots []float64) {
	degree := len(coefs) - 1
	companion := mat.NewDense(degree, degree, nil)
	for k := range degree {
		entry := -coefs[k] / coefs[degree]
		if !(math.Abs(entry) < tolerance.NearInfinity) {
			return nil
		}
		companion.Set(k, degree-1, entry)
		if k > 0 {
			companion.Set(k, k-1, 1)
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return nil
	}
	for _, value := range eigen.Values(nil) {
		if imag(value) != 0 {
			return nil
		}
		roots = append(roots, real(value))
	}
	return roots
}

// polished takes a Newton step along the direction.
func (b *block) polished(zero, direction []float64) []float64 {
	value, gradient := b.homogeneous(b.degree, zero)
	floats.AddScaled(zero, -value/floats.Dot(gradient, direction), direction)
	return zero
}

// homogeneous evaluates the monomials of one degree.
func (b *block) homogeneous(degree int, x []float64) (value float64, gradient []float64) {
	if degree == 1 {
		return floats.Dot(b.linear, x), b.linear
	}
	gradient = make([]float64, len(x))
	for _, m := range b.monomials {
		if len(m.columns) != degree {
			continue
		}
		product := m.coef
		for _, column := range m.columns {
			product *= x[b.position[column]]
		}
		value += product
		for _, column := range m.columns {
			gradient[b.position[column]] += product / x[b.position[column]]
		}
	}
	return value, gradient
}

// cleaned makes the largest entry 1, and those that are only round-off zero.
func cleaned(gradient, units []float64) []float64 {
	effects := floats.MulTo(make([]float64, len(units)), gradient, units)
	noise := tolerance.Gap * floats.Norm(effects, math.Inf(1))
	largest := 0.0
	for i, effect := range effects {
		if math.Abs(effect) <= noise {
			gradient[i] = 0
		} else if math.Abs(gradient[i]) > math.Abs(largest) {
			largest = gradient[i]
		}
	}
	floats.Scale(1/largest, gradient)
	return gradient
}

func (b *block) factorOf(normal []float64, constant float64, units []float64) (factor Form) {
	size := 0.0
	for i, coef := range normal {
		if coef != 0 {
			factor.Add(b.columns[i], coef)
			size += math.Abs(coef * units[i])
		}
	}
	if !(math.Abs(constant) <= tolerance.Gap*size) {
		factor.Constant = constant
	}
	return factor
}

// isProductOf compares all coefficients but the constant.
func (b *block) isProductOf(scale float64, factors []Form) bool {
	type entry struct{ coef, size float64 }
	limit := 4*len(b.monomials) + len(b.columns) // of the product's monomials, some of which may have cancelled
	product := map[columnsKey]entry{{}: {scale, math.Abs(scale)}}
	for _, factor := range factors {
		next := map[columnsKey]entry{}
		add := func(key columnsKey, e entry, coef float64) {
			next[key] = entry{next[key].coef + e.coef*coef, next[key].size + e.size*math.Abs(coef)}
		}
		for _, key := range sortedKeys(product) {
			add(key, product[key], factor.Constant)
			for k, column := range factor.Index {
				add(key.times(column), product[key], factor.Coefs[k])
			}
			if len(next) > limit {
				return false
			}
		}
		product = next
	}
	subtract := func(key columnsKey, coef float64) { product[key] = entry{product[key].coef - coef, product[key].size} }
	for _, m := range b.monomials {
		subtract(keyOf(m.columns...), m.coef)
	}
	for i, column := range b.columns {
		subtract(keyOf(column), b.linear[i])
	}
	delete(product, columnsKey{})
	for _, e := range product {
		if !agree(e.coef, 0, e.size) {
			return false
		}
	}
	return true
}

// sortedKeys keeps the order of additions, and so their round-off, the same from run to run.
func sortedKeys[V any](entries map[columnsKey]V) []columnsKey {
	return slices.SortedFunc(maps.Keys(entries), func(a, b columnsKey) int { return slices.Compare(a[:], b[:]) })
}

func (key columnsKey) times(column int32) columnsKey {
	i := key.degree()
	for ; i > 0 && key[i-1] > column+1; i-- {
		key[i] = key[i-1]
	}
	key[i] = column + 1
	return key
}
