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
	isVetoed, err := p.solve.veto.Applies(p.connection, sol)
	if !isVetoed {
		return true, err
	}
	return false, p.solve.rejections.Remember(p.scip, sol)
}

// Enforce lets the repaired point take the place of the LP's, provided that it is as good to within SCIP's tolerance.
func (c lastCheck) Enforce(sol scipgo.Sol, pseudo, alreadyViolated bool) (scipgo.Result, error) {
	p := c.plugin
	if pseudo || alreadyViolated {
		return scipgo.Feasible, nil
	}
	isVetoed, err := p.solve.veto.Applies(p.connection, sol)
	if !isVetoed {
		return scipgo.Feasible, err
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
	if bridge.IsClosed(p.scip, -p.scip.WorkingObjective(sol), p.scip.Feastol()) {
		return scipgo.Cutoff, err
	}
	return scipgo.Feasible, err
}
