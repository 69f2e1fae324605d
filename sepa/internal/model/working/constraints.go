package working

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// addValueOf adds the column for a term's value.
func (m *Model) addValueOf(origin model.Origin, f *curve.Function, form linear.Form) int32 {
	least, most := f.Range(m.Range(form))
	if least > most { // the term has no value anywhere, which propagation finds
		least, most = 0, 0
	}
	return m.AddColumnFrom(origin, least, most, true)
}

// Placement says which columns a constraint's inputs are.
type Placement struct {
	// Columns has one entry for each input. The entry ^k stands for Replaced[k].
	Columns  []int32
	Replaced []linear.Form
}

// Place rewrites a form over a constraint's slots into columns. The constraint's i-th term has the column values[i].
func (m *Model) Place(p Placement, form linear.Form, values []int32) linear.Form {
	return m.arena.Clone(m.placed(p, form, values))
}

// placeArgument is [Model.Place] for the form of a term, which keeps the constraint's coefficients if they are unchanged.
func (m *Model) placeArgument(p Placement, form linear.Form, values []int32) linear.Form {
	out := m.placed(p, form, values)
	if !slices.Equal(out.Coefs, form.Coefs) {
		return m.arena.Clone(out)
	}
	return linear.Form{Index: m.arena.CloneIndex(out.Index), Coefs: slices.Clip(form.Coefs), Constant: out.Constant}
}

// placed is valid until the next call.
func (m *Model) placed(p Placement, form linear.Form, values []int32) linear.Form {
	out := &m.buffer
	*out = linear.Form{Index: out.Index[:0], Coefs: out.Coefs[:0], Constant: form.Constant}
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
	m.scratch.Merge(out)
	return *out
}

// CountConstraint enters the locks that the solver holds for a constraint in the ledger.
func (m *Model) CountConstraint(locks []model.Lock, p Placement) {
	for input, column := range p.Columns {
		if column >= 0 {
			m.CountLock(column, locks[input])
		} else {
			m.CountLocks(p.Replaced[^column], locks[input])
		}
	}
}

// Add adds a constraint: a column for each term, and a row.
func (m *Model) Add(c *model.Constraint, p Placement) {
	origin := model.Held
	if c.IsDirect() {
		origin = model.Alias
	}
	values := make([]int32, len(c.Terms))
	for i, t := range c.Terms {
		t.Form = m.placeArgument(p, t.Form, values)
		if !t.Curve.IsConcave() && len(t.Form.Index) > 1 {
			t.Form = m.addArgument(t)
		}
		t.W = m.addValueOf(origin, t.Curve, t.Form)
		values[i] = t.W
		m.Terms = append(m.Terms, t)
	}
	sum := c.Row()
	placed := m.Place(p, sum.Form, values)
	// A variable that the solver has fixed beside a large constant brings the round-off of that constant.
	noise := tolerance.Cancellation(min(math.Abs(sum.LHS), math.Abs(placed.Constant)))
	m.AddRowFrom(origin, sum.LHS-noise, placed, sum.RHS+noise)
	if origin == model.Alias {
		row := m.Rows[len(m.Rows)-1]
		m.setAlias(values[0], m.arena.Solved(row, slices.Index(row.Index, values[0]), row.LHS))
	}
}

// addArgument gives a term's argument a column, so that it can be branched on. It returns the argument in that column.
func (m *Model) addArgument(t model.Term) linear.Form {
	lo, hi := t.Curve.Clip(m.Range(t.Form))
	factor := model.ScaleIntoRange(lo, hi)
	z := m.AddColumnFrom(model.Held, factor*min(lo, hi), factor*hi, true)
	definition := t.Form.Scaled(factor)
	definition.Add(z, -1)
	m.AddRowFrom(model.Held, 0, definition, 0)
	return linear.Single(z, 1/factor)
}

// Shrunk is the constraint without the inputs that are fixed or replaced, and the
// terms that have become constant. columns are those of its inputs. It is nil if large numbers
// cancel there, since their round-off would then count as a violation.
func (m *Model) Shrunk(c *model.Constraint, p Placement, slots []int32) (shrunk *model.Constraint, columns []int32) {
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
	var terms []model.Term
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
	columns = model.Compact(terms, sum, slots)
	return model.NewConstraint(model.Restricted(m.Box, columns), terms, sum, c.Equal), columns
}
