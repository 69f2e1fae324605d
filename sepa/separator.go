package sepa

import (
	"time"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
)

// separator is the plugin in its role as separator.
type separator struct{ *Plugin }

func (sp separator) Separate(bool) (scipgo.Result, error) {
	s := sp.scip
	if !s.HasConss(handlerName) && !sp.assists && !sp.cutsOnRows() || !s.HasOptimalLP() {
		return scipgo.DidNotRun, nil
	}
	pr, err := sp.problem()
	if err != nil {
		return scipgo.DidNotRun, err
	}
	for _, step := range []func() (scipgo.Result, error){pr.enterLP, pr.giveTurns} {
		if result, err := step(); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	return pr.separate()
}

func (pr *problem) separate() (scipgo.Result, error) {
	s := pr.scip
	defer timed(&pr.stats.SeparationTime)()
	pr.readBounds()
	cutter := pr.prepareCutter()
	x, err := pr.point(scipgo.Sol{})
	// Cuts leave the LP of a leaf no room, and round-off can then make it look infeasible.
	if err == nil && s.Depth() > 0 && pr.isLeaf() {
		_, err = pr.submit(x, pr.heuristic)
	}
	if err != nil {
		return scipgo.DidNotRun, err
	}
	return pr.addCounted(cutter.Separate(x, cuts.Progress{Nodes: s.Nodes(), IsRoot: s.Depth() == 0, Gap: s.CutoffBound() + pr.Objective(x)}))
}

// isLeaf reports that the node fixes every integer column.
func (pr *problem) isLeaf() bool {
	for column, isContinuous := range pr.Continuous[:pr.Given] {
		if !isContinuous && pr.Node.Lower[column] < pr.Node.Upper[column] {
			return false
		}
	}
	return true
}

func (p *Plugin) cutsOnRows() bool {
	return p.scip.Role() != scipgo.SubProblem && p.scip.IsPlainSolve() && (p.scip.BoolParam(paramKnapsack) || p.scip.BoolParam(paramTwoRow))
}

// prepareCutter first collects the terms that are only cut on, which gives the model more columns.
func (pr *problem) prepareCutter() *cuts.Cutter {
	settings := cutSettings(pr.scip)
	if pr.cutter == nil {
		if pr.assists {
			pr.collectAssisted()
		}
		if pr.cutsOnRows() {
			cuts.AddLinearSets(pr.Model, pr.scip.BoolParam(paramKnapsack), pr.scip.BoolParam(paramTwoRow))
		}
		pr.cutter = cuts.New(pr.Model, settings, pr.clock.stopped)
	}
	pr.cutter.Settings = settings
	return pr.cutter
}

// widened is a point that was read before prepareCutter, with the columns that it added.
func (pr *problem) widened(x []float64) []float64 {
	x = append(x, make([]float64, pr.Columns()-len(x))...)
	pr.FillAliases(x)
	return x
}

// addCounted adds the cutter's cuts, and enters them in the statistics.
func (pr *problem) addCounted(found []cuts.Cut) (scipgo.Result, error) {
	for _, cut := range found {
		if *pr.stats.Cuts.of(cut.Family)++; cut.Summed {
			pr.stats.SummedCuts++
		}
	}
	for family, spent := range pr.cutter.Spent {
		pr.stats.familyTime[family] += spent
	}
	pr.cutter.Spent = [familyCount]time.Duration{}
	return pr.addCuts(found, handlerName)
}
