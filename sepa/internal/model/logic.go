package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Logic holds the constraints that are not linear in the solver's columns. The solver keeps its own form of them.
// The normal form has them as rows over helper columns, and keeps here only those that no rows can say.
type Logic struct {
	Disjunctions []Disjunction
	Parities     []linear.Form // each is an even number
	Polynomials  []Polynomial
	Conditionals []Conditional
}

// Condition holds where all of its rows do.
type Condition []linear.Row

// Disjunction says that at least Least of its conditions hold.
type Disjunction struct {
	Conditions []Condition
	Least      int
}

// Conditional is a row that must hold wherever Unless, a form of one binary column, is 0.
type Conditional struct {
	Row    linear.Row
	Unless linear.Form
}

// Polynomial is a row that also holds products.
type Polynomial struct {
	linear.Row
	Products []Product
}

// Product is Coef times its factors.
type Product struct {
	Coef    float64
	Factors []linear.Form
}

// At is the activity at x.
func (p *Polynomial) At(x []float64) float64 {
	activity := p.Row.At(x)
	for _, product := range p.Products {
		activity += product.At(x)
	}
	return activity
}

// At is the value at x.
func (p Product) At(x []float64) float64 {
	value := p.Coef
	for i := range p.Factors {
		value *= p.Factors[i].At(x)
	}
	return value
}

// HoldsAt allows for the solver's tolerance.
func (c Condition) HoldsAt(x []float64) bool {
	return !slices.ContainsFunc(c, func(row linear.Row) bool { return !row.HoldsAt(x, feasible) })
}

// Negation is one minus the form.
func Negation(form linear.Form) linear.Form {
	negated := form.Scaled(-1)
	negated.Constant++
	return negated
}

// AsIndicator recognises the disjunction which says that a column that is not negative is zero wherever a binary form is 1.
func (m *Model) AsIndicator(d Disjunction) (on linear.Form, slack int32, ok bool) {
	if len(d.Conditions) != 2 || d.Least != 1 || len(d.Conditions[1]) != 1 {
		return on, 0, false
	}
	on, isBinary := m.FailureOf(d.Conditions[0])
	row := d.Conditions[1][0]
	if !isBinary || len(row.Index) != 1 {
		return on, 0, false
	}
	slack = row.Index[0]
	return on, slack, row.Coefs[0] > 0 && row.RHS == 0 && math.IsInf(row.LHS, -1) && m.Lower[slack] == 0
}

// FailureOf is the form that is 1 where a condition fails and 0 where it holds, if one binary column decides that.
func (m *Model) FailureOf(c Condition) (failure linear.Form, ok bool) {
	if len(c) != 1 || len(c[0].Index) != 1 || !m.IsBinary(c[0].Index[0]) {
		return failure, false
	}
	failure = linear.Single(c[0].Index[0], 1)
	holdsAtZero, holdsAtOne := c[0].Allows(0, feasible), c[0].Allows(c[0].Coefs[0], feasible)
	if holdsAtOne {
		failure = Negation(failure)
	}
	return failure, holdsAtZero != holdsAtOne
}

// EachLogicForm visits the forms of the conditionals and the polynomials.
func (l *Logic) EachLogicForm(visit func(linear.Form)) {
	for _, c := range l.Conditionals {
		visit(c.Row.Form)
	}
	for _, p := range l.Polynomials {
		visit(p.Form)
		for _, product := range p.Products {
			for _, factor := range product.Factors {
				visit(factor)
			}
		}
	}
}

// InFormsOrLogic marks the columns that something other than a row holds.
func (m *Model) InFormsOrLogic() []bool { return m.markLogic(m.InForms()) }

// HeldColumns marks the columns that a reformulation of rows must keep: those in terms or logic, the terms' own, and the pinned ones.
func (m *Model) HeldColumns(pinned []int32) []bool {
	isHeld := m.InFormsOrLogic()
	for _, t := range m.Terms {
		isHeld[t.W] = true
	}
	for _, column := range pinned {
		isHeld[column] = true
	}
	return isHeld
}

// InLogic marks the columns of the conditionals and the polynomials.
func (m *Model) InLogic() []bool { return m.markLogic(make([]bool, m.Columns())) }

func (m *Model) markLogic(held []bool) []bool {
	m.EachLogicForm(func(form linear.Form) {
		for _, column := range form.Index {
			held[column] = true
		}
	})
	return held
}

const feasible = tolerance.Feasible
