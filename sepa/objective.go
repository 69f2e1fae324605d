package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/program"
)

// objective is the objective, to be maximised, with followers substituted away.
type objective struct {
	profit     []float64
	constant   float64
	eliminated []bool // by column
	spent      []bool // by row: it served to eliminate a follower
	program    *program.Program
}

// substituted eliminates each follower that its only row holds against the
// objective. Its bounds are dropped, which at worst relaxes the problem.
func (m *model) substituted() *objective {
	if m.objective != nil {
		return m.objective
	}
	o := &objective{profit: make([]float64, len(m.vars)), eliminated: make([]bool, len(m.vars)), spent: make([]bool, len(m.rows))}
	for column, cost := range m.Objective {
		o.profit[column] = -cost
	}
	for _, f := range slices.Backward(m.followers) {
		rows, coefs := o.liveRows(m, f.column)
		profit := o.profit[f.column]
		if len(rows) != 1 || profit == 0 {
			continue
		}
		row := &m.rows[rows[0]]
		side, rate := row.RHS, profit/coefs[0]
		if rate < 0 {
			side = row.LHS
		}
		if !finite(side) {
			continue
		}
		o.constant += rate * side
		for k, column := range row.Index {
			o.profit[column] -= rate * row.Coef[k]
		}
		o.profit[f.column], o.eliminated[f.column], o.spent[rows[0]] = 0, true, true
	}
	m.objective = o
	return o
}

func (o *objective) liveRows(m *model, column int32) (rows []int32, coefs []float64) {
	all, allCoefs := m.inRows.Of(column)
	for k, r := range all {
		if !o.spent[r] {
			rows, coefs = append(rows, r), append(coefs, allCoefs[k])
		}
	}
	return rows, coefs
}

// theObjective is the number that feeds gives the objective among the rows.
const theObjective = -1

// feeds returns the one sum that a term's variable is in, and its weight there.
func (m *model) feeds(t *term) (sum int32, weight float64, ok bool) {
	if t.w < 0 || m.asW[t.w] != 1 || m.inForms[t.w] > 0 {
		return 0, 0, false
	}
	o := m.substituted()
	switch rows, coefs := o.liveRows(m, t.w); {
	case len(rows) == 0 && o.profit[t.w] > 0:
		return theObjective, o.profit[t.w], true
	case len(rows) == 1 && o.profit[t.w] == 0 && coefs[0] > 0 && finite(m.rows[rows[0]].LHS):
		return rows[0], coefs[0], true
	case len(rows) == 1 && o.profit[t.w] == 0 && coefs[0] < 0 && finite(m.rows[rows[0]].RHS):
		return rows[0], -coefs[0], true
	}
	return 0, 0, false
}

// asProgram returns the problem without the terms' variables, or nil unless every
// term only feeds the objective and all other constraints are linear.
func (m *model) asProgram() *program.Program {
	o := m.substituted()
	if o.program != nil || len(m.others) > 0 || m.enforced == 0 {
		return o.program
	}
	p := &program.Program{
		Box:      lifting.Box{Lower: slices.Clone(m.box.Lower), Upper: slices.Clone(m.box.Upper), Continuous: m.box.Continuous},
		Constant: o.constant, Profit: slices.Clone(o.profit),
	}
	for i := range m.terms[:m.enforced] {
		t := &m.terms[i]
		top, level, weight := t.left.Constant, t.left.Constant, 1e-300
		if len(t.left.Index) > 0 {
			sum, feedsWeight, ok := m.feeds(t)
			if !ok || sum != theObjective {
				return nil
			}
			top, level, weight = m.box.Upper[t.w], m.box.Lower[t.w], feedsWeight
			p.Profit[t.w], p.Box.Lower[t.w], p.Box.Upper[t.w] = 0, 0, 0
		}
		p.Terms = append(p.Terms, m.programTerm(t, weight, level, top))
	}
	for column, eliminated := range o.eliminated {
		if eliminated {
			p.Box.Lower[column], p.Box.Upper[column] = 0, 0
		}
	}
	for r, row := range m.rows {
		if !o.spent[r] {
			p.Rows = append(p.Rows, row)
		}
	}
	o.program = p
	return p
}

// programTerm folds the bounds [level, top] of a term's variable into its function.
func (m *model) programTerm(t *term, weight, level, top float64) program.Term {
	lo, hi := t.Range(m.box)
	out := program.Term{Term: t.Term, Weight: weight}
	out.Lo, out.Hi = t.curve.Above(level-slackAt(level), lo, hi)
	out.Rising = t.curve.Peak >= hi && out.Hi >= hi
	out.F = t.curve.F
	if out.Lo > lo || out.Hi < hi || t.curve.Lo >= lo || t.curve.Hi <= hi || t.curve.Max(lo, hi) > top+slackAt(top) {
		out.F = clipped{t.curve, out.Lo, out.Hi, top}
	}
	return out
}

// slackAt is the error to allow in a bound of a term's variable.
func slackAt(bound float64) float64 {
	if !finite(bound) {
		return 0
	}
	return 1e-9 * (1 + math.Abs(bound))
}

// clipped is a curve that is capped at top, and -Inf outside [lo, hi].
type clipped struct {
	*curve.Concave
	lo, hi, top float64
}

func (f clipped) Value(z float64) float64 {
	if noise := 1e-12 * (1 + math.Abs(z)); z < f.lo-noise || z > f.hi+noise {
		return math.Inf(-1)
	}
	return min(f.top, f.Concave.Value(z))
}

func (f clipped) Slope(z float64) float64 {
	if f.Concave.Value(z) > f.top {
		return 0
	}
	return f.Concave.Slope(z)
}
