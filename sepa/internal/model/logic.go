package model

import (
	"math"
	"math/bits"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Logic holds the constraints that are not linear in the solver's columns. The solver keeps its own form of them.
// A folded model has them as rows over helper columns, and keeps here only those that no rows can say.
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

func (c Condition) holdsAt(x []float64) bool {
	return !slices.ContainsFunc(c, func(row linear.Row) bool { return !row.HoldsAt(x, feasible) })
}

// AddCardinality lets at most that many of the rows fail.
func (m *Model) AddCardinality(rows []linear.Row, most int) {
	d := Disjunction{Least: len(rows) - most}
	for _, row := range rows {
		d.Conditions = append(d.Conditions, Condition{row})
	}
	m.Disjunctions = append(m.Disjunctions, d)
}

// AddIndicatedCardinality lets a row fail only where its indicator is 1, and at most that many indicators be 1.
// The indicators are forms with the values 0 and 1.
func (m *Model) AddIndicatedCardinality(rows []linear.Row, indicators []linear.Form, most int) {
	var count linear.Form
	for i, indicator := range indicators {
		isOn := Condition{linear.NewRow(1, indicator.Scaled(1), math.Inf(1))}
		m.Disjunctions = append(m.Disjunctions, Disjunction{Conditions: []Condition{isOn, {rows[i]}}, Least: 1})
		count.AddScaled(indicator, 1)
	}
	m.AddRow(math.Inf(-1), count, float64(most))
}

// AddAdjacency lets at most two of the rows fail, and only neighbours. Each pair of neighbours has a Gray code, and
// each bit of that rules out one of two sets of rows (Vielma and Nemhauser, Math. Program. 128, 2011).
func (m *Model) AddAdjacency(rows []linear.Row) {
	pairs := len(rows) - 1
	if pairs < 2 {
		return
	}
	for bit := range bits.Len(uint(pairs - 1)) {
		bitOf := func(pair int) int { return (pair ^ pair>>1) >> bit & 1 }
		conditions := make([]Condition, 2)
		for i, row := range rows {
			if before, after := bitOf(max(0, i-1)), bitOf(min(pairs-1, i)); before == after {
				conditions[before] = append(conditions[before], row)
			}
		}
		m.Disjunctions = append(m.Disjunctions, Disjunction{Conditions: conditions, Least: 1})
	}
}

// AddAnd makes the result the product of the operands. All are forms with the values 0 and 1.
func (m *Model) AddAnd(result linear.Form, operands []linear.Form) {
	m.addAtMostEach(result, operands)
	m.addAtLeastAll(result, operands)
}

// AddOr makes the result the largest of the operands.
func (m *Model) AddOr(result linear.Form, operands []linear.Form) {
	var negated []linear.Form
	for _, operand := range operands {
		negated = append(negated, negation(operand))
	}
	m.AddAnd(negation(result), negated)
}

// AddParity makes the sum of the operands odd, or else even.
func (m *Model) AddParity(operands []linear.Form, isOdd bool) {
	var sum linear.Form
	if isOdd {
		sum.Constant = 1
	}
	for _, operand := range operands {
		sum.AddScaled(operand, 1)
	}
	m.Parities = append(m.Parities, sum)
}

func (m *Model) addAtMostEach(result linear.Form, operands []linear.Form) {
	for _, operand := range operands {
		excess := result.Scaled(1)
		excess.AddScaled(operand, -1)
		m.AddRow(math.Inf(-1), excess, 0)
	}
}

func (m *Model) addAtLeastAll(result linear.Form, operands []linear.Form) {
	cover := result.Scaled(1)
	for _, operand := range operands {
		cover.AddScaled(negation(operand), 1)
	}
	m.AddRow(1, cover, math.Inf(1))
}

func negation(form linear.Form) linear.Form {
	negated := form.Scaled(-1)
	negated.Constant++
	return negated
}

// asIndicator recognises the disjunction which says that a column that is not negative is zero wherever a binary form is 1.
func (m *Model) asIndicator(d Disjunction) (on linear.Form, slack int32, ok bool) {
	if len(d.Conditions) != 2 || d.Least != 1 || len(d.Conditions[1]) != 1 {
		return on, 0, false
	}
	on, isBinary := m.failureOf(d.Conditions[0])
	row := d.Conditions[1][0]
	if !isBinary || len(row.Index) != 1 {
		return on, 0, false
	}
	slack = row.Index[0]
	return on, slack, row.Coefs[0] > 0 && row.RHS == 0 && math.IsInf(row.LHS, -1) && m.Lower[slack] == 0
}

// failureOf is the form that is 1 where a condition fails and 0 where it holds, if one binary column decides that.
func (m *Model) failureOf(c Condition) (failure linear.Form, ok bool) {
	if len(c) != 1 || len(c[0].Index) != 1 || !m.IsBinary(c[0].Index[0]) {
		return failure, false
	}
	failure = linear.Single(c[0].Index[0], 1)
	holdsAtZero, holdsAtOne := c[0].Allows(0, feasible), c[0].Allows(c[0].Coefs[0], feasible)
	if holdsAtOne {
		failure = negation(failure)
	}
	return failure, holdsAtZero != holdsAtOne
}

// eachLogicForm visits the forms of the conditionals and the polynomials.
func (l *Logic) eachLogicForm(visit func(linear.Form)) {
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

// rewriteLogic replaces those forms, and leaves the originals as they are.
func (l *Logic) rewriteLogic(rewrite func(linear.Form) linear.Form) {
	for i, c := range l.Conditionals {
		l.Conditionals[i].Row = linear.NewRow(c.Row.LHS, rewrite(c.Row.Form), c.Row.RHS)
	}
	for i, p := range l.Polynomials {
		rewritten := Polynomial{Row: linear.NewRow(p.LHS, rewrite(p.Form), p.RHS)}
		for _, product := range p.Products {
			product.Factors = slices.Clone(product.Factors)
			for k, factor := range product.Factors {
				product.Factors[k] = rewrite(factor)
			}
			rewritten.Products = append(rewritten.Products, product)
		}
		l.Polynomials[i] = rewritten
	}
}

// InFormsOrLogic marks the columns that something other than a row holds.
func (m *Model) InFormsOrLogic() []bool { return m.markLogic(m.InForms()) }

func (m *Model) inLogic() []bool { return m.markLogic(make([]bool, m.Columns())) }

func (m *Model) markLogic(held []bool) []bool {
	m.eachLogicForm(func(form linear.Form) {
		for _, column := range form.Index {
			held[column] = true
		}
	})
	return held
}
