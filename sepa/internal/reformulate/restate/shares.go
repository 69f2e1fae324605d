package restate

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// demand is a row sum u_i = total over shares u_i >= 0 that cost c_i u_i^p, and are used for nothing else. Each may have a switch that
// is wide enough for all of it. With ease e_i = c_i^(-1/(p-1)), the open shares are best in proportion to their ease, and cost
//
//	total^p / (sum of the open e_i)^(p-1).
type demand struct {
	row          int
	total, power float64
	sum          int32 // that the costs feed, as [model.Model.Feeds] numbers them
	shares       []share
}

type share struct {
	column, cost int32
	size, ease   float64     // u is size times the column
	open         linear.Form // is 1 where it may be used
}

// projectShares takes the place of the model if most of its terms are the costs of shares.
func (r *Restatement) projectShares(m *working.Model) bool {
	isOfOneAmount := func(t model.Term) bool { return len(t.Form.Index) == 1 && m.IsSwitched(t.Form.Index[0]) }
	if !slices.ContainsFunc(m.Terms, isOfOneAmount) {
		return false
	}
	form := normal.Of(m)
	switches := form.VariableBounds().Assign()
	var demands []demand
	count := 0
	for row := range form.Rows {
		if d, ok := demandAt(form, row, switches); ok {
			demands = append(demands, d)
			count += len(d.shares)
		}
	}
	if 2*count <= len(form.Terms) {
		return false
	}
	r.draft = form.Edit()
	r.replaceDemands(demands)
	r.count("demands were met by their best shares, which made one term of each", len(demands))
	return true
}

func demandAt(m *normal.Form, number int, switches varbound.Assignment) (d demand, ok bool) {
	row := m.Rows[number]
	if len(row.Index) < 2 {
		return d, false
	}
	sign := math.Copysign(1, row.Coefs[0])
	d = demand{row: number, total: min(sign*row.LHS, sign*row.RHS)}
	if !(d.total > 0) {
		return d, false
	}
	for k, column := range row.Index {
		if !d.addShare(m, column, sign*row.Coefs[k], switches) {
			return d, false
		}
	}
	return d, true
}

func (d *demand) addShare(m *normal.Form, column int32, size float64, switches varbound.Assignment) bool {
	s := share{column: column, size: size, open: linear.Form{Constant: 1}}
	lower, upper := m.Lower[column], m.Upper[column]
	if g, isSwitched := switches.Of[column]; isSwitched && g.Rest == 0 {
		lower, upper = g.On.Lower, g.On.Upper
		s.open = g.Openness()
	} else if isSwitched {
		return false
	}
	rows, _ := m.InRows().Of(column)
	hasOtherRow := slices.ContainsFunc(rows, func(r int32) bool { return int(r) != d.row && !switches.IsImplied[r] })
	terms, coefs := m.InTerms().Of(column)
	isFree := m.Continuous[column] && m.Profit[column] == 0 && lower == 0 && size*upper >= d.total
	if !isFree || hasOtherRow || len(terms) != 1 {
		return false
	}
	t := m.Terms[terms[0]]
	factor, power := powerOf(t, coefs[0])
	sum, weight, isInOneSum := m.SumOf(t)
	if len(d.shares) == 0 {
		d.power, d.sum = power, sum
	}
	s.cost = t.W
	s.ease = math.Pow(weight*factor/math.Pow(size, power), -1/(power-1))
	d.shares = append(d.shares, s)
	return isInOneSum && sum == d.sum && power == d.power && power > 1 && s.ease > 0 && linear.Finite(s.ease)
}

// powerOf reads a term of one column x >= 0 as -factor * x^power. The power is zero if it is none.
func powerOf(t model.Term, coef float64) (factor, power float64) {
	if len(t.Form.Index) != 1 || t.Curve.Expr == nil {
		return 0, 0
	}
	factor, base, power := t.Curve.Expr.AsPower()
	slope, intercept, isLine := base.AsLine()
	if !isLine || slope*t.Form.Constant+intercept != 0 {
		return 0, 0
	}
	return -factor * math.Pow(slope*coef, power), power
}

func (r *Restatement) replaceDemands(demands []demand) {
	m := r.draft
	isGone := make([]bool, m.Columns())
	for _, d := range demands {
		for _, s := range d.shares {
			isGone[s.column], isGone[s.cost] = true, true
		}
	}
	rows := slices.Clone(m.Rows)
	terms := slices.DeleteFunc(slices.Clone(m.Terms), func(t model.Term) bool { return isGone[t.W] })
	for _, d := range demands {
		t := d.term()
		t.W = m.AddColumn(math.Inf(-1), 0, true)
		terms = append(terms, t)
		r.Found = append(r.Found, Found{t.Curve.Expr, len(t.Form.Index)})
		r.Postsolve = append(r.Postsolve, reformulate.Fill(d.fill))
		if d.sum == model.TheObjective {
			m.Profit[t.W] = 1
		} else {
			rows[d.sum] = withHelp(rows[d.sum], t.W)
		}
	}
	holdsShare := func(row linear.Row) bool {
		return slices.ContainsFunc(row.Index, func(column int32) bool { return int(column) < len(isGone) && isGone[column] && m.TermOf(column) < 0 })
	}
	m.SetRows(slices.DeleteFunc(rows, holdsShare))
	m.Conditionals = slices.DeleteFunc(m.Conditionals, func(c model.Conditional) bool { return holdsShare(c.Row) })
	m.SetTerms(terms)
	for column, isRemoved := range isGone {
		if isRemoved {
			m.Remove(int32(column))
		}
	}
	r.rewriteForms(m.Unfixed)
}

// withHelp adds a column to a row of one side, so that more of it helps.
func withHelp(row linear.Row, column int32) linear.Row {
	row.Form = row.Scaled(1)
	if linear.Finite(row.LHS) {
		row.Add(column, 1)
	} else {
		row.Add(column, -1)
	}
	return row
}

// term has its argument scaled so that the eases are 1 in geometric mean.
func (d *demand) term() model.Term {
	unit := 0.0
	for _, s := range d.shares {
		unit += math.Log(s.ease) / float64(len(d.shares))
	}
	unit = math.Exp(unit)
	var argument linear.Form
	for _, s := range d.shares {
		argument.AddScaled(s.open, s.ease/unit)
	}
	(&linear.Scratch{}).Merge(&argument)
	factor := -math.Pow(d.total, d.power) * math.Pow(unit, 1-d.power)
	f, _ := curve.Analyse(curve.Scale(curve.Pow(curve.Line(1, 0), 1-d.power), factor, 0), 0, math.Inf(1)) // composition proves it
	return model.Term{Curve: f, Form: argument}
}

func (d *demand) fill(x []float64) {
	total := 0.0
	for _, s := range d.shares {
		total += math.Round(s.open.At(x)) * s.ease
	}
	for _, s := range d.shares {
		x[s.column] = d.total * math.Round(s.open.At(x)) * s.ease / total / s.size
	}
}
