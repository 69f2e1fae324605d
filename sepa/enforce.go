package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// enforceState notices when enforcement makes no progress at a node.
type enforceState struct {
	node, iterations int64
	rounds           int
}

const (
	maxFineRounds = 30   // of cuts at one node against violations that SCIP would accept
	maxRounds     = 2000 // of cuts at one node
)

// violation is what is wrong with a point.
type violation struct {
	x           []float64
	terms, rows []int // of the constraints that it violates
	isTolerable bool  // SCIP's own tolerance would accept it
}

func (pr *problem) violationAt(sol scipgo.Sol) (v violation, err error) {
	v.isTolerable = true
	feastol := pr.scip.Feastol()
	for _, mb := range pr.members {
		verdict, err := pr.judge(dataOf(mb.cons), sol, feastol)
		if err != nil {
			return v, err
		}
		if !verdict.isTight || verdict.IsOutside {
			v.isTolerable, v.rows = v.isTolerable && verdict.isTolerable, append(v.rows, mb.rows[1]-1)
			for t := mb.terms[0]; t < mb.terms[1]; t++ {
				v.terms = append(v.terms, t)
			}
		}
	}
	v.x, err = pr.point(sol)
	return v, err
}

func (h handler) Enforce(sol scipgo.Sol, pseudo, alreadyViolated bool) (scipgo.Result, error) {
	pr, err := h.problem()
	if err != nil {
		return scipgo.Violated, err
	}
	v, err := pr.violationAt(sol)
	switch {
	case err != nil:
		return scipgo.Violated, err
	case len(v.rows) == 0:
		return scipgo.Feasible, nil // every constraint holds at the point
	case alreadyViolated && pseudo: // SCIP would branch for ever on an unbounded integer variable
		if result, err := pr.propagate(true, new(int)); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
		return scipgo.Violated, nil
	case alreadyViolated:
		return scipgo.Violated, nil
	}
	if !pseudo {
		if result, err := pr.enterLP(); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	pr.readBounds()
	if !pseudo && h.scip.HasUnboundedLP() {
		return pr.enforceOnRay(v)
	}
	return pr.enforce(v, h.scip.WorkingObjective(sol), pseudo)
}

// enforce deals with a violating point whose objective, bound, is the least in the node.
func (pr *problem) enforce(v violation, bound float64, pseudo bool) (scipgo.Result, error) {
	s := pr.scip
	isClosed := func(tolerance float64) bool { return bound >= s.CutoffBound()-pr.Resolution(tolerance, -bound) }
	err := pr.submitRejected()
	if err == nil && (v.isTolerable || s.BoolParam(paramRepair) || pr.Terms[v.terms[0]].Equal) {
		_, err = pr.submit(v.x, pr.heuristic)
	}
	if err != nil || isClosed(model.Gap) {
		return scipgo.Cutoff, err // nothing in the node beats the incumbent
	}
	if !pseudo && pr.mayCutAgain(v.isTolerable) {
		if result, err := pr.cutOff(v); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	if _, err = pr.submit(v.x, pr.heuristic); err != nil || isClosed(lpResolution(s)) {
		return scipgo.Cutoff, err // nothing beats it by as much as the LP can tell apart
	}
	if v.isTolerable && pr.hasContinuousArgument(v.terms) {
		return scipgo.Feasible, nil // by SCIP's own standard, and no branching would make it exact
	}
	if result, err := pr.propagate(true, new(int)); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	return pr.branch(v, pseudo, isClosed(s.Feastol()))
}

// lpResolution is the least relative difference in the objective that the LP can tell apart.
func lpResolution(s *scipgo.SCIP) float64 { return s.Feastol() / 10 }

func (pr *problem) hasContinuousArgument(terms []int) bool {
	return slices.ContainsFunc(terms, func(t int) bool {
		return slices.ContainsFunc(pr.Implied[t].Form.Index, func(column int32) bool {
			return pr.Continuous[column] && int(column) < pr.Given && pr.Node.Lower[column] < pr.Node.Upper[column]
		})
	})
}

// hasNoValue reports that the node fixes a term's argument where it is undefined.
func (pr *problem) hasNoValue(term int) bool {
	t := pr.Implied[term]
	lo, hi := t.Form.Range(pr.Node.Lower, pr.Node.Upper)
	return lo == hi && math.IsInf(t.Curve.Value(lo), -1)
}

// mayCutAgain is false once the LP has ignored our last cuts, or after too many rounds.
func (p *Plugin) mayCutAgain(tolerable bool) bool {
	state, node, iterations := &p.run.enforce, p.scip.Nodes(), p.scip.LPIterations()
	if state.node != node {
		state.node, state.rounds = node, 0
	} else if state.iterations == iterations {
		state.rounds += maxRounds / 3 // the LP may also move without an iteration, so this is forgiven twice
	}
	state.iterations = iterations
	state.rounds++
	return state.rounds <= maxFineRounds || !tolerable && state.rounds <= maxRounds
}

func (pr *problem) cutOff(v violation) (scipgo.Result, error) {
	defer timed(&pr.stats.SeparationTime)()
	cutter := pr.prepareCutter()
	return pr.addCounted(cutter.Enforce(pr.widened(v.x), v.terms, v.rows))
}

// enforceOnRay handles an unbounded LP by tangents ever farther out.
func (pr *problem) enforceOnRay(v violation) (scipgo.Result, error) {
	cutter := pr.prepareCutter()
	v.x = pr.widened(v.x)
	if result, err := pr.addCounted(cutter.Far(v.x, v.terms)); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	// Only the terms that have not gone out along the ray can still be cut or branched on.
	v.terms = slices.DeleteFunc(v.terms, func(i int) bool {
		t := pr.Terms[i]
		z := t.Form.At(v.x)
		excess := v.x[t.W] - t.Curve.Value(z)
		return math.Abs(z) > 1e15 && t.Curve.IsConcave() && !t.Equal || excess <= pr.scip.Feastol() && (!t.Equal || -excess <= pr.scip.Feastol())
	})
	if pr.mayCutAgain(false) {
		if result, err := pr.addCounted(cutter.Enforce(v.x, v.terms, v.rows)); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	if slices.ContainsFunc(v.terms, func(i int) bool { return pr.Terms[i].Equal || !pr.Terms[i].Curve.IsConcave() }) {
		return pr.branch(v, false, false)
	}
	// The ray survives the tangents out to SCIP's infinity. SCIP reports "unbounded" only if it also knows a solution.
	return scipgo.Feasible, nil
}

// branch is the last resort. isClosed says that the node's bound is within SCIP's tolerance of the incumbent.
func (pr *problem) branch(v violation, pseudo, isClosed bool) (scipgo.Result, error) {
	s := pr.scip
	// Symmetry handling is valid only if all branching is on variables that it knows.
	split, ok := reduce.SplitAgainst(pr.Model, v.x, v.terms, pr.isInLP && !pseudo && !s.UsesSymmetry())
	switch {
	case !ok && slices.ContainsFunc(v.terms, pr.hasNoValue):
		return scipgo.Cutoff, nil
	case pseudo && (!ok || pr.Continuous[split.Column]):
		return scipgo.SolveLP, nil
	case isClosed && (!ok || pr.Continuous[split.Column]):
		return scipgo.Cutoff, nil
	case ok:
		return scipgo.Branched, s.BranchAt(pr.vars[split.Column], split.At)
	case v.isTolerable:
		return scipgo.Feasible, nil // by SCIP's own standard
	}
	s.Logf("scipcc: stopping, because the LP is not exact enough to decide a node; the bounds are valid")
	s.Interrupt()
	return scipgo.Branched, s.KeepOpen()
}
