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

// standing compares all at one moment.
type standing struct {
	value     float64 // to which gaps are measured
	solver    int     // the work of branch-and-cut, or that of its first round while it has had none
	total     int
	least     float64 // the favourite's forecast
	favourite *entry  // or nil for branch-and-cut
}

func (s *Scheduler) standing(host Host) standing {
	const (
		edge       = 0.9  // by which branch-and-cut must beat the methods, whose cuts and bounds it has
		guessedGap = 0.02 // while there is no solution
		firstRound = 500  // for each nonzero
	)
	now := standing{value: host.Value(), solver: max(host.Work(), firstRound*s.nonzeros)}
	s.solver.note(host.Work(), host.Bound())
	if math.IsInf(now.value, -1) {
		best := min(s.Bound, s.solver.bound())
		now.value = best - tolerance.Slack(guessedGap, best)
	}
	now.total = now.solver + s.history.Work()
	now.least = s.solver.forecast(now.value, now.total) / edge
	for _, e := range s.started {
		if gap := e.course.forecast(now.value, now.total); e.method != nil && gap < now.least {
			now.least, now.favourite = gap, e
		}
	}
	return now
}

// allowance is the work that a method may have done by now. That of a favourite dwindles as it stalls.
func (now standing) allowance(e *entry) float64 {
	const brisk, stalled = 0.95, 0.995 // as a shrinkage
	const farBehind = 0.25             // from where on its share no longer falls with its gap
	if e == now.favourite {
		factor, isKnown := e.course.shrinkage(now.value)
		vigour := 1.0
		if isKnown {
			vigour = max(0, min(1, (stalled-factor)/(stalled-brisk)))
		}
		return float64(now.solver) * max(methodShare, e.promise*math.Pow(1/solverShare, vigour)*math.Pow(stalledShare, 1-vigour))
	}
	leading := now.solver
	if now.favourite != nil {
		leading = max(leading, now.favourite.record.work)
	}
	if e.isHeuristic {
		return heuristicShare / float64(1+e.record.vainTurns) * float64(leading)
	}
	closeness := now.least / e.course.forecast(now.value, now.total)
	if !(closeness > farBehind) {
		closeness = farBehind
	}
	return methodShare * min(1, closeness, max(farBehind, e.promise)) * float64(leading)
}
