package restate

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate/ratios"
)

func (r *Restatement) pin(f model.Fraction) {
	forms := []linear.Form{f.Form}
	for _, ratio := range f.Ratios {
		forms = append(forms, ratio.Numerator, ratio.Denominator)
	}
	for _, t := range f.Terms {
		forms = append(forms, t.Form)
	}
	for _, form := range forms {
		r.pinned = append(r.pinned, slices.DeleteFunc(slices.Clone(form.Index), func(column int32) bool { return column < 0 })...)
	}
}

// restateFractions returns the bounds on the columns that it adds for the ratios of sums.
func (r *Restatement) restateFractions(fractions []model.Fraction) (bounds []ratios.Bound) {
	digits := map[int32]linear.Form{}
	for _, f := range fractions {
		r.draft.SetRows(append(r.draft.Rows, f.Domain...))
		if f.IsObjective && len(fractions) == 1 {
			r.Quotient = newQuotient(r.draft, f)
			r.count("ratio makes the objective, and is optimised by Dinkelbach's iteration", 1)
			continue
		}
		if !f.IsOverDigits(r.draft.Box) {
			r.draft.Partial = true
			continue
		}
		r.count("ratios of two sums are cut on", len(f.Ratios))
		for _, sign := range [2]float64{1, -1} {
			if side := min(sign*f.LHS, sign*f.RHS); linear.Finite(side) {
				bounds = append(bounds, r.addSide(f, sign, side, digits)...)
			}
		}
	}
	return bounds
}

// addSide adds the row that says that sign times the fraction is at least the side.
func (r *Restatement) addSide(f model.Fraction, sign, side float64, digits map[int32]linear.Form) (bounds []ratios.Bound) {
	m := r.draft
	var sum linear.Form
	for k, column := range f.Index {
		coef := sign * f.Coefs[k]
		if column < 0 {
			column = r.addTerm(turned(f.Terms[^column], coef, m))
			coef = 1
		}
		sum.Add(column, coef)
	}
	for _, ratio := range f.Ratios {
		m.Checkpoint.Pass(20 * len(ratio.Denominator.Index))
		b := ratios.Bound{Numerator: r.inBinaries(ratio.Numerator.Scaled(sign), digits), Denominator: r.inBinaries(ratio.Denominator, digits)}
		b.Least = ratio.Least * (1 - tolerance.Cancelled)
		least, most := b.Range()
		unit := math.Exp2(math.Logb(max(math.Abs(least), math.Abs(most), tolerance.Cancelled)))
		b.Numerator = b.Numerator.Scaled(1 / unit)
		b.Column = m.AddColumn(least/unit-tolerance.Gap, most/unit+tolerance.Gap, true)
		sum.Add(b.Column, unit)
		bounds = append(bounds, b)
		r.pinned = append(r.pinned, b.Column)
	}
	m.AddRow(side, sum, math.Inf(1))
	return bounds
}

// turned is a term times a factor. It has a finite interval unless it is concave.
func turned(t model.Term, factor float64, m *model.Draft) model.Term {
	t.Curve = t.Curve.Scaled(factor)
	if !t.Curve.IsConcave() {
		t.Curve = t.Curve.Within(m.Range(t.Form))
	}
	return t
}

// inBinaries writes each general integer in its binary digits.
func (r *Restatement) inBinaries(form linear.Form, digits map[int32]linear.Form) linear.Form {
	out := linear.Form{Constant: form.Constant}
	for k, column := range form.Index {
		if _, isKnown := digits[column]; !isKnown {
			digits[column] = r.digitsOf(column)
		}
		out.AddScaled(digits[column], form.Coefs[k])
	}
	return out
}

// digitsOf gives the last digit the weight that is left, so that the digits cover the column's range and no more.
func (r *Restatement) digitsOf(column int32) linear.Form {
	m := r.draft
	if m.IsBinary(column) {
		return linear.Single(column, 1)
	}
	sum := linear.Form{Constant: m.Lower[column]}
	left := m.Upper[column] - m.Lower[column]
	for weight := 1.0; left > 0; weight *= 2 {
		digit := m.AddColumn(0, 1, false)
		r.pinned = append(r.pinned, digit)
		sum.Add(digit, min(weight, left))
		left -= weight
	}
	difference := sum.Scaled(1)
	difference.Add(column, -1)
	m.AddRow(0, difference, 0)
	return sum
}
