package model

import (
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Fraction is a row that also holds ratios of two sums. In its forms, the negative column ^k is the value of its k-th term.
type Fraction struct {
	linear.Row
	Ratios []Ratio
	Terms  []Term // without a W
	// Domain keeps the denominators from zero.
	Domain []linear.Row
	// IsObjective says that it has one ratio and one column, which alone makes the objective, and which nothing else holds back.
	IsObjective bool
	// Outer is a rising function that the row has of the ratio, in place of the ratio itself. Only an objective may have one.
	Outer *curve.Expr
}

// Ratio is Numerator / Denominator, where the denominator is at least Least, which is positive.
type Ratio struct {
	Numerator, Denominator linear.Form
	Least                  float64
}

// IsOverDigits reports that the ratios hold only integer columns of a modest range, and that no denominator comes near zero.
func (f *Fraction) IsOverDigits(box lifting.Box) bool {
	const widest = 1 << 10
	isWide := func(column int32) bool {
		return column < 0 || box.Continuous[column] || !(box.Upper[column]-box.Lower[column] < widest)
	}
	return f.Outer == nil && !slices.ContainsFunc(f.Ratios, func(r Ratio) bool {
		if slices.ContainsFunc(r.Numerator.Index, isWide) || slices.ContainsFunc(r.Denominator.Index, isWide) {
			return true
		}
		_, most := r.Denominator.Range(box.Lower, box.Upper)
		return !(r.Least > tolerance.Gap*most)
	})
}

// IsAloneInObjective reports a continuous column that makes the whole objective, is in no row or term, and that at most one other constraint holds back.
func (m *Model) IsAloneInObjective(column int32) bool {
	for other, profit := range m.Profit {
		if (profit != 0) != (other == int(column)) {
			return false
		}
	}
	locks := m.Unseen[column][0]
	if m.Profit[column] > 0 {
		locks = m.Unseen[column][1]
	}
	return m.Continuous[column] && m.InRows().Count(column)+m.InTerms().Count(column) == 0 && locks <= 1
}
