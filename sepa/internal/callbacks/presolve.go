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
	if !p.guest.HasTerms() || !state.isDue(vars) || p.scip.IsStopped() {
		return scipgo.DidNotFind, nil
	}
	state.passes++
	state.vars = vars
	problem, err := p.guest.Read()
	if err != nil {
		return scipgo.DidNotFind, err
	}
	problem.ExcuseReading()
	pic := p.newPicture(problem, p.tools())
	defer func() { err = errors.Join(err, pic.close()) }()
	if result, err := p.presolve(pic, count); err != nil || result == scipgo.Cutoff {
		return result, err
	}
	if *count == (scipgo.Reductions{}) {
		return scipgo.DidNotFind, nil
	}
	return scipgo.Success, nil
}

func (p *Plugin) presolve(pic *picture, count *scipgo.Reductions) (scipgo.Result, error) {
	if err := p.solve.rejections.Repair(pic.problem); err != nil {
		return scipgo.DidNotRun, err
	}
	result, changes, err := pic.problem.Propagate(true)
	count.ChangedBounds += changes
	if err != nil || result == scipgo.Cutoff {
		return result, err
	}
	pic.problem.ReadBounds()
	if p.run.presolve.passes == 1 && p.guest.Leads() {
		if result, err := p.reduce(pic, count); err != nil || result == scipgo.Cutoff {
			return result, err
		}
		pic.problem.ReadBounds()
		if p.wantsEarlyTurn(pic) {
			return scipgo.Success, p.cutPresolvingShort(count)
		}
	}
	return scipgo.Success, p.try("shrinking the terms", func() error { return pic.problem.Simplify(count) })
}

// reduce makes the reductions of a run's first pass.
func (p *Plugin) reduce(pic *picture, count *scipgo.Reductions) (scipgo.Result, error) {
	if !p.solve.isReduced {
		p.solve.isReduced = true
		if err := pic.problem.KeepDomains(count); err != nil {
			return scipgo.DidNotRun, err
		}
		fixDominated := func() (scipgo.Result, error) { return pic.problem.FixDominated(count) }
		if result, err := p.tryStep("dominance", fixDominated); err != nil || result == scipgo.Cutoff {
			return result, err
		}
	}
	return scipgo.Success, p.try("the cardinality row", func() error { return pic.problem.AddCardinalities(count) })
}
