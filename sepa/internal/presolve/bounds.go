// Package presolve finds what follows from a model: tighter bounds, implied rows and dominated columns.
package presolve

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// integerSlack is how far past a whole number a computed bound may be without excluding it.
const integerSlack = tolerance.Feasible

// tightener narrows a box. Bounds never cross: where they would by more than round-off, it is empty.
type tightener struct {
	lifting.Box
	empty   bool
	changes int
}

func (b *tightener) tighten(column int32, lo, hi float64) {
	lower, upper := b.Lower[column], b.Upper[column]
	if !b.Continuous[column] {
		lo, hi = math.Ceil(lo-integerSlack), math.Floor(hi+integerSlack)
		b.empty = b.empty || max(lo, lower) > min(hi, upper)
	}
	if lo > lower && linear.Finite(lo) {
		b.Lower[column] = min(lo, upper)
		b.changes++
	}
	if hi < upper && linear.Finite(hi) {
		b.Upper[column] = max(hi, b.Lower[column])
		b.changes++
	}
}

// ImpliedBox is the model's box as its rows tighten it. Recognition runs before
// presolving, and models often leave x >= 0 to be bounded by a budget.
func ImpliedBox(m *model.Model, feastol float64) lifting.Box {
	const passes = 4
	b := tightener{Box: lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: m.Continuous}}
	for pass, before := 0, -1; pass < passes && b.changes > before; pass++ {
		before = b.changes
		for _, row := range m.Rows {
			m.Checkpoint.Pass(len(row.Index))
			// The solver's tolerance lets an integer go as far as it does, and a continuous column hardly further.
			row.Narrow(b.Lower, b.Upper, func(column int32, lo, hi float64) {
				if !b.Continuous[column] {
					lo, hi = lo-tolerance.Slack(feastol, lo), hi+tolerance.Slack(feastol, hi)
				}
				b.tighten(column, lo, hi)
			})
		}
	}
	if b.empty { // for the solver to find
		return m.Box
	}
	return b.Box
}

// Propagate narrows a box by the terms and the rows that hold them, and returns false
// if no solution is in it. A term's column stands for the term's true value. Only
// points that break a constraint by more than feastol are excluded.
func Propagate(m *model.Model, box lifting.Box, feastol float64) bool {
	p := propagator{tightener{Box: box}, m, feastol, make([][2]float64, len(m.Terms))}
	for i := range m.Terms {
		p.forward(i)
	}
	for row := range m.RowsFrom(model.Held, model.Alias) {
		p.row(row)
	}
	for i := range slices.Backward(m.Terms) {
		p.backward(i)
	}
	return !p.empty
}

type propagator struct {
	tightener
	m       *model.Model
	feastol float64
	ranges  [][2]float64 // of each term's form
}

// argumentRow propagates the row that defines a term's argument, if that has a column of its own.
func (p *propagator) argumentRow(t model.Term) {
	if len(t.Form.Index) == 1 && p.m.IsArgument(t.Form.Index[0]) {
		p.row(p.m.ArgumentRow(t.Form.Index[0]))
	}
}

func (p *propagator) forward(i int) {
	t := p.m.Terms[i]
	p.argumentRow(t)
	lo, hi := t.Form.Range(p.Lower, p.Upper)
	p.ranges[i] = [2]float64{lo, hi}
	least, most := t.Curve.Range(lo, hi)
	p.empty = p.empty || least > most || math.IsInf(most, -1) || most < p.Lower[t.W]-p.feastol-tolerance.Slack(tolerance.Gap, most)
	p.tighten(t.W, least, most)
}

func (p *propagator) row(row linear.Row) {
	lo, hi := row.Range(p.Lower, p.Upper)
	loose := row
	loose.LHS -= p.feastol + tolerance.Slack(tolerance.RoundOff, max(math.Abs(row.LHS), finiteSize(hi)))
	loose.RHS += p.feastol + tolerance.Slack(tolerance.RoundOff, max(math.Abs(row.RHS), finiteSize(lo)))
	p.empty = p.empty || hi < loose.LHS || lo > loose.RHS
	// A continuous variable of the user's gets its exact limit, since the objective would use any more.
	isExact := func(column int32) bool { return p.Continuous[column] && p.m.TermOf(column) < 0 }
	loose.Narrow(p.Lower, p.Upper, func(column int32, lo, hi float64) {
		if !isExact(column) {
			p.tighten(column, lo, hi)
		}
	})
	row.Narrow(p.Lower, p.Upper, func(column int32, lo, hi float64) {
		if isExact(column) {
			p.tighten(column, lo, hi)
		}
	})
}

func finiteSize(x float64) float64 {
	if linear.Finite(x) {
		return math.Abs(x)
	}
	return 0
}

func (p *propagator) backward(i int) {
	t := p.m.Terms[i]
	lo := p.ranges[i][0]
	hi := p.ranges[i][1]
	if p.empty || lo == hi {
		return
	}
	from, to := t.Curve.Clip(lo, hi)
	level := p.Lower[t.W] - tolerance.Slack(tolerance.Gap, p.Lower[t.W])
	if least, _ := t.Curve.Range(from, to); least < level {
		from, to = t.Curve.Above(level, from, to)
	}
	p.empty = from > to
	if !p.empty && (from > lo || to < hi) {
		noise := tolerance.Slack(tolerance.RoundOff, finiteSize(lo)+finiteSize(hi))
		if len(t.Form.Index) == 1 && p.Continuous[t.Form.Index[0]] && (from == t.Curve.Lo || to == t.Curve.Hi) {
			noise = 0 // the solver may fix the column at this bound, which must then be within the domain
		}
		linear.NewRow(from-noise, t.Form, to+noise).Narrow(p.Lower, p.Upper, p.tighten)
		p.argumentRow(t)
	}
}
