// Package tables finds the rows of a model that spell out a piecewise-linear function of one form, and puts a term in their place.
//
// It knows no formulation. A cluster of columns grows from a seed until the rest of the model touches it through
// two values alone: a form of integer columns, the input, and a form of its own, the output. The best output for each
// input is then the value of a small mixed-integer program, and linear programs trace it in each state of its integer columns.
package tables

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
)

// MaxColumns is the most helper columns that one table may have.
const MaxColumns = 600

// finder makes one pass over a model.
type finder struct {
	m           *model.Draft
	box         lifting.Box // that the rows imply
	definitions map[int32]linear.Form
	isPinned    []bool // it cannot be a helper
	isTaken     []bool // it is one
	scratch     linear.Scratch
}

// Replace changes the draft, and fixes the helper columns at zero. No pinned column becomes a helper. A
// table may be a line if it had integer helpers, or leads from one term to another. The work is linear in the model's size.
func Replace(m *model.Draft, pinned []int32, feastol float64) (found []*Table) {
	if !slices.Contains(m.Continuous, true) {
		return nil
	}
	f := &finder{m: m, box: presolve.ImpliedBox(m.Model, feastol), definitions: definitionsOf(m), isPinned: make([]bool, m.Columns()), isTaken: make([]bool, m.Columns())}
	for _, column := range pinned {
		f.isPinned[column] = true
	}
	const workPerSeed = 200
	c := newCluster(m)
	budget := 4 * m.Nonzeros()
	for seed := range int32(m.Columns()) {
		if !m.Continuous[seed] || !f.mayHelp(seed) {
			continue
		}
		budget += workPerSeed
		c.work = 0
		if t := f.grow(c, seed, budget); t != nil {
			f.take(t)
			found = append(found, t)
		} else {
			budget -= c.work
		}
		m.Checkpoint.Pass(workPerSeed + 10*c.work)
	}
	f.apply(found, c.links)
	return found
}

func (f *finder) mayHelp(column int32) bool {
	m := f.m
	isSmall := m.Continuous[column] || m.HasTwoValues(column)
	return isSmall && !f.isPinned[column] && !f.isTaken[column] && !m.IsFixed(column) && m.TermOf(column) < 0
}

// costOf a column is higher for a binary one, which may well be one of the user's decisions.
func (f *finder) costOf(column int32) float64 {
	const binaryCost = 1.5
	switch {
	case !f.mayHelp(column):
		return math.Inf(1)
	case f.m.Continuous[column] || f.m.OriginOf(column) == model.Helper:
		return 1
	}
	return binaryCost
}

// grow returns the first table that the seed leads to, or nil.
func (f *finder) grow(c *cluster, seed int32, budget int) *Table {
	c.restart(seed)
	for c.work <= budget {
		if p := f.portsOf(c); p != nil {
			p = f.widest(c, p)
			t, err := f.tableOf(p, c.links)
			c.work += len(p.columns) * len(p.rules)
			if err == nil && f.isOfUse(t, c.links) {
				return t
			}
		}
		if guard := c.outsideGuard(); guard >= 0 && f.mayHelp(guard) && len(c.columns) < MaxColumns {
			c.add(guard)
			continue
		}
		l := c.cheapest(MaxColumns-len(c.columns), f.costOf)
		if l < 0 {
			break
		}
		c.close(l)
	}
	return nil
}

// widest also takes in the continuous columns that only pass the input or the output on.
func (f *finder) widest(c *cluster, p *ports) *ports {
	isTried := map[int32]bool{}
	for i := 0; i < len(c.touched); i++ {
		l := c.touched[i]
		if c.outside[l] != 1 || c.links[l].term != nil {
			continue
		}
		columns := c.links[l].columns
		column := columns[slices.IndexFunc(columns, func(column int32) bool { return !c.isMember[column] })]
		if isTried[column] || !f.m.Continuous[column] || !f.mayHelp(column) || c.inLinks.Count(column) > MaxColumns {
			continue
		}
		isTried[column] = true
		touched := len(c.touched)
		c.add(column)
		if wider := f.portsOf(c); wider != nil {
			p = wider
		} else {
			c.removeLast(touched)
		}
	}
	return p
}

// isOfUse wants a kink, or helpers that were integer, or a link from one term to another. One row
// that is tight already gains only inside a function.
func (f *finder) isOfUse(t *Table, links []link) bool {
	p := t.ports
	isArgument := false
	if len(p.uses) == 1 && p.profit == 0 {
		next := &links[p.uses[0].link]
		isArgument = next.term != nil && len(next.Index) == len(p.output.Index)
	}
	if t.IsTight && len(p.rules) == 1 && !isArgument {
		return false
	}
	return t.Kinks > 0 || t.hasStates || isArgument && len(t.Decided.Index) == 0
}

func (f *finder) take(t *Table) {
	for _, column := range t.ports.columns {
		f.isTaken[column] = true
	}
	for _, column := range t.ports.input.Index {
		f.isPinned[column] = true
	}
}

// apply gives each table a column, and puts it wherever the output was.
func (f *finder) apply(found []*Table, links []link) {
	if len(found) == 0 {
		return
	}
	m := f.m
	isGone := make([]bool, len(links))
	additions := map[int32]linear.Form{} // by link
	for _, t := range found {
		p := t.ports
		least, most := t.Term.Curve.Range(t.gadget.box.Lower[input], t.gadget.box.Upper[input])
		if t.isCapped {
			least = t.least - t.offset
		}
		t.Term.W = m.AddColumn(least, most, true)
		m.Profit[t.Term.W] = t.sign * p.profit
		m.Constant += t.sign * p.profit * t.offset
		for _, u := range p.uses {
			added := additions[u.link]
			added.Add(t.Term.W, t.sign*u.multiple)
			added.Constant += t.sign * u.multiple * t.offset
			additions[u.link] = added
		}
		for _, u := range p.rules {
			isGone[u.link] = true
		}
		for _, column := range p.input.Index { // the table is known only there
			m.Tighten(column, f.box.Lower[column], f.box.Upper[column])
		}
		for _, column := range p.columns {
			m.Remove(column)
		}
	}
	f.rebuild(found, isGone, additions)
}

func (f *finder) rebuild(found []*Table, isGone []bool, additions map[int32]linear.Form) {
	m, l := f.m, int32(-1)
	next := func(form linear.Form) (rewritten linear.Form, stays bool) {
		l++
		if added, isUse := additions[l]; isUse {
			form = m.Unfixed(form).Scaled(1)
			form.AddScaled(added, 1)
		}
		return form, !isGone[l]
	}
	var rows []linear.Row
	for _, row := range m.Rows {
		if form, stays := next(row.Form); stays {
			rows = append(rows, linear.NewRow(row.LHS, form, row.RHS))
		}
	}
	var conditionals []model.Conditional
	for _, c := range m.Conditionals {
		if _, stays := next(c.Row.Form); stays {
			conditionals = append(conditionals, c)
		}
	}
	terms := slices.Clone(m.Terms)
	for i, t := range terms {
		terms[i].Form, _ = next(t.Form)
	}
	var first []model.Term // a term holds only the values of earlier ones, as far as that is easy
	for _, t := range found {
		if len(t.Decided.Index) > 0 {
			first = append(first, t.Term)
		} else {
			terms = append(terms, t.Term)
		}
	}
	m.SetRows(rows)
	m.SetTerms(append(first, terms...))
	m.Conditionals = conditionals
}
