package scipgo

// #include "bridge.h"
import "C"

import "math"

// Status is how a solve ended.
type Status string

// The statuses that callers usually tell apart. The other limits follow the same pattern of names.
const (
	Optimal               Status = "optimal"
	Infeasible            Status = "infeasible"
	Unbounded             Status = "unbounded"
	InfeasibleOrUnbounded Status = "infeasible_or_unbounded"
	Interrupted           Status = "interrupted"
	TimeLimit             Status = "time_limit"
	GapLimit              Status = "gap_limit"
	NodeLimit             Status = "node_limit"
	MemoryLimit           Status = "memory_limit"
	Unknown               Status = "unknown"
)

var statuses = map[C.Enum]Status{
	C.kSTATUS_OPTIMAL: Optimal, C.kSTATUS_INFEASIBLE: Infeasible, C.kSTATUS_UNBOUNDED: Unbounded,
	C.kSTATUS_INFORUNBD: InfeasibleOrUnbounded, C.kSTATUS_USERINTERRUPT: Interrupted, C.kSTATUS_TERMINATE: Interrupted,
	C.kSTATUS_NODELIMIT: NodeLimit, C.kSTATUS_TOTALNODELIMIT: NodeLimit, C.kSTATUS_STALLNODELIMIT: "stall_node_limit",
	C.kSTATUS_TIMELIMIT: TimeLimit, C.kSTATUS_MEMLIMIT: MemoryLimit, C.kSTATUS_GAPLIMIT: GapLimit,
	C.kSTATUS_PRIMALLIMIT: "primal_limit", C.kSTATUS_DUALLIMIT: "dual_limit", C.kSTATUS_SOLLIMIT: "solution_limit",
	C.kSTATUS_BESTSOLLIMIT: "best_solution_limit", C.kSTATUS_RESTARTLIMIT: "restart_limit",
}

// IsFinal reports that the problem is solved, so that there is nothing to resume.
func (s Status) IsFinal() bool {
	return s == Optimal || s == Infeasible || s == Unbounded || s == InfeasibleOrUnbounded
}

// Status is Unknown until a solve has ended.
func (s *SCIP) Status() Status {
	if s.HasProblem() {
		if status, ok := statuses[C.dl_SCIPgetStatus(s.c)]; ok {
			return status
		}
	}
	return Unknown
}

// Maximizes reports the sense of the original objective.
func (s *SCIP) Maximizes() bool {
	return s.HasProblem() && C.dl_SCIPgetObjsense(s.c) == C.kOBJSENSE_MAXIMIZE
}

// Progress is the state of a solve, in the original objective. What is not known is not finite.
type Progress struct {
	Primal, Dual, Gap float64
	Nodes             int64
	Runs              int     // one more than the restarts
	Seconds           float64 // spent solving, without reading
}

// Progress may be called at any time.
func (s *SCIP) Progress() Progress {
	if !s.IsTransformed() {
		return Progress{Primal: math.NaN(), Dual: math.NaN(), Gap: math.NaN()}
	}
	p := Progress{
		Primal: s.fromSCIP(C.dl_SCIPgetPrimalbound(s.c)), Dual: s.fromSCIP(C.dl_SCIPgetDualbound(s.c)),
		Gap:   math.NaN(),
		Nodes: int64(C.dl_SCIPgetNTotalNodes(s.c)), Runs: s.Runs(), Seconds: float64(C.dl_SCIPgetSolvingTime(s.c)),
	}
	if stage := s.stage(); stage == C.kSTAGE_PRESOLVING || stage == C.kSTAGE_SOLVING || stage == C.kSTAGE_SOLVED {
		p.Gap = s.fromSCIP(C.dl_SCIPgetGap(s.c))
	}
	return p
}

// Runs counts the presolve-and-solve runs so far.
func (s *SCIP) Runs() int { return int(C.dl_SCIPgetNRuns(s.c)) }

// SecondsLeft is what remains of the time limit.
func (s *SCIP) SecondsLeft() float64 {
	return s.RealParam("limits/time") - float64(C.dl_SCIPgetSolvingTime(s.c))
}

// SetObjectiveLimit makes the solve look only for better solutions than this.
func (s *SCIP) SetObjectiveLimit(limit float64) error {
	return check(C.dl_SCIPsetObjlimit(s.c, s.toSCIP(limit)))
}

// ObjectiveLimit is the value that a solution must beat, or the worst infinity. [SCIP.FreeTransform] removes it.
func (s *SCIP) ObjectiveLimit() float64 { return s.fromSCIP(C.dl_SCIPgetObjlimit(s.c)) }

// CutoffBound is the working objective that a solution must stay below to be of use.
func (s *SCIP) CutoffBound() float64 { return s.fromSCIP(C.dl_SCIPgetCutoffbound(s.c)) }

// UpperBound is the working objective of the incumbent, or the objective limit if that is less.
func (s *SCIP) UpperBound() float64 { return s.fromSCIP(C.dl_SCIPgetUpperbound(s.c)) }

// LowerBound is the bound on the working objective over the whole tree.
func (s *SCIP) LowerBound() float64 { return s.fromSCIP(C.dl_SCIPgetLowerbound(s.c)) }

// RaiseLowerBound tells SCIP a bound on the working objective, for the current node or in presolving.
func (s *SCIP) RaiseLowerBound(bound float64) error {
	return check(C.dl_SCIPupdateLocalLowerbound(s.c, s.toSCIP(bound)))
}

// RaiseOpenNodes tells SCIP a bound on the working objective, below the cutoff bound, for all nodes but the current one.
func (s *SCIP) RaiseOpenNodes(bound float64) error {
	return check(C.raiseOpenNodes(s.c, s.toSCIP(bound)))
}

// Restart asks SCIP to presolve again and start a new tree.
func (s *SCIP) Restart() error { return check(C.dl_SCIPrestartSolve(s.c)) }

// OpenNodes counts the nodes that wait to be processed.
func (s *SCIP) OpenNodes() int { return int(C.dl_SCIPgetNNodesLeft(s.c)) }

// SetDualTolerance sets that of the LP solver, behind SCIP's back: SCIP keeps to its own in all else,
// and puts its own back after an LP that gave trouble.
func (s *SCIP) SetDualTolerance(tolerance float64) error {
	var lp *C.SCIP_LPI
	if err := check(C.dl_SCIPgetLPI(s.c, &lp)); err != nil {
		return err
	}
	return check(C.dl_SCIPlpiSetRealpar(lp, C.kLPPAR_DUALFEASTOL, C.double(tolerance)))
}

// OriginalObjective translates a value of the working objective.
func (s *SCIP) OriginalObjective(working float64) float64 {
	return s.fromSCIP(C.dl_SCIPretransformObj(s.c, s.toSCIP(working)))
}

// ObjectiveScale is the size of one unit of the working objective, in the original one.
func (s *SCIP) ObjectiveScale() float64 { return float64(C.dl_SCIPgetTransObjscale(s.c)) }

// WorkingValue is the inverse of [SCIP.OriginalObjective].
func (s *SCIP) WorkingValue(original float64) float64 {
	return s.fromSCIP(C.dl_SCIPtransformObj(s.c, s.toSCIP(original)))
}

// Depth is the depth of the current node, 0 at the root.
func (s *SCIP) Depth() int { return int(C.dl_SCIPgetDepth(s.c)) }

// HasBranched reports whether any run has left its root. Call it only while or after solving.
func (s *SCIP) HasBranched() bool { return C.dl_SCIPgetMaxTotalDepth(s.c) > 0 }

// Nodes counts the nodes processed in all runs.
func (s *SCIP) Nodes() int64 { return int64(C.dl_SCIPgetNTotalNodes(s.c)) }

// LPIterations counts the simplex iterations so far.
func (s *SCIP) LPIterations() int64 { return int64(C.dl_SCIPgetNLPIterations(s.c)) }

// StrongBranchingIterations counts those of strong branching, which are not among them. Call it only while solving.
func (s *SCIP) StrongBranchingIterations() int64 {
	return int64(C.dl_SCIPgetNStrongbranchLPIterations(s.c))
}

// LPObjective is the optimum of the current LP, in the working problem. Call it only while there is one.
func (s *SCIP) LPObjective() float64 { return s.fromSCIP(C.dl_SCIPgetLPObjval(s.c)) }

// LPRows counts the rows of the current LP.
func (s *SCIP) LPRows() int { return int(C.dl_SCIPgetNLPRows(s.c)) }

// InProbing reports whether SCIP is trying out bound changes that it will undo.
func (s *SCIP) InProbing() bool { return C.dl_SCIPinProbing(s.c) != 0 }

// HasOptimalLP reports whether the current node's LP is solved to optimality.
func (s *SCIP) HasOptimalLP() bool {
	return C.dl_SCIPhasCurrentNodeLP(s.c) != 0 && C.dl_SCIPgetLPSolstat(s.c) == C.kLPSOLSTAT_OPTIMAL
}

// HasUnboundedLP reports whether the current LP solution lies far out on a ray.
func (s *SCIP) HasUnboundedLP() bool { return C.dl_SCIPgetLPSolstat(s.c) == C.kLPSOLSTAT_UNBOUNDEDRAY }

// AllowsDualReductions reports whether solutions may be discarded so long as an optimal one remains.
func (s *SCIP) AllowsDualReductions() bool { return C.dl_SCIPallowStrongDualReds(s.c) != 0 }

// AllowsWeakDualReductions reports whether solutions that are not optimal may be discarded.
func (s *SCIP) AllowsWeakDualReductions() bool { return C.dl_SCIPallowWeakDualReds(s.c) != 0 }

// IsPlainSolve is false under exact solving, reoptimisation, pricing or Benders'
// decomposition, where the problem in memory is not the whole problem.
func (s *SCIP) IsPlainSolve() bool {
	return C.dl_SCIPisExact(s.c) == 0 && C.dl_SCIPisReoptEnabled(s.c) == 0 &&
		C.dl_SCIPgetNActivePricers(s.c) == 0 && C.dl_SCIPgetNActiveBenders(s.c) == 0
}
