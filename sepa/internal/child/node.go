package child

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
)

// SolveNode leaves the parent's current node to SCIP alone, in a copy of the problem as the user wrote it. It offers the
// best solution to the parent, and reports whether the node can then be closed.
func SolveNode(parent *bridge.Connection) (isDecided bool, err error) {
	s := parent.SCIP
	ctx, stop := s.UntilInterrupted()
	defer stop()
	twin, err := s.Copy() // if it is not whole it is a relaxation, whose solution the parent may turn down
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, twin.Free()) }()
	err = errors.Join(
		narrowToNode(twin, s), bridge.CheckEverything(twin), limitCopy(twin.SCIP, s.SecondsLeft(), bridge.NodeLimits(s).Total),
		twin.UnfixParam(bridge.ParamDetect), twin.SetParam(bridge.ParamDetect, "FALSE"),
	)
	if err != nil {
		return false, err
	}
	if err := twin.Solve(ctx); err != nil && !isSolversFault(err) {
		return false, err
	}
	best, isFound := twin.BestSol()
	if !isFound {
		return twin.Status() == scipgo.Infeasible, nil
	}
	values := make([]float64, len(twin.Vars))
	if err := twin.Values(best, twin.Vars, values); err != nil {
		return false, err
	}
	if _, err := s.TryOriginalSolution(parent.Heuristic, s.OriginalVars(), values); err != nil {
		return false, err
	}
	return twin.Status() == scipgo.Optimal && bridge.IsClosed(s, -s.WorkingValue(twin.Objective(best)), s.Feastol()), nil
}

// narrowToNode gives the copy the node's bounds on the integer variables that presolving has kept.
func narrowToNode(twin scipgo.Copy, parent *scipgo.SCIP) error {
	transformed, err := parent.TransformedVars(parent.OriginalVars())
	if err != nil {
		return err
	}
	lower, upper := make([]float64, len(transformed)), make([]float64, len(transformed))
	parent.LocalBounds(transformed, lower, upper)
	for i, column := range scipgo.Indices(transformed) {
		if column >= 0 && twin.Vars[i].IsIntegral() {
			err = errors.Join(err, twin.SetBounds(twin.Vars[i], lower[i], upper[i]))
		}
	}
	return err
}
