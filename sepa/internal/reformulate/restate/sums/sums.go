// Package sums finds terms in the textbook's linear models of coverage and of levels. Unlike package tables it needs no
// LP, and takes binary helpers as well, so a million rows cost little more than reading them.
//
// A helper is a column that a term replaces. A link is a row that links helpers to the rest of the model, or else the objective.
// Each function of the package changes a draft, keeps the numbers of the columns, and fixes the helpers at zero.
package sums

import (
	"fmt"
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// Replacement is a set of terms that can take the place of some rows and their helper columns.
type Replacement struct {
	// Terms get their columns when it is applied.
	Terms []model.Term
	// Rows counts those that it removes, and Entries their entries.
	Rows, Entries int

	apply func() reformulate.Step
}

// Apply changes the draft in which it was found, which must not have changed since.
func (r *Replacement) Apply() reformulate.Step { return r.apply() }

// objective is the number of the link that is no row.
const objective = -1

// use is a column's coefficient in a row, or in the objective.
type use struct {
	link int32
	coef float64
}

// usesOf appends a column's uses to the memory, except that in one row.
func usesOf(m *model.Draft, column, except int32, memory []use) []use {
	if m.Profit[column] != 0 {
		memory = append(memory, use{objective, m.Profit[column]})
	}
	rows, coefs := m.InRows().Of(column)
	for k, r := range rows {
		if r != except {
			memory = append(memory, use{r, coefs[k]})
		}
	}
	return memory
}

// lockOf says which moves of a link's activity may harm.
func lockOf(m *model.Draft, link int32) model.Lock {
	if link == objective {
		return model.Down
	}
	return model.Sides(m.Rows[link])
}

// curves gives equal tables one function.
type curves map[string]*curve.Function

// through is linear between the points, and holds between lo and hi. It is nil if the numbers allow none.
func (c curves) through(points, values []float64, lo, hi float64) *curve.Function {
	key := fmt.Sprintf("%.14g %.14g %v %v", points, values, lo, hi)
	if f, isKnown := c[key]; isKnown {
		return f
	}
	c[key] = nil
	e, err := curve.Table(curve.Line(1, 0), points, values)
	if err != nil {
		return nil
	}
	if f, err := curve.Analyse(e, points[0], points[len(points)-1]); err == nil {
		c[key] = f.Within(lo, hi)
	}
	return c[key]
}

// edit is a change to all links at once: rows that go, and forms that are added to the others.
type edit struct {
	isGone    []bool                 // by row
	additions map[int32]*linear.Form // by link
}

func newEdit(m *model.Draft) *edit {
	return &edit{isGone: make([]bool, len(m.Rows)), additions: map[int32]*linear.Form{}}
}

// to is the form that will be added to a link.
func (e *edit) to(link int32) *linear.Form {
	if e.additions[link] == nil {
		e.additions[link] = &linear.Form{}
	}
	return e.additions[link]
}

// carryOut also removes the helpers, whose share in each link must be among the additions.
func (e *edit) carryOut(m *model.Draft, isHelper []bool, terms []model.Term) {
	for column, isGone := range isHelper {
		if isGone {
			m.Remove(int32(column))
		}
	}
	added := e.to(objective)
	m.Constant += added.Constant
	for k, column := range added.Index {
		m.Profit[column] += added.Coefs[k]
	}
	var rows []linear.Row
	var scratch linear.Scratch
	for r, row := range m.Rows {
		if e.isGone[r] {
			continue
		}
		if added := e.additions[int32(r)]; added != nil {
			added.AddScaled(m.Unfixed(row.Form), 1)
			scratch.Merge(added)
			row = linear.NewRow(row.LHS, *added, row.RHS)
		}
		rows = append(rows, row)
	}
	m.SetRows(rows)
	m.SetTerms(slices.Concat(terms, m.Terms))
}
