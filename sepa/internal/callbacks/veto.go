package callbacks

import (
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
)

// lastCheck is a constraint handler without constraints, which comes after all others. It applies the [bridge.Veto].
type lastCheck struct {
	bystander
	plugin *Plugin
}

func (p *Plugin) includeLastCheck() (err error) {
	const afterAll = -1 << 24
	plugin := scipgo.Plugin{Name: bridge.HandlerName + "_original", Description: "checks new solutions against the original problem", Priority: afterAll}
	p.veto, err = p.scip.IncludeConstraintHandler(plugin, lastCheck{plugin: p})
	return err
}

// Check keeps a point that it turns down for a repair.
func (c lastCheck) Check(_ []scipgo.Cons, sol scipgo.Sol, _ bool) (bool, error) {
	p := c.plugin
	objection, err := p.solve.veto.ObjectionTo(p.connection, sol)
	if objection == nil {
		return true, err
	}
	if objection.Mended != nil {
		p.solve.rejections.RememberMended(objection.Mended)
		return false, nil
	}
	return false, p.solve.rejections.Remember(p.scip, sol)
}

// Enforce lets a repaired point take the place of the LP's, provided that they differ only by SCIP's tolerance.
func (c lastCheck) Enforce(sol scipgo.Sol, pseudo, alreadyViolated bool) (scipgo.Result, error) {
	p := c.plugin
	s := p.scip
	if err := p.solve.rejections.OfferMended(p.connection); err != nil || pseudo || alreadyViolated {
		return scipgo.Feasible, err
	}
	objection, err := p.solve.veto.ObjectionTo(p.connection, sol)
	if objection == nil {
		return scipgo.Feasible, err
	}
	if objection.Mended != nil {
		_, err := s.TryOriginalSolution(p.connection.Heuristic, s.OriginalVars(), objection.Mended)
		if err != nil || objection.IsAsGood {
			return scipgo.Cutoff, err // as SCIP would have done, with the inexact point
		}
	}
	snap, err := p.snapshot()
	if err != nil {
		return scipgo.Feasible, err
	}
	x, err := snap.problem.Point(sol)
	if err != nil {
		return scipgo.Feasible, err
	}
	_, err = snap.problem.Submit(x)
	if err != nil || bridge.IsClosed(s, -s.WorkingObjective(sol), s.Feastol()) {
		return scipgo.Cutoff, err
	}
	if objection.IsGross {
		return p.decideWithoutLP(snap, x)
	}
	return scipgo.Feasible, nil
}
