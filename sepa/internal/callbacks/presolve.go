package callbacks

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
)

// presolveState limits the passes, each of which reads every term.
type presolveState struct {
	passes int
	vars   int // at the last
}

// isDue allows a new pass once a tenth of the variables are gone.
func (state *presolveState) isDue(vars int) bool { return state.passes == 0 || 10*vars < 9*state.vars }

func (h handler) Presolve(count *scipgo.Reductions) (result scipgo.Result, err error) {
	p := h.plugin
	state, vars := &p.run.presolve, p.scip.NVars()
	if !p.connection.HasTerms() || !state.isDue(vars) || p.scip.IsStopped() {
		return scipgo.DidNotFind, nil
	}
	state.passes++
	state.vars = vars
	problem, err := p.connection.Read()
	if err != nil {
		return scipgo.DidNotFind, err
	}
	problem.ExcuseReading()
	snap := p.newSnapshot(problem, p.tools())
	defer func() { err = errors.Join(err, snap.close()) }()
	if result, err := p.presolve(snap, count); err != nil || result == scipgo.Cutoff {
		return result, err
	}
	if *count == (scipgo.Reductions{}) {
		return scipgo.DidNotFind, nil
	}
	return scipgo.Success, nil
}

func (p *Plugin) presolve(snap *snapshot, count *scipgo.Reductions) (scipgo.Result, error) {
	if err := p.solve.rejections.Repair(snap.problem); err != nil {
		return scipgo.DidNotRun, err
	}
	result, changes, err := snap.problem.Propagate(true)
	count.ChangedBounds += changes
	if err != nil || result == scipgo.Cutoff {
		return result, err
	}
	snap.problem.ReadBounds()
	if err := p.planAtOnce(snap); err != nil {
		return scipgo.DidNotRun, err
	}
	if p.run.presolve.passes == 1 && p.connection.Leads() {
		if result, err := p.reduce(snap, count); err != nil || result == scipgo.Cutoff {
			return result, err
		}
		snap.problem.ReadBounds()
		if p.wantsEarlyTurn(snap) {
			return scipgo.Success, p.cutPresolvingShort(count)
		}
	}
	if err := p.try("shrinking the terms", func() error { return snap.problem.Simplify(count) }); err != nil {
		return scipgo.DidNotRun, err
	}
	if p.solve.isRescaled || !p.connection.Leads() {
		return scipgo.Success, nil
	}
	p.solve.isRescaled = true
	return scipgo.Success, p.try("rescaling", func() error { return snap.problem.Rescale(count) })
}

// reduce makes the reductions of a run's first pass.
func (p *Plugin) reduce(snap *snapshot, count *scipgo.Reductions) (scipgo.Result, error) {
	if !p.solve.isReduced {
		p.solve.isReduced = true
		if err := snap.problem.KeepDomains(count); err != nil {
			return scipgo.DidNotRun, err
		}
		fixDominated := func() (scipgo.Result, error) { return snap.problem.FixDominated(count) }
		if result, err := p.tryStep("dominance", fixDominated); err != nil || result == scipgo.Cutoff {
			return result, err
		}
	}
	return scipgo.Success, p.try("the cardinality row", func() error { return snap.problem.AddCardinalities(count) })
}
