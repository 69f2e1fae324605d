package callbacks

import (
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// separator is the plugin in its role as separator. It also gives the exact methods their turns after the first.
type separator struct{ plugin *Plugin }

func (sp separator) Separate(bool) (scipgo.Result, error) {
	p := sp.plugin
	if !p.hasCuts() && !p.hasMethods() || !p.scip.HasOptimalLP() {
		return scipgo.DidNotRun, nil
	}
	snap, err := p.snapshot()
	if err != nil {
		return scipgo.DidNotRun, err
	}
	if result, err := p.enterLP(snap); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	snap.problem.ExcuseLP()
	p.countRound(snap)
	if result, err := p.giveTurns(snap, func(schedule.Kind) bool { return true }); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	if !p.hasCuts() {
		return scipgo.DidNotRun, nil
	}
	return p.tryStep("separation", func() (scipgo.Result, error) { return p.separate(snap) })
}

// hasCuts reports whether there is anything to cut on.
func (p *Plugin) hasCuts() bool { return p.connection.HasTerms() || p.solve.assists || p.cutsOnRows() }

func (p *Plugin) separate(snap *snapshot) (scipgo.Result, error) {
	s := p.scip
	defer p.solve.tally.timeSeparation()()
	snap.problem.ReadBounds()
	cutter := p.prepareCutter(snap)
	x, err := snap.problem.Point(scipgo.Sol{})
	// Cuts leave the LP of a leaf no room, and round-off can then make it look infeasible.
	if err == nil && s.Depth() > 0 && isLeaf(snap.model) {
		_, err = snap.problem.Submit(x)
	}
	if err != nil {
		return scipgo.DidNotRun, err
	}
	progress := cuts.Progress{Nodes: s.Nodes(), IsRoot: s.Depth() == 0, Gap: s.CutoffBound() + snap.model.Objective(x)}
	return p.addCounted(snap, cutter.Separate(x, progress))
}

// isLeaf reports that the node fixes every integer column.
func isLeaf(m *working.Model) bool {
	for column, isContinuous := range m.Continuous {
		if !isContinuous && m.Node.Lower[column] < m.Node.Upper[column] {
			return false
		}
	}
	return true
}

func (p *Plugin) cutsOnRows() bool {
	s := p.scip
	isWanted := s.BoolParam(bridge.ParamKnapsack) || s.BoolParam(bridge.ParamTwoRow)
	return isWanted && s.Role() != scipgo.SubProblem && s.IsPlainSolve()
}

// prepareCutter first collects the terms that are only cut on, which gives the model more columns.
func (p *Plugin) prepareCutter(snap *snapshot) *cuts.Cutter {
	settings := bridge.CutSettings(p.scip)
	if snap.cutter == nil {
		if p.solve.assists {
			snap.problem.CollectAssisted()
		}
		if p.cutsOnRows() {
			cuts.AddLinearSets(snap.model, p.scip.BoolParam(bridge.ParamKnapsack), p.scip.BoolParam(bridge.ParamTwoRow))
		}
		snap.cutter = cuts.New(snap.model, settings, p.connection.Clock.Stopped)
	}
	snap.cutter.Settings = settings
	return snap.cutter
}

// addCounted adds the cutter's cuts, and enters them in the statistics.
func (p *Plugin) addCounted(snap *snapshot, found []cuts.Cut) (scipgo.Result, error) {
	p.solve.tally.count(found, snap.cutter)
	return snap.problem.AddCuts(found, bridge.HandlerName)
}
