package sepa

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/rewrite"
)

// decision is what becomes of one nonlinear constraint.
type decision struct {
	rewrite.Plan
	cons     scipgo.Cons
	assisted []rewrite.Summary // if it stays with SCIP, the terms inside it that are cut on
}

func (pr *problem) newRewriter() *rewrite.Rewriter[scipgo.Expr] {
	reader := &scipgo.ExprReader{SCIP: pr.scip}
	read := func(e scipgo.Expr) detect.Node[scipgo.Expr] { return detect.Node[scipgo.Expr](reader.Read(e)) }
	return rewrite.New(pr.Model, read, pr.scip.Feastol())
}

// decide changes nothing.
func (pr *problem) decide(stopped func() bool) []decision {
	conss := pr.scip.ConssOf("nonlinear")
	sources, decisions := make([]rewrite.Source[scipgo.Expr], len(conss)), make([]decision, len(conss))
	for i, cons := range conss {
		sources[i].LHS, sources[i].Expr, sources[i].RHS = pr.scip.AsNonlinear(cons)
	}
	rewriter := pr.newRewriter()
	for i, plan := range rewriter.Plans(sources, stopped) {
		d := &decisions[i]
		if d.Plan, d.cons = plan, conss[i]; !d.cons.IsBinding() {
			d.Plan = rewrite.Plan{Reason: errors.New("it is local, modifiable or not checked")}
		} else if d.Reason != nil && !stopped() {
			for _, piece := range rewriter.Pieces(sources[i].Expr, sidesOf) {
				d.assisted = append(d.assisted, piece.Summary)
			}
		}
	}
	return decisions
}

// sidesOf says whether it would help to know a subexpression as concave, and as convex.
func sidesOf(e scipgo.Expr) (concave, convex bool) {
	convex, concave = e.Locks()
	return concave, convex
}

// recognise runs before SCIP's nonlinear presolve, which would multiply out
// squares and is slow on large sums.
func (p *Plugin) recognise() (err error) {
	s := p.scip
	p.recognised = true
	for _, cons := range s.ConssOf(handlerName) {
		p.stats.Terms += len(dataOf(cons).Terms)
	}
	if !s.BoolParam(paramDetect) || !s.IsPlainSolve() {
		s.Logf("scipcc: recognition is off")
		return nil
	}
	var decisions []decision
	if s.HasConss("nonlinear") {
		pr, err := p.read()
		if err != nil {
			return err
		}
		decisions = pr.decide(p.clock.stopped)
		if err := errors.Join(pr.takeOver(decisions), pr.close()); err != nil {
			return err
		}
	}
	taken, assisted := 0, 0
	for _, d := range decisions {
		if p.stats.Terms, assisted = p.stats.Terms+len(d.Terms)+len(d.assisted), assisted+len(d.assisted); d.Reason == nil {
			taken++
		}
	}
	p.assists = assisted > 0
	s.Logf("scipcc: recognised %d terms; took over %d of %d nonlinear constraints, and %d terms are in the rest",
		p.stats.Terms, taken, len(decisions), assisted)
	return nil
}

func (pr *problem) takeOver(decisions []decision) error {
	for _, d := range decisions {
		// SCIP would call such a model infeasible without a word.
		if errors.Is(d.Reason, detect.ErrUndefined) {
			return fmt.Errorf("constraint <%s>: %w", d.cons.Name(), d.Reason)
		} else if d.HasZeroPower && d.Reason != nil && !pr.scip.IsStopped() {
			return fmt.Errorf("constraint <%s> holds 0^x, which only the plugin can evaluate, but is left to SCIP: %w", d.cons.Name(), d.Reason)
		}
	}
	decisions = slices.DeleteFunc(slices.Clone(decisions), func(d decision) bool { return d.Reason != nil })
	for _, d := range decisions {
		name := d.cons.Name()
		if err := errors.Join(pr.addConstraint(name, d.Constraint, d.Columns), pr.addRows(name+"_domain", d.Rows)); err != nil {
			return err
		}
	}
	// SCIP finds a variable's last constraint first.
	for _, d := range slices.Backward(decisions) {
		if err := pr.scip.DeleteCons(d.cons); err != nil {
			return err
		}
	}
	return nil
}

// collectAssisted adds an implied term for each concave or convex piece of a constraint that
// stayed with SCIP. Its auxiliary variables exist only once the first LP is built.
func (pr *problem) collectAssisted() {
	rewriter, seen := pr.newRewriter(), map[int]bool{}
	hasAuxiliary := func(e scipgo.Expr) (concave, convex bool) {
		if _, ok := e.AuxVar(); ok {
			return sidesOf(e)
		}
		return false, false
	}
	for _, cons := range pr.scip.ConssOf("nonlinear") {
		if !cons.IsBinding() || pr.clock.stopped() {
			continue
		}
		_, expr, _ := pr.scip.AsNonlinear(cons)
		for _, piece := range rewriter.Pieces(expr, hasAuxiliary) {
			aux, _ := piece.Node.AuxVar()
			if column := aux.Index(); column >= 0 && !seen[column] {
				seen[column] = true
				left := linear.Single(int32(column), piece.Sign)
				left.AddScaled(piece.Linear, -1)
				pr.AddImplied(left, piece.Term.Curve, piece.Term.Form)
			}
		}
	}
}
