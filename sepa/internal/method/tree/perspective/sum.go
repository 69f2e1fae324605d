package perspective

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// sum is the objective or a term row:
//
//	constant + linear'v + squares(x) + terms(x) + sum over the amounts of (own terms - bend x^2 / 2).
//
// Once the squares are a matrix, its diagonal has given a part to bend.
type sum struct {
	constant       float64
	affine         []float64 // by variable
	bend           []float64 // by amount
	ridge          []float64 // by amount: the bend that the user wrote
	squares, terms coupling
	matrix         *matrix // or nil
}

// matrix is a sum of squares multiplied out, value + slopes'x - x'Rx / 2, without -taken x^2 / 2.
type matrix struct {
	value         float64
	slopes, taken []float64
	entries       []float64 // of R
}

func (m *matrix) row(i int32) []float64 { return m.entries[int(i)*len(m.slopes):][:len(m.slopes)] }

// addSums returns false if the terms are not as the package assumes, or the sums too many to hold.
func (p *Relaxation) addSums(termRows []linear.Form) bool {
	const mostEntries = 1 << 20
	m := p.model
	objective := m.ObjectiveForm()
	if !p.termsHelp(objective) || len(termRows)*len(p.columns) > mostEntries {
		return false
	}
	p.own.of = make([][]int32, p.amounts)
	for _, form := range append([]linear.Form{objective}, termRows...) {
		if !p.addSum(form) {
			return false
		}
	}
	for _, t := range m.Terms {
		p.keepDomain(t)
	}
	return true
}

func (p *Relaxation) addSum(form linear.Form) bool {
	affine := p.inVariables(form)
	s := sum{constant: affine.Constant, affine: make([]float64, len(p.columns)), bend: make([]float64, p.amounts), ridge: make([]float64, p.amounts)}
	for k, i := range affine.Index {
		s.affine[i] += affine.Coefs[k]
	}
	for k, column := range form.Index {
		if p.isTerm(column) && !p.addTerm(&s, p.model.Terms[p.model.TermOf(column)], form.Coefs[k]) {
			return false
		}
	}
	s.squares.seal(p.coupled)
	if p.settings.IsLifted {
		p.findTurns(&s.terms)
	}
	s.terms.seal(p.coupled)
	p.sums = append(p.sums, s)
	return linear.Finite(s.constant)
}

func (p *Relaxation) addTerm(s *sum, t model.Term, weight float64) bool {
	argument := p.inVariables(t.Form)
	factor, isSquare := shape.SquareOf(t)
	switch {
	case len(argument.Index) == 0:
		s.constant += weight * t.Curve.Value(argument.Constant)
	case len(argument.Index) == 1 && isSquare:
		i, coef, shift := argument.Index[0], argument.Coefs[0], argument.Constant
		s.ridge[i] += 2 * weight * factor * coef * coef
		p.addBend(s, int(i), 2*weight*factor*coef*coef)
		s.affine[i] -= 2 * weight * factor * coef * shift
		s.constant -= weight * factor * shift * shift
	case len(argument.Index) == 1:
		s.constant += p.addOwnTerm(t, argument, weight)
	case isSquare:
		t.Curve = wholeSquare
		s.squares.add(p.model.Model, t, argument, weight*factor)
	case t.Curve.IsConcave():
		s.terms.add(p.model.Model, t, argument, weight)
	default:
		return false
	}
	return true
}

// keepDomain holds a term's argument within its curve's interval, by a row or by the bounds of its one amount.
func (p *Relaxation) keepDomain(t model.Term) {
	argument := p.inVariables(t.Form)
	lo, hi := p.model.Range(t.Form)
	if len(argument.Index) == 0 || t.Curve.Lo <= lo && hi <= t.Curve.Hi {
		return
	}
	row := linear.NewRow(t.Curve.Lo, argument, t.Curve.Hi)
	i := argument.Index[0]
	if len(argument.Index) > 1 || p.domains.SwitchOf[i] >= 0 || p.domains.IsInteger[i] {
		p.rows = append(p.rows, row)
		return
	}
	limits := row.Limits(row.Coefs[0], 0)
	p.lower[i] = linear.Clamp(limits[0], p.lower[i], p.upper[i])
	p.upper[i] = linear.Clamp(limits[1], p.lower[i], p.upper[i])
}

// Prepare multiplies the squares out and takes their diagonal, once. It returns its work.
func (p *Relaxation) Prepare(stopped func() bool) (work int) {
	const mostEntries = 1 << 23
	if p.isPrepared {
		return 0
	}
	p.isPrepared = true
	room := mostEntries
	for k := range p.sums {
		s := &p.sums[k]
		if len(s.squares.weights) == 0 || p.coupled*p.coupled > room {
			continue
		}
		room -= p.coupled * p.coupled
		work += s.multiplyOut(p.coupled)
	}
	return work + p.firstDiagonal(stopped)
}

func (s *sum) multiplyOut(n int) (work int) {
	s.matrix = &matrix{slopes: make([]float64, n), taken: make([]float64, n), entries: make([]float64, n*n)}
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	var e evaluation
	e.locate(&s.squares, nil, nil)
	s.matrix.value, _ = e.addTangent(&s.squares, all, s.matrix.slopes)
	e.bends = slices.Clone(s.squares.weights)
	floats.Scale(2, e.bends)
	e.addProducts(s.squares.columns, s.matrix.entries)
	return e.work
}
