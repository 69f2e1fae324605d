package callbacks

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/child"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/method/subsolve"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// snapshot is one reading of SCIP's problem, with all that was built on it.
type snapshot struct {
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

// snapshot returns the current run's, which it reads on first use and after a change.
func (p *Plugin) snapshot() (*snapshot, error) {
	old := p.run.snapshot
	if old != nil && !old.model.Stale {
		return old, nil
	}
	p.run.snapshot = nil
	p.solve.handover.takeFrom(old)
	if err := old.close(); err != nil {
		return nil, err
	}
	problem, err := p.connection.Read()
	if err != nil {
		return nil, err
	}
	problem.ExcuseReading()
	p.run.snapshot = p.newSnapshot(problem, p.tools())
	p.solve.handover.passTo(p.run.snapshot)
	return p.run.snapshot, nil
}

// handover is what the methods have done on an earlier snapshot, and is worth going on with.
type handover struct {
	methods schedule.Handover
	problem *bridge.Problem
}

func (h *handover) takeFrom(snap *snapshot) {
	if snap == nil {
		return
	}
	*h = handover{methods: snap.scheduler.Detach(Kinds), problem: snap.problem}
}

func (h *handover) passTo(snap *snapshot) {
	if h.problem != nil {
		snap.scheduler.Resume(h.methods, snap.problem.PostsolveFrom(h.problem))
	}
	*h = handover{}
}

// newSnapshot must be closed.
func (p *Plugin) newSnapshot(problem *bridge.Problem, tools schedule.Tools) *snapshot {
	solvers := p.newSolvers()
	tools.Solvers = solvers
	tools.IsSideSolve = !p.connection.Leads() || p.connection.WorkLimit > 0
	tools.Known = problem.Known
	snap := &snapshot{
		clock: p.connection.Clock, problem: problem, model: problem.Model, nonzeros: problem.Model.Nonzeros(), solvers: solvers,
		scheduler: schedule.NewScheduler(problem.Model, tools, p.solve.tally.Methods),
		hasCutsOf: map[string]bool{},
	}
	p.solve.restatement.attachTo(snap)
	if refusal := p.solve.restatingRefusal; refusal != nil {
		snap.scheduler.Decline(subsolve.Restating, refusal)
	}
	snap.countMemory()
	return snap
}

// tools lack the solvers.
func (p *Plugin) tools() schedule.Tools {
	s := p.scip
	return schedule.Tools{
		Parameters: s, Families: bridge.Families(s), Threads: s.IntParam(bridge.ParamThreads),
		Feastol: s.Feastol(), Stopped: p.connection.Clock.Stopped, Warn: p.warn,
	}
}

func (p *Plugin) newSolvers() *child.Solvers {
	return child.New(p.connection, func(inner *scipgo.SCIP) (child.Plugin, error) {
		included, err := include(inner, p)
		if err != nil {
			return nil, err
		}
		return included, nil
	})
}

func (snap *snapshot) countMemory() {
	snap.clock.CountMemory(snap.model.Bytes() + snap.scheduler.Bytes())
}

func (snap *snapshot) close() error {
	if snap == nil {
		return nil
	}
	snap.clock.CountMemory(0)
	return errors.Join(snap.scheduler.Close(), snap.solvers.Close())
}

const paramDualTolerance = "numerics/dualfeastol"

// enterLP gives the LP the model's own columns and rows, unless it has them.
func (p *Plugin) enterLP(snap *snapshot) (scipgo.Result, error) {
	if snap.isInLP {
		return scipgo.DidNotFind, p.sharpenLP()
	}
	snap.isInLP, snap.isGrowing = true, true
	err := p.run.relaxation.AddColumns(snap.problem)
	snap.isGrowing = false
	if err != nil {
		return scipgo.DidNotFind, err
	}
	if !p.hasCuts() {
		return scipgo.DidNotFind, nil
	}
	usual := p.scip.RealParam(paramDualTolerance)
	conditioning := presolve.ConditioningOf(snap.model, p.scip.Feastol(), usual)
	p.run.situation.IsIllConditioned = conditioning.IsIll
	p.run.situation.HasOpenObjective = conditioning.HasOpenObjective
	if conditioning.DualTolerance < usual {
		p.run.dualTolerance = conditioning.DualTolerance
	}
	if err := errors.Join(p.engage(), p.sharpenLP()); err != nil {
		return scipgo.DidNotFind, err
	}
	return p.run.relaxation.AddRows(snap.problem)
}

// sharpenLP is repeated often, since SCIP undoes it after an LP that gave trouble. Lowering SCIP's own
// parameter would last, but SCIP then asks for a thousandth of that, and the LP solver complains aloud.
func (p *Plugin) sharpenLP() error {
	if p.run.dualTolerance == 0 {
		return nil
	}
	return p.scip.SetDualTolerance(p.run.dualTolerance)
}
