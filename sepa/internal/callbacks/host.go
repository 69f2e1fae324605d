package callbacks

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// host is SCIP as the scheduler sees it.
type host struct {
	plugin   *Plugin
	snapshot *snapshot
	guide    []float64
	submit   func(x []float64) (stored bool, err error)
}

func (h host) Value() float64                   { return bridge.Value(h.plugin.scip) }
func (h host) Work() int                        { return h.plugin.solve.pastWork + h.plugin.ownWork() }
func (h host) NodeLimits() schedule.NodeLimits  { return h.plugin.connection.Clock.UsersNodeLimits() }
func (h host) Submit(x []float64) (bool, error) { return h.submit(x) }

func (h host) Interlude() error { return h.plugin.searchWhileDue(h.snapshot) }

// Trace logs at SCIP's highest verbosity.
func (h host) Trace(line func() string) {
	const full = 5
	if s := h.plugin.scip; s.IntParam("display/verblevel") >= full {
		s.Logf("scipcc: %s", line())
	}
}

// hostFor takes a method's points in the columns of the model that it works on.
func (p *Plugin) hostFor(snap *snapshot, kind schedule.Kind, guide []float64) host {
	if r := p.solve.restatement; r != nil && kind.HasOwnModel {
		return host{p, snap, guide, r.problem.Submit}
	}
	return host{p, snap, guide, snap.problem.Submit}
}

// Bound looks behind the methods' bound, which the root hands down to all nodes.
func (h host) Bound() float64 {
	s, work := h.plugin.scip, &h.plugin.run.work
	bound := -s.LowerBound()
	if s.Depth() > 0 && !h.snapshot.model.Closes(work.passedBound, bound) {
		return bound
	}
	return work.rootBound
}

func (h host) Points() (incumbent, guide []float64, err error) {
	incumbent, err = h.snapshot.problem.Incumbent()
	return incumbent, h.guide, err
}

func (h host) Report(kind schedule.Kind, bound float64, note string) error {
	p := h.plugin
	h.snapshot.countMemory()
	p.keepWorkLimit()
	if math.IsInf(bound, 1) {
		return nil
	}
	if note != "" {
		p.scip.Logf("scipcc: %s bound %.9g %s", kind.Label, p.scip.OriginalObjective(-bound), note)
	}
	if p.isSolved(h.snapshot) {
		return nil
	}
	return p.passBound(bound)
}

// workState turns SCIP's counts into the units in which methods count their work.
type workState struct {
	iterations, nodes int64 // that are counted
	steps             int

	rootBound   float64 // of the root's last LP
	passedBound float64 // the methods', as the root knows it
}

// countRound adds the work of one round of separation, with all that SCIP does around it.
func (p *Plugin) countRound(snap *snapshot) {
	const perNonzeroAtRoot, perRowAtRoot, perNonzero = 60, 1000, 25
	defer p.keepWorkLimit()
	s, work := p.scip, &p.run.work
	if s.Depth() > 0 {
		work.steps += perNonzero * snap.nonzeros
		return
	}
	work.steps += perNonzeroAtRoot*snap.nonzeros + perRowAtRoot*s.LPRows()
	work.rootBound = -s.LPObjective()
}

// chargeFailedLP counts the iterations since the last count several times. SCIP has solved that LP again
// and again, from scratch and with finer tolerances, and such iterations take that much longer.
func (p *Plugin) chargeFailedLP() {
	const times = 4
	work := &p.run.work
	before := work.steps
	more := p.ownWork() - before
	work.steps = before + times*more
}

// ownWork is that of branch-and-cut in this run. The weights here and in countRound are a fit to its times on 60 models.
func (p *Plugin) ownWork() int {
	const perNode, perIteration = 5000, 2500
	s, work := p.scip, &p.run.work
	if !s.IsSolving() {
		return work.steps
	}
	if work.nodes == 0 { // SCIP's counts go on from the runs before
		work.nodes = max(0, s.Nodes()-1)
		work.iterations = s.LPIterations() + s.StrongBranchingIterations()
	}
	iterations := s.LPIterations() + s.StrongBranchingIterations()
	if iterations > work.iterations {
		work.steps += int(iterations-work.iterations) * (perIteration + 2*s.LPRows() + s.NVars()/4)
	}
	work.steps += perNode * int(s.Nodes()-work.nodes)
	work.iterations, work.nodes = iterations, s.Nodes()
	return work.steps
}

// Work is that of branch-and-cut and the methods together.
func (p *Plugin) Work() int { return p.solve.pastWork + p.ownWork() + p.solve.tally.Methods.Work() }

func (p *Plugin) keepWorkLimit() {
	if limit := p.connection.WorkLimit; limit > 0 && p.Work() > limit {
		p.scip.Interrupt()
	}
}
