package tables

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// ports say how the rest of a model touches a cluster: through rows on one form of outside columns, and through one form of its own.
type ports struct {
	columns       []int32
	input, output linear.Form
	rules         []use // the links inside and those of the input, with the multiple of the input in each
	uses          []use // of the output
	profit        float64
	lock          model.Lock // on the output
}

// use is a link that holds a multiple of a form.
type use struct {
	link     int32
	multiple float64
}

// portsOf returns nil if the cluster hangs on by more.
func (f *finder) portsOf(c *cluster) *ports {
	p := &ports{}
	var inputs []int32
	var parts []linear.Form // of those links, outside the cluster
	for _, l := range c.touched {
		if !c.isOpen(l) {
			p.rules = append(p.rules, use{link: l})
			continue
		}
		link := &c.links[l]
		if link.guard >= 0 && !c.isMember[link.guard] {
			return nil
		}
		f.m.Checkpoint.Pass(len(link.Index))
		inner, outer := c.split(l)
		if link.term == nil && f.isInput(outer) {
			inputs = append(inputs, l)
			parts = append(parts, outer)
		} else if link.guard >= 0 || !f.addUse(p, l, inner) {
			return nil
		}
	}
	if len(inputs) == 0 || !f.addInputs(p, inputs, parts) || !f.addProfit(p, c) {
		return nil
	}
	p.columns = slices.Clone(c.columns)
	for _, u := range p.uses {
		p.lock |= f.lockOf(&c.links[u.link]).Through(u.multiple)
	}
	return p
}

// addUse returns false if the part is no multiple of the output. The first part sets that.
func (f *finder) addUse(p *ports, l int32, part linear.Form) bool {
	if len(p.output.Index) == 0 {
		p.output = part
	}
	multiple, ok := f.scratch.Ratio(p.output, part)
	p.uses = append(p.uses, use{l, multiple})
	return ok
}

// addInputs returns false unless the parts are multiples of one form. A file's digits, and the tiny
// coefficients that the solver drops, keep them from being so exactly. The longest has lost least.
func (f *finder) addInputs(p *ports, links []int32, parts []linear.Form) bool {
	const allowed = 10 * tolerance.Zero // over the whole box, and relative to the largest coefficient if that is above 1
	p.input = slices.MaxFunc(parts, func(a, b linear.Form) int { return cmp.Compare(len(a.Index), len(b.Index)) })
	pivot := 0
	for k, coef := range p.input.Coefs {
		if math.Abs(coef) > math.Abs(p.input.Coefs[pivot]) {
			pivot = k
		}
	}
	for i, part := range parts {
		k := slices.Index(part.Index, p.input.Index[pivot])
		if k < 0 {
			return false
		}
		multiple := part.Coefs[k] / p.input.Coefs[pivot]
		rest := part.Scaled(1)
		rest.AddScaled(p.input, -multiple)
		f.scratch.Merge(&rest)
		if lo, hi := rest.Range(f.box.Lower, f.box.Upper); !(max(-lo, hi) <= allowed*max(1, math.Abs(part.Coefs[k]))) {
			return false
		}
		p.rules = append(p.rules, use{links[i], multiple})
	}
	return true
}

// addProfit returns false if the objective holds another form than the output, or nothing uses the cluster.
func (f *finder) addProfit(p *ports, c *cluster) (ok bool) {
	var worth linear.Form
	for _, column := range c.columns {
		if profit := f.m.Profit[column]; profit != 0 {
			worth.Add(column, profit)
		}
	}
	if len(worth.Index) == 0 {
		return len(p.output.Index) > 0
	}
	if len(p.output.Index) == 0 {
		p.output = worth.Scaled(1 / worth.Coefs[len(worth.Coefs)-1])
	}
	p.profit, ok = f.scratch.Ratio(p.output, worth)
	p.lock = model.Down.Through(p.profit)
	return ok
}

func (f *finder) lockOf(l *link) model.Lock {
	if l.term == nil {
		return model.Sides(l.Row)
	}
	lock := model.Down
	if l.term.Equal {
		lock = model.Both
	}
	lo, hi := l.Range(f.box.Lower, f.box.Upper)
	return l.term.LockOnForm(lock, lo, hi)
}

// isInput reports a form that integer columns decide, or the value of one term that follows them.
func (f *finder) isInput(form linear.Form) bool {
	if len(form.Index) == 1 && f.m.TermOf(form.Index[0]) >= 0 {
		return f.followsIntegers(form.Index[0], 0)
	}
	if slices.ContainsFunc(form.Index, func(column int32) bool { return f.isTaken[column] || f.m.OriginOf(column) == model.Helper }) {
		return false
	}
	decided := f.decided(form)
	isNarrow := len(decided.Index) == 1 && f.box.Upper[decided.Index[0]]-f.box.Lower[decided.Index[0]] < 2
	return len(decided.Index) > 0 && !isNarrow && !slices.ContainsFunc(decided.Index, f.isContinuous)
}

// followsIntegers reports an integer column, or one that an equation or a term ties to one.
func (f *finder) followsIntegers(column int32, depth int) bool {
	const longestChain = 6
	m := f.m
	var sources []int32
	switch t := m.TermOf(column); {
	case !m.Continuous[column] || len(f.definitions[column].Index) > 0:
		return true
	case t >= 0:
		sources = m.Terms[t].Form.Index
	}
	follows := func(source int32) bool { return f.followsIntegers(source, depth+1) }
	return depth < longestChain && slices.ContainsFunc(sources, follows)
}

func (f *finder) isContinuous(column int32) bool { return f.m.Continuous[column] }

// decided replaces a lone continuous column by the longest equation that gives it in integer columns.
func (f *finder) decided(form linear.Form) linear.Form {
	if len(form.Index) != 1 || !f.isContinuous(form.Index[0]) {
		return form
	}
	column := form.Index[0]
	if definition, isKnown := f.definitions[column]; isKnown {
		return definition
	}
	return form
}

// definitionsOf has the continuous columns that an equation gives in the model's own integer columns.
func definitionsOf(m *model.Draft) map[int32]linear.Form {
	definitions := map[int32]linear.Form{}
	isContinuous := func(column int32) bool { return m.Continuous[column] }
	for _, row := range m.Rows {
		k := slices.IndexFunc(row.Index, isContinuous)
		if row.LHS != row.RHS || k < 0 || slices.ContainsFunc(row.Index[k+1:], isContinuous) {
			continue
		}
		if len(row.Index)-1 > len(definitions[row.Index[k]].Index) {
			definitions[row.Index[k]] = row.Solved(k, row.RHS)
		}
	}
	return definitions
}

// gadgetOf numbers the cluster's columns from 1, after the input.
func (f *finder) gadgetOf(p *ports, links []link) *gadget {
	lo, hi := p.input.Range(f.box.Lower, f.box.Upper)
	g := &gadget{box: lifting.Box{Lower: []float64{lo}, Upper: []float64{hi}, Continuous: []bool{true}}}
	place := map[int32]int32{-1: -1}
	for _, column := range p.columns {
		place[column] = int32(len(g.box.Lower))
		g.box.Lower = append(g.box.Lower, f.m.Lower[column])
		g.box.Upper = append(g.box.Upper, f.m.Upper[column])
		g.box.Continuous = append(g.box.Continuous, f.m.Continuous[column])
	}
	inside := func(form linear.Form) (placed linear.Form) {
		for k, column := range form.Index {
			if i, isMember := place[column]; isMember {
				placed.Add(i, form.Coefs[k])
			}
		}
		return placed
	}
	for _, u := range p.rules {
		r := links[u.link].rule
		r.Form = inside(r.Form)
		r.guard = place[r.guard]
		if u.multiple != 0 {
			r.Add(input, u.multiple)
		}
		g.rules = append(g.rules, r)
	}
	g.output = inside(p.output)
	return g
}
