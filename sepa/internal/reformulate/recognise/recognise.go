// Package recognise decides which nonlinear constraints the plugin takes over, and
// what takes their place. It changes nothing.
package recognise

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
)

// Source is the constraint LHS <= Expr <= RHS.
type Source[E comparable] struct {
	Expr     E
	LHS, RHS float64
}

// Summary describes a term, with its defined columns replaced.
type Summary struct {
	Function            *curve.Expr
	Variables, Integers int
	Switched            int  // continuous variables behind switches, if they make the term one for the tree
	isContinuous        bool // it has no integer variable
}

// decisions counts the variables of the term that integer choices decide.
func (s Summary) decisions() int { return s.Integers + s.Switched }

// Plan is what becomes of one constraint.
type Plan struct {
	// If Reason is nil, the constraint gives way to the Rows, and to Constraint on the Columns unless that is nil. Otherwise the
	// Rows keep its domain. A restatement uses the Fraction if there is one, and else the Constraint, whatever the Reason.
	Reason     error
	Constraint *model.Constraint
	Fraction   *model.Fraction
	Columns    []int32
	Rows       []linear.Row
	Spare      []linear.Row // the Rows that would go with a Constraint that is not taken over
	Terms      []Summary
	Rewrites   []string // what it took to find the terms
	// HasZeroPower says that the constraint holds 0^x, which SCIP alone would call infeasible.
	HasZeroPower bool
	// IsAllLogical says that it holds nothing but products of binaries, so that it has no pieces to cut on.
	IsAllLogical bool
}

// ToRestate is the plan as a restatement sees it: it takes all that it can say.
func (p *Plan) ToRestate() Plan {
	switch {
	case p.Fraction != nil:
		return Plan{}
	case p.Constraint != nil:
		return Plan{Constraint: p.Constraint, Columns: p.Columns, Rows: slices.Concat(p.Rows, p.Spare)}
	}
	return *p
}

// Rewriter reads expressions over the given columns of a model.
type Rewriter[E comparable] struct {
	// MayRestate says that an inner solve will take the fractions.
	MayRestate bool

	m           *working.Model
	box         lifting.Box
	detector    *detect.Detector[E]
	nonlinear   []bool
	definitions *working.Definitions
	thinner     *thinner
	slots       []int32
	scratch     linear.Scratch
	downstream  map[int32]bool // columns that a constraint which is taken over bounds
}

// New prepares for the model as it is now.
func New[E comparable](m *working.Model, read func(E) detect.Node[E], feastol float64) *Rewriter[E] {
	r := &Rewriter[E]{m: m, box: presolve.ImpliedBox(m.Model, feastol), nonlinear: m.InForms(), slots: make([]int32, m.Columns())}
	r.box.Lower = slices.Clone(r.box.Lower)
	r.box.Upper = slices.Clone(r.box.Upper)
	r.downstream = map[int32]bool{}
	r.detector = &detect.Detector[E]{Read: read, Lower: r.box.Lower, Upper: r.box.Upper, Integral: make([]bool, m.Columns())}
	for column, continuous := range m.Continuous {
		r.detector.Integral[column] = !continuous
	}
	r.definitions = m.NewDefinitions(r.nonlinear)
	r.detector.IsSwitched = r.isSwitched
	return r
}

// isSwitched also reports a column that an equation gives in switched ones, as a portfolio's exposure to a factor.
func (r *Rewriter[E]) isSwitched(column int32) bool {
	if r.m.IsSwitched(column) {
		return true
	}
	form, _ := r.definitions.Expand(linear.Single(column, 1), 0)
	return slices.ContainsFunc(form.Index, r.m.IsSwitched)
}

// Plans decides on all the constraints of a problem.
func (r *Rewriter[E]) Plans(sources []Source[E]) []Plan {
	readings := make([]reading, len(sources))
	for i, source := range sources {
		readings[i] = r.read(source)
	}
	r.followChains(sources, readings)
	r.thinner = r.newThinner()
	plans := make([]Plan, len(sources))
	for i, source := range sources {
		plans[i] = r.planReading(source, readings[i])
	}
	// A function of what those constraints bound is part of the same structure.
	for i, source := range sources {
		parts := readings[i].sum.Parts
		hasOneInput := len(parts) == 1 && len(parts[0].Form.Index) == 1
		if plans[i].Reason != nil && plans[i].Fraction == nil && hasOneInput && r.downstream[parts[0].Form.Index[0]] {
			parts[0].Lo, parts[0].Hi = parts[0].Form.Range(r.box.Lower, r.box.Upper)
			plans[i] = r.plan(readings[i].sum, source.LHS, source.RHS, true)
		}
	}
	r.giveBack(sources, readings, plans)
	r.takeFaint(sources, readings, plans)
	return plans
}

func (r *Rewriter[E]) planReading(source Source[E], s reading) Plan {
	if plan, ok := r.planRatios(source, s); ok {
		return plan
	}
	return r.planTerms(source, s)
}

func (r *Rewriter[E]) planTerms(source Source[E], s reading) Plan {
	if errors.Is(s.err, detect.ErrNoValue) { // SCIP may not notice, and call the problem unbounded
		return Plan{Reason: s.err, Rows: []linear.Row{{LHS: 1, RHS: math.Inf(1)}}}
	}
	if s.err != nil {
		return Plan{Reason: s.err, HasZeroPower: s.sum.HasZeroPower}
	}
	if isAllLogical(s.sum) {
		return Plan{Reason: errLogical, IsAllLogical: true}
	}
	isThinned := r.thinOut(s.sum.Parts)
	plan := r.plan(s.sum, source.LHS, source.RHS, false)
	if isThinned && plan.Reason == nil {
		plan.Rewrites = append(plan.Rewrites, "what the equations fix was taken out of the forms")
	}
	return plan
}

// isAllLogical spares the analysis of a binary quadratic, which may have 100,000 products.
func isAllLogical(sum detect.Parts) bool {
	isOther := func(part detect.Part) bool { return !part.Logical }
	return len(sum.Parts) > 0 && sum.Outer == nil && !sum.HasZeroPower && !slices.ContainsFunc(sum.Parts, isOther)
}

// keepPositive returns the row, if one is needed, that keeps a form at least one integer step above zero.
func (r *Rewriter[E]) keepPositive(form linear.Form) ([]linear.Row, error) {
	if lo, _ := form.Range(r.box.Lower, r.box.Upper); lo > tolerance.Gap {
		return nil, nil
	}
	form, _ = r.definitions.Expand(form, 0)
	lo, _ := form.Range(r.box.Lower, r.box.Upper)
	if step := r.m.SmallestStep(form); step > 0 && math.Abs(lo) <= tolerance.RoundOff*step {
		return []linear.Row{linear.NewRow(step, form, math.Inf(1)).Visible()}, nil
	}
	return nil, errors.New("z*log(z) has no value at 0, which z can reach; bound z away from 0, or write entropy(z)")
}

// orient writes the constraint as sign * (expression - side) >= 0. An equation is turned the way that the objective pushes.
func (r *Rewriter[E]) orient(around linear.Form, lhs, rhs float64) (sign, side float64, err error) {
	switch {
	case lhs == rhs:
		for k, column := range around.Index {
			if pull := r.pull(column); r.m.Continuous[column] && pull != 0 {
				return -math.Copysign(1, pull*around.Coefs[k]), lhs, nil
			}
		}
		return 1, lhs, nil
	case linear.Finite(lhs) && linear.Finite(rhs):
		return 0, 0, errors.New("it is bounded on both sides; write the two sides as two constraints")
	case linear.Finite(lhs):
		return 1, lhs, nil
	case linear.Finite(rhs):
		return -1, rhs, nil
	}
	return 0, 0, errors.New("it has no finite side")
}

// pull is positive if the objective, or else every other constraint, wants a column of an
// equation larger, and negative if smaller. Only speed depends on it.
func (r *Rewriter[E]) pull(column int32) float64 {
	if r.m.Profit[column] != 0 {
		return r.m.Profit[column]
	}
	down, up := r.m.Unseen[column][0] > 1, r.m.Unseen[column][1] > 1 // the equation itself locks both ways
	rows, coefs := r.m.InRows().Of(column)
	for k, row := range rows {
		hasLHS, hasRHS := linear.Finite(r.m.Rows[row].LHS), linear.Finite(r.m.Rows[row].RHS)
		down = down || coefs[k] > 0 && hasLHS || coefs[k] < 0 && hasRHS
		up = up || coefs[k] > 0 && hasRHS || coefs[k] < 0 && hasLHS
	}
	switch {
	case down == up:
		return 0
	case down:
		return 1
	}
	return -1
}

func (r *Rewriter[E]) summarise(f *curve.Expr, form linear.Form) Summary {
	for _, side := range [2]float64{1, -1} {
		form, _ = r.definitions.Expand(form, side)
	}
	summary := Summary{Function: f, Variables: len(form.Index)}
	for _, column := range form.Index {
		if !r.m.Continuous[column] {
			summary.Integers++
		} else if r.m.IsSwitched(column) {
			summary.Switched++
		}
	}
	summary.isContinuous = summary.Integers == 0
	switch {
	case len(form.Index) == 1:
		summary.Integers += summary.Switched
		summary.Switched = 0
	case 2*summary.decisions() <= summary.Variables || f == nil || f.HasKinks():
		summary.Switched = 0
	}
	return summary
}

// Piece is a subexpression of a constraint that stays with SCIP: Sign * Node = Linear + Term.
type Piece[E comparable] struct {
	Node    E
	Sign    float64
	Linear  linear.Form
	Term    model.Term
	Summary Summary
}

// Pieces lists the terms in an expression that are worth cutting on. With fewer than two
// integer variables, or mostly continuous ones, there is nothing to lift that SCIP's own cuts lack.
func (r *Rewriter[E]) Pieces(expr E, wanted func(E) (concave, convex bool)) (pieces []Piece[E]) {
	for _, found := range r.detector.Scan(expr, wanted) {
		term := found.Sum.Terms[0]
		if summary := r.summarise(term.Curve.Expr, term.Form); summary.Integers >= 2 && 2*summary.Integers > summary.Variables && !term.Logical {
			pieces = append(pieces, Piece[E]{found.Node, found.Sign, found.Sum.Linear, model.Term{Curve: term.Curve.Function(), Form: term.Form}, summary})
		}
	}
	return pieces
}
