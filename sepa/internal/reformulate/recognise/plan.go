package recognise

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
)

var (
	errUnbounded   = errors.New("it is not concave, and has no finite bound")
	errLinear      = errors.New("it is linear once constants are multiplied out, so nothing needs changing")
	errLogical     = errors.New("it mostly multiplies binary variables, which SCIP linearises exactly")
	errNoInteger   = errors.New("its terms have no integer variable, and are no smooth concave functions or S-curves of switched ones")
	errFewIntegers = errors.New("most of its terms have no integer variable; put the others in a constraint of their own")
)

// draft is a constraint on its way to being taken over: sum >= 0, where the column after
// the model's last is the first term.
type draft struct {
	Plan
	parts        []detect.Part
	terms        []model.Term
	sum          linear.Form
	lower, upper []float64 // of the terms
}

func (r *Rewriter[E]) plan(s detect.Parts, lhs, rhs float64, mayLackIntegers bool) Plan {
	d, err := r.draft(s, lhs, rhs)
	if err == nil {
		err = r.finish(d, s.Positive, lhs == rhs, mayLackIntegers)
	}
	if err == nil {
		return d.Plan
	}
	plan := Plan{Reason: err, HasZeroPower: s.HasZeroPower, Rows: r.poleRows(s.Parts)}
	// A table may yet lead from its variables to integer ones.
	if lacksIntegers := errors.Is(err, errNoInteger) || errors.Is(err, errFewIntegers); lacksIntegers && r.MayRestate && (d.Constraint != nil || r.build(d, s.Positive, lhs == rhs) == nil) && d.weakness() == nil {
		plan.Constraint, plan.Columns = d.Constraint, d.Columns
		plan.Spare = d.Rows
	}
	return plan
}

func (r *Rewriter[E]) draft(s detect.Parts, lhs, rhs float64) (*draft, error) {
	around := s.Linear
	if s.Outer != nil {
		around = s.Around
	}
	sign, side, err := r.orient(around, lhs, rhs)
	if err != nil {
		return nil, err
	}
	s = r.completeSquares(s, side)
	innerSign := sign
	if s.Outer != nil {
		innerSign = 1
	}
	d := &draft{parts: s.Parts, sum: s.Linear.Scaled(innerSign)}
	d.Rewrites = rewritesOf(s)
	for _, part := range s.Parts {
		part.Function = curve.Scale(part.Function, innerSign, 0)
		if len(s.Parts) == 1 && s.Outer == nil && lhs != rhs {
			r.absorbCertainties(d, &part, sign*side)
		}
		if err := r.addTerm(d, part); err != nil {
			return nil, err
		}
	}
	if s.Outer == nil {
		d.sum.Constant -= sign * side
		if lhs != rhs && s.Noise > tolerance.Gap {
			d.sum.Constant -= s.Noise
		}
		return d, nil
	}
	around = around.Scaled(sign)
	around.Constant -= sign * side
	return d, r.addOuter(d, curve.Scale(s.Outer, sign, 0), around, lhs == rhs)
}

func rewritesOf(s detect.Parts) (names []string) {
	note := func(name string, applies func(detect.Part) bool) {
		if slices.ContainsFunc(s.Parts, applies) {
			names = append(names, name)
		}
	}
	note("multiplied-out powers were factored", func(p detect.Part) bool { return p.Factored && p.Floor == 0 })
	note("a multiplied-out product was factored", func(p detect.Part) bool { return p.Factored && p.Floor != 0 })
	note("a product was taken in logarithms", func(p detect.Part) bool { return p.Floor != 0 })
	note("a function around the sum was seen through", func(p detect.Part) bool { return s.Outer != nil && p.Floor == 0 })
	note("defining equations were substituted", func(p detect.Part) bool { return p.Composed })
	note("0^x was read as a certain event", func(detect.Part) bool { return s.HasZeroPower })
	return names
}

func (r *Rewriter[E]) addTerm(d *draft, part detect.Part) error {
	const workPerTerm = 1000
	r.m.Checkpoint.Pass(workPerTerm + len(part.Form.Index))
	part, hasPole := r.offPoles(part)
	f, err := r.analyse(part)
	if errors.Is(err, curve.ErrCurvature) && !linear.Finite(part.Hi-part.Lo) {
		err = errUnbounded
	}
	if err != nil {
		return part.Explain(err)
	}
	if hasPole {
		f = f.Within(part.Lo, part.Hi)
	}
	// A factor that was found numerically misses zero by round-off. Without its floor, that point would be taken for a pole.
	slack := tolerance.Slack(tolerance.Gap, min(math.Abs(part.Lo), math.Abs(part.Hi)))
	if least, _ := f.Range(part.Lo-slack, part.Hi+slack); part.Floor != 0 && math.IsInf(least, -1) {
		f = f.Floored(part.Floor)
	}
	least, most := f.Range(part.Lo, part.Hi)
	d.sum.Add(int32(r.m.Columns()+len(d.terms)), 1)
	d.terms = append(d.terms, model.Term{Curve: f, Form: part.Form.Scaled(1)})
	d.lower = append(d.lower, least)
	d.upper = append(d.upper, most)
	return nil
}

// rangeOf covers the model's columns and the draft's terms.
func (r *Rewriter[E]) rangeOf(d *draft, form linear.Form) (lo, hi float64) {
	lo, hi = form.Constant, form.Constant
	for k, column := range form.Index {
		lower, upper := r.box.Lower, r.box.Upper
		if int(column) >= len(lower) {
			upper = d.upper
			column -= int32(len(lower))
			lower = d.lower
		}
		a, b := form.Coefs[k]*lower[column], form.Coefs[k]*upper[column]
		lo, hi = lo+min(a, b), hi+max(a, b)
	}
	return lo, hi
}

// addOuter makes the draft say around + outer(sum) >= 0. Against a constant, a monotone function is inverted.
func (r *Rewriter[E]) addOuter(d *draft, outer *curve.Expr, around linear.Form, equal bool) error {
	inner := d.sum
	part := detect.Part{Function: outer, Form: inner}
	part.Lo, part.Hi = r.rangeOf(d, inner)
	d.sum = around
	if err := r.addTerm(d, part); err != nil {
		return err
	}
	f := d.terms[len(d.terms)-1].Curve
	lo, hi := f.Clip(part.Lo, part.Hi)
	rises, falls := f.Runs(lo, hi)
	isOfAmounts := func(t model.Term) bool { return r.summarise(t.Curve.Expr, t.Form).Switched > 0 }
	if rises && falls || len(around.Index) > 1 && !slices.ContainsFunc(d.terms[:len(d.parts)], isOfAmounts) {
		return errors.New("a function of several terms must be monotone, and bound one variable or a constant")
	}
	if len(around.Index) > 0 || equal {
		return nil
	}
	from, to := f.Above(-around.Constant, lo, hi)
	switch isBelow, isAbove := from > part.Lo+tolerance.Slack(tolerance.Gap, from), to < part.Hi-tolerance.Slack(tolerance.Gap, to); {
	case from > to || isBelow == isAbove:
		return nil
	case isBelow:
		d.sum = inner
		d.sum.Constant -= from
	default:
		d.sum = inner.Scaled(-1)
		d.sum.Constant += to
	}
	d.terms = d.terms[:len(d.terms)-1]
	for i := 0; rises && i < len(d.terms); i++ {
		d.terms[i].Curve = d.terms[i].Curve.Floored(0) // a zero factor cannot reach the level
	}
	return nil
}

// finish builds the constraint, if its terms are worth having.
func (r *Rewriter[E]) finish(d *draft, positive []linear.Form, equal, mayLackIntegers bool) error {
	for _, t := range d.terms[:len(d.parts)] {
		d.Terms = append(d.Terms, r.summarise(t.Curve.Expr, t.Form))
		if row, ok := presolve.DomainRow(t, r.box); ok {
			row.Form = row.Scaled(1)
			d.Rows = append(d.Rows, row)
		}
	}
	if err := d.objection(mayLackIntegers); err != nil {
		return err
	}
	sum := d.sum.Scaled(1)
	if err := r.build(d, positive, equal); err != nil {
		return err
	}
	for i := range d.Terms {
		if isConvex(d.Constraint.Terms[i].Curve) { // only now are they turned the way they help
			d.Terms[i].Switched = 0
		}
	}
	if err := cmp.Or(d.objection(mayLackIntegers), d.weakness()); err != nil {
		return err
	}
	r.noteDownstream(d, sum, equal)
	return nil
}

// isConvex is false for an S-curve, whose envelope is the curve itself where the money mostly goes.
func isConvex(f *curve.Function) bool {
	hasConvex, hasConcave := f.Bends(f.Lo, f.Hi)
	return hasConvex && !hasConcave
}

// build turns the terms the way they help.
func (r *Rewriter[E]) build(d *draft, positive []linear.Form, equal bool) error {
	ranges := make([][2]float64, len(d.terms))
	for i, t := range d.terms {
		ranges[i][0], ranges[i][1] = r.rangeOf(d, t.Form)
	}
	for _, form := range positive {
		rows, err := r.keepPositive(form)
		d.Rows = append(d.Rows, rows...)
		if err != nil {
			return err
		}
	}
	d.Columns = model.Compact(d.terms, d.sum, r.slots)
	d.Constraint = model.NewConstraint(model.Restricted(r.box, d.Columns), d.terms, d.sum, equal)
	for i := range d.Constraint.Terms {
		if err := d.checkSide(i, ranges[i][0], ranges[i][1]); err != nil {
			return err
		}
	}
	return nil
}

// checkSide wants finite bounds on a term that is not concave on the side where it binds.
func (d *draft) checkSide(i int, lo, hi float64) error {
	t := &d.Constraint.Terms[i]
	if t.Curve.IsConcave() && !t.Equal {
		return nil
	}
	t.Curve = t.Curve.Within(lo, hi)
	switch isPart := i < len(d.parts); {
	case t.Equal && !linear.Finite(hi-lo):
		return errors.New("it is an equation, and a variable inside a function has no finite bound")
	case t.Curve.IsConcave():
	case isPart && d.parts[i].Factored && len(d.parts) > 1:
		return errors.New("its quadratic is not semidefinite on the side where it binds")
	case t.Curve.Envelope(lo, hi) == nil || isPart && d.parts[i].Floor != 0 && t.Curve.Value(lo)+t.Curve.Value(hi) > -d.parts[i].Floor/2:
		return detect.Part{Function: t.Curve.Expr, Lo: lo, Hi: hi}.Explain(errUnbounded)
	}
	return nil
}

// noteDownstream marks the continuous columns that the constraint bounds, and narrows their box by it.
func (r *Rewriter[E]) noteDownstream(d *draft, sum linear.Form, equal bool) {
	isAmount := func(column int32) bool { return int(column) < r.m.Columns() && r.m.IsSwitched(column) }
	others := slices.DeleteFunc(slices.Clone(sum.Index), isAmount) // a singular quadratic leaves some of those
	for k, column := range sum.Index {
		isAlone := len(sum.Index) <= len(d.terms)+1 || len(others) == len(d.terms)+1 && !isAmount(column)
		if int(column) >= r.m.Columns() || !r.m.Continuous[column] || !isAlone {
			continue
		}
		r.downstream[column] = true
		lo, hi := r.rangeOf(d, linear.NewRow(0, sum, 0).Solved(k, -sum.Constant))
		if equal || sum.Coefs[k] > 0 {
			r.box.Lower[column] = min(r.box.Upper[column], max(r.box.Lower[column], lo-tolerance.Slack(tolerance.Fractional, lo)))
		}
		if equal || sum.Coefs[k] < 0 {
			r.box.Upper[column] = max(r.box.Lower[column], min(r.box.Upper[column], hi+tolerance.Slack(tolerance.Fractional, hi)))
		}
	}
}

// objection says why a sum of terms is better left to SCIP, if it is.
func (d *draft) objection(mayLackIntegers bool) error {
	parts, terms := d.parts, d.Terms
	worthwhile := 0
	logical := 0
	continuous := 0
	for i, term := range terms {
		switch {
		case term.decisions() == 0:
			continuous++
		case parts[i].Logical:
			logical++
		default:
			worthwhile++
		}
	}
	switch {
	case len(terms) == 0:
		return errLinear
	case continuous == len(terms) && mayLackIntegers:
		return nil
	case continuous == len(terms):
		return errNoInteger
	case logical > 0 && logical >= worthwhile:
		return errLogical
	case continuous > worthwhile:
		return errFewIntegers
	}
	return nil
}
