package restate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Quotient is an objective that rises with one ratio N/D. The ratio exceeds r just where N - rD is positive.
type Quotient struct {
	model    *model.Draft
	fraction model.Fraction
	ratio    model.Ratio
	sign     float64 // that turns the fraction's ratio into this one
	column   int32   // of the objective
}

func newQuotient(m *model.Draft, f model.Fraction) *Quotient {
	q := &Quotient{model: m, fraction: f, ratio: f.Ratios[0], column: f.Index[0]}
	q.sign = -math.Copysign(1, m.Profit[q.column]*f.Coefs[0])
	q.ratio.Numerator = q.ratio.Numerator.Scaled(q.sign)
	return q
}

// At is the ratio at a point, and NaN or infinite where it has no value.
func (q *Quotient) At(x []float64) float64 {
	return q.valueOf(q.ratio.Numerator, x) / q.valueOf(q.ratio.Denominator, x)
}

func (q *Quotient) valueOf(form linear.Form, x []float64) float64 {
	value := form.Constant
	for k, column := range form.Index {
		if column >= 0 {
			value += form.Coefs[k] * x[column]
			continue
		}
		t := q.fraction.Terms[^column]
		value += form.Coefs[k] * t.Curve.Value(t.Form.At(x))
	}
	return value
}

// LeastDenominator is positive.
func (q *Quotient) LeastDenominator() float64 { return q.ratio.Least }

// level is the best value of the objective's column that a ratio allows.
func (q *Quotient) level(ratio float64) float64 {
	f, m := q.fraction, q.model
	value := q.sign * ratio
	if f.Outer != nil {
		value = f.Outer.Value(max(0, value))
	}
	side := f.LHS
	if q.sign < 0 {
		side = f.RHS
	}
	level := (side - value) / f.Coefs[0]
	if m.Profit[q.column] > 0 {
		return min(level, m.Upper[q.column])
	}
	return max(level, m.Lower[q.column])
}

// Objective is the most that the model's can be, if the ratio is at most this.
func (q *Quotient) Objective(ratio float64) float64 {
	return q.model.Constant + q.model.Profit[q.column]*q.level(ratio)
}

// Complete gives the objective's column its value at a point with this ratio.
func (q *Quotient) Complete(x []float64, ratio float64) { x[q.column] = q.level(ratio) }

// Excess is the model that maximises (N - rD) / unit, in which the unit makes the largest profit 1. A term
// is scaled to values of size 1 first, or the solver might take the profit of a huge one for zero.
func (q *Quotient) Excess(r float64) (excessModel *model.Model, unit float64) {
	excess := q.ratio.Numerator.Scaled(1)
	excess.AddScaled(q.ratio.Denominator, -r)
	m := q.model.Edit()
	m.Remove(q.column)
	weights := make([]float64, len(q.fraction.Terms))
	for k, column := range excess.Index {
		if column >= 0 {
			m.Profit[column] += excess.Coefs[k]
		} else {
			weights[^column] += excess.Coefs[k]
		}
	}
	terms := slices.Clone(m.Terms)
	for i, t := range q.fraction.Terms {
		least, most := t.Curve.Range(m.Range(t.Form))
		size := math.Exp2(math.Logb(max(-least, most, tolerance.Cancelled)))
		t = turned(t, math.Copysign(1/size, weights[i]), m)
		t.W = m.AddColumn(math.Inf(-1), math.Inf(1), true)
		m.Profit[t.W] = math.Abs(weights[i]) * size
		terms = append(terms, t)
	}
	m.SetTerms(terms)
	unit = cmp.Or(floats.Norm(m.Profit, math.Inf(1)), 1)
	floats.Scale(1/unit, m.Profit)
	m.Constant, m.Offset = excess.Constant/unit, 0
	return m.Model, unit
}

// Evaluate makes a point of one model of excess a point of another.
func (q *Quotient) Evaluate(excess *model.Model, x []float64) {
	for _, t := range excess.Terms[len(q.model.Terms):] {
		x[t.W] = t.Curve.Value(t.Form.At(x))
	}
}

// hasFiniteSums looks at the columns. The terms are finite in any case.
func (q *Quotient) hasFiniteSums(box lifting.Box) bool {
	return !slices.ContainsFunc(slices.Concat(q.ratio.Numerator.Index, q.ratio.Denominator.Index), func(column int32) bool {
		return column >= 0 && !linear.Finite(box.Upper[column]-box.Lower[column])
	})
}
