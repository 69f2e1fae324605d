package callbacks

import (
	"maps"
	"slices"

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
	start, err := bridge.ReadStart(p.scip, sol)
	isKnown := slices.ContainsFunc(p.starts, func(other bridge.Start) bool { return maps.Equal(start, other) })
	if start != nil && !isKnown {
		p.starts = append(p.starts, start)
	}
	return err
}

// completeStarts gives them the best values of the other variables, as far as the solve's limits allow.
func (p *Plugin) completeStarts() error {
	starts := p.starts
	p.starts = nil
	for _, start := range starts {
		values, status, err := child.Complete(p.scip, start)
		if err != nil {
			return err
		}
		if values != nil {
			p.scip.Logf("scipcc: a start was completed from its integer values")
			_, err = p.scip.TryOriginalSolution(scipgo.Heur{}, p.scip.OriginalVars(), values)
		} else if status == scipgo.Infeasible {
			p.scip.Logf("scipcc: a start was dropped, because no feasible solution has its integer values")
		} else {
			p.scip.Logf("scipcc: a start was not completed, with the status %s", status)
		}
		if err != nil || status == scipgo.Interrupted || status == scipgo.TimeLimit {
			return err
		}
	}
	return nil
}
