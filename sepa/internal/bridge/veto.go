package bridge

import "github.com/scipcc/scipcc/scipgo"

// SCIP's tolerance holds in the presolved problem, whose rows are scaled and whose products are linearised. A point that uses it up
// there can miss a constraint of the user's by far more, and SCIP then ends with "best solution is not feasible in original problem".

// Veto turns down such points before they become the incumbent. The zero value is ready for one solve.
type Veto struct {
	count      int
	isChecking bool // SCIP's check of the user's problem calls the plugin's check again
}

// Applies reports a better point, of the LP or of a heuristic, that breaks the user's problem.
// It gives up after a few, since some models have numbers so large that no point passes.
func (v *Veto) Applies(conn *Connection, sol scipgo.Sol) (bool, error) {
	const most = 20
	s := conn.SCIP
	if v.isChecking || v.count >= most || conn.IsInner || s.Role() != scipgo.Standalone || !s.IsSolving() {
		return false, nil
	}
	finder, isBuiltIn := sol.Finder()
	// The check is slow on the large models that the plugin solves, so it spares the points that are exact by construction.
	isSuspect := isBuiltIn || finder == conn.HeuristicName && (conn.offersAmounts || s.HasConss("nonlinear"))
	if !isSuspect || s.WorkingObjective(sol) >= s.CutoffBound() || isIncumbent(s, sol) {
		return false, nil
	}
	v.isChecking = true
	defer func() { v.isChecking = false }()
	holds, err := s.HoldsInOriginal(sol)
	if holds || err != nil {
		return false, err
	}
	v.count++
	return true, nil
}

func isIncumbent(s *scipgo.SCIP, sol scipgo.Sol) bool {
	best, exists := s.BestSol()
	return exists && best == sol
}
