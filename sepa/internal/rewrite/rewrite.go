// Package rewrite decides which nonlinear constraints the plugin takes over, and
// what takes their place. It changes nothing.
package rewrite

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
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
}

// Plan is what becomes of one constraint.
type Plan struct {
	// If Reason is nil, the constraint gives way to Constraint on the Columns, and to the Rows.
	Reason     error
	Constraint *model.Constraint
	Columns    []int32
	Rows       []linear.Row
	Terms      []Summary
}

// Rewriter reads expressions over the given columns of a model.
type Rewriter[E comparable] struct {
	m           *model.Model
	box         lifting.Box
	detector    *detect.Detector[E]
	nonlinear   []bool
	definitions *model.Definitions
	slots       []int32
}

// New prepares for the model as it is now.
func New[E comparable](m *model.Model, read func(E) detect.Node[E], feastol float64) *Rewriter[E] {
	r := &Rewriter[E]{m: m, box: reduce.ImpliedBox(m, feastol), nonlinear: m.InForms(), slots: make([]int32, m.Columns())}
	r.detector = &detect.Detector[E]{Read: read, Lower: r.box.Lower, Upper: r.box.Upper, Integral: make([]bool, m.Columns())}
	for column, continuous := range m.Continuous {
		r.detector.Integral[column] = !continuous
	}
	r.definitions = m.NewDefinitions(r.nonlinear)
	return r
}

var errStopped = errors.New("the solve was stopped")

// Plans decides on all the constraints of a problem.
func (r *Rewriter[E]) Plans(sources []Source[E], stopped func() bool) []Plan {
	plans, sums := make([]Plan, len(sources)), make([]detect.Parts, len(sources))
	for i, source := range sources {
		if plans[i].Reason = errStopped; !stopped() {
			sums[i], plans[i].Reason = r.detector.Split(source.Expr)
		}
		for _, part := range sums[i].Parts {
			for _, column := range part.Form.Index {
				r.nonlinear[column] = true
			}
		}
	}
	for i, source := range sources {
		if plans[i].Reason == nil {
			plans[i] = r.plan(sums[i], source.LHS, source.RHS, stopped)
		}
	}
	return plans
}

func (r *Rewriter[E]) plan(s detect.Parts, lhs, rhs float64, stopped func() bool) Plan {
	sign, side, err := r.orient(s, lhs, rhs)
	if err != nil {
		return Plan{Reason: err}
	}
	total, terms := s.Linear.Scaled(sign), make([]model.Term, len(s.Parts))
	total.Constant -= sign * side
	var plan Plan
	for i, part := range s.Parts {
		if stopped() {
			return Plan{Reason: errStopped}
		}
		part.Function = curve.Scale(part.Function, sign, 0)
		f, err := analyse(part)
		if err != nil {
			return Plan{Reason: part.Explain(err)}
		}
		if lhs == rhs && !linear.Finite(part.Hi-part.Lo) {
			return Plan{Reason: errors.New("it is an equation, and a variable inside a function has no finite bound")}
		} else if lhs == rhs {
			f = f.Within(part.Lo, part.Hi)
		}
		terms[i] = model.Term{Curve: f, Form: part.Form}
		total.Add(int32(r.m.Columns()+i), 1)
		plan.Terms = append(plan.Terms, r.summarise(part.Function, part.Form))
		if row, ok := reduce.DomainRow(terms[i], r.box); ok {
			row.Form = row.Scaled(1)
			plan.Rows = append(plan.Rows, row)
		}
	}
	if err := objection(s.Parts, plan.Terms); err != nil {
		return Plan{Reason: err}
	}
	for _, form := range s.Positive {
		rows, err := r.keepPositive(form)
		if plan.Rows = append(plan.Rows, rows...); err != nil {
			return Plan{Reason: err}
		}
	}
	plan.Columns = model.Compact(terms, total, r.slots)
	plan.Constraint = model.NewConstraint(model.Restricted(r.box, plan.Columns), terms, total, lhs == rhs)
	return plan
}

// keepPositive returns the row, if one is needed, that keeps a form at least one integer step above zero.
func (r *Rewriter[E]) keepPositive(form linear.Form) ([]linear.Row, error) {
	if lo, _ := form.Range(r.box.Lower, r.box.Upper); lo > model.Gap {
		return nil, nil
	}
	form, _ = r.definitions.Expand(form, 0)
	lo, _ := form.Range(r.box.Lower, r.box.Upper)
	if step := r.m.SmallestStep(form); step > 0 && math.Abs(lo) <= model.RoundOff*step {
		return []linear.Row{linear.NewRow(step, form, math.Inf(1)).Visible()}, nil
	}
	return nil, errors.New("z*log(z) has no value at 0, which z can reach; bound z away from 0, or write entropy(z)")
}

var errUnbounded = errors.New("it is not concave, and it or its argument has no finite bound")

// analyse proves the part's curvature. Only a concave function can be cut on without finite bounds.
func analyse(part detect.Part) (*curve.Function, error) {
	f, err := curve.Analyse(part.Function, part.Lo, part.Hi)
	if err == nil && f.Envelope(part.Lo, part.Hi) == nil || errors.Is(err, curve.ErrCurvature) && !linear.Finite(part.Hi-part.Lo) {
		err = errUnbounded
	}
	if err == nil && !f.IsConcave() {
		f = f.Within(part.Lo, part.Hi)
	}
	return f, err
}

// orient writes the constraint as sign * (expression - side) >= 0. An equation is turned the way that the objective pushes.
func (r *Rewriter[E]) orient(s detect.Parts, lhs, rhs float64) (sign, side float64, err error) {
	switch {
	case lhs == rhs:
		for k, column := range s.Linear.Index {
			if pull := r.pull(column); r.m.Continuous[column] && pull != 0 {
				return -math.Copysign(1, pull*s.Linear.Coefs[k]), lhs, nil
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
		down, up = down || coefs[k] > 0 && hasLHS || coefs[k] < 0 && hasRHS, up || coefs[k] > 0 && hasRHS || coefs[k] < 0 && hasLHS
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
		}
	}
	return summary
}

// objection says why a sum of terms is better left to SCIP, if it is.
func objection(parts []detect.Part, terms []Summary) error {
	if len(terms) == 0 {
		return errors.New("it is linear once constants are multiplied out, so nothing needs changing")
	}
	worthwhile, continuous := 0, 0
	for i, term := range terms {
		if term.Integers == 0 {
			continuous++
		} else if !parts[i].Logical {
			worthwhile++
		}
	}
	switch {
	case continuous == len(terms):
		return errors.New("its terms have no integer variable, and lifted cuts need one")
	case worthwhile == 0:
		return errors.New("it only multiplies binary variables, which SCIP linearises exactly")
	case continuous > worthwhile:
		return errors.New("most of its terms have no integer variable; put the others in a constraint of their own")
	}
	return nil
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
// integer variables there is nothing to lift that SCIP's own cuts lack.
func (r *Rewriter[E]) Pieces(expr E, wanted func(E) (concave, convex bool)) (pieces []Piece[E]) {
	for _, found := range r.detector.Scan(expr, wanted) {
		term := found.Sum.Terms[0]
		if summary := r.summarise(term.Curve.Expr, term.Form); summary.Integers >= 2 && !term.Logical {
			pieces = append(pieces, Piece[E]{found.Node, found.Sign, found.Sum.Linear, model.Term{Curve: term.Curve.Function(), Form: term.Form}, summary})
		}
	}
	return pieces
}
