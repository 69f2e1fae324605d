package schedule

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// The policy. For each method, and for branch-and-cut, let g be its gap, W its work, and q its shrinkage: the factor by
// which the last doubling of W has shrunk g. With T the work of all together, its forecast is
//
//	g * q^log2(1 + T/W),
//
// which is its gap if it alone did as much work again. It is 0 for a method whose own estimate puts a proof within the patience.
// The least forecast makes the favourite. With S the work of branch-and-cut, a method may have done
//
//	S * suitability * 8^pace * (1/3)^(1 - pace)        as the favourite, and else
//	max(S, the favourite's work) * closeness / 10,
//
// where the pace and the closeness lie between 0 and 1. So all that are not the favourite cost less than a fifth of the solve.
// A turn goes on within that limit, and beyond it for the reasons in [forecast.verdictOn].
const (
	solverShare    = 1.0 / 8
	methodShare    = 1.0 / 10
	heuristicShare = 1.0 / 8 // which falls with each turn that finds nothing
	searchShare    = 1.0 / 2 // of a heuristic while no proof is in sight, which is a third of the work
	stalledShare   = 1.0 / 3 // of a favourite that makes no progress

	// The head start of a stronger relaxation is about a second, and more where the solver's root would take longer than that.
	headStart, headStartPerNonzero = 1e8, 200
	// patience is the most work, about 20 s, that a method gets on the word of its own estimate.
	patience = 2e9
)

// Shrinkages.
const (
	halving = 0.5
	steady  = 0.85
	brisk   = 0.95
	stalled = 0.995
)

// forecast compares all at one moment.
type forecast struct {
	value          float64 // to which gaps are measured
	offset         float64 // the user's constant in the objective
	nonzeros       int
	solverWorkDone int
	solverWork     int // the same, but at least what its first round would take
	solverBound    float64
	bound          float64 // the least of all
	total          int
	least          float64 // the favourite's forecast
	favourite      *entry  // or nil for branch-and-cut
	progress       float64 // the favourite's shrinkage, or 0 if a proof is in sight
}

func (s *Scheduler) forecast(host Host) forecast {
	const (
		edge       = 0.9  // by which branch-and-cut must beat the methods, whose cuts and bounds it has
		guessedGap = 0.02 // while there is no solution
		firstRound = 500  // for each nonzero
	)
	s.solver.note(host.Work(), host.Bound())
	now := forecast{
		value: host.Value(), offset: s.model.Offset, nonzeros: s.nonzeros,
		solverWork: max(host.Work(), firstRound*s.nonzeros), solverWorkDone: host.Work(), solverBound: s.solver.bound(),
	}
	now.bound = min(s.Bound, now.solverBound)
	if math.IsInf(now.value, -1) {
		now.value = now.bound - tolerance.Slack(guessedGap, now.bound)
	}
	now.total = now.solverWork + s.records.Work()
	now.least = s.solver.gapAfter(now.value, now.total) / edge
	for _, e := range s.started {
		if gap := now.gapOf(e); e.method != nil && gap < now.least {
			now.least, now.favourite = gap, e
		}
	}
	now.progress = s.progressOf(now)
	return now
}

// gapOf is a method's forecast.
func (now forecast) gapOf(e *entry) float64 {
	if e.promisesProof() {
		return 0
	}
	return e.boundHistory.gapAfter(now.value, now.total)
}

// noteEstimate no longer believes a method whose proof is long overdue, for as long as its bound stands still.
func (e *entry) noteEstimate(remaining, value float64) {
	const mostOverrun = 8 // times its promise, and less for a method that suits the model less
	e.remaining = remaining
	if e.promised == 0 && e.promisesProof() {
		e.promised = float64(e.spent) + remaining
	}
	isOverdue := e.promised > 0 && float64(e.spent) > max(1, mostOverrun*e.suitability)*e.promised
	if factor, isKnown := e.boundHistory.shrinkage(value); isOverdue && isKnown && factor > stalled {
		e.remaining = 0
	}
}

func (e *entry) promisesProof() bool {
	return e.remaining > 0 && float64(e.spent)+e.remaining <= patience
}

// workLimit is the work that a method may have done by now.
func (now forecast) workLimit(e *entry) float64 {
	const farBehind = 0.25 // from where on its share no longer falls with its gap
	if e == now.favourite {
		return float64(now.solverWork) * max(methodShare, e.suitability*now.leadOf(e))
	}
	if e.isHeuristic {
		return now.shareOfHeuristic(e.record) * float64(now.workOnProof())
	}
	leading := now.solverWork
	if now.favourite != nil {
		leading = max(leading, now.favourite.record.work)
	}
	closeness := now.least / now.gapOf(e)
	if !(closeness > farBehind) {
		closeness = farBehind
	}
	return methodShare * min(1, closeness, max(farBehind, e.suitability)) * float64(leading)
}

// workOnProof is what a heuristic's share is measured by. Beside a favourite, branch-and-cut's first round counts only
// once it is done, since the favourite may finish without it.
func (now forecast) workOnProof() int {
	if now.favourite == nil {
		return now.solverWork
	}
	return max(now.solverWorkDone, now.favourite.record.work)
}

// progressOf is 0 also where the gap is too small for better points to matter. Before the bound has a history,
// only the favourite's own estimate can show that a proof is far off.
func (s *Scheduler) progressOf(now forecast) (shrinkage float64) {
	const worthClosing = 1e-3
	isNarrow := now.bound-now.value <= worthClosing*math.Abs(now.value+now.offset)
	history, remaining := &s.solver, 0.0
	if now.favourite != nil {
		history = &now.favourite.boundHistory
		remaining = now.favourite.remaining
	}
	shrinkage, isKnown := history.shrinkage(now.value)
	switch {
	case isNarrow, now.favourite != nil && now.favourite.promisesProof():
		return 0
	case isKnown:
		return shrinkage
	case remaining > patience:
		return stalled
	}
	return 0
}

// shareOfHeuristic is its work for each unit of the favourite's.
func (now forecast) shareOfHeuristic(r *Record) float64 {
	const stillFinding = 2 // turns
	const inVain = 25      // times the work that paid, if that is over a second
	hasFailed := r.work > max(headStart, inVain*r.workAtSolution)
	switch {
	case now.progress > stalled && !hasFailed && now.isWideOpen(now.bound):
		return 1 / searchShare
	case now.progress > brisk && !hasFailed, now.progress > steady && r.vainTurns < stillFinding:
		return searchShare
	case now.progress > brisk:
		return heuristicShare
	}
	return heuristicShare / float64(1+r.vainTurns)
}

// leadOf is how many times the work of branch-and-cut the favourite may do. The pace is 1 at a brisk shrinkage, 0 at a stalled one, and linear
// in between: at 0.9725 it is 1/2, and the lead is sqrt(8/3), or 1.6. A stronger relaxation whose bound is of use keeps the pace 1.
func (now forecast) leadOf(favourite *entry) float64 {
	pace := 1.0
	isTrusted := favourite.promisesProof() || favourite.isStronger() && !now.isUseless(favourite)
	if factor, isKnown := favourite.boundHistory.shrinkage(now.value); isKnown && !isTrusted {
		pace = max(0, min(1, (stalled-factor)/(stalled-brisk)))
	}
	return math.Pow(1/solverShare, pace) * math.Pow(stalledShare, 1-pace)
}

// isStalled reports a bound that no longer moves, of a method that has no other measure of its progress.
func (now forecast) isStalled(e *entry) bool {
	factor, isKnown := e.boundHistory.shrinkage(now.value)
	return isKnown && factor > stalled && e.remaining == 0
}

// isUseless reports a stalled bound that is wide open.
func (now forecast) isUseless(e *entry) bool {
	return now.isStalled(e) && now.isWideOpen(e.boundHistory.bound())
}

// isWideOpen reports a bound that says next to nothing of the objective, as 0 does of a variance.
func (now forecast) isWideOpen(bound float64) bool {
	const nearlyAll = 0.99
	size := max(math.Abs(bound+now.offset), math.Abs(now.value+now.offset))
	return bound-now.value >= nearlyAll*size
}

// verdict says whether a turn goes on, and why, for the trace.
type verdict struct {
	goesOn bool
	reason string
}

// verdictOn judges a method that has the turn, and could go on.
func (now forecast) verdictOn(e *entry) verdict {
	const overdraft = 1.5 // keeps the turns few
	bound := e.boundHistory.bound()
	factor, isKnown := e.boundHistory.shrinkage(now.value)
	isAhead := bound <= now.solverBound || now.favourite == e
	switch {
	case e.record.work < e.firstTurn:
		return verdict{true, "it is within its first turn"}
	case e.promisesProof():
		return verdict{true, "it estimates that a proof is near"}
	case isAhead && e.isStronger() && e.record.work < now.headStartOf(e):
		return verdict{true, "its relaxation is the stronger one, and has a head start"}
	case isAhead && factor < now.fastEnough(e):
		return verdict{true, "it closes the gap fast"}
	case isAhead && !isKnown && e.spent == e.record.work && !math.IsInf(bound, 1):
		return verdict{true, "its bound is too new to be judged"}
	case float64(e.record.work) <= overdraft*now.workLimit(e):
		return verdict{true, "it is within its share"}
	case now.isUseless(e):
		return verdict{false, "its bound is of no use"}
	}
	return verdict{false, "it has had its share"}
}

// fastEnough is the shrinkage at which a method keeps the turn beyond its share. Less is asked of a stronger
// relaxation, and where the restart after an early turn would undo the method's work.
func (now forecast) fastEnough(e *entry) float64 {
	if e.isStronger() || e.losesByRestart && math.IsInf(now.solverBound, 1) {
		return steady
	}
	return halving
}

// headStartOf leaves a tenth to a bound that does not move, since the method may yet find a better way to split.
func (now forecast) headStartOf(e *entry) int {
	work := headStart + headStartPerNonzero*now.nonzeros
	switch {
	case now.isUseless(e):
		return 0
	case now.isStalled(e):
		return work / 10
	}
	return work
}
