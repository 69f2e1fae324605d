package callbacks

import (
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/child"
)

// noteStart keeps a user's start that gives only the integer variables.
func (p *Plugin) noteStart(sol scipgo.Sol) error {
	const most = 8
	finder, _ := sol.Finder()
	isLeftOver := finder != "" && finder != "LP" // from an earlier solve. SCIP files a user's point under the LP.
	if isLeftOver || len(p.starts) == most {
		return nil
	}
	decisions, err := bridge.DecisionsOf(p.scip, sol)
	if decisions != nil {
		p.starts = append(p.starts, decisions)
	}
	return err
}

// completeStarts gives them the best values of the other variables. A model without terms is SCIP's own, with its starts.
func (p *Plugin) completeStarts() error {
	defer func() { p.starts = nil }()
	if p.solve.tally.Terms == 0 && p.solve.restatement == nil {
		return nil
	}
	for _, decisions := range p.starts {
		values, err := child.Complete(p.scip, decisions)
		if err != nil {
			return err
		}
		if values == nil {
			p.scip.Logf("scipcc: no solution has the integer values of a start")
			continue
		}
		p.scip.Logf("scipcc: a start was completed from its integer values")
		if _, err := p.scip.TryOriginalSolution(scipgo.Heur{}, p.scip.OriginalVars(), values); err != nil {
			return err
		}
	}
	return nil
}
