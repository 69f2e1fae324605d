package callbacks

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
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

// mayCutAgain is false once the LP has ignored our last cuts, or after too many rounds.
func (state *enforceState) mayCutAgain(s *scipgo.SCIP, isTolerable bool) bool {
	node, iterations := s.Nodes(), s.LPIterations()
	if state.node != node {
		state.node, state.rounds = node, 0
	} else if state.iterations == iterations {
		state.rounds += maxRounds / 3 // the LP may also move without an iteration, so this is forgiven twice
	}
	state.iterations = iterations
	state.rounds++
	return state.rounds <= maxFineRounds || !isTolerable && state.rounds <= maxRounds
}

// enforcer deals with one point that violates some constraints.
type enforcer struct {
	plugin    *Plugin
	scip      *scipgo.SCIP
	snapshot  *snapshot
	model     *working.Model
	violation bridge.Violation
	bound     float64 // the point's objective, which is the best in the node
	isPseudo  bool    // the point is no LP's
}

func (h handler) Enforce(sol scipgo.Sol, pseudo, alreadyViolated bool) (scipgo.Result, error) {
	p, s := h.plugin, h.plugin.scip
	snap, err := p.snapshot()
	if err != nil {
		return scipgo.Violated, err
	}
	violation, err := snap.problem.ViolationAt(sol)
	switch {
	case err != nil:
		return scipgo.Violated, err
	case len(violation.Rows) == 0:
		return scipgo.Feasible, nil
	case alreadyViolated && pseudo: // SCIP would branch for ever on an unbounded integer variable
		if result, _, err := snap.problem.Propagate(true); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
		return scipgo.Violated, nil
	case alreadyViolated:
		return scipgo.Violated, nil
	case !pseudo:
		if result, err := p.enterLP(snap); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	snap.problem.ReadBounds()
	e := &enforcer{plugin: p, scip: s, snapshot: snap, model: snap.model, violation: violation, bound: math.Inf(1), isPseudo: pseudo}
	if !pseudo && s.HasUnboundedLP() {
		return e.enforceOnRay()
	}
	e.bound = -s.WorkingObjective(sol)
	snap.problem.ExcuseLP()
	result, err := e.enforce()
	if err == nil && result == scipgo.Cutoff {
		err = snap.problem.CheckCutoff("enforcement")
	}
	return result, err
}

// enforce tries, in this order: a repair that closes the node, cuts, propagation and branching.
func (e *enforcer) enforce() (scipgo.Result, error) {
	p := e.plugin
	s := e.scip
	v := e.violation
	problem := e.snapshot.problem
	err := p.solve.rejections.Repair(problem)
	mayRepair := v.IsTolerable || s.BoolParam(bridge.ParamRepair) || e.model.Terms[v.Terms[0]].Equal
	if err == nil && mayRepair {
		_, err = problem.Submit(v.X)
	}
	if err != nil || bridge.IsClosed(s, e.bound, tolerance.Gap) {
		return scipgo.Cutoff, err // nothing in the node beats the incumbent
	}
	if !e.isPseudo && p.run.enforce.mayCutAgain(s, v.IsTolerable) {
		if result, err := e.cutOff(); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	_, err = problem.Submit(v.X)
	if err != nil || bridge.IsClosed(s, e.bound, bridge.LPResolution(s)) {
		return scipgo.Cutoff, err // nothing beats it by as much as the LP can tell apart
	}
	if v.IsTolerable {
		e.violation.Terms = e.termsOfIntegerConstraints()
	}
	if len(e.violation.Terms) == 0 {
		return scipgo.Feasible, nil // by SCIP's own standard, and no branching would make it exact
	}
	if result, _, err := problem.Propagate(true); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	return e.branch()
}

// termsOfIntegerConstraints lists those of the violated constraints that branching can make exact.
func (e *enforcer) termsOfIntegerConstraints() (terms []int) {
	for _, ofOne := range e.violation.TermsByRow {
		if !slices.ContainsFunc(ofOne, e.hasContinuousArgument) {
			terms = append(terms, ofOne...)
		}
	}
	return terms
}

func (e *enforcer) hasContinuousArgument(term int) bool {
	m := e.model
	return slices.ContainsFunc(m.Implied[term].Form.Index, func(column int32) bool {
		return m.Continuous[column] && m.IsGiven(column) && m.Node.Lower[column] < m.Node.Upper[column]
	})
}

// hasNoValue reports that the node fixes a term's argument where it is undefined.
func (e *enforcer) hasNoValue(term int) bool {
	t := e.model.Implied[term]
	lo, hi := t.Form.Range(e.model.Node.Lower, e.model.Node.Upper)
	return lo == hi && math.IsInf(t.Curve.Value(lo), -1)
}

// cutter also gives the point the columns that preparing it may have added.
func (e *enforcer) cutter() *cuts.Cutter {
	cutter := e.plugin.prepareCutter(e.snapshot)
	v := &e.violation
	v.X = append(v.X, make([]float64, e.model.Columns()-len(v.X))...)
	e.model.FillAliases(v.X)
	return cutter
}

func (e *enforcer) cutOff() (scipgo.Result, error) {
	defer e.plugin.solve.tally.timeSeparation()()
	cutter, v := e.cutter(), &e.violation
	return e.plugin.addCounted(e.snapshot, cutter.Enforce(v.X, v.Terms, v.Rows))
}

// enforceOnRay handles an unbounded LP by tangents ever farther out.
func (e *enforcer) enforceOnRay() (scipgo.Result, error) {
	cutter, v := e.cutter(), &e.violation
	if result, err := e.plugin.addCounted(e.snapshot, cutter.Far(v.X, v.Terms)); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	v.Terms = slices.DeleteFunc(v.Terms, e.isBeyondCuts)
	if e.plugin.run.enforce.mayCutAgain(e.scip, false) {
		if result, err := e.cutOff(); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	if slices.ContainsFunc(v.Terms, func(i int) bool { return !isHypograph(e.model.Terms[i]) }) {
		return e.branch()
	}
	// The ray survives the tangents out to SCIP's infinity. SCIP reports "unbounded" only if it also knows a solution.
	return scipgo.Feasible, nil
}

// isHypograph reports that the term's set is convex, so that tangents describe it.
func isHypograph(t model.Term) bool { return t.Curve.IsConcave() && !t.Equal }

// isBeyondCuts reports a term that holds at the point, or has gone out along the ray.
func (e *enforcer) isBeyondCuts(term int) bool {
	const farOut = 1e15
	t, x := e.model.Terms[term], e.violation.X
	z := t.Form.At(x)
	excess := x[t.W] - t.Curve.Value(z)
	if t.Equal {
		excess = math.Abs(excess)
	}
	return math.Abs(z) > farOut && isHypograph(t) || excess <= e.scip.Feastol()
}

// branch is the last resort.
func (e *enforcer) branch() (scipgo.Result, error) {
	s, v := e.scip, e.violation
	// Symmetry handling is valid only if all branching is on variables that it knows.
	mayUseAuxiliary := e.snapshot.isInLP && !e.isPseudo && !s.UsesSymmetry()
	split, canSplit := presolve.SplitAgainst(e.model, v.X, v.Terms, mayUseAuxiliary)
	splitsInteger := canSplit && !e.model.Continuous[split.Column]
	switch {
	case !canSplit && slices.ContainsFunc(v.Terms, e.hasNoValue):
		return scipgo.Cutoff, nil
	case !splitsInteger && e.isPseudo && !isLPDue(s):
		return scipgo.SolveLP, nil
	case !splitsInteger && bridge.IsClosed(s, e.bound, s.Feastol()):
		return scipgo.Cutoff, nil
	case canSplit:
		return scipgo.Branched, e.snapshot.problem.BranchAt(split.Column, split.At)
	case v.IsTolerable:
		return scipgo.Feasible, nil // by SCIP's own standard
	}
	if result, err := e.snapshot.problem.PropagateAfresh(); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	if isDecided, err := e.plugin.leaveNodeToSCIP(); isDecided || err != nil {
		return scipgo.Cutoff, err
	}
	if !s.IsStopped() {
		s.Logf("scipcc: stopping, because the LP is not exact enough to decide a node; the bounds are valid")
		s.Interrupt()
	}
	return scipgo.Branched, s.KeepOpen()
}
