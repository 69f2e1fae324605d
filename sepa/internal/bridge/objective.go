package bridge

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// A model maximises, and SCIP's working problem minimises, so a value of one is minus that of the other.

// LPResolution is the least relative difference in the objective that the LP can tell apart.
func LPResolution(s *scipgo.SCIP) float64 { return s.Feastol() / 10 }

func gapAt(s *scipgo.SCIP, relative, value float64) float64 {
	return tolerance.GapAt(relative, value, s.WorkingValue(0))
}

// Value is what a point must exceed to be of use. Where the objective moves in whole steps, SCIP's cutoff
// lies just short of the next one. The value keeps its distance, so that no tolerance closes that step.
func Value(s *scipgo.SCIP) float64 {
	incumbent, cutoff := -s.UpperBound(), -s.CutoffBound()
	if cutoff == incumbent {
		return incumbent
	}
	return max(incumbent, cutoff-2*gapAt(s, tolerance.Gap, cutoff))
}

// IsClosed reports that nothing within a bound beats the incumbent by more than a relative tolerance.
func IsClosed(s *scipgo.SCIP, bound, relative float64) bool {
	return bound <= -s.CutoffBound() || bound <= -s.UpperBound()+gapAt(s, relative, bound)
}

// EndsSolve reports whether a bound on the whole problem meets the user's limit on the gap or on the dual bound.
func EndsSolve(s *scipgo.SCIP, bound float64) bool {
	const unset = 1e98
	primal := s.OriginalObjective(s.UpperBound())
	dual := s.OriginalObjective(-bound)
	distance := math.Abs(primal - dual)
	if distance < s.RealParam("limits/absgap") {
		return true
	}
	if primal*dual > 0 && distance < s.RealParam("limits/gap")*min(math.Abs(primal), math.Abs(dual)) {
		return true
	}
	limit := s.RealParam("limits/dual")
	return limit < unset && -bound >= s.WorkingValue(limit)
}

// HaveBoundsMet reports that SCIP's own bounds end the solve, which it then leaves without finishing its node.
func HaveBoundsMet(s *scipgo.SCIP) bool {
	bound := -s.LowerBound()
	return IsClosed(s, bound, tolerance.Gap) || EndsSolve(s, bound)
}

// NodeLimits are the user's.
func NodeLimits(s *scipgo.SCIP) schedule.NodeLimits {
	limits := schedule.NodeLimits{Total: int(s.LongParam("limits/nodes")), Stall: int(s.LongParam("limits/stallnodes"))}
	if total := int(s.LongParam("limits/totalnodes")); total >= 0 && (limits.Total < 0 || total < limits.Total) {
		limits.Total = total
	}
	return limits
}

// MayEndHere reports, after a node, that SCIP may not come to another.
func MayEndHere(s *scipgo.SCIP) bool {
	limits := NodeLimits(s)
	reaches := func(limit int) bool { return limit >= 0 && int(s.Nodes()) >= limit }
	return s.OpenNodes() == 0 || reaches(limits.Total) || reaches(limits.Stall) || s.IsStopped()
}
