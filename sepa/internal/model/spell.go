package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

const feasible = tolerance.Feasible

// helper is a column that the model has added, with its value at a point of the others.
type helper struct {
	column int32
	at     func(x []float64) float64
}

// AddHelper adds a continuous column. at gives its value from the earlier columns.
func (m *Model) AddHelper(lower, upper float64, at func(x []float64) float64) int32 {
	column := m.addColumn(lower, upper)
	m.origins[column] = Helper
	m.helpers = append(m.helpers, helper{column, at})
	return column
}

func (m *Model) addWholeHelper(lower, upper float64, at func(x []float64) float64) linear.Form {
	column := m.AddHelper(lower, upper, at)
	m.Continuous[column] = false
	return linear.Single(column, 1)
}

// WithHelpers extends a point of the columns before them. It passes nil on.
func (m *Model) WithHelpers(x []float64) []float64 {
	if x == nil || len(m.helpers) == 0 {
		return x
	}
	extended := make([]float64, m.Columns())
	copy(extended, x)
	for _, h := range m.helpers {
		extended[h.column] = h.at(extended)
	}
	return extended
}

// spelledOut has rows in the place of the logic, wherever the bounds allow that.
func (m *Model) spelledOut() *Model {
	if len(m.Disjunctions)+len(m.Parities)+len(m.Polynomials) == 0 {
		return m
	}
	m.plan()
	s := m.WithConditionals(nil)
	s.SpellConditionals()
	return s
}

// WithConditionals is an extensible copy whose only logic is conditional rows, and the polynomials that rows cannot say.
// It removes no pinned column.
func (m *Model) WithConditionals(pinned []int32) *Model {
	s := m.Extensible()
	s.Logic = Logic{}
	slacks := m.removableSlacks()
	for _, column := range pinned {
		slacks[column] = false
	}
	for _, d := range m.Disjunctions {
		if on, slack, ok := m.asIndicator(d); ok && slacks[slack] {
			s.spellIndicator(on, slack, m.InRows())
		} else {
			s.spellDisjunction(d)
		}
	}
	for _, sum := range m.Parities {
		s.spellParity(sum)
	}
	for _, p := range m.Polynomials {
		s.spellPolynomial(p)
	}
	return s
}

// removableSlacks marks the columns that only one row and one disjunction hold, and that are as good at any value.
func (m *Model) removableSlacks() []bool {
	uses := make([]int, m.Columns())
	count := func(form linear.Form) {
		for _, column := range form.Index {
			uses[column]++
		}
	}
	for _, d := range m.Disjunctions {
		for _, row := range slices.Concat(d.Conditions...) {
			count(row.Form)
		}
	}
	for _, t := range slices.Concat(m.Terms, m.Implied) {
		count(t.Form)
	}
	for _, sum := range m.Parities {
		count(sum)
	}
	m.eachLogicForm(count)
	isRemovable, hasSlack := make([]bool, m.Columns()), make([]bool, len(m.Rows))
	for column := range m.GivenColumns() {
		rows, coefs := m.InRows().Of(column)
		if uses[column] != 1 || len(rows) != 1 || m.Profit[column] != 0 || hasSlack[rows[0]] {
			continue
		}
		isRemovable[column] = Sides(m.Rows[rows[0]]).Through(coefs[0]) == Down
		hasSlack[rows[0]] = isRemovable[column]
	}
	return isRemovable
}

// spellIndicator takes the slack out of its row, which then holds as it is where the indicator is on.
func (m *Model) spellIndicator(on linear.Form, slack int32, inRows *linear.Matrix) {
	rows, coefs := inRows.Of(slack)
	row := m.Rows[rows[0]]
	row.Form = row.Others(slices.Index(row.Index, slack))
	m.Conditionals = append(m.Conditionals, Conditional{Row: row, Unless: negation(on)})
	if room := coefs[0] * m.Upper[slack]; linear.Finite(room) {
		m.Rows[rows[0]] = linear.Row{Form: row.Form, LHS: row.LHS - room, RHS: row.RHS - room}
	} else {
		m.dropRow(rows[0])
	}
	m.Upper[slack] = 0
}

// spellDisjunction gives each condition a binary form that is 1 where it may fail, and limits their sum.
// Of two alternatives, the second needs no column of its own.
func (m *Model) spellDisjunction(d Disjunction) {
	if _, isExact := m.failureOf(d.Conditions[len(d.Conditions)-1]); isExact && len(d.Conditions) == 2 {
		d.Conditions = []Condition{d.Conditions[1], d.Conditions[0]}
	}
	var failures linear.Form
	for i, c := range d.Conditions {
		failure, isExact := m.failureOf(c)
		switch isSecondOfTwo := i == 1 && len(d.Conditions) == 2 && d.Least == 1; {
		case isExact:
		case isSecondOfTwo:
			failure = negation(failures)
		default:
			failure = m.addWholeHelper(0, 1, c.failureAt)
		}
		failures.AddScaled(failure, 1)
		for k := 0; !isExact && k < len(c); k++ {
			m.Conditionals = append(m.Conditionals, Conditional{Row: c[k], Unless: failure})
		}
	}
	m.AddRow(math.Inf(-1), failures, float64(len(d.Conditions)-d.Least))
}

func (c Condition) failureAt(x []float64) float64 {
	if c.holdsAt(x) {
		return 0
	}
	return 1
}

func (m *Model) spellParity(sum linear.Form) {
	lo, hi := m.Range(sum)
	half := m.addWholeHelper(math.Floor(lo/2), math.Ceil(hi/2), func(x []float64) float64 { return math.Round(sum.At(x) / 2) })
	difference := half.Scaled(-2)
	difference.AddScaled(sum, 1)
	m.AddRow(0, difference, 0)
}

// spellPolynomial gives each product of binaries a column, which is held only on the side that the row would gain by.
// It keeps a polynomial that has other factors.
func (m *Model) spellPolynomial(p Polynomial) {
	isWide := func(factor linear.Form) bool {
		return m.Continuous[factor.Index[0]] || m.Lower[factor.Index[0]] < 0 || m.Upper[factor.Index[0]] > 1
	}
	if slices.ContainsFunc(p.Products, func(product Product) bool { return slices.ContainsFunc(product.Factors, isWide) }) {
		m.Polynomials = append(m.Polynomials, p)
		return
	}
	sum := p.Scaled(1)
	for _, product := range p.Products {
		result := m.addWholeHelper(0, 1, Product{Coef: 1, Factors: product.Factors}.At)
		lock := Sides(p.Row).Through(product.Coef)
		if lock&Up != 0 {
			m.addAtLeastAll(result, product.Factors)
		}
		if lock&Down != 0 {
			m.addAtMostEach(result, product.Factors)
		}
		sum.AddScaled(result, product.Coef)
	}
	m.AddRow(p.LHS, sum, p.RHS)
}

// SpellConditionals turns each side of a conditional into a row, if the bounds limit by how much it can be missed.
func (m *Model) SpellConditionals() {
	const widest = 1e9
	var kept []Conditional
	for _, c := range m.Conditionals {
		for _, side := range c.Row.Sides() {
			_, hi := m.Range(side.Form)
			switch excess := hi - side.RHS; {
			case excess <= 0:
			case excess < widest:
				relaxed := side.Scaled(1)
				relaxed.AddScaled(c.Unless, -excess)
				m.AddRow(math.Inf(-1), relaxed, side.RHS)
			default:
				kept = append(kept, Conditional{Row: side, Unless: c.Unless})
			}
		}
	}
	m.Conditionals = kept
}
