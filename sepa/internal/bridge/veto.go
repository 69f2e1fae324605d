package bridge

import "github.com/scipcc/scipcc/scipgo"

// SCIP's tolerance holds in the presolved problem, whose rows are scaled and whose products are linearised. A point that uses it up
// there can miss a constraint of the user's by far more, and SCIP then ends with "best solution is not feasible in original problem".
// A point can also hold, and claim more than it is worth: see kept.go.

// Veto turns down such points before they become the incumbent. The zero value is ready for one solve.
type Veto struct {
	lost, mended int  // points that were turned down, without a solution in their place and with one
	isChecking   bool // SCIP's check of the user's problem calls the plugin's check again
}

// ObjectionTo judges a better point, of the LP or of a heuristic, by the user's problem. It is nil if the point may stand.
// It gives up after a while, since some models have numbers so large that no point passes.
func (v *Veto) ObjectionTo(conn *Connection, sol scipgo.Sol) (*Objection, error) {
	const mostLost, mostMended = 20, 500
	s := conn.SCIP
	hasGivenUp := v.lost >= mostLost || v.mended >= mostMended
	if v.isChecking || hasGivenUp || conn.IsInner || s.Role() != scipgo.Standalone || !s.IsSolving() {
		return nil, nil
	}
	finder, isBuiltIn := sol.Finder()
	// The check is slow on the large models that the plugin solves, so it spares the points that are exact by construction.
	mayBeInexact := conn.offersAmounts || len(conn.kept.conss) > 0 || s.HasConss("nonlinear")
	isSuspect := isBuiltIn || finder == conn.HeuristicName && mayBeInexact
	if !isSuspect || s.WorkingObjective(sol) >= s.CutoffBound() || isIncumbent(s, sol) {
		return nil, nil
	}
	v.isChecking = true
	defer func() { v.isChecking = false }()
	objection, err := conn.kept.objectionTo(s, sol)
	switch {
	case objection == nil:
	case objection.Mended == nil:
		v.lost++
	default:
		v.mended++
	}
	return objection, err
}

func isIncumbent(s *scipgo.SCIP, sol scipgo.Sol) bool {
	best, exists := s.BestSol()
	return exists && best == sol
}
