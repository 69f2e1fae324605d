package schedule

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// The favourite is whoever promises the least gap after as much work again as the solve has had. The others get
// these shares of its work, so that they cost less than a fifth of the solve together.
const (
	solverShare    = 1.0 / 8
	methodShare    = 1.0 / 10
	heuristicShare = 1.0 / 8 // which falls with each turn that finds nothing
	stalledShare   = 1.0 / 3 // of a favourite that makes no progress
)

// forecast compares all at one moment.
type forecast struct {
	value     float64 // to which gaps are measured
	solver    int     // the work of branch-and-cut, or that of its first round while it has had none
	total     int
	least     float64 // the favourite's forecast
	favourite *entry  // or nil for branch-and-cut
}

func (s *Scheduler) forecast(host Host) forecast {
	const (
		edge       = 0.9  // by which branch-and-cut must beat the methods, whose cuts and bounds it has
		guessedGap = 0.02 // while there is no solution
		firstRound = 500  // for each nonzero
	)
	now := forecast{value: host.Value(), solver: max(host.Work(), firstRound*s.nonzeros)}
	s.solver.note(host.Work(), host.Bound())
	if math.IsInf(now.value, -1) {
		best := min(s.Bound, s.solver.bound())
		now.value = best - tolerance.Slack(guessedGap, best)
	}
	now.total = now.solver + s.records.Work()
	now.least = s.solver.gapAfter(now.value, now.total) / edge
	for _, e := range s.started {
		if gap := e.boundHistory.gapAfter(now.value, now.total); e.method != nil && gap < now.least {
			now.least, now.favourite = gap, e
		}
	}
	return now
}

// workLimit is the work that a method may have done by now.
func (now forecast) workLimit(e *entry) float64 {
	const farBehind = 0.25 // from where on its share no longer falls with its gap
	if e == now.favourite {
		return float64(now.solver) * max(methodShare, e.suitability*now.leadOf(e))
	}
	leading := now.solver
	if now.favourite != nil {
		leading = max(leading, now.favourite.record.work)
	}
	if e.isHeuristic {
		return heuristicShare / float64(1+e.record.vainTurns) * float64(leading)
	}
	closeness := now.least / e.boundHistory.gapAfter(now.value, now.total)
	if !(closeness > farBehind) {
		closeness = farBehind
	}
	return methodShare * min(1, closeness, max(farBehind, e.suitability)) * float64(leading)
}

// leadOf is how many times the work of branch-and-cut the favourite may do:
//
//	8^pace * (1/3)^(1 - pace).
//
// The pace is 1 if a doubling of its work takes at least 5% off its gap, 0 if it takes at most 0.5%, and linear in between.
// At 2.75% the pace is 1/2, and the lead is sqrt(8/3), or 1.6.
func (now forecast) leadOf(favourite *entry) float64 {
	const brisk, stalled = 0.95, 0.995 // as a shrinkage
	pace := 1.0
	if factor, isKnown := favourite.boundHistory.shrinkage(now.value); isKnown {
		pace = max(0, min(1, (stalled-factor)/(stalled-brisk)))
	}
	return math.Pow(1/solverShare, pace) * math.Pow(stalledShare, 1-pace)
}
