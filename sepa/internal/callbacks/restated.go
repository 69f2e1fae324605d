package callbacks

import (
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/restated"
	"github.com/scipcc/scipcc/sepa/internal/method/unwrap"
)

// restatement is the method on the problem as it was before presolving. It lasts through all runs.
type restatement struct {
	problem *bridge.Restated
	lodger  *method.Lodger
}

// mayRestate also obeys the switches of the first inner solve, which older parameter files turn off.
func (p *Plugin) mayRestate(problem *bridge.Problem) bool {
	return problem.MayRestate() && bridge.MayRun(p.scip, restated.Kind) && bridge.MayRun(p.scip, unwrap.Kind)
}

// restate returns nil if there is nothing to restate.
func (p *Plugin) restate(problem *bridge.Problem, decisions []bridge.Decision) (*restatement, error) {
	const partialPromise = 0.125 // if SCIP may turn its points down
	if !p.mayRestate(problem) {
		return nil, nil
	}
	found, err := problem.Restate(decisions)
	if found == nil || err != nil {
		return nil, err
	}
	lodger := &method.Lodger{Method: restated.New(found.Restatement, p.newSolvers(), found.Problem.Known), Promise: 1}
	if found.Model.Partial {
		lodger.Promise = partialPromise
	}
	return &restatement{found, lodger}, nil
}

func (r *restatement) lodgeIn(pic *picture) {
	if r != nil {
		pic.scheduler.Lodge(restated.Kind, r.lodger, pic.problem.ChangeFrom(r.problem.Problem))
	}
}

// close ends the inner solve, which hands in its counts.
func (r *restatement) close() error {
	if r == nil {
		return nil
	}
	return r.lodger.Method.Close()
}

// hasMethods reports whether there is anything for a method to work on.
func (p *Plugin) hasMethods() bool { return p.guest.HasTerms() || p.solve.restatement != nil }
