package working

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Definition says that a row gives a column's value, as z = a'x does, or bounds it, as z <= a'x does.
type Definition struct {
	linear.Form
	Row  int32   // or -1 if there is none
	Side float64 // 0 for an equation, 1 for column <= Form and -1 for column >= Form

	isOfChain bool // the form has seen through the earlier equations of a recursion
}

// Definitions sees through the columns that modellers put between a function and its integer variables.
type Definitions struct {
	m           *Model
	nonlinear   []bool
	hasNone     []bool // spares the map
	known, used map[int32]Definition
	locks       map[int32]model.Lock // on the forms of the terms
	links       map[int32]link       // of recursions, from their first use on
	budget      int                  // of entries that may be read or added, which keeps the work linear
}

// NewDefinitions takes the columns that appear inside some function.
func (m *Model) NewDefinitions(nonlinear []bool) *Definitions {
	return &Definitions{
		m: m, nonlinear: nonlinear, hasNone: make([]bool, len(nonlinear)), budget: 1000 + 40*m.Nonzeros(),
		known: map[int32]Definition{}, used: map[int32]Definition{}, locks: map[int32]model.Lock{},
	}
}

// of prefers an equation, and then the longest row.
func (d *Definitions) of(column int32) Definition {
	if d.links == nil {
		d.followRecursions()
	}
	best, ok := d.known[column]
	if ok {
		return best
	}
	best.Row = -1
	rows, coefs := d.m.InRows().Of(column)
	for k, r := range rows {
		row := d.m.Rows[r]
		d.budget -= len(row.Index)
		if d.budget < 0 {
			break
		}
		side, value := math.Copysign(1, coefs[k]), row.RHS
		switch {
		case row.LHS == row.RHS:
			side = 0
		case model.Sides(row) == model.Down:
			side, value = -side, row.LHS
		case model.Sides(row) != model.Up:
			continue
		}
		beatsInequality := best.Side != 0 && (side == 0 || len(row.Index) > len(best.Index)+1)
		if d.defines(r, column) && (best.Row < 0 || beatsInequality) {
			best = Definition{Form: row.Solved(slices.Index(row.Index, column), value), Row: r, Side: side}
		}
	}
	d.known[column] = best
	d.hasNone[column] = best.Row < 0
	return best
}

// defines wants a row that brings in integer variables or switched amounts, or renames the column, and in
// which the column is the only one of its kind inside a function.
func (d *Definitions) defines(r, column int32) bool {
	m, row := d.m, d.m.Rows[r]
	if !m.IsGivenRow(r) {
		return m.IsArgument(column)
	}
	if !m.Continuous[column] && d.isBudget(row, column) {
		return false
	}
	if len(row.Index) == 2 && row.LHS != row.RHS && !d.followsBound(r, column) {
		return false
	}
	followsAmounts := row.LHS == row.RHS && m.Continuous[column] && !m.IsSwitched(column) && slices.ContainsFunc(row.Index, m.IsSwitched)
	hasInteger := false
	for _, other := range row.Index {
		if other == column {
			continue
		}
		// An intercept has no switch, but is in more rows than a residual.
		if followsAmounts && (m.IsSwitched(other) || m.InRows().Count(other) > m.InRows().Count(column)) {
			hasInteger = true
			continue
		}
		isRival := d.nonlinear[other] && (!m.Continuous[column] || m.Continuous[other])
		if isRival || m.IsSwitched(other) && m.Continuous[column] {
			return false
		}
		hasInteger = hasInteger || !m.Continuous[other]
	}
	return hasInteger || m.Continuous[column] && len(row.Index) == 2 && row.LHS == row.RHS
}

// followsBound reports whether a column may be expected at the bound that a row of two columns gives it, as u is
// under u <= x. An amount that an equation or a demand decides is not, and x <= M y is then only its switch.
func (d *Definitions) followsBound(r, column int32) bool {
	m := d.m
	rows, coefs := m.InRows().Of(column)
	lockOf := func(k int) model.Lock { return model.Sides(m.Rows[rows[k]]).Through(coefs[k]) }
	bound := lockOf(slices.Index(rows, r))
	for k, other := range rows {
		if m.IsGivenRow(other) && lockOf(k) != bound {
			return false
		}
	}
	return m.Continuous[column] && !d.isHeldBack(column, bound)
}

// isHeldBack reports a column of several terms, one of which minds its moving in that direction.
func (d *Definitions) isHeldBack(column int32, direction model.Lock) bool {
	m := d.m
	terms, coefs := m.InTerms().Of(column)
	for k := 0; len(terms) > 1 && k < len(terms); k++ {
		lock, isKnown := d.locks[terms[k]]
		if !isKnown {
			t := m.Terms[terms[k]]
			lo, hi := m.Range(t.Form)
			lock = t.LockOnForm(model.Down, lo, hi)
			d.locks[terms[k]] = lock
		}
		if lock.Through(coefs[k])&direction != 0 {
			return true
		}
	}
	return false
}

// isBudget reports a row in which an integer column competes with others. What they leave for it says
// nothing of its value, and would give a term of one variable all of them.
func (d *Definitions) isBudget(row linear.Row, column int32) bool {
	hasOneSign := slices.Min(row.Coefs)*slices.Max(row.Coefs) > 0
	if !hasOneSign || len(row.Index) < 3 {
		return false
	}
	isDirect := d.nonlinear[column]
	return row.LHS != row.RHS || !isDirect
}

// Expand replaces the defined columns of a form. With side 1 it may use inequalities
// that make the result larger, with -1 smaller. loose says that it did.
func (d *Definitions) Expand(form linear.Form, side float64) (out linear.Form, loose bool) {
	const maxChain = 4
	var spent []int32
	for range maxChain {
		d.m.Checkpoint.Pass(len(form.Index))
		next, rows, isLoose := d.expandOnce(form, side, spent)
		if len(rows) == 0 || len(next.Index) == 0 {
			break
		}
		form = next
		spent = append(spent, rows...)
		loose = loose || isLoose
	}
	return form, loose
}

func (d *Definitions) expandOnce(form linear.Form, side float64, spent []int32) (out linear.Form, rows []int32, loose bool) {
	const manyRows = 16 // a switched column in more is a decision, and not worth the budget
	m := d.m
	// An integer column is better lifted itself, unless it is all that the function has.
	mayReplace := func(column int32) bool {
		if int(column) >= len(d.nonlinear) || d.hasNone[column] || m.InRows().Count(column) > manyRows && m.IsSwitched(column) {
			return false
		}
		return m.Continuous[column] || len(form.Index) == 1 && !m.HasTwoValues(column)
	}
	if !slices.ContainsFunc(form.Index, mayReplace) {
		return form, nil, false
	}
	out.Constant = form.Constant
	for k, column := range form.Index {
		definition := Definition{Row: -1}
		if mayReplace(column) {
			definition = d.of(column)
		}
		push := definition.Side * math.Copysign(1, form.Coefs[k])
		if definition.Row < 0 || push != 0 && push != side || d.budget < 0 || slices.Contains(spent, definition.Row) {
			out.Add(column, form.Coefs[k])
			continue
		}
		out.AddScaled(definition.Form, form.Coefs[k])
		if definition.isOfChain {
			d.enterChain(column, d.used)
		}
		d.used[column] = definition
		rows = append(rows, definition.Row)
		loose = loose || push != 0
		d.budget -= len(definition.Index)
	}
	m.scratch.Merge(&out)
	return out, rows, loose
}

// impliedBy is a term that holds wherever t does, with the defined columns replaced. Behind
// z <= a'x, f(z) is at most the best value that f has up to a'x, and the result is then relaxed.
func (d *Definitions) impliedBy(t model.Term) (implied model.Term, isRelaxed bool) {
	lo, hi := t.Curve.Clip(d.m.Range(t.Form))
	if lo >= hi {
		return t, false
	}
	if !t.Curve.IsConcave() {
		t.Curve = t.Curve.Within(lo, hi)
	}
	rises, falls := t.Curve.Runs(lo, hi)
	for i, climbs := range [2]bool{rises, falls} {
		side, edge := float64(1-2*i), [2]float64{hi, lo}[i]
		if !climbs || rises && falls && !t.Curve.IsConcave() {
			continue
		}
		form, loose := d.Expand(t.Form, side)
		if !loose {
			continue
		}
		if rises && falls {
			edge = t.Curve.Envelope(lo, hi).Peak
		}
		if from, to := d.m.Range(form); side > 0 && edge < to || side < 0 && edge > from {
			t.Curve = t.Curve.FlatBeyond(edge, side)
		}
		return model.Term{W: t.W, Curve: t.Curve, Form: form}, true
	}
	t.Form, _ = d.Expand(t.Form, 0)
	// Lines continue a curve beyond its interval, and from the edge of a pole they would be vertical.
	if from, to := d.m.Range(t.Form); from < t.Curve.Lo || to > t.Curve.Hi {
		t.Curve = t.Curve.Within(lo, hi)
	}
	return t, false
}

// DefinitionOf is the one by which the implied terms have replaced a column.
func (m *Model) DefinitionOf(column int32) (d Definition, isDefined bool) {
	d, isDefined = m.definitions.used[column]
	return d, isDefined
}
