package sepa

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/hull"
)

// hullProgress keeps the method from repeating what has not closed the gap before.
type hullProgress int

const (
	hullUntried    hullProgress = iota
	hullEnumerated              // later runs only compute the bound, for its cuts and fixings
	hullFailed
)

// relaxator is the plugin in its role as the hull method's host.
type relaxator struct{ *Plugin }

func (r relaxator) Relax() (float64, scipgo.Result, error) {
	s, none := r.scip, math.Inf(-1)
	if r.run.hasHull || r.hull == hullFailed || s.Depth() > 0 || s.InProbing() || !s.HasConss(handlerName) {
		return none, scipgo.DidNotRun, nil
	}
	r.run.hasHull = true
	m, err := r.model()
	if err != nil {
		return none, scipgo.DidNotRun, err
	}
	method, result, err := r.bound(m)
	if method == nil || err != nil {
		return none, scipgo.DidNotRun, err
	}
	if result != scipgo.Cutoff && !s.IsStopped() {
		var added scipgo.Result
		if added, err = r.addCuts(m, method); added == scipgo.Cutoff || result == scipgo.Success {
			result = added
		}
	}
	return -method.Bound, result, err
}

// presolve starts the method ahead of its turn. On the large models that it suits,
// SCIP's probing and first heuristics take several times as long as the whole method.
func (r relaxator) presolve(m *model, count *scipgo.Reductions) (scipgo.Result, error) {
	if r.scip.IsCopy() || r.hull != hullUntried || r.scip.IntParam("relaxing/concavehull/freq") < 0 {
		return scipgo.DidNotRun, nil
	}
	method, result, err := r.bound(m)
	if err == nil && result != scipgo.Cutoff && r.scip.IsStopped() {
		err = r.searchBeforeStopping(m)
	}
	if method == nil || err != nil || result == scipgo.Cutoff {
		return result, err
	}
	if result == scipgo.ReducedDomain {
		count.ChangedBounds++
	}
	return result, r.scip.RaiseLowerBound(-method.Bound)
}

// bound runs the method and fixes variables. The method is nil if it does not
// apply or gave no bound. The result is Cutoff if the incumbent is optimal.
func (r relaxator) bound(m *model) (*hull.Method, scipgo.Result, error) {
	s := r.scip
	defer timed(&r.stats.HullTime)()
	// The method discards all solutions but an optimal one.
	if m.refresh(false); m.sharing() > 1 || !s.IsPlainSolve() || !s.AllowsDualReductions() || m.asProgram() == nil {
		return nil, scipgo.DidNotRun, nil
	}
	solver := &hullSolver{scip: s}
	method := hull.New(m.asProgram(), solver, s.IntParam(paramThreads), s.RealParam(paramEffort))
	if method == nil {
		return nil, scipgo.DidNotRun, nil
	}
	if err := errors.Join(r.runHull(m, method), solver.free()); err != nil || math.IsInf(method.Bound, 1) {
		r.hull = hullFailed
		return nil, scipgo.DidNotRun, err
	}
	r.stats.Cuts.Hull = m.enforced
	// The program may be a relaxation, so only SCIP's own incumbent closes the gap.
	if method.Value = -s.CutoffBound(); method.Solved() {
		return method, scipgo.Cutoff, nil
	}
	result := scipgo.Success
	for _, fixing := range method.Fixings() {
		outcome, err := s.Tighten(m.vars[fixing.Column], fixing.At, fixing.At, true)
		if err != nil || outcome == scipgo.Cutoff {
			return method, outcome, err
		}
		result = scipgo.ReducedDomain
	}
	return method, result, nil
}

func (r relaxator) runHull(m *model, method *hull.Method) error {
	s := r.scip
	var start []float64
	if sol, ok := s.BestSol(); ok {
		var err error
		if start, err = m.values(sol); err != nil {
			return err
		}
	}
	if err := method.Relax(start, -s.CutoffBound()); err != nil || math.IsInf(method.Bound, 1) {
		return err
	}
	s.Logf("scipcc: hull bound %.9g after %d pricing rounds", s.OriginalObjective(-method.Bound), method.Rounds)
	if r.hull == hullEnumerated {
		return nil // earlier, and in vain
	}
	r.hull = hullEnumerated
	err := method.Finish(func(x []float64) error {
		_, _, err := r.submit(m, x, scipgo.Heur{})
		return err
	})
	s.Logf("scipcc: hull bound %.9g after listing %d patterns", s.OriginalObjective(-method.Bound), method.Patterns)
	return err
}

// addCuts puts the bound into the LP.
func (r relaxator) addCuts(m *model, method *hull.Method) (scipgo.Result, error) {
	if cutoff, err := r.scip.ConstructLP(); err != nil || cutoff {
		return scipgo.Cutoff, err
	}
	m.refresh(false)
	for i, t := range m.asProgram().Terms {
		if m.terms[i].w < 0 {
			continue
		}
		found := method.Cut(i)
		c := cut{constant: found.Constant, index: append(found.Index, m.terms[i].w), coef: append(found.Coef, -t.Weight)}
		c.scale(1 / t.Weight)
		if outcome, err := r.addCut(m, &c, "concavehull", nil); err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
	}
	return scipgo.Separated, nil
}
