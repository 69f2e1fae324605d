package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Fold returns the model as methods want it: with its logic spelled out as rows, and the followers substituted
// away, so that the objective and the rows hold the terms themselves. It keeps the numbers of columns
// and terms, fixes the removed columns at zero, and puts its helpers last. It is a relaxation with the same
// integer points, and its ledger says whether anything was lost.
func (m *Model) Fold() *Model { return m.spelledOut().fold() }

func (m *Model) fold() *Model {
	f := &Model{
		Box:    lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: m.Continuous},
		Profit: slices.Clone(m.Profit), Constant: m.Constant, Offset: m.Offset, Rows: slices.Clone(m.Rows), Terms: slices.Clone(m.Implied[:len(m.Terms)]),
		origins: m.origins, Namer: m.Namer, Ledger: m.Ledger, Local: m.Local, helpers: m.helpers,
		Logic: Logic{Conditionals: slices.Clone(m.Conditionals), Polynomials: slices.Clone(m.Polynomials)},
	}
	f.Implied, f.Node = f.Terms, f.Box
	for i := range f.Terms {
		if f.Terms[i].isLoose && (m.sharesLimit(m.Terms[i].Form) || slices.ContainsFunc(m.Terms[i].Form.Index, m.isCostlyAmount)) {
			f.Terms[i] = m.Terms[i]
		}
		f.Terms[i].Form = m.Unfixed(f.Terms[i].Form)
	}
	replacements := map[int32]linear.Form{}
	f.unfoldAliases(m, replacements)
	f.removeDefined(m, replacements)
	f.substitute(replacements)
	f.inTerms = nil
	f.dropIdleTerms()
	f.moveSumsIntoObjective(m.plan().downstream)
	f.moveSlacksIntoObjective()
	f.Partial = f.Partial || len(f.Conditionals)+len(f.Polynomials) > 0
	f.Rows = slices.DeleteFunc(f.Rows, f.isRedundant)
	f.rowOrigins = make([]Origin, len(f.Rows))
	f.inRows, f.inTerms = nil, nil
	inLogic := f.inLogic()
	for i := range f.Terms {
		f.absorbBounds(&f.Terms[i], inLogic[f.Terms[i].W])
	}
	return f
}

// sharesLimit reports a row on several continuous columns of the form, such as sum y <= k. A stand-in
// that takes each of them at its own bound would lose that row.
func (m *Model) sharesLimit(form linear.Form) bool {
	seen := map[int32]bool{}
	for _, column := range form.Index {
		if !m.Continuous[column] {
			continue
		}
		rows, _ := m.InRows().Of(column)
		for _, r := range rows {
			if seen[r] && m.IsGivenRow(r) {
				return true
			}
			seen[r] = true
		}
	}
	return false
}

// isCostlyAmount reports a switched column that has a price or a further row, and so need not go as far as its switch allows.
func (m *Model) isCostlyAmount(column int32) bool {
	d, isDefined := m.definitions.used[column]
	isGated := isDefined && d.side != 0 && len(d.Index) == 1 && m.IsSwitched(column)
	return isGated && (m.Profit[column]*d.side < 0 || m.InRows().Count(column) > 1)
}

func (m *Model) dropRow(r int32) { m.Rows[r] = linear.Row{LHS: math.Inf(-1), RHS: math.Inf(1)} }

func (m *Model) isRedundant(row linear.Row) bool {
	if slices.ContainsFunc(row.Index, func(column int32) bool { return m.TermOf(column) >= 0 }) {
		return false // a term's bounds hold only through its curve
	}
	lo, hi := m.Range(row.Form)
	return lo >= row.LHS-tolerance.Slack(tolerance.RoundOff, lo) && hi <= row.RHS+tolerance.Slack(tolerance.RoundOff, hi)
}

// unfoldAliases turns t <= w <= f(z) into w <= f(z) with w in the place of t, where no other term bounds t.
// A term still holds only the values of earlier ones, so that there is no cycle.
func (m *Model) unfoldAliases(source *Model, replacements map[int32]linear.Form) {
	inForms, inTerms := source.InForms(), m.InTerms()
	for r := range int32(len(m.Rows)) {
		if source.IsGivenRow(r) {
			continue
		}
		row := m.Rows[r]
		w := slices.IndexFunc(row.Index, func(column int32) bool { return m.TermOf(column) >= 0 })
		if w < 0 || len(row.Index) != 2 || !m.IsGiven(row.Index[1-w]) || inForms[row.Index[w]] {
			continue
		}
		t := row.Index[1-w]
		users, _ := inTerms.Of(t)
		isUsedEarlier := len(users) > 0 && users[0] <= m.TermOf(row.Index[w])
		if !m.Continuous[t] || source.countAdded(t) > 1 || isUsedEarlier {
			continue
		}
		lo, hi := m.Range(row.Solved(w, row.LHS))
		if column := row.Index[w]; m.Terms[m.TermOf(column)].Equal {
			m.Tighten(column, lo, hi)
		} else {
			m.Lower[column], m.Upper[column] = lo, max(lo, min(hi, m.Upper[column]))
		}
		replacements[t] = row.Solved(1-w, row.LHS)
		m.dropRow(r)
	}
}

// removeDefined replaces the columns that the stand-ins no longer hold. Their bounds become their rows' sides.
func (m *Model) removeDefined(source *Model, replacements map[int32]linear.Form) {
	needed := m.InForms()
	inLogic := m.inLogic()
	plan := source.plan()
	m.Partial = m.Partial || slices.ContainsFunc(m.Terms, func(t Term) bool { return t.isLoose })
	for _, column := range plan.order {
		d, defined := source.definitions.used[column]
		_, replaced := replacements[column]
		follower := plan.followers[column]
		followsDefinition := defined && follower != nil && follower.rows[0] == d.row
		if !followsDefinition || replaced || needed[column] {
			continue
		}
		lo, hi := m.Lower[column], m.Upper[column]
		switch {
		case !m.IsGiven(column): // its bounds only repeat those of its form
			lo, hi = math.Inf(-1), math.Inf(1)
		case d.side == 0:
		case m.Profit[column] != 0 || source.InRows().Count(column) > 1 || inLogic[column]:
			continue
		case d.side > 0:
			hi = math.Inf(1)
		default:
			lo = math.Inf(-1)
		}
		m.Partial = m.Partial || !m.Continuous[column]
		replacements[column], m.Rows[d.row] = m.replaced(d.Form, replacements), linear.NewRow(lo, d.Form, hi)
		if Sides(m.Rows[d.row]) == 0 {
			m.dropRow(d.row)
		}
		for _, other := range replacements[column].Index {
			needed[other] = true // or definitions in a cycle would refer to a removed column
		}
	}
}

// replaced is the form without the columns that have a replacement, and a copy if it had any.
func (m *Model) replaced(form linear.Form, replacements map[int32]linear.Form) linear.Form {
	if !slices.ContainsFunc(form.Index, func(column int32) bool {
		if m.HasTwoValues(column) {
			return false // never replaced, and most are like this
		}
		_, ok := replacements[column]
		return ok
	}) {
		return form
	}
	out := linear.Form{Constant: form.Constant}
	for k, column := range form.Index {
		if replacement, ok := replacements[column]; ok {
			out.AddScaled(replacement, form.Coefs[k])
		} else {
			out.Add(column, form.Coefs[k])
		}
	}
	m.scratch.Merge(&out)
	return out
}

func (m *Model) substitute(replacements map[int32]linear.Form) {
	for r, row := range m.Rows {
		m.Rows[r] = linear.NewRow(row.LHS, m.replaced(row.Form, replacements), row.RHS)
	}
	for i := range m.Terms {
		m.Terms[i].Form = m.replaced(m.Terms[i].Form, replacements)
	}
	m.rewriteLogic(func(form linear.Form) linear.Form { return m.replaced(form, replacements) })
	for column := range int32(m.Columns()) {
		if replacement, ok := replacements[column]; ok {
			m.eliminate(column, replacement)
		}
	}
}

// eliminate moves a column's profit to the form that equals it.
func (m *Model) eliminate(column int32, form linear.Form) {
	profit := m.Profit[column]
	m.Constant += profit * form.Constant
	for k, other := range form.Index {
		m.Profit[other] += profit * form.Coefs[k]
	}
	m.Remove(column)
}

// dropIdleTerms empties the terms that only report a value: nothing uses it, and it has no bound that binds.
func (m *Model) dropIdleTerms() {
	isUsed := m.InFormsOrLogic()
	for i, t := range m.Terms {
		if m.Profit[t.W] != 0 || isUsed[t.W] || m.InRows().Count(t.W) > 0 {
			continue
		}
		lo, hi := m.Range(t.Form)
		least, most := t.Curve.Range(lo, hi)
		if least >= m.Lower[t.W]-tolerance.Slack(tolerance.Gap, least) && (!t.Equal || most <= m.Upper[t.W]+tolerance.Slack(tolerance.Gap, most)) {
			m.Partial = m.Partial || lo < t.Curve.Lo || hi > t.Curve.Hi || !linear.Finite(least)
			m.Terms[i] = Term{W: t.W, Curve: curve.Trust(curve.Constant(0), 0, 0).Function()}
			m.Lower[t.W], m.Upper[t.W] = 0, 0
		}
	}
}

// moveSumsIntoObjective eliminates each follower that only one row holds against the
// objective. Its bounds are dropped, which at worst relaxes the problem.
func (m *Model) moveSumsIntoObjective(followers []int32) {
	isUsed := m.InFormsOrLogic()
	for _, column := range slices.Backward(followers) {
		if r, value, ok := m.heldByOneRow(column); ok && !isUsed[column] {
			m.Partial = m.Partial || !m.isWithinBounds(value, column)
			m.eliminate(column, value)
			m.dropRow(r)
		}
	}
}

// moveSlacksIntoObjective does the same to any continuous column whose bounds never bind.
func (m *Model) moveSlacksIntoObjective() {
	isUsed := m.InFormsOrLogic()
	isTried := make([]bool, len(m.Rows)) // once each, which keeps the work linear
	for column := range m.GivenColumns() {
		rows, _ := m.InRows().Of(column)
		if len(rows) != 1 || isTried[rows[0]] || isUsed[column] || !m.Continuous[column] {
			continue
		}
		isTried[rows[0]] = true
		if r, value, ok := m.heldByOneRow(column); ok && m.isWithinBounds(value, column) {
			m.eliminate(column, value)
			m.dropRow(r)
		}
	}
}

// heldByOneRow returns the only row of a column of the objective, and the value at which that row stops it.
func (m *Model) heldByOneRow(column int32) (r int32, value linear.Form, ok bool) {
	rows, _ := m.InRows().Of(column)
	live := slices.DeleteFunc(slices.Clone(rows), func(r int32) bool { return len(m.Rows[r].Index) == 0 })
	if len(live) != 1 || m.Profit[column] == 0 {
		return 0, value, false
	}
	row := m.Rows[live[0]]
	k, side := slices.Index(row.Index, column), row.RHS
	if m.Profit[column]/row.Coefs[k] < 0 {
		side = row.LHS
	}
	return live[0], row.Solved(k, side), linear.Finite(side)
}

func (m *Model) isWithinBounds(value linear.Form, column int32) bool {
	lo, hi := m.Range(value)
	return lo >= m.Lower[column]-tolerance.Slack(tolerance.Gap, lo) && hi <= m.Upper[column]+tolerance.Slack(tolerance.Gap, hi)
}

// absorbBounds moves the bounds of a term's column into its curve. A term that is an
// equation needs only its upper side if nothing but the objective uses it, and wants it larger.
func (m *Model) absorbBounds(t *Term, isInLogic bool) {
	w := t.W
	if t.Equal && !isInLogic && m.Profit[w] >= 0 && m.InRows().Count(w) == 0 && m.InTerms().Count(w) == 0 {
		least, most := t.Curve.Range(m.Range(t.Form))
		m.Partial = m.Partial || least < m.Lower[w]-tolerance.Slack(tolerance.Gap, least) || most > m.Upper[w]+tolerance.Slack(tolerance.Gap, most)
		t.Equal = false
	}
	lo, hi := t.Curve.Clip(m.Range(t.Form))
	least, most := t.Curve.Range(lo, hi)
	if floor := m.Lower[w] - tolerance.Slack(tolerance.Gap, m.Lower[w]); least < floor {
		if from, to := t.Curve.Above(floor, lo, hi); from <= to {
			t.Curve = t.Curve.Within(from, to)
			lo = from
			hi = to
		}
	}
	if most <= m.Upper[w]+tolerance.Slack(tolerance.Gap, most) || t.Equal {
		return
	}
	from, to := t.Curve.Above(m.Upper[w], lo, hi)
	switch rises, falls := t.Curve.Runs(lo, hi); {
	case rises && !falls && linear.Finite(from):
		t.Curve = t.Curve.FlatBeyond(from, 1)
	case falls && !rises && linear.Finite(to):
		t.Curve = t.Curve.FlatBeyond(to, -1)
	default:
		m.Partial = true
	}
}

// Feeds returns the one sum that a term of a folded model is in, and its weight there:
// a row's number, or [TheObjective]. ok is false if more of the term does not simply help.
func (m *Model) Feeds(t Term) (sum int32, weight float64, ok bool) {
	rows, coefs := m.InRows().Of(t.W)
	switch {
	case t.Equal || m.InTerms().Count(t.W) > 0:
	case len(rows) == 0 && m.Profit[t.W] >= 0:
		return TheObjective, m.Profit[t.W], true
	case len(rows) == 1 && m.Profit[t.W] == 0 && Sides(m.Rows[rows[0]]).Through(coefs[0]) == Down:
		return rows[0], math.Abs(coefs[0]), true
	}
	return 0, 0, false
}

// OnlyHelps reports whether more of a term of a folded model harms neither the objective nor any row.
func (m *Model) OnlyHelps(t Term) bool {
	rows, coefs := m.InRows().Of(t.W)
	for k, r := range rows {
		if Sides(m.Rows[r]).Through(coefs[k])&Up != 0 {
			return false
		}
	}
	return !t.Equal && m.InTerms().Count(t.W) == 0 && m.Profit[t.W] >= 0
}

// TheObjective is the number that [Model.Feeds] gives the objective among the rows.
const TheObjective = -1

// IsSeparable reports whether every term of a folded model only adds to the objective.
func (m *Model) IsSeparable() bool {
	return !slices.ContainsFunc(m.Terms, func(t Term) bool {
		sum, _, ok := m.Feeds(t)
		return !ok || sum != TheObjective
	})
}

// Evaluate gives each term of a folded model its value at x, and returns the objective.
func (m *Model) Evaluate(x []float64) float64 {
	for _, t := range m.Terms {
		x[t.W] = t.Curve.Value(t.Form.At(x))
		if math.IsInf(x[t.W], -1) {
			return x[t.W]
		}
	}
	return m.Objective(x)
}

// Satisfies reports whether an evaluated point is within the rows' sides, up to a tolerance.
func (m *Model) Satisfies(x []float64, relative float64) bool {
	return !slices.ContainsFunc(m.Rows, func(row linear.Row) bool { return !row.HoldsAt(x, relative) })
}
