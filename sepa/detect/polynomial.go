package detect

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/unionfind"
)

// monomial is coef times the product of its columns, of which there are two or more, in rising order.
type monomial struct {
	coef    float64
	columns []int32
}

const maxDegree = 8

var errPolynomial = errors.New("its multiplied-out products are neither a sum of squares nor a power of one linear form")

// asMonomial recognises a sum that is one product of columns, or one column.
func (s *sum) asMonomial() (monomial, bool) {
	switch {
	case len(s.parts)+len(s.ratios) > 0 || s.outer != nil || s.linear.Constant != 0 || len(s.monomials)+len(s.linear.Index) != 1:
		return monomial{}, false
	case len(s.monomials) == 1:
		return s.monomials[0], true
	}
	return monomial{s.linear.Coefs[0], s.linear.Index}, true
}

// addMonomials adds the product of the factors, if each is a monomial.
func (s *sum) addMonomials(factors []sum, scale float64) bool {
	product := monomial{coef: scale}
	for _, factor := range factors {
		m, ok := factor.asMonomial()
		product.coef *= m.coef
		product.columns = append(product.columns, m.columns...)
		if !ok || len(product.columns) > maxDegree {
			return false
		}
	}
	slices.Sort(product.columns)
	s.monomials = append(s.monomials, product)
	return true
}

// addBilinear multiplies out the product of two linear forms.
func (s *sum) addBilinear(a, b sum, scale float64) bool {
	shorter := min(len(a.linear.Index), len(b.linear.Index))
	isTooDense := shorter > 1 && len(a.linear.Index)*len(b.linear.Index) > MaxBlock
	if !a.isLinear() || !b.isLinear() || isTooDense {
		return false
	}
	for i, first := range a.linear.Index {
		for k, second := range b.linear.Index {
			s.monomials = append(s.monomials, monomial{scale * a.linear.Coefs[i] * b.linear.Coefs[k], []int32{min(first, second), max(first, second)}})
		}
	}
	s.linear.AddScaled(a.linear, scale*b.linear.Constant)
	s.linear.AddScaled(b.linear, scale*a.linear.Constant)
	s.linear.Constant -= scale * a.linear.Constant * b.linear.Constant
	return true
}

// block is a connected set of monomials, with the linear coefficients of its columns.
type block struct {
	columns   []int32
	position  map[int32]int // of each column of any block, within its block
	monomials []monomial
	linear    []float64
	constant  float64
	degree    int
}

// joinedColumns numbers the columns of the monomials from zero, and joins those that share a monomial.
func joinedColumns(monomials []monomial) (sets unionfind.Sets, numbers map[int32]int32) {
	numbers = map[int32]int32{}
	for _, m := range monomials {
		for _, column := range m.columns {
			if _, isKnown := numbers[column]; !isKnown {
				numbers[column] = int32(len(numbers))
			}
		}
	}
	sets = unionfind.New(len(numbers))
	for _, m := range monomials {
		for _, column := range m.columns[1:] {
			sets.Join(numbers[column], numbers[m.columns[0]])
		}
	}
	return sets, numbers
}

func blocksOf(monomials []monomial) []*block {
	sets, numbers := joinedColumns(monomials)
	var blocks []*block
	byRoot, position := map[int32]*block{}, map[int32]int{}
	for _, m := range monomials {
		root := sets.Find(numbers[m.columns[0]])
		if byRoot[root] == nil {
			byRoot[root] = &block{position: position}
			blocks = append(blocks, byRoot[root])
		}
		b := byRoot[root]
		b.monomials = append(b.monomials, m)
		b.degree = max(b.degree, len(m.columns))
		for _, column := range m.columns {
			if _, known := position[column]; !known {
				position[column] = len(b.columns)
				b.columns = append(b.columns, column)
				b.linear = append(b.linear, 0)
			}
		}
	}
	return blocks
}

// factor replaces a sum's monomials by parts, which also take what they can of its linear form.
func (w *walker[E]) factor(s *sum) error {
	if len(s.monomials) == 0 {
		return nil
	}
	blocks, owner := blocksOf(s.monomials), map[int32]*block{}
	for _, b := range blocks {
		for _, column := range b.columns {
			owner[column] = b
		}
	}
	rest := Form{Constant: s.linear.Constant}
	for k, column := range s.linear.Index {
		if b := owner[column]; b != nil {
			b.linear[b.position[column]] += s.linear.Coefs[k]
		} else {
			rest.Add(column, s.linear.Coefs[k])
		}
	}
	for _, b := range blocks {
		written := slices.Clone(b.linear)
		parts, err := w.factorBlock(b)
		if isAlone := len(blocks) == 1 && len(s.parts) == 0; errors.Is(err, errPolynomial) && isAlone && w.nests {
			err = w.factorProduct(s, b, written)
		}
		if err != nil {
			return err
		}
		s.parts = append(s.parts, parts...)
		rest.AddScaled(Form{Index: b.columns, Coefs: b.linear, Constant: b.constant}, 1)
	}
	// If the parts have taken all of the constant, a rest of -1e-14 under a root would rule out the points at which they are zero.
	if agree(rest.Constant, 0, math.Abs(s.linear.Constant)) {
		rest.Constant = 0
	}
	s.linear, s.monomials = rest, nil
	return nil
}

// factorProduct starts again from the linear coefficients as they were written.
func (w *walker[E]) factorProduct(s *sum, b *block, written []float64) error {
	if !w.isMostlyIntegral(b) {
		return errPolynomial
	}
	b.linear = written
	product, err := w.asProduct(b)
	if err != nil {
		return err
	}
	return s.addComposite(product, 1)
}

func (w *walker[E]) isMostlyIntegral(b *block) bool {
	return b.isMostly(func(column int32) bool { return w.Integral[column] })
}

func (w *walker[E]) isSwitchedQuadratic(b *block) bool {
	isDecided := func(column int32) bool { return w.Integral[column] || w.IsSwitched(column) }
	return b.degree == 2 && w.IsSwitched != nil && b.isMostly(isDecided)
}

func (b *block) isMostly(counts func(column int32) bool) bool {
	count := 0
	for _, column := range b.columns {
		if counts(column) {
			count++
		}
	}
	return 2*count >= len(b.columns)
}

func (w *walker[E]) factorBlock(b *block) (parts []part, err error) {
	noise := w.noise
	switch {
	case len(b.columns) == 1:
		return b.asPower()
	case !w.isMostlyIntegral(b) && !w.isSwitchedQuadratic(b):
		return nil, errPolynomial
	case b.degree == 2:
		parts, err = w.asSquares(b)
	default:
		parts, err = b.asPower()
	}
	for i := range parts {
		parts[i].factored = true
	}
	if !w.isMostlyIntegral(b) { // the bounds of switched amounts are often far beyond their values
		w.noise = noise
	} else if size := w.sizeOf(b); linear.Finite(size) {
		w.noise += 2 * tolerance.SumNoise * size // of evaluating the monomials
	}
	return parts, err
}

// reach is the largest size of a column's values.
func (w *walker[E]) reach(column int32) float64 { return max(-w.Lower[column], w.Upper[column]) }

// sizeOf bounds the sum of the sizes of a block's monomials.
func (w *walker[E]) sizeOf(b *block) (size float64) {
	for _, m := range b.monomials {
		product := math.Abs(m.coef)
		for _, column := range m.columns {
			product *= w.reach(column)
		}
		size += product
	}
	return size
}

// agree allows for the digits that multiplying out and writing a file lose.
func agree(a, b, size float64) bool { return math.Abs(a-b) <= tolerance.Cancelled*size }

// asPower writes the block as a polynomial in one form, whose first coefficient is 1.
func (b *block) asPower() ([]part, error) {
	coefs := map[columnsKey]float64{}
	for _, m := range b.monomials {
		coefs[keyOf(m.columns...)] += m.coef
	}
	first, powers := b.columns[:1], make([]float64, b.degree+1) // of the form, from the square up
	for k := 2; k <= b.degree; k++ {
		powers[k] = coefs[keyOf(slices.Repeat(first, k)...)]
	}
	form := Form{Index: b.columns, Coefs: make([]float64, len(b.columns))}
	top := powers[b.degree]
	for i, column := range b.columns {
		form.Coefs[i] = coefs[keyOf(append(slices.Repeat(first, b.degree-1), column)...)] / top / float64(b.degree)
	}
	form.Coefs[0] = 1
	if top == 0 {
		return nil, errPolynomial
	}
	// Each monomial that is there must be right, and none may be missing.
	counts := make([]float64, b.degree+1)
	for k, coef := range coefs {
		degree := k.degree()
		want, repeats := powers[degree], 0
		for i, column := range k[:degree] {
			repeats++
			if i > 0 && column != k[i-1] {
				repeats = 1
			}
			want *= form.Coefs[b.position[column-1]] * float64(i+1) / float64(repeats)
		}
		counts[degree]++
		if !agree(coef, want, math.Abs(want)) {
			return nil, errPolynomial
		}
	}
	for k, count := 1, 1.0; k <= b.degree; k++ {
		count = count * float64(len(b.columns)+k-1) / float64(k)
		if powers[k] != 0 && counts[k] != count {
			return nil, errPolynomial
		}
	}
	return []part{{form: form, f: b.polynomial(form, powers)}}, nil
}

// polynomial is a power of a shifted z if the coefficients allow, and then takes in the block's linear part.
func (b *block) polynomial(form Form, powers []float64) *curve.Expr {
	top := powers[b.degree]
	shift := powers[b.degree-1] / top / float64(b.degree)
	binomial := top
	isPower := b.degree > 2
	f := curve.Constant(0)
	for k := b.degree; k >= 2; k-- {
		isPower = isPower && agree(powers[k], binomial, math.Abs(binomial))
		f = curve.Sum(0, []float64{1, powers[k]}, f, curve.Pow(curve.Line(1, 0), float64(k)))
		binomial *= shift * float64(k) / float64(b.degree-k+1)
	}
	if !isPower {
		return f
	}
	for i, coef := range form.Coefs {
		b.takeLinear(i, binomial*coef, 0)
	}
	b.constant -= top * math.Pow(shift, float64(b.degree))
	return curve.Scale(curve.Pow(curve.Line(1, shift), float64(b.degree)), top, 0)
}

// takeLinear lowers a linear coefficient, and leaves no round-off of numbers as large as size.
func (b *block) takeLinear(i int, amount, size float64) {
	if agree(b.linear[i], amount, max(size, math.Abs(amount))) {
		b.linear[i] = 0
	} else {
		b.linear[i] -= amount
	}
}
