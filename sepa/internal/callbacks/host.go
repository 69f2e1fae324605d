package callbacks

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// host is SCIP as the scheduler sees it.
type host struct {
	plugin  *Plugin
	picture *picture
	guide   []float64
}

func (h host) Value() float64                   { return bridge.Value(h.plugin.scip) }
func (h host) Bound() float64                   { return -h.plugin.scip.LowerBound() }
func (h host) Work() int                        { return h.plugin.ownWork() }
func (h host) NodeLimits() method.NodeLimits    { return h.plugin.guest.Clock.UsersNodeLimits() }
func (h host) Submit(x []float64) (bool, error) { return h.picture.problem.Submit(x) }

func (h host) Points() (incumbent, guide []float64, err error) {
	incumbent, err = h.picture.problem.Incumbent()
	return incumbent, h.guide, err
}

func (h host) Report(kind method.Kind, bound float64, note string) error {
	p := h.plugin
	h.picture.countMemory()
	if math.IsInf(bound, 1) {
		return nil
	}
	if note != "" {
		p.scip.Logf("scipcc: %s bound %.9g %s", kind.Label, p.scip.OriginalObjective(-bound), note)
	}
	if p.isSolved(h.picture) {
		return nil
	}
	return p.passBound(bound)
}

// workState turns SCIP's counts into the units in which methods count their work.
type workState struct {
	iterations int64 // that are counted
	steps      int
}

// ownWork is that of branch-and-cut in this run.
func (p *Plugin) ownWork() int {
	const perNode, perIteration, perRow = 20_000, 1000, 20
	s, work := p.scip, &p.run.work
	if !s.IsSolving() {
		return work.steps
	}
	iterations := s.LPIterations()
	if pic := p.run.picture; iterations > work.iterations && pic != nil && pic.isInLP {
		work.steps += int(iterations-work.iterations) * (perIteration + perRow*s.LPRows() + pic.model.Nonzeros()/10)
	}
	work.iterations = iterations
	return work.steps + perNode*int(s.Nodes())
}

// Work is that of branch-and-cut and the methods together.
func (p *Plugin) Work() int { return p.ownWork() + p.solve.tally.Methods.Work() }
