package callbacks

import (
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
)

// brancher is the plugin in its role as branching rule.
type brancher struct{ plugin *Plugin }

// Branch splits the range of a term's argument if that term's envelope causes much of the node's gap.
func (b brancher) Branch() (scipgo.Result, error) {
	return b.plugin.tryStep("branching on arguments", b.branch)
}

func (b brancher) branch() (scipgo.Result, error) {
	s, snap := b.plugin.scip, b.plugin.run.snapshot
	isCurrent := snap != nil && !snap.model.Stale && snap.isInLP
	// Symmetry handling is valid only if all branching is on variables that it knows.
	if !isCurrent || !bridge.IsOn(s, bridge.ParamArguments) || s.UsesSymmetry() {
		return scipgo.DidNotRun, nil
	}
	if snap.splitter == nil {
		snap.splitter = presolve.NewSplitter(snap.model)
	}
	if !snap.splitter.HasCandidates() {
		return scipgo.DidNotRun, nil
	}
	x, err := snap.problem.Point(scipgo.Sol{})
	if err != nil {
		return scipgo.DidNotRun, err
	}
	snap.problem.ReadBounds()
	if split, ok := snap.splitter.Split(x, s.CutoffBound()+snap.model.Objective(x)); ok {
		return scipgo.Branched, snap.problem.BranchAt(split.Column, split.At)
	}
	return scipgo.DidNotRun, nil
}
