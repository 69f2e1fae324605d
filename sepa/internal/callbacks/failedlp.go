package callbacks

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/child"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// lpRescue is a constraint handler without constraints, which comes first at a node whose LP has failed. Other handlers
// would ask for that LP again, and SCIP would end the solve with an error. The plugin's rows may be the cause.
type lpRescue struct {
	bystander
	plugin *Plugin
}

func (p *Plugin) includeLPRescue() (err error) {
	const aheadOfAll = 1 << 24
	plugin := scipgo.Plugin{Name: bridge.HandlerName + "_rescue", Description: "goes on where an LP has failed", Priority: aheadOfAll}
	p.rescue, err = p.scip.IncludeConstraintHandler(plugin, lpRescue{plugin: p})
	p.rescue.SeeAllPseudoSolutions()
	return err
}

// Enforce acts only where the LP has failed.
func (r lpRescue) Enforce(sol scipgo.Sol, pseudo, _ bool) (scipgo.Result, error) {
	p := r.plugin
	if !pseudo || !isLPDue(p.scip) || p.scip.IsStopped() {
		return scipgo.Feasible, nil
	}
	snap, err := p.snapshot()
	if err != nil {
		return scipgo.Feasible, err
	}
	// No round of cuts comes at such a node, so the methods that need no LP get their turns here.
	p.chargeFailedLP()
	result, err := p.giveTurns(snap, func(kind schedule.Kind) bool { return kind.IsPortable })
	if err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	x, err := snap.problem.Point(sol)
	if err != nil {
		return scipgo.Feasible, err
	}
	for column, value := range x {
		if math.Abs(value) >= tolerance.NearInfinity { // an unbounded variable is best split near its other bound
			x[column] = 0
		}
	}
	return p.decideWithoutLP(snap, x)
}

// decideWithoutLP branches on an integer variable near x, or else has SCIP alone decide the node. Feasible means that neither has worked.
func (p *Plugin) decideWithoutLP(snap *snapshot, x []float64) (scipgo.Result, error) {
	snap.problem.ReadBounds()
	if split, canSplit := presolve.SplitAgainst(snap.model, x, nil, false); canSplit {
		return scipgo.Branched, snap.problem.BranchAt(split.Column, split.At)
	}
	if isDecided, err := p.leaveNodeToSCIP(); isDecided || err != nil {
		return scipgo.Cutoff, err
	}
	return scipgo.Feasible, nil
}

// isLPDue reports that SCIP solves the LP at this node. If it comes with a pseudo solution there, the LP has failed.
func isLPDue(s *scipgo.SCIP) bool {
	depth := s.Depth()
	frequency := s.IntParam("lp/solvefreq")
	deepest := s.IntParam("lp/solvedepth")
	return frequency > 0 && depth%frequency == 0 && (deepest < 0 || depth <= deepest) && depth >= s.IntParam("lp/minsolvedepth")
}

// leaveNodeToSCIP is for a node that the plugin's LP cannot decide. It reports whether the node can be closed.
func (p *Plugin) leaveNodeToSCIP() (isDecided bool, err error) {
	s := p.scip
	// The copy that solves the node has recognition off, and so does not come here again.
	if s.Role() != scipgo.Standalone || !s.BoolParam(bridge.ParamDetect) || !s.IsPlainSolve() {
		return false, nil
	}
	if p.solve.tally.NodesLeftToSCIP == 0 {
		s.Logf("scipcc: the LP is not exact enough to decide a node; SCIP alone solves such nodes")
	}
	p.solve.tally.NodesLeftToSCIP++
	isDecided, err = child.SolveNode(p.connection)
	return isDecided, errors.Join(err, p.engage()) // a copy gets the user's parameters, and so does its source
}
