package callbacks

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice"
	"github.com/scipcc/scipcc/sepa/internal/method/lattice"
	"github.com/scipcc/scipcc/sepa/internal/method/localsearch"
	"github.com/scipcc/scipcc/sepa/internal/method/network"
	"github.com/scipcc/scipcc/sepa/internal/method/subsolve"
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Kinds lists the methods, in the order of their turns.
var Kinds = []schedule.Kind{
	localsearch.Kind,
	subsolve.Restating,
	subsolve.Unwrapping,
	subsolve.Projection,
	lattice.Kind,
	network.Kind,
	branchprice.Kind,
	tree.Kind,
}

// includeMethods gives each method a heuristic or a relaxator of its name, which holds its frequency and
// its line in SCIP's statistics. The first heuristic is credited with all of the plugin's points.
func (p *Plugin) includeMethods() error {
	for i, kind := range Kinds {
		var err error
		switch plugin := (scipgo.Plugin{Name: kind.Name, Description: kind.Description}); {
		case kind.IsHeuristic:
			plugin.Priority, plugin.Frequency = 74_321-i, 10
			err = p.includeHeuristic(plugin, kind)
		case !p.isSubMIP():
			plugin.Priority = len(Kinds) - 1 - i
			err = p.scip.IncludeRelaxator(plugin, relaxator{p, kind})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Plugin) includeHeuristic(plugin scipgo.Plugin, kind schedule.Kind) error {
	included, err := p.scip.IncludeHeuristic(plugin, 'w', heuristic{p, kind})
	if p.connection.HeuristicName == "" {
		p.connection.Heuristic = included
		p.connection.HeuristicName = kind.Name
	}
	return err
}

// relaxator calls one exact method at the root, before the LP.
type relaxator struct {
	plugin *Plugin
	kind   schedule.Kind
}

func (r relaxator) Relax() (float64, scipgo.Result, error) {
	p, none := r.plugin, math.Inf(-1)
	if p.scip.InProbing() || !p.hasMethods() {
		return none, scipgo.DidNotRun, nil
	}
	// Building the LP brings the terms' columns, and may bring those of SCIP's nonlinear constraints.
	if cutoff, err := p.scip.ConstructLP(); err != nil || cutoff {
		return none, scipgo.Cutoff, err
	}
	snap, err := p.snapshot()
	if err != nil {
		return none, scipgo.DidNotRun, err
	}
	p.logMethods(snap)
	if !p.allows(snap, r.kind) || !snap.scheduler.Takes(r.kind) {
		return none, scipgo.DidNotRun, nil
	}
	result, err := p.giveTurns(snap, func(kind schedule.Kind) bool { return kind.Name == r.kind.Name })
	if result == scipgo.DidNotFind {
		result = scipgo.Success
	}
	return -snap.scheduler.Bound, result, err
}

// heuristic calls one primal method: from scratch before the first node, and later from LP points.
type heuristic struct {
	plugin *Plugin
	kind   schedule.Kind
}

func (h heuristic) Search(timing scipgo.Timing) (scipgo.Result, error) {
	p, s := h.plugin, h.plugin.scip
	if !p.connection.HasTerms() || !p.isTimeToSearch(timing) {
		return scipgo.DidNotRun, nil
	}
	snap, err := p.snapshot()
	if err != nil || !p.allows(snap, h.kind) {
		return scipgo.DidNotRun, err
	}
	before := s.CutoffBound()
	if timing == scipgo.BeforeNode {
		err = p.searchFromScratch(snap)
	} else {
		guide, readErr := snap.problem.Point(scipgo.Sol{})
		err = errors.Join(readErr, p.searchNear(snap, h.kind, guide))
	}
	if s.CutoffBound() < before {
		return scipgo.FoundSolution, err
	}
	return scipgo.DidNotFind, err
}

func (p *Plugin) isTimeToSearch(timing scipgo.Timing) bool {
	switch timing {
	case scipgo.BeforeNode:
		return !p.solve.hasSearched
	case scipgo.DuringLPLoop:
		return p.scip.HasOptimalLP() && p.scip.Depth() == 0
	}
	return p.scip.HasOptimalLP()
}
