package restate

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// product is a ratio that was multiplied out: sign * x[column] * factor + rest >= 0, for a continuous column and integer forms.
type product struct {
	column       int32
	sign         float64
	factor, rest linear.Form
}

// lowerBound is the least of sign times the column.
func (p product) lowerBound(m *model.Draft) float64 {
	return min(p.sign*m.Lower[p.column], p.sign*m.Upper[p.column])
}

// restateProducts divides such polynomials again. It returns those that do not become terms.
func (r *Restatement) restateProducts() (fractions []model.Fraction) {
	m := r.draft
	var products []product
	var kept []model.Polynomial
	for _, polynomial := range m.Polynomials {
		if p, ok := r.asProduct(polynomial); ok {
			products = append(products, p)
			r.pinned = append(r.pinned, p.column)
		} else {
			kept = append(kept, polynomial)
		}
	}
	m.Polynomials = kept
	s := r.newSplitter(products)
	for _, p := range products {
		if s.split(p) {
			r.count("ratios that were multiplied out became terms", 1)
		} else if f, ok := r.asFraction(p); ok {
			r.pin(f)
			fractions = append(fractions, f)
		} else {
			m.Partial = true
		}
	}
	s.finish()
	return fractions
}

// asProduct turns the factor positive if it has one sign, and else the column so that it has a lower bound.
func (r *Restatement) asProduct(polynomial model.Polynomial) (p product, ok bool) {
	m := r.draft
	p.column = -1
	for _, product := range polynomial.Products {
		at := slices.IndexFunc(product.Factors, func(factor linear.Form) bool { return m.Continuous[factor.Index[0]] })
		if len(product.Factors) != 2 || at < 0 || p.column >= 0 && p.column != product.Factors[at].Index[0] {
			return p, false
		}
		p.column = product.Factors[at].Index[0]
		p.factor.AddScaled(product.Factors[1-at], product.Coef)
	}
	p.rest = polynomial.Scaled(1)
	if k := slices.Index(p.rest.Index, p.column); k >= 0 {
		p.factor.Constant += p.rest.Coefs[k]
		p.rest = p.rest.Others(k)
	}
	r.scratch.Merge(&p.factor)
	p.factor, p.rest = m.Unfixed(p.factor), m.Unfixed(p.rest)
	isContinuous := func(column int32) bool { return m.Continuous[column] }
	if len(p.factor.Index) < 2 || slices.ContainsFunc(slices.Concat(p.factor.Index, p.rest.Index), isContinuous) {
		return p, false
	}
	if linear.Finite(polynomial.LHS) == linear.Finite(polynomial.RHS) {
		return p, false
	}
	side := polynomial.LHS
	if linear.Finite(polynomial.RHS) {
		p.factor, p.rest = p.factor.Scaled(-1), p.rest.Scaled(-1)
		side = -polynomial.RHS
	}
	p.rest.Constant -= side
	p.sign = 1
	if lo, hi := m.Range(p.factor); hi <= 0 || lo < 0 && !linear.Finite(m.Lower[p.column]) {
		p.sign, p.factor = -1, p.factor.Scaled(-1)
	}
	return p, true
}

// asFraction needs a factor that is always positive.
func (r *Restatement) asFraction(p product) (f model.Fraction, ok bool) {
	m := r.draft
	least, _ := m.Range(p.factor)
	f = model.Fraction{
		Row:    linear.NewRow(0, linear.Single(p.column, p.sign), math.Inf(1)),
		Ratios: []model.Ratio{{Numerator: p.rest, Denominator: p.factor, Least: least}},
	}
	f.IsObjective = m.Profit[p.column]*p.sign < 0 && m.IsAloneInObjective(p.column)
	return f, least > 0 && (f.IsObjective || f.IsOverDigits(m.Box))
}
