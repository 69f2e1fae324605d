package sepa

import (
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// brancher is the plugin in its role as branching rule.
type brancher struct{ *Plugin }

// Branch splits the range of a term's argument if that term's envelope causes much of the node's gap.
func (b brancher) Branch() (scipgo.Result, error) {
	s, pr := b.scip, b.run.problem
	// Symmetry handling is valid only if all branching is on variables that it knows.
	if pr == nil || pr.Stale || !pr.isInLP || !s.BoolParam(paramArguments) || s.UsesSymmetry() {
		return scipgo.DidNotRun, nil
	}
	if pr.splitter == nil {
		pr.splitter = reduce.NewSplitter(pr.Model)
	}
	if !pr.splitter.HasCandidates() {
		return scipgo.DidNotRun, nil
	}
	x, err := pr.point(scipgo.Sol{})
	if err != nil {
		return scipgo.DidNotRun, err
	}
	pr.readBounds()
	if split, ok := pr.splitter.Split(x, s.CutoffBound()+pr.Objective(x)); ok {
		return scipgo.Branched, s.BranchAt(pr.vars[split.Column], split.At)
	}
	return scipgo.DidNotRun, nil
}
