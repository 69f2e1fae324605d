package recognise

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// ErrMinority leaves the whole model to SCIP, without cuts either.
var ErrMinority = errors.New("most of the model is nonlinear in other ways, so SCIP does as well alone")

var errOutweighed = errors.New("it has terms without an integer variable. Only the methods gain on those, and as much of the model is beyond them")

// rest describes the constraints that stay nonlinear for SCIP.
type rest struct {
	constraints int    // apart from products of binaries, which SCIP linearises
	entries     int    // occurrences of variables, in those products too
	holds       []bool // by column
	continuous  int    // columns that it holds
}

// giveBack returns constraints to SCIP where the rest of the model leaves nothing to gain on them.
func (r *Rewriter[E]) giveBack(sources []Source[E], readings []reading, plans []Plan) {
	giveBackIf := func(reason error, applies func(Plan) bool) {
		for i, plan := range plans {
			if plan.Reason == nil && !readings[i].sum.HasZeroPower && applies(plan) {
				plans[i] = Plan{Reason: reason, Constraint: plan.Constraint, Columns: plan.Columns, Fraction: plan.Fraction, Spare: plan.Rows}
			}
		}
	}
	kept := r.restOf(sources, plans)
	if kept.continuous > 0 && 2*kept.continuous >= continuousTerms(plans...) {
		giveBackIf(errOutweighed, isHalfContinuous)
		kept = r.restOf(sources, plans)
	}
	if r.isMinority(kept, plans) {
		giveBackIf(ErrMinority, func(Plan) bool { return true })
	}
}

func isHalfContinuous(plan Plan) bool { return 2*continuousTerms(plan) >= len(plan.Terms) }

// continuousTerms counts those without an integer variable that are to be taken over.
func continuousTerms(plans ...Plan) (count int) {
	for _, plan := range plans {
		for _, term := range plan.Terms {
			if plan.Reason == nil && term.isContinuous {
				count++
			}
		}
	}
	return count
}

func (r *Rewriter[E]) restOf(sources []Source[E], plans []Plan) rest {
	kept := rest{holds: make([]bool, r.m.Columns())}
	for i, plan := range plans {
		if plan.Reason == nil || errors.Is(plan.Reason, errLinear) || plan.Fraction != nil || r.isPolynomialOfTerms(sources[i]) {
			continue
		}
		columns := r.columnsIn(sources[i].Expr)
		kept.entries += len(columns)
		if errors.Is(plan.Reason, errLogical) {
			continue
		}
		kept.constraints++
		for _, column := range columns {
			if r.m.Continuous[column] && !kept.holds[column] {
				kept.continuous++
			}
			kept.holds[column] = true
		}
	}
	return kept
}

// isMinority reports a rest with more constraints than there are terms with something to lift, or with far more entries than all terms.
// A term has nothing to lift if its value only goes into the rest, where SCIP decides what it is worth.
func (r *Rewriter[E]) isMinority(kept rest, plans []Plan) bool {
	const farMore = 100
	feedsRest := func(column int32) bool { return r.downstream[column] && kept.holds[column] && r.m.Profit[column] == 0 }
	liftable, entries := 0, 0
	for _, plan := range plans {
		if plan.Reason != nil {
			continue
		}
		mayLift := !slices.ContainsFunc(plan.Columns, feedsRest)
		for _, term := range plan.Terms {
			entries += term.Variables
			if mayLift && term.decisions() >= 2 {
				liftable++
			}
		}
	}
	return kept.constraints > liftable || kept.entries > farMore*entries
}

// isPolynomialOfTerms reports products of the terms' values alone, as in the reliability of a network. The primal search sees through those.
func (r *Rewriter[E]) isPolynomialOfTerms(source Source[E]) bool {
	if len(r.downstream) == 0 {
		return false
	}
	p, ok := Multiplied(source.LHS, source.Expr, source.RHS, r.detector.Read)
	isOther := func(factor linear.Form) bool { return !r.downstream[factor.Index[0]] }
	return ok && !slices.ContainsFunc(p.Products, func(product model.Product) bool { return slices.ContainsFunc(product.Factors, isOther) })
}

// columnsIn lists a column once for each time that it occurs.
func (r *Rewriter[E]) columnsIn(root E) (columns []int32) {
	seen := map[E]bool{}
	for pending := []E{root}; len(pending) > 0; {
		e := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		node := r.detector.Read(e)
		if node.Operator == "var" && node.Index >= 0 {
			columns = append(columns, node.Index)
		}
		if !seen[e] {
			pending = append(pending, node.Children...)
		}
		if node.Shared {
			seen[e] = true
		}
	}
	return columns
}

// takeFaint takes over the constraints that would stay with SCIP for speed alone, where its absolute tolerance is a large
// part of all that their terms can do. It leaves a model alone in which nothing else is taken over.
func (r *Rewriter[E]) takeFaint(sources []Source[E], readings []reading, plans []Plan) {
	if !slices.ContainsFunc(plans, func(plan Plan) bool { return plan.Reason == nil }) {
		return
	}
	for i, source := range sources {
		isForSpeed := errors.Is(plans[i].Reason, errNoInteger) || errors.Is(plans[i].Reason, errOutweighed)
		if !isForSpeed || !isFaint(readings[i].sum) {
			continue
		}
		if plan := r.plan(readings[i].sum, source.LHS, source.RHS, true); plan.Reason == nil {
			plans[i] = plan
		}
	}
}

// isFaint reports terms that together change by less than 10,000 times SCIP's tolerance, judged by the ends and the middle of their ranges.
func isFaint(sum detect.Parts) bool {
	const far = 1e3 // stands in for a missing bound
	change := 0.0
	for _, part := range sum.Parts {
		lo, hi := max(part.Lo, min(-far, part.Hi-far)), min(part.Hi, max(far, part.Lo+far))
		if linear.Finite(part.Hi - part.Lo) {
			lo, hi = part.Lo, part.Hi
		}
		middle := part.Function.Value((lo + hi) / 2)
		change += math.Abs(part.Function.Value(lo)-middle) + math.Abs(part.Function.Value(hi)-middle)
	}
	return sum.Outer == nil && change < 1e4*tolerance.Feasible
}
