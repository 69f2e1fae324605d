package normal

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// unfoldAliases turns t <= w <= f(z) into w <= f(z) with w in the place of t, where no other term bounds t.
// A term still holds only the values of earlier ones, so that there is no cycle.
func (m *folder) unfoldAliases() {
	inForms, inOwnForms := m.spelled.InForms(), m.InForms()
	for r := range int32(len(m.Rows)) {
		if m.spelled.IsGivenRow(r) {
			continue
		}
		row := m.Rows[r]
		w := slices.IndexFunc(row.Index, func(column int32) bool { return m.TermOf(column) >= 0 })
		if w < 0 || len(row.Index) != 2 || !m.IsGiven(row.Index[1-w]) || inForms[row.Index[w]] {
			continue
		}
		t := row.Index[1-w]
		isUsedEarlier := inOwnForms[t] && m.firstUserOf(t) <= m.TermOf(row.Index[w])
		if !m.Continuous[t] || m.spelled.CountAddedRows(t) > 1 || isUsedEarlier {
			continue
		}
		lo, hi := m.Range(m.arena.Solved(row, w, row.LHS))
		if column := row.Index[w]; m.Terms[m.TermOf(column)].Equal {
			m.Tighten(column, lo, hi)
		} else {
			m.Lower[column], m.Upper[column] = lo, max(lo, min(hi, m.Upper[column]))
		}
		m.replacements.set(t, m.arena.Solved(row, 1-w, row.LHS))
		m.ClearRow(r)
	}
}

func (m *folder) firstUserOf(column int32) (term int32) {
	users, _ := m.InTerms().Of(column)
	return users[0]
}

// removeDefined replaces the columns that the terms no longer hold. Their bounds become their rows' sides.
func (m *folder) removeDefined() {
	needed := m.InForms()
	inLogic := m.InLogic()
	for _, column := range m.source.DefinedColumns() {
		d, _ := m.source.DefinitionOf(column)
		_, replaced := m.replacements.of(column)
		if replaced || needed[column] {
			continue
		}
		lo, hi := m.Lower[column], m.Upper[column]
		switch {
		case !m.IsGiven(column): // its bounds only repeat those of its form
			lo, hi = math.Inf(-1), math.Inf(1)
		case d.Side == 0:
		case m.Profit[column] != 0 || m.spelled.InRows().Count(column) > 1 || inLogic[column]:
			continue
		case d.Side > 0:
			hi = math.Inf(1)
		default:
			lo = math.Inf(-1)
		}
		m.Partial = m.Partial || !m.Continuous[column]
		replacement := m.replaced(d.Form)
		m.replacements.set(column, replacement)
		m.Rows[d.Row] = linear.NewRow(lo, d.Form, hi)
		if model.Sides(m.Rows[d.Row]) == 0 {
			m.ClearRow(d.Row)
		}
		for _, other := range replacement.Index {
			needed[other] = true // or definitions in a cycle would refer to a removed column
		}
	}
}

// replaced is the form without the columns that have a replacement, and a copy if it had any.
func (m *folder) replaced(form linear.Form) linear.Form {
	if !slices.ContainsFunc(form.Index, func(column int32) bool {
		_, ok := m.replacements.of(column)
		return ok && !m.HasTwoValues(column)
	}) {
		return form
	}
	out := linear.Form{Constant: form.Constant}
	for k, column := range form.Index {
		if replacement, ok := m.replacements.of(column); ok {
			out.AddScaled(replacement, form.Coefs[k])
		} else {
			out.Add(column, form.Coefs[k])
		}
	}
	m.scratch.Merge(&out)
	return out
}

func (m *folder) substitute() {
	for r, row := range m.Rows {
		m.Rows[r] = linear.NewRow(row.LHS, m.replaced(row.Form), row.RHS)
	}
	for i := range m.Terms {
		m.Terms[i].Form = m.replaced(m.Terms[i].Form)
	}
	m.SetTerms(m.Terms)
	rewriteLogic(&m.Logic, m.replaced)
	for column := range int32(m.Columns()) {
		if replacement, ok := m.replacements.of(column); ok {
			m.eliminate(column, replacement)
		}
	}
}

// eliminate moves a column's profit to the form that equals it.
func (m *folder) eliminate(column int32, form linear.Form) {
	profit := m.Profit[column]
	m.Constant += profit * form.Constant
	for k, other := range form.Index {
		m.Profit[other] += profit * form.Coefs[k]
	}
	m.Remove(column)
}

// rewriteLogic replaces the forms of the conditionals and the polynomials, and leaves the originals as they are.
func rewriteLogic(l *model.Logic, rewrite func(linear.Form) linear.Form) {
	for i, c := range l.Conditionals {
		l.Conditionals[i].Row = linear.NewRow(c.Row.LHS, rewrite(c.Row.Form), c.Row.RHS)
	}
	for i, p := range l.Polynomials {
		rewritten := model.Polynomial{Row: linear.NewRow(p.LHS, rewrite(p.Form), p.RHS)}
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

// replacements holds a form for each removed column.
type replacements struct {
	places []int32 // by column: 1 + that of its form, or 0
	forms  []linear.Form
}

func (r *replacements) set(column int32, form linear.Form) {
	r.forms = append(r.forms, form)
	r.places[column] = int32(len(r.forms))
}

func (r *replacements) of(column int32) (form linear.Form, isReplaced bool) {
	if r.places[column] == 0 {
		return form, false
	}
	return r.forms[r.places[column]-1], true
}
