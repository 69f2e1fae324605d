package sepa

import (
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/hull"
)

// relaxator is the plugin in its role as the hull method's host.
type relaxator struct{ *Plugin }

func (r relaxator) Relax() (float64, scipgo.Result, error) {
	s, none := r.scip, math.Inf(-1)
	if r.run.hasHull || s.Depth() > 0 || s.InProbing() || !s.HasConss(handlerName) || !s.IsPlainSolve() {
		return none, scipgo.DidNotRun, nil
	}
	r.run.hasHull = true
	defer timed(&r.stats.HullTime)()
	m, err := r.model()
	if err != nil {
		return none, scipgo.DidNotRun, err
	}
	m.refresh(false)
	if m.sharing() > 1 || m.asProgram() == nil {
		return none, scipgo.DidNotRun, nil
	}
	method := hull.New(m.asProgram(), hullSolver{s}, s.IntParam(paramThreads), s.RealParam(paramEffort))
	if method == nil {
		return none, scipgo.DidNotRun, nil
	}
	if err := r.runHull(m, method); err != nil || math.IsInf(method.Bound, 1) {
		return none, scipgo.DidNotRun, err
	}
	r.stats.Cuts.Hull += m.enforced
	// The program may be a relaxation, so only SCIP's own incumbent closes the gap.
	if method.Value = -s.CutoffBound(); method.Solved() {
		return s.CutoffBound(), scipgo.Cutoff, nil
	}
	if s.IsStopped() {
		return -method.Bound, scipgo.Success, nil
	}
	result, err := r.handOver(m, method)
	return -method.Bound, result, err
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
	if r.hasEnumerated {
		return nil // before a restart, and in vain
	}
	r.hasEnumerated = true
	err := method.Finish(func(x []float64) error {
		_, _, err := r.submit(m, x, scipgo.Heur{})
		return err
	})
	s.Logf("scipcc: hull bound %.9g after listing %d patterns", s.OriginalObjective(-method.Bound), method.Patterns)
	return err
}

// handOver gives the fixings and the cuts to branch-and-cut.
func (r relaxator) handOver(m *model, method *hull.Method) (scipgo.Result, error) {
	result := scipgo.Separated
	if r.scip.AllowsDualReductions() {
		for _, fixing := range method.Fixings() {
			outcome, err := r.scip.Tighten(m.vars[fixing.Column], fixing.Lower, fixing.Upper, true)
			if err != nil || outcome == scipgo.Cutoff {
				return outcome, err
			}
			result = scipgo.ReducedDomain
		}
	}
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
		if outcome, err := r.addCut(m, &c, "concavehull", m.box, nil, false); err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
	}
	return result, nil
}
