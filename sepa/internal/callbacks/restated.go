package callbacks

import (
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/method/subsolve"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// restatement is the method on the problem as it was before presolving. It lasts through all runs.
type restatement struct {
	problem   *bridge.Restated
	subsolver *schedule.Subsolver
}

// mayRestate also obeys the switches of the first inner solve, which older parameter files turn off.
func (p *Plugin) mayRestate(problem *bridge.Problem) bool {
	return problem.MayRestate() && bridge.MayRun(p.scip, subsolve.Restating) && bridge.MayRun(p.scip, subsolve.Unwrapping)
}

// restate returns nil if there is nothing to restate.
func (p *Plugin) restate(problem *bridge.Problem, decisions []bridge.Decision) (*restatement, error) {
	if !p.mayRestate(problem) {
		return nil, nil
	}
	found, refusal, err := problem.Restate(decisions)
	p.solve.restatingRefusal = refusal
	if found == nil || err != nil {
		return nil, err
	}
	subsolver := &schedule.Subsolver{Method: subsolve.NewRestating(found.Restatement, p.newSolvers(), found.Problem.Known), Suitability: subsolve.SuitabilityOf(found.Restatement)}
	return &restatement{found, subsolver}, nil
}

// attachTo maps only the objective: the restatement's points go to the original problem.
func (r *restatement) attachTo(snap *snapshot) {
	if r != nil {
		snap.scheduler.Attach(subsolve.Restating, r.subsolver, reformulate.Postsolve{snap.problem.RescalingFrom(r.problem.Problem)})
	}
}

// close ends the inner solve, which hands in its counts.
func (r *restatement) close() error {
	if r == nil {
		return nil
	}
	return r.subsolver.Method.Close()
}

// hasMethods reports whether there is anything for a method to work on.
func (p *Plugin) hasMethods() bool { return p.connection.HasTerms() || p.solve.restatement != nil }
