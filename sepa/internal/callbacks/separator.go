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
	pic, err := p.picture()
	if err != nil {
		return scipgo.DidNotRun, err
	}
	if result, err := p.enterLP(pic); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	pic.problem.ExcuseLP()
	p.countRound(pic)
	if result, err := p.giveTurns(pic, func(schedule.Kind) bool { return true }); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	if !p.hasCuts() {
		return scipgo.DidNotRun, nil
	}
	return p.tryStep("separation", func() (scipgo.Result, error) { return p.separate(pic) })
}

// hasCuts reports whether there is anything to cut on.
func (p *Plugin) hasCuts() bool { return p.guest.HasTerms() || p.solve.assists || p.cutsOnRows() }

func (p *Plugin) separate(pic *picture) (scipgo.Result, error) {
	s := p.scip
	defer p.solve.tally.timeSeparation()()
	pic.problem.ReadBounds()
	cutter := p.prepareCutter(pic)
	x, err := pic.problem.Point(scipgo.Sol{})
	// Cuts leave the LP of a leaf no room, and round-off can then make it look infeasible.
	if err == nil && s.Depth() > 0 && isLeaf(pic.model) {
		_, err = pic.problem.Submit(x)
	}
	if err != nil {
		return scipgo.DidNotRun, err
	}
	progress := cuts.Progress{Nodes: s.Nodes(), IsRoot: s.Depth() == 0, Gap: s.CutoffBound() + pic.model.Objective(x)}
	return p.addCounted(pic, cutter.Separate(x, progress))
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
func (p *Plugin) prepareCutter(pic *picture) *cuts.Cutter {
	settings := bridge.CutSettings(p.scip)
	if pic.cutter == nil {
		if p.solve.assists {
			pic.problem.CollectAssisted()
		}
		if p.cutsOnRows() {
			cuts.AddLinearSets(pic.model, p.scip.BoolParam(bridge.ParamKnapsack), p.scip.BoolParam(bridge.ParamTwoRow))
		}
		pic.cutter = cuts.New(pic.model, settings, p.guest.Clock.Stopped)
	}
	pic.cutter.Settings = settings
	return pic.cutter
}

// addCounted adds the cutter's cuts, and enters them in the statistics.
func (p *Plugin) addCounted(pic *picture, found []cuts.Cut) (scipgo.Result, error) {
	p.solve.tally.count(found, pic.cutter)
	return pic.problem.AddCuts(found, bridge.HandlerName)
}
