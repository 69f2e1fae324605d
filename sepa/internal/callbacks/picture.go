package callbacks

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/child"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// picture is one reading of SCIP's problem, with all that was built on it.
type picture struct {
	clock     *bridge.Clock
	problem   *bridge.Problem
	model     *working.Model
	nonzeros  int
	scheduler *schedule.Scheduler
	solvers   *child.Solvers
	cutter    *cuts.Cutter       // from its first use
	splitter  *presolve.Splitter // likewise

	isInLP    bool
	isGrowing bool            // the new variables are the plugin's own
	hasCutsOf map[string]bool // by method
}

// picture returns the current run's, which it reads on first use and after a change.
func (p *Plugin) picture() (*picture, error) {
	old := p.run.picture
	if old != nil && !old.model.Stale {
		return old, nil
	}
	p.run.picture = nil
	p.solve.heritage.takeFrom(old)
	if err := old.close(); err != nil {
		return nil, err
	}
	problem, err := p.guest.Read()
	if err != nil {
		return nil, err
	}
	problem.ExcuseReading()
	p.run.picture = p.newPicture(problem, p.tools())
	p.solve.heritage.passTo(p.run.picture)
	return p.run.picture, nil
}

// heritage is what the methods have done on an earlier picture, and is worth going on with.
type heritage struct {
	legacy  schedule.Handover
	problem *bridge.Problem
}

func (h *heritage) takeFrom(pic *picture) {
	if pic == nil {
		return
	}
	*h = heritage{legacy: pic.scheduler.Detach(Kinds), problem: pic.problem}
}

func (h *heritage) passTo(pic *picture) {
	if h.problem != nil {
		pic.scheduler.Resume(h.legacy, pic.problem.PostsolveFrom(h.problem))
	}
	*h = heritage{}
}

// newPicture must be closed.
func (p *Plugin) newPicture(problem *bridge.Problem, tools schedule.Tools) *picture {
	solvers := p.newSolvers()
	tools.Solvers = solvers
	tools.Known = problem.Known
	pic := &picture{
		clock: p.guest.Clock, problem: problem, model: problem.Model, nonzeros: problem.Model.Nonzeros(), solvers: solvers,
		scheduler: schedule.NewScheduler(problem.Model, tools, p.solve.tally.Methods),
		hasCutsOf: map[string]bool{},
	}
	p.solve.restatement.attachTo(pic)
	pic.countMemory()
	return pic
}

// tools lack the solvers.
func (p *Plugin) tools() schedule.Tools {
	s := p.scip
	return schedule.Tools{Parameters: s, Threads: s.IntParam(bridge.ParamThreads), Feastol: s.Feastol(), Stopped: p.guest.Clock.Stopped, Warn: p.warn}
}

func (p *Plugin) newSolvers() *child.Solvers {
	return child.New(p.guest, func(inner *scipgo.SCIP) (child.Plugin, error) {
		included, err := include(inner, p)
		if err != nil {
			return nil, err
		}
		return included, nil
	})
}

func (pic *picture) countMemory() { pic.clock.CountMemory(pic.model.Bytes() + pic.scheduler.Bytes()) }

func (pic *picture) close() error {
	if pic == nil {
		return nil
	}
	pic.clock.CountMemory(0)
	return errors.Join(pic.scheduler.Close(), pic.solvers.Close())
}

const paramDualTolerance = "numerics/dualfeastol"

// enterLP gives the LP the model's own columns and rows, unless it has them.
func (p *Plugin) enterLP(pic *picture) (scipgo.Result, error) {
	if pic.isInLP {
		return scipgo.DidNotFind, p.sharpenLP()
	}
	pic.isInLP, pic.isGrowing = true, true
	err := p.run.relaxation.AddColumns(pic.problem)
	pic.isGrowing = false
	if err != nil {
		return scipgo.DidNotFind, err
	}
	if !p.hasCuts() {
		return scipgo.DidNotFind, nil
	}
	usual := p.scip.RealParam(paramDualTolerance)
	conditioning := presolve.ConditioningOf(pic.model, p.scip.Feastol(), usual)
	p.run.situation.IsIllConditioned = conditioning.IsIll
	p.run.situation.HasLongSum = conditioning.HasLongSum
	if conditioning.DualTolerance < usual {
		p.run.dualTolerance = conditioning.DualTolerance
	}
	if err := errors.Join(p.engage(), p.sharpenLP()); err != nil {
		return scipgo.DidNotFind, err
	}
	return p.run.relaxation.AddRows(pic.problem)
}

// sharpenLP is repeated often, since SCIP undoes it after an LP that gave trouble. Lowering SCIP's own
// parameter would last, but SCIP then asks for a thousandth of that, and the LP solver complains aloud.
func (p *Plugin) sharpenLP() error {
	if p.run.dualTolerance == 0 {
		return nil
	}
	return p.scip.SetDualTolerance(p.run.dualTolerance)
}
