// Package project projects private variables out of a model. Under y_j <= x_j and sum y_j <= k, a
// rising function of a'y is best served by the k largest a_j whose x_j is not zero. That is a function
// of x alone, so a customer's hundred columns and rows become one column and a few cuts.
package project

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Projection is a model without the private columns, and with a column for the worth of each choice.
// Its Model lacks only what bounds those. A control that may exceed 1 is split into its first unit, which
// alone opens options, and the rest: cuts on a binary are far stronger.
type Projection struct {
	*model.Draft
	choices []choice
	columns []int32 // the source's, by column, with a split one twice in a row; the choices' own come after them
	source  *normal.Form
}

// choice is x[w] <= f(offset + turn * the sum of the limit largest sizes among the open options).
type choice struct {
	w            int32
	f            lifting.Func
	offset, turn float64
	limit        int
	options      []option // by falling size
	isLinear     bool     // it replaces no term
	isForced     bool     // one option must be taken
}

type option struct {
	size    float64
	private int32 // the source's column
	control int32 // the column that opens it, or -1 if it is always open
}

// Of has an error that says why projecting would gain nothing.
func Of(form *normal.Form) (reformulate.Result, error) {
	p, err := newProjection(form)
	if err != nil {
		return reformulate.Result{}, err
	}
	return reformulate.Result{Model: p.Model, Lazy: p, Postsolve: reformulate.Postsolve{{Point: p.postsolve, Crush: p.crush}}}, nil
}

func newProjection(m *normal.Form) (*Projection, error) {
	p := &Projection{source: m}
	isGone := make([]bool, m.Columns())
	isSpent := make([]bool, len(m.Rows))
	private := 0
	var weights []float64
	for r := range int32(len(m.Rows)) {
		c, weight, ok := choiceAt(m, r)
		if !ok {
			continue
		}
		for _, column := range m.Rows[r].Index {
			rows, _ := m.InRows().Of(column)
			for _, own := range rows {
				isSpent[own] = true
			}
			isGone[column] = true
			private++
		}
		if c.w >= 0 {
			isGone[c.w] = true
		}
		p.choices = append(p.choices, c)
		weights = append(weights, weight)
	}
	public := len(slices.Collect(m.GivenColumns())) - private - len(m.Terms)
	if private == 0 || private < public {
		return nil, errors.New("the method needs many customers who choose among open sites, by rows y <= x and sum y <= k")
	}
	p.keep(isGone, isSpent, weights)
	return p, nil
}

// choiceAt reads a row as the limit of a choice. Its w is that of the term which it replaces, or -1.
func choiceAt(m *normal.Form, r int32) (c choice, weight float64, ok bool) {
	row := m.Rows[r]
	if len(row.Index) < 2 || slices.ContainsFunc(row.Coefs, func(coef float64) bool { return coef != row.Coefs[0] }) {
		return c, 0, false
	}
	least := min(row.LHS/row.Coefs[0], row.RHS/row.Coefs[0])
	most := max(row.LHS/row.Coefs[0], row.RHS/row.Coefs[0])
	isForced := least == 1 && most == 1 && m.InTerms().Count(row.Index[0]) == 0
	if least > 0 && !isForced || most < 1 || most != math.Floor(most) {
		return c, 0, false
	}
	c = choice{w: -1, f: lifting.Kink{Left: 1, Right: 1}, turn: 1, limit: int(min(most, float64(len(row.Index))))}
	weight = 1
	if isForced { // the worst option is what the choice has anyway
		c.isForced, c.offset = true, math.Inf(1)
		for _, column := range row.Index {
			c.offset = min(c.offset, m.Profit[column])
		}
	}
	terms, coefs := m.InTerms().Of(row.Index[0])
	c.isLinear = len(terms) == 0
	if len(terms) == 1 {
		t := m.Terms[terms[0]]
		c.w = t.W
		c.offset = t.Form.Constant
		c.turn = math.Copysign(1, coefs[0])
		weight = m.Profit[t.W]
	}
	for _, column := range row.Index {
		own, coefs := m.InTerms().Of(column)
		o := option{size: m.Profit[column], private: column}
		o.control, ok = controlOf(m, column, r, most)
		if !ok || len(own) > 1 || !slices.Equal(own, terms) || len(own) == 1 && o.size != 0 {
			return c, 0, false
		} else if len(own) == 1 {
			o.size = c.turn * coefs[0]
		}
		if isForced {
			o.size -= c.offset
		}
		if o.size < 0 {
			return c, 0, false
		}
		c.options = append(c.options, o)
	}
	slices.SortStableFunc(c.options, func(a, b option) int { return cmp.Compare(b.size, a.size) })
	ok = slices.ContainsFunc(c.options, func(o option) bool { return o.control >= 0 }) && (c.w < 0 || c.takeCurve(m, m.Terms[terms[0]]))
	return c, weight, ok
}

// controlOf finds the x of y <= x, for a y from 0 to 1 that has no other row but its limit.
func controlOf(m *normal.Form, y, limit int32, most float64) (control int32, ok bool) {
	const widest = 1e6
	if m.TermOf(y) >= 0 || m.Lower[y] != 0 || min(m.Upper[y], most) != 1 || m.InRows().Count(y) > 2 {
		return -1, false
	}
	if m.InRows().Count(y) == 1 {
		return -1, true
	}
	for _, b := range m.VariableBounds().Of(y) {
		opensFully := b.Opens() && b.Limits[1].Upper >= 1 && b.Limits[0].Upper == 0
		if !opensFully || !b.IsWhole || b.Row == limit || b.Row == varbound.NoRow || m.Upper[b.Control] >= widest {
			continue
		}
		if m.Lower[b.Control] >= 1 {
			return -1, true
		}
		return b.Control, true
	}
	return -1, false
}

// takeCurve accepts a concave term that holds just the options, feeds only the objective, and rises as far as the cuts reach.
func (c *choice) takeCurve(m *normal.Form, t model.Term) bool {
	reach := 0.0
	for _, o := range c.options {
		reach += o.size
	}
	end := c.offset + c.turn*reach
	lo, hi := min(c.offset, end), max(c.offset, end)
	rises, falls := t.Curve.Runs(lo, hi)
	onlyFeedsObjective := m.Profit[t.W] > 0 && m.InRows().Count(t.W)+m.InTerms().Count(t.W) == 0
	turnsBack := c.turn > 0 && falls || c.turn < 0 && rises
	isRising := t.Curve.IsConcave() && !turnsBack && linear.Finite(t.Curve.Value(lo)+t.Curve.Value(hi))
	if len(t.Form.Index) != len(c.options) || !onlyFeedsObjective || !isRising {
		return false
	}
	c.f = t.Curve.Envelope(lo, hi).Overestimate(lo, hi, c.options[len(c.options)-1].size, true)
	return true
}

// keep builds the model of what is left.
func (p *Projection) keep(isGone, isSpent []bool, weights []float64) {
	m, renumbered := p.source, make([]int32, len(isGone))
	var box lifting.Box
	var profit []float64
	add := func(lower, upper float64, isContinuous bool, gain float64) int32 {
		box.Lower = append(box.Lower, lower)
		box.Upper = append(box.Upper, upper)
		box.Continuous = append(box.Continuous, isContinuous)
		profit = append(profit, gain)
		return int32(len(profit) - 1)
	}
	isSplit := make([]bool, len(isGone))
	for _, c := range p.choices {
		for _, o := range c.options {
			if o.control >= 0 {
				isSplit[o.control] = m.Upper[o.control] > 1
			}
		}
	}
	for column := range int32(len(isGone)) {
		if isSplit[column] { // no row ties the rest to the first unit: skipping that only forgoes options
			renumbered[column] = add(0, 1, false, m.Profit[column])
			p.columns = append(p.columns, column, column)
			add(0, m.Upper[column]-1, false, m.Profit[column])
		} else if !isGone[column] {
			renumbered[column] = add(m.Lower[column], m.Upper[column], m.Continuous[column], m.Profit[column])
			p.columns = append(p.columns, column)
		}
	}
	for i := range p.choices {
		c := &p.choices[i]
		for k, o := range c.options {
			if o.control >= 0 {
				c.options[k].control = renumbered[o.control]
			}
		}
		c.w = add(c.worth(box.Lower), c.worth(box.Upper), true, weights[i])
	}
	p.Draft = model.New(box, profit)
	p.Constant = m.Constant
	p.Offset = m.Offset
	translated := func(form linear.Form) linear.Form {
		out := linear.Form{Constant: form.Constant}
		for k, column := range form.Index {
			out.Add(renumbered[column], form.Coefs[k])
			if isSplit[column] {
				out.Add(renumbered[column]+1, form.Coefs[k])
			}
		}
		return out
	}
	for r, row := range m.Rows {
		if !isSpent[r] {
			p.AddRow(row.LHS, translated(row.Form), row.RHS)
		}
	}
	for _, row := range p.openingRows() {
		p.AddRow(row.LHS, row.Form, row.RHS)
	}
	for _, t := range m.Terms {
		if !isGone[t.W] {
			p.Terms = append(p.Terms, model.Term{W: renumbered[t.W], Curve: t.Curve, Form: translated(t.Form), Equal: t.Equal})
		}
	}
}

// openingRows keep an option open for each forced choice.
func (p *Projection) openingRows() (rows []linear.Row) {
	for _, c := range p.choices {
		if !c.isForced || slices.ContainsFunc(c.options, func(o option) bool { return o.control < 0 }) {
			continue
		}
		var controls []int32
		for _, o := range c.options {
			controls = append(controls, o.control)
		}
		slices.Sort(controls)
		controls = slices.Compact(controls)
		rows = append(rows, linear.NewRow(1, linear.Form{Index: controls, Coefs: slices.Repeat([]float64{1}, len(controls))}, math.Inf(1)))
	}
	return linear.Distinct(rows)
}
