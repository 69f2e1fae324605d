// Package linearise writes logical constraints as linear rows over helper columns. It goes in two steps, since the
// second needs finite bounds, which may come only later: first to rows that hold at one value of a binary, and then to big-M rows.
package linearise

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// lineariser is the new model as it grows.
type lineariser struct {
	*model.Draft
	helpers []helper
}

// helper is a new integer column, with its value at a point of the columns before it.
type helper struct {
	column int32
	at     func(x []float64) float64
}

// ToConditionals returns a copy whose only logic is conditional rows, and the polynomials that rows cannot say.
// The old columns keep their numbers, and no pinned one is removed.
func ToConditionals(source *working.Model, pinned []int32) (*model.Draft, reformulate.Step) {
	return WithPolynomials(source, source.Polynomials, pinned)
}

// WithPolynomials is [ToConditionals] with only some of the source's polynomials.
func WithPolynomials(source *working.Model, polynomials []model.Polynomial, pinned []int32) (*model.Draft, reformulate.Step) {
	m := &lineariser{Draft: source.Edit()}
	m.Logic = model.Logic{}
	isRemovable := removableSlacks(source)
	for _, column := range pinned {
		isRemovable[column] = false
	}
	for _, d := range source.Disjunctions {
		if on, slack, ok := source.AsIndicator(d); ok && isRemovable[slack] {
			m.addIndicator(on, slack, source.InRows())
		} else {
			m.addDisjunction(d)
		}
	}
	for _, sum := range source.Parities {
		m.addParity(sum)
	}
	for _, p := range polynomials {
		m.addPolynomial(p)
	}
	return m.Draft, stepOver(source.Columns(), m.helpers)
}

func (m *lineariser) addHelper(lower, upper float64, at func(x []float64) float64) linear.Form {
	column := m.AddColumnFrom(model.Helper, lower, upper, false)
	m.helpers = append(m.helpers, helper{column, at})
	return linear.Single(column, 1)
}

// stepOver leads back from a model that has the helpers after that many columns.
func stepOver(columns int, helpers []helper) reformulate.Step {
	crush := func(x []float64) []float64 {
		extended := make([]float64, columns+len(helpers))
		copy(extended, x)
		for _, h := range helpers {
			extended[h.column] = h.at(extended)
		}
		return extended
	}
	return reformulate.Step{Point: func(x []float64) []float64 { return x[:columns] }, Crush: crush}
}

// removableSlacks marks the columns that only one row and one disjunction hold, and that are as good at any value.
func removableSlacks(m *working.Model) []bool {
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
	m.EachLogicForm(count)
	isRemovable, hasSlack := make([]bool, m.Columns()), make([]bool, len(m.Rows))
	for column := range m.GivenColumns() {
		rows, coefs := m.InRows().Of(column)
		if uses[column] != 1 || len(rows) != 1 || m.Profit[column] != 0 || hasSlack[rows[0]] {
			continue
		}
		isRemovable[column] = model.Sides(m.Rows[rows[0]]).Through(coefs[0]) == model.Down
		hasSlack[rows[0]] = isRemovable[column]
	}
	return isRemovable
}

// addIndicator takes the slack out of its row, which then holds as it is where the indicator is on.
func (m *lineariser) addIndicator(on linear.Form, slack int32, inRows *linear.Matrix) {
	rows, coefs := inRows.Of(slack)
	row := m.Rows[rows[0]]
	row.Form = row.Others(slices.Index(row.Index, slack))
	m.Conditionals = append(m.Conditionals, model.Conditional{Row: row, Unless: model.Negation(on)})
	if room := coefs[0] * m.Upper[slack]; linear.Finite(room) {
		m.Rows[rows[0]] = linear.Row{Form: row.Form, LHS: row.LHS - room, RHS: row.RHS - room}
	} else {
		m.ClearRow(rows[0])
	}
	m.Upper[slack] = 0
}

// addDisjunction gives each condition a binary form that is 1 where it may fail, and limits their sum.
// Of two alternatives, the second needs no column of its own.
func (m *lineariser) addDisjunction(d model.Disjunction) {
	if _, isExact := m.FailureOf(d.Conditions[len(d.Conditions)-1]); isExact && len(d.Conditions) == 2 {
		d.Conditions = []model.Condition{d.Conditions[1], d.Conditions[0]}
	}
	var failures linear.Form
	for i, c := range d.Conditions {
		failure, isExact := m.FailureOf(c)
		switch isSecondOfTwo := i == 1 && len(d.Conditions) == 2 && d.Least == 1; {
		case isExact:
		case isSecondOfTwo:
			failure = model.Negation(failures)
		default:
			failure = m.addHelper(0, 1, failureOf(c))
		}
		failures.AddScaled(failure, 1)
		for k := 0; !isExact && k < len(c); k++ {
			m.Conditionals = append(m.Conditionals, model.Conditional{Row: c[k], Unless: failure})
		}
	}
	m.AddRow(math.Inf(-1), failures, float64(len(d.Conditions)-d.Least))
}

// failureOf gives 1 at the points that break the condition, and else 0.
func failureOf(c model.Condition) func(x []float64) float64 {
	return func(x []float64) float64 {
		if c.HoldsAt(x) {
			return 0
		}
		return 1
	}
}

func (m *lineariser) addParity(sum linear.Form) {
	lo, hi := m.Range(sum)
	half := m.addHelper(math.Floor(lo/2), math.Ceil(hi/2), func(x []float64) float64 { return math.Round(sum.At(x) / 2) })
	difference := half.Scaled(-2)
	difference.AddScaled(sum, 1)
	m.AddRow(0, difference, 0)
}

// addPolynomial gives each product of binaries a column, which is held only on the side that the row would gain by.
// It keeps a polynomial that has other factors.
func (m *lineariser) addPolynomial(p model.Polynomial) {
	isWide := func(factor linear.Form) bool {
		return m.Continuous[factor.Index[0]] || m.Lower[factor.Index[0]] < 0 || m.Upper[factor.Index[0]] > 1
	}
	if slices.ContainsFunc(p.Products, func(product model.Product) bool { return slices.ContainsFunc(product.Factors, isWide) }) {
		m.Polynomials = append(m.Polynomials, p)
		return
	}
	sum := p.Scaled(1)
	for _, product := range p.Products {
		result := m.addHelper(0, 1, model.Product{Coef: 1, Factors: product.Factors}.At)
		lock := model.Sides(p.Row).Through(product.Coef)
		if lock&model.Up != 0 {
			m.AddAtLeastAll(result, product.Factors)
		}
		if lock&model.Down != 0 {
			m.AddAtMostEach(result, product.Factors)
		}
		sum.AddScaled(result, product.Coef)
	}
	m.AddRow(p.LHS, sum, p.RHS)
}

// BigM turns each side of a conditional into a row, if the bounds limit by how much it can be missed. It adds no column.
func BigM(m *model.Draft) {
	const widest = 1e9
	var kept []model.Conditional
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
				kept = append(kept, model.Conditional{Row: side, Unless: c.Unless})
			}
		}
	}
	m.Conditionals = kept
}
