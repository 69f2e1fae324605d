// Package model holds an optimisation problem as plain data: columns, linear rows, terms, logical
// constraints and an objective to maximise. It knows no solver.
package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/optional"
)

// Term is x[W] <= Curve(Form), which also keeps the form within the curve's interval.
type Term struct {
	W     int32 // a column that no other term has as its W
	Curve *curve.Function
	Form  linear.Form
	Equal bool // x[W] may not be less either
}

// Model maximises Constant + Profit'x under its box, rows, terms and logic. Each column and row has an [Origin].
// None of its methods changes the problem: a [Draft] does that.
type Model struct {
	lifting.Box // holds in the whole tree
	Profit      []float64
	Constant    float64
	// Offset is what the user's objective has more, in the same unit. Only tolerances depend on it.
	Offset float64
	Rows   []linear.Row
	Terms  []Term
	// Logic is what the rows do not show.
	Logic

	Ledger
	// Local says that some term holds in a subtree only, and with it all that follows from the model.
	Local bool

	// Namer gives the name of a given column's variable, and for any other that of its constraint. It may be nil.
	Namer func(column int32) string
	// Checkpoint is told of long work on the model during recognition, which a limit may end. It may be nil.
	Checkpoint *optional.Checkpoint

	origins, rowOrigins []Origin

	// These are built on first use.
	inRows, inTerms *linear.Matrix
	termOf          []int32
}

// Columns counts the columns.
func (m *Model) Columns() int { return len(m.Profit) }

// NameOf says which of the user's variables or constraints a column belongs to.
func (m *Model) NameOf(column int32) string {
	if m.origins[column] == Helper {
		return "a logical constraint"
	}
	if m.Namer == nil {
		return fmt.Sprint("column ", column)
	}
	return m.Namer(column)
}

// IsFixed reports whether a column has one value in the whole tree.
func (m *Model) IsFixed(column int32) bool { return m.Lower[column] == m.Upper[column] }

// Rest is where a column stands when nothing is chosen: its value nearest to zero.
func (m *Model) Rest(column int32) float64 { return max(m.Lower[column], min(m.Upper[column], 0)) }

// Range is the interval that a form covers in the whole tree.
func (m *Model) Range(form linear.Form) (lo, hi float64) { return form.Range(m.Lower, m.Upper) }

// InRows is the transpose of the rows.
func (m *Model) InRows() *linear.Matrix {
	if m.inRows == nil {
		m.inRows = linear.Transpose(m.Columns(), len(m.Rows), func(r int) linear.Form { return m.Rows[r].Form })
	}
	return m.inRows
}

// InTerms is the transpose of the terms' forms.
func (m *Model) InTerms() *linear.Matrix {
	if m.inTerms == nil {
		m.inTerms = linear.Transpose(m.Columns(), len(m.Terms), func(t int) linear.Form { return m.Terms[t].Form })
	}
	return m.inTerms
}

// TermOf is the number of the term whose W the column is, or -1.
func (m *Model) TermOf(column int32) int32 {
	if m.termOf == nil {
		m.termOf = slices.Repeat([]int32{-1}, m.Columns())
		for t, term := range m.Terms {
			m.termOf[term.W] = int32(t)
		}
	}
	return m.termOf[column]
}

// InForms marks the columns that the terms' forms hold.
func (m *Model) InForms() []bool {
	held := make([]bool, m.Columns())
	for _, term := range m.Terms {
		for _, column := range term.Form.Index {
			held[column] = true
		}
	}
	return held
}

// Sharing is the average number of terms for each unfixed column that is in any.
func (m *Model) Sharing() float64 { return m.SharingOf(m.Terms) }

// SharingOf is [Model.Sharing] for other terms over the same columns.
func (m *Model) SharingOf(terms []Term) float64 {
	entries := 0
	columns := 0
	seen := make([]bool, m.Columns())
	for _, term := range terms {
		for _, column := range term.Form.Index {
			if m.IsFixed(column) {
				continue
			}
			entries++
			if !seen[column] {
				seen[column] = true
				columns++
			}
		}
	}
	return float64(entries) / float64(max(1, columns))
}

// IsShared reports whether the terms share their variables so much that they are best treated together.
func (m *Model) IsShared() bool { return m.Sharing() >= HighSharing }

// HighSharing is the least [Model.Sharing] of a model that counts as shared.
const HighSharing = 4

// Nonzeros is the size of the model, by which budgets scale.
func (m *Model) Nonzeros() int {
	count := m.Columns()
	for _, term := range m.Terms {
		count += len(term.Form.Index)
	}
	for _, row := range m.Rows {
		count += len(row.Index)
	}
	return count
}

// Bytes estimates the memory of the model, with its transposes and what is cut on.
func (m *Model) Bytes() int { return 48*m.Nonzeros() + 80*m.Columns() }

// Unfixed is the form with its fixed columns moved into the constant. It is a copy if there are any.
func (m *Model) Unfixed(form linear.Form) linear.Form {
	if !slices.ContainsFunc(form.Index, m.IsFixed) {
		return form
	}
	out := linear.Form{Constant: form.Constant}
	for k, column := range form.Index {
		if m.IsFixed(column) {
			out.Constant += form.Coefs[k] * m.Lower[column]
		} else {
			out.Add(column, form.Coefs[k])
		}
	}
	return out
}

// SmallestStep is the least change of a form over integer columns, or 0 if it has a continuous one.
func (m *Model) SmallestStep(form linear.Form) float64 {
	step := math.Inf(1)
	for k, column := range form.Index {
		if m.Continuous[column] {
			return 0
		}
		step = min(step, math.Abs(form.Coefs[k]))
	}
	return step
}

// IsBinary reports an integer column from 0 to 1.
func (m *Model) IsBinary(column int32) bool {
	return !m.Continuous[column] && m.Lower[column] == 0 && m.Upper[column] == 1
}

// HasTwoValues reports an integer column with at most one step.
func (m *Model) HasTwoValues(column int32) bool {
	return !m.Continuous[column] && m.Upper[column]-m.Lower[column] <= 1
}
