package bridge

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/recognise"
)

// Decision is what becomes of one nonlinear constraint.
type Decision struct {
	Plan     recognise.Plan
	Assisted []recognise.Summary // if it stays with SCIP, the terms inside it that are cut on
	cons     scipgo.Cons
}

// Name is the constraint's.
func (d Decision) Name() string { return d.cons.Name() }

func (p *Problem) newRewriter() *recognise.Rewriter[scipgo.Expr] {
	return recognise.New(p.Model, p.exprReader(), p.scip.Feastol())
}

// Decide changes nothing. It must come before SCIP's nonlinear presolving, which
// would multiply out squares and is slow on large sums.
func (p *Problem) Decide(mayRestate bool) []Decision {
	conss := p.scip.ConssOf("nonlinear")
	sources := make([]recognise.Source[scipgo.Expr], len(conss))
	for i, cons := range conss {
		lhs, expr, rhs := p.scip.AsNonlinear(cons)
		sources[i] = recognise.Source[scipgo.Expr]{LHS: lhs, Expr: expr, RHS: rhs}
	}
	if len(conss) == 0 {
		return nil
	}
	rewriter := p.newRewriter()
	rewriter.MayRestate = mayRestate
	decisions := make([]Decision, len(conss))
	plans := rewriter.Plans(sources)
	mayAssist := !slices.ContainsFunc(plans, func(plan recognise.Plan) bool { return errors.Is(plan.Reason, recognise.ErrMinority) })
	for i, plan := range plans {
		d := Decision{Plan: plan, cons: conss[i]}
		if !d.cons.IsBinding() {
			d.Plan = recognise.Plan{Reason: errors.New("it is local, modifiable or not checked")}
		} else if plan.Reason != nil && plan.Fraction == nil && !plan.IsAllLogical && mayAssist {
			for _, piece := range rewriter.Pieces(sources[i].Expr, sidesOf) {
				d.Assisted = append(d.Assisted, piece.Summary)
			}
		}
		decisions[i] = d
	}
	return decisions
}

// sidesOf says whether it would help to know a subexpression as concave, and as convex.
func sidesOf(e scipgo.Expr) (concave, convex bool) {
	convex, concave = e.Locks()
	return concave, convex
}

// refusal is an error for a constraint that SCIP would call infeasible without a word.
func (d Decision) refusal() error {
	switch reason := d.Plan.Reason; {
	case errors.Is(reason, detect.ErrUndefined):
		return fmt.Errorf("constraint <%s>: %w", d.Name(), reason)
	case d.Plan.HasZeroPower && reason != nil:
		return fmt.Errorf("constraint <%s> holds 0^x, which only the plugin can evaluate, but is left to SCIP: %w", d.Name(), reason)
	}
	return nil
}

// TakeOver carries the decisions out.
func (p *Problem) TakeOver(decisions []Decision) error {
	for _, d := range decisions {
		if err := d.refusal(); err != nil {
			return err
		}
	}
	var taken, kept []scipgo.Cons
	for _, d := range decisions {
		if d.Plan.Reason == nil {
			taken = append(taken, d.cons)
		} else if d.cons.IsBinding() {
			kept = append(kept, d.cons)
		}
		if d.Plan.Reason == nil && d.Plan.Constraint != nil {
			if err := p.connection.AddConstraint(d.Name(), d.Plan.Constraint, Pick(p.varOf, d.Plan.Columns)); err != nil {
				return err
			}
		}
		if err := p.connection.AddRows(d.Name()+"_domain", d.Plan.Rows, p.varOf); err != nil {
			return err
		}
	}
	// SCIP finds a variable's last constraint first.
	for _, cons := range slices.Backward(taken) {
		if err := p.scip.DeleteCons(cons); err != nil {
			return err
		}
	}
	return p.connection.keep(kept)
}

// CollectAssisted adds an implied term for each concave or convex piece of a constraint that
// stayed with SCIP. Its auxiliary variables exist only once the first LP is built.
func (p *Problem) CollectAssisted() {
	rewriter, seen := p.newRewriter(), map[int]bool{}
	hasAuxiliary := func(e scipgo.Expr) (concave, convex bool) {
		if _, ok := e.AuxVar(); ok {
			return sidesOf(e)
		}
		return false, false
	}
	for _, cons := range p.scip.ConssOf("nonlinear") {
		if !cons.IsBinding() || p.connection.Clock.Stopped() {
			continue
		}
		_, expr, _ := p.scip.AsNonlinear(cons)
		for _, piece := range rewriter.Pieces(expr, hasAuxiliary) {
			aux, _ := piece.Node.AuxVar()
			column := aux.Index()
			if column < 0 || seen[column] {
				continue
			}
			seen[column] = true
			left := linear.Single(int32(column), piece.Sign)
			left.AddScaled(piece.Linear, -1)
			p.Model.AddImplied(left, piece.Term.Curve, piece.Term.Form)
			if p.Known != nil {
				value := piece.Term.Curve.Value(piece.Term.Form.At(p.Known.X))
				p.Known.X[column] = piece.Sign * (piece.Linear.At(p.Known.X) + value)
			}
		}
	}
}
