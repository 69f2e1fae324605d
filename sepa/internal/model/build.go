package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// AddRow adds one of the solver's rows. The caller counts the locks of the constraint that it comes from.
func (m *Model) AddRow(lhs float64, form linear.Form, rhs float64) { m.addRow(Given, lhs, form, rhs) }

func (m *Model) addRow(origin Origin, lhs float64, form linear.Form, rhs float64) {
	m.scratch.Merge(&form)
	m.Rows = append(m.Rows, linear.NewRow(lhs, form, rhs))
	m.rowOrigins = append(m.rowOrigins, origin)
	m.inRows = nil
}

func (m *Model) addColumn(lower, upper float64) int32 {
	m.Lower = append(m.Lower, lower)
	m.Upper = append(m.Upper, upper)
	m.Continuous = append(m.Continuous, true)
	m.Profit = append(m.Profit, 0)
	m.origins = append(m.origins, Held)
	m.inRows, m.inTerms = nil, nil
	m.termOf = nil
	return int32(m.Columns() - 1)
}

// addValueOf adds the column for a term's value.
func (m *Model) addValueOf(f *curve.Function, form linear.Form) int32 {
	least, most := f.Range(m.Range(form))
	if least > most { // the term has no value anywhere, which propagation finds
		least, most = 0, 0
	}
	return m.addColumn(least, most)
}

// Placement says which columns a constraint's inputs are.
type Placement struct {
	// Columns has one entry for each input. The entry ^k stands for Replaced[k].
	Columns  []int32
	Replaced []linear.Form
}

// Place rewrites a form over a constraint's slots into columns. The constraint's i-th term has the column values[i].
func (m *Model) Place(p Placement, form linear.Form, values []int32) linear.Form {
	out := linear.Form{Index: make([]int32, 0, len(form.Index)), Coefs: make([]float64, 0, len(form.Index)), Constant: form.Constant}
	for k, slot := range form.Index {
		switch inputs := int32(len(p.Columns)); {
		case slot >= inputs:
			out.Add(values[slot-inputs], form.Coefs[k])
		case p.Columns[slot] >= 0:
			out.Add(p.Columns[slot], form.Coefs[k])
		default:
			out.AddScaled(p.Replaced[^p.Columns[slot]], form.Coefs[k])
		}
	}
	m.scratch.Merge(&out)
	return out
}

// CountConstraint enters the locks that the solver holds for a constraint in the ledger.
func (m *Model) CountConstraint(c *Constraint, p Placement) {
	for input, column := range p.Columns {
		if column >= 0 {
			m.countLock(column, c.Locks[input])
		} else {
			m.countLocks(p.Replaced[^column], c.Locks[input])
		}
	}
}

// Add adds a constraint: a column for each term, and a row.
func (m *Model) Add(c *Constraint, p Placement) {
	values := make([]int32, len(c.Terms))
	for i, t := range c.Terms {
		t.Form = m.Place(p, t.Form, values)
		if !t.Curve.IsConcave() && len(t.Form.Index) > 1 {
			t.Form = m.addArgument(t)
		}
		t.W = m.addValueOf(t.Curve, t.Form)
		values[i] = t.W
		m.Terms = append(m.Terms, t)
	}
	sum := c.Row()
	if !c.IsDirect() {
		m.addRow(Held, sum.LHS, m.Place(p, sum.Form, values), sum.RHS)
		return
	}
	m.addRow(Alias, sum.LHS, m.Place(p, sum.Form, values), sum.RHS)
	row := m.Rows[len(m.Rows)-1]
	m.makeAlias(values[0], row.Solved(slices.Index(row.Index, values[0]), row.LHS))
}

// addArgument gives a term's argument a column, so that it can be branched on. It returns the argument in that column.
func (m *Model) addArgument(t Term) linear.Form {
	lo, hi := t.Curve.Clip(m.Range(t.Form))
	factor := intoRange(lo, hi)
	z := m.addColumn(factor*min(lo, hi), factor*hi)
	definition := t.Form.Scaled(factor)
	definition.Add(z, -1)
	m.addRow(Held, 0, definition, 0)
	return linear.Single(z, 1/factor)
}

// Shrunk is the constraint without the inputs that are fixed or replaced, and the
// terms that have become constant. columns are those of its inputs. It is nil if large numbers
// cancel there, since their round-off would then count as a violation.
func (m *Model) Shrunk(c *Constraint, p Placement, slots []int32) (shrunk *Constraint, columns []int32) {
	values, constants := make([]int32, len(c.Terms)), map[int32]float64{}
	cancels, limit := false, len(slots)
	place := func(form linear.Form) (out linear.Form) {
		largest := math.Abs(form.Constant)
		form = m.Place(p, form, values)
		out.Constant = form.Constant
		for k, column := range form.Index {
			value, isConstant := constants[column]
			if int(column) < limit && m.IsFixed(column) {
				value, isConstant = m.Lower[column], true
			}
			if isConstant {
				out.Constant += form.Coefs[k] * value
				largest = max(largest, math.Abs(form.Coefs[k]*value))
			} else {
				out.Add(column, form.Coefs[k])
			}
		}
		cancels = cancels || tolerance.Margin(largest) > tolerance.Slack(tolerance.Gap, out.Constant)
		return out
	}
	var terms []Term
	for i, t := range c.Terms {
		t.Form = place(t.Form)
		if value := t.Curve.Value(t.Form.Constant); len(t.Form.Index) == 0 && linear.Finite(value) {
			values[i] = int32(limit + len(c.Terms) + i)
			constants[values[i]] = value
		} else {
			values[i] = int32(limit + len(terms))
			terms = append(terms, t)
		}
	}
	sum := place(c.Sum)
	if cancels {
		return nil, nil
	}
	if len(terms) == 0 && !c.Equal {
		sum.Constant -= tolerance.Margin(2*math.Abs(sum.Constant) + math.Abs(c.Sum.Constant))
	}
	columns = Compact(terms, sum, slots)
	return NewConstraint(Restricted(m.Box, columns), terms, sum, c.Equal), columns
}

// Seal ends the building, and derives the implied terms.
func (m *Model) Seal() {
	m.definitions = m.NewDefinitions(m.InForms())
	m.Implied = make([]Term, len(m.Terms))
	for i, t := range m.Terms {
		m.Implied[i] = m.definitions.standIn(t)
	}
	m.Node = lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: m.Continuous}
}

// AddImplied adds left <= f(form), which every solution satisfies, as a term to cut on.
func (m *Model) AddImplied(left linear.Form, f *curve.Function, form linear.Form) {
	w := m.addValueOf(f, form)
	m.makeAlias(w, left)
	m.completion = nil
	m.Node = lifting.Box{Lower: append(m.Node.Lower, m.Lower[w]), Upper: append(m.Node.Upper, m.Upper[w]), Continuous: m.Continuous}
	m.Implied = append(m.Implied, m.definitions.standIn(Term{W: w, Curve: f, Form: form}))
}

// Tighten narrows the global bounds of a column, and never lets them cross.
func (m *Model) Tighten(column int32, lo, hi float64) {
	m.Lower[column] = min(max(m.Lower[column], lo), m.Upper[column])
	m.Upper[column] = max(min(m.Upper[column], hi), m.Lower[column])
}
