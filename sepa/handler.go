package sepa

import (
	"errors"
	"sync"

	"github.com/scipcc/scipcc/scipgo"
)

// handler is the plugin in its role as constraint handler.
type handler struct{ *Plugin }

// run is what a restart discards.
type run struct {
	problem     *problem
	auxiliaries map[auxiliaryKey]scipgo.Var
	added       []scipgo.Var // the same, in order
	overridden  []override
	presolve    presolveState
	symmetry    *symmetryState
	enforce     enforceState
	hasSearched bool
	hasRootRows bool     // the model's own rows are in every LP
	work        struct { // of branch-and-cut
		iterations int64
		steps      int
	}
}

func newRun() *run { return &run{auxiliaries: map[auxiliaryKey]scipgo.Var{}} }

// endRun gives back all that the run has taken from SCIP.
func (p *Plugin) endRun() error {
	r := p.run
	p.run = newRun()
	err := r.problem.close()
	for _, v := range r.added {
		err = errors.Join(err, p.scip.DropAuxiliary(v))
	}
	for _, o := range r.overridden {
		err = errors.Join(err, o.undo(p.scip))
	}
	return err
}

func (handler) IncludeIn(target *scipgo.SCIP) error {
	_, err := Include(target)
	return err
}

func (h handler) Enter(phase scipgo.Phase) error {
	if err := h.endRun(); err != nil {
		return err
	}
	switch phase {
	case scipgo.Transformed:
		h.stats, h.recognised, h.assists, h.rejected = Statistics{}, false, false, nil
		clear(h.history)
	case scipgo.SolveEnds:
		h.rejected = nil
	case scipgo.PresolveStarts:
		// A sub-MIP or a worker has a problem that was already looked at.
		if !h.recognised && h.scip.Role() == scipgo.Standalone {
			if err := h.recognise(); err != nil {
				return err
			}
		}
		for _, cons := range h.scip.ConssOf(handlerName) {
			if err := h.scip.ForbidMultiAggregation(dataOf(cons).vars); err != nil {
				return err
			}
		}
		return h.avoidFaults()
	case scipgo.SolveStarts:
		return h.avoidFaults()
	}
	return nil
}

func (h handler) ProblemChanged() {
	if pr := h.run.problem; pr != nil && !pr.isGrowing {
		pr.Stale = true
	}
}

func (h handler) InitLP() (scipgo.Result, error) {
	pr, err := h.problem()
	if err != nil {
		return scipgo.DidNotFind, err
	}
	if pr.isInLP {
		return pr.addFirstRows()
	}
	return pr.enterLP()
}

func (h handler) Propagate() (scipgo.Result, error) {
	// Probing and diving change a few bounds at a time, and this reads them all.
	if !h.scip.IsSolving() || h.scip.InProbing() {
		return scipgo.DidNotRun, nil
	}
	pr, err := h.problem()
	if err != nil {
		return scipgo.DidNotRun, err
	}
	if h.outer != nil {
		h.clock.stopped() // passes the outer solve's limits on
	}
	if pr.isSolved() {
		return scipgo.Cutoff, nil // a method has proven the incumbent optimal
	}
	return pr.propagate(false, new(int))
}

// clock tells any goroutine whether SCIP has reached a limit, while SCIP waits for a callback.
type clock struct {
	scip  *scipgo.SCIP
	outer *clock
	mutex sync.Mutex
}

func (c *clock) stopped() bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.outer != nil && c.outer.stopped() {
		c.scip.Interrupt()
	}
	return c.scip.IsStopped()
}
