package model

import (
	"math"
	"math/bits"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// AddCardinality lets at most that many of the rows fail.
func (m *Draft) AddCardinality(rows []linear.Row, most int) {
	d := Disjunction{Least: len(rows) - most}
	for _, row := range rows {
		d.Conditions = append(d.Conditions, Condition{row})
	}
	m.Disjunctions = append(m.Disjunctions, d)
}

// AddIndicatedCardinality lets a row fail only where its indicator is 1, and at most that many indicators be 1.
// The indicators are forms with the values 0 and 1.
func (m *Draft) AddIndicatedCardinality(rows []linear.Row, indicators []linear.Form, most int) {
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
func (m *Draft) AddAdjacency(rows []linear.Row) {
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
func (m *Draft) AddAnd(result linear.Form, operands []linear.Form) {
	m.AddAtMostEach(result, operands)
	m.AddAtLeastAll(result, operands)
}

// AddOr makes the result the largest of the operands.
func (m *Draft) AddOr(result linear.Form, operands []linear.Form) {
	var negated []linear.Form
	for _, operand := range operands {
		negated = append(negated, Negation(operand))
	}
	m.AddAnd(Negation(result), negated)
}

// AddParity makes the sum of the operands odd, or else even.
func (m *Draft) AddParity(operands []linear.Form, isOdd bool) {
	var sum linear.Form
	if isOdd {
		sum.Constant = 1
	}
	for _, operand := range operands {
		sum.AddScaled(operand, 1)
	}
	m.Parities = append(m.Parities, sum)
}

// AddAtMostEach keeps the result at or below each operand.
func (m *Draft) AddAtMostEach(result linear.Form, operands []linear.Form) {
	for _, operand := range operands {
		excess := result.Scaled(1)
		excess.AddScaled(operand, -1)
		m.AddRow(math.Inf(-1), excess, 0)
	}
}

// AddAtLeastAll makes the result 1 where all operands are.
func (m *Draft) AddAtLeastAll(result linear.Form, operands []linear.Form) {
	cover := result.Scaled(1)
	for _, operand := range operands {
		cover.AddScaled(Negation(operand), 1)
	}
	m.AddRow(1, cover, math.Inf(1))
}
