package tables

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/simplex"
)

// Table is a term that has taken the place of some rows and their helper columns.
type Table struct {
	Term model.Term
	// Decided is its argument in integer columns. It is empty if that is the value of another term.
	Decided linear.Form
	// Kinks counts those within the argument's range.
	Kinks int
	// Entries counts those of the rows that it stands for, and of the argument.
	Entries int
	// IsTight says that its rows were the convex hull of its integer points already.
	IsTight bool

	ports     *ports
	gadget    *gadget
	branches  branches
	sign      float64 // the term is that times the output
	offset    float64 // by which that exceeds the term
	least     float64 // of the term's column, with the offset
	hasStates bool
	isCapped  bool // more of the output may harm
}

var (
	errNoFunction = errors.New("it is used both ways, and its rows leave it a choice")
	errNoRange    = errors.New("its argument has no finite range")
)

func (f *finder) tableOf(p *ports, links []link) (*Table, error) {
	t := &Table{ports: p, gadget: f.gadgetOf(p, links), sign: 1, least: math.Inf(-1)}
	t.Term.Form = p.input
	if len(p.input.Index) > 1 || f.m.TermOf(p.input.Index[0]) < 0 {
		t.Decided = f.decided(p.input)
	}
	t.Entries = len(t.Decided.Index)
	for _, u := range p.rules {
		t.Entries += len(links[u.link].Index)
	}
	if p.lock == model.Up || p.lock == model.Both && p.profit < 0 {
		t.sign = -1
	}
	lo, hi := t.gadget.box.Lower[input], t.gadget.box.Upper[input]
	if !(lo < hi && hi-lo < tolerance.NearInfinity) {
		return nil, errNoRange
	}
	states, err := t.gadget.states()
	if err != nil {
		return nil, err
	}
	t.hasStates = len(states) > 1
	top, err := t.outline(states, f.stepOf(p.input))
	if err != nil {
		return nil, err
	}
	t.Kinks = len(top) - 2
	t.offset = offsetOf(top)
	t.Term.Curve, err = t.curveOf(top)
	if err != nil {
		return nil, err
	}
	t.IsTight = t.Term.Curve.IsConcave() && hasEqualSteps(t.Decided)
	return t, nil
}

// outline is the graph of the term. An output that may also harm must be a function of the input, or free between one and a constant.
func (t *Table) outline(states []state, step float64) (top outline, err error) {
	envelope := func(sign float64) (branches, outline, error) {
		all, err := t.gadget.branches(states, sign)
		if err != nil {
			return nil, nil, err
		}
		envelope, err := all.envelope(t.gadget.box.Lower[input], step)
		if err == nil && len(envelope) < 2 {
			err = errNoRange
		}
		return all, envelope, err
	}
	t.branches, top, err = envelope(t.sign)
	if t.ports.lock != model.Both {
		return top, err
	}
	opposite, bottom, bottomErr := envelope(-t.sign)
	if isLevel(top, err) && !isLevel(bottom, bottomErr) {
		t.sign, t.branches = -t.sign, opposite
		top, bottom = bottom, top
		err, bottomErr = bottomErr, err
	}
	switch {
	case err != nil:
		return nil, err
	case bottomErr == nil && top.agrees(bottom.negated()):
		t.Term.Equal = true
	case len(t.branches) > 1 || !isLevel(bottom, bottomErr):
		return nil, errNoFunction
	default:
		t.isCapped = true
		if bottomErr == nil {
			t.least = -bottom[0].value
		}
	}
	return top, nil
}

// isLevel reports a constant outline, which may be infinite.
func isLevel(o outline, err error) bool {
	return errors.Is(err, simplex.ErrUnbounded) || err == nil && o.agrees(o[:1])
}

// offsetOf is 0 unless the values differ by so small a share that a solver's relative tolerance would blur them.
func offsetOf(top outline) float64 {
	const leastShare = 1e-3
	first := top[0].value
	if slices.ContainsFunc(top, func(v vertex) bool { return math.Abs(v.value-first) > leastShare*math.Abs(first) }) {
		return 0
	}
	return first
}

// curveOf ends the function only where the rows do, unless it needs a finite interval.
func (t *Table) curveOf(top outline) (*curve.Function, error) {
	var points, values []float64
	for _, v := range top {
		points = append(points, v.z)
		values = append(values, v.value-t.offset)
	}
	e, err := curve.Table(curve.Line(1, 0), points, values)
	if err != nil {
		return nil, err
	}
	blur := t.branches.blur()
	from, to := top.from()-blur, top.to()+blur
	f, err := curve.Analyse(e, from, to)
	if err != nil {
		return nil, err
	}
	if f.IsConcave() && !t.Term.Equal {
		if from <= t.gadget.box.Lower[input] {
			from = math.Inf(-1)
		}
		if to >= t.gadget.box.Upper[input] {
			to = math.Inf(1)
		}
	}
	return f.Within(from, to), nil
}

// stepOf is a number of which all changes of a form are multiples, or 0.
func (f *finder) stepOf(form linear.Form) float64 {
	const mostSteps = 1e9
	lo, hi := form.Range(f.box.Lower, f.box.Upper)
	if slices.ContainsFunc(form.Index, f.isContinuous) {
		return 0
	}
	step := 0.0
	for _, coef := range form.Coefs {
		step = commonDivisor(step, math.Abs(coef), (hi-lo)/mostSteps)
	}
	isOff := func(coef float64) bool {
		return math.Abs(math.Remainder(coef, step)) > tolerance.RoundOff*math.Abs(coef)
	}
	const finest = 0.0001 // of the largest coefficient
	if step < finest*floats.Norm(form.Coefs, math.Inf(1)) || slices.ContainsFunc(form.Coefs, isOff) {
		return 0
	}
	return step
}

// commonDivisor is Euclid's, which takes a remainder below the noise for none.
func commonDivisor(a, b, noise float64) float64 {
	for a > noise {
		a, b = math.Abs(math.Remainder(b, a)), a
	}
	return b
}

func hasEqualSteps(form linear.Form) bool {
	return len(form.Index) > 0 && !slices.ContainsFunc(form.Coefs, func(coef float64) bool { return math.Abs(coef) != math.Abs(form.Coefs[0]) })
}

// Complete gives the helper columns their values at a point of the others. It leaves them if the argument has no value there.
func (t *Table) Complete(x []float64) {
	z := t.ports.input.At(x)
	blur := t.branches.blur()
	best := t.branches.best(z, z+blur, z-blur)
	if best == nil {
		blur = tolerance.Slack(tolerance.Feasible, z)
		best = t.branches.best(z, z+blur, z-blur)
	}
	if best == nil {
		return
	}
	p := t.gadget.program(best.state)
	if t.isCapped {
		p.limit(max(t.least, x[t.Term.W]+t.offset), t.sign)
	}
	if _, err := p.maximiseAt(max(best.outline.from(), min(best.outline.to(), z)), t.sign); err != nil {
		return
	}
	for i, value := range p.point()[input+1:] {
		x[t.ports.columns[i]] = value
	}
}
