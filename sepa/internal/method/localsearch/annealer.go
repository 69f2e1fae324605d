package localsearch

import (
	"math/rand/v2"

	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// annealer chooses where rounds start, and how many share a budget. None of that depends on the threads.
type annealer struct {
	*space
	threads int
	rounds  uint64    // so far, which seeds the next
	prices  []float64 // at which the last round ended, or nil
}

func (a *annealer) search(turn schedule.Turn) (work int) {
	if a.rounds == 0 {
		turn.Budget = min(turn.Budget, longestFirstRound*(1+a.sweep))
	}
	origin, known, work := a.chooseOrigin(turn)
	if turn.IsFirst || len(a.movable) == 0 {
		return work
	}
	if origin.broken > 0 {
		work += a.shake(origin, turn.Budget)
	}
	if origin.broken > 0 {
		return work
	}
	best, inRounds := a.runRounds(origin, known, max(turn.Budget-work, turn.Budget/2))
	if best.x != nil && best.value > turn.Value {
		turn.Propose(best.x)
	}
	return work + inRounds
}

// chooseOrigin builds a point where there is a guide, or no incumbent to start from, and proposes it. The rounds start from
// that if it is the better one. They also do now and then if it is the worse, since an LP's point leads elsewhere.
func (a *annealer) chooseOrigin(turn schedule.Turn) (origin *state, known solution, work int) {
	// Building a point may exceed the turn's budget, since an unfinished point is of little use.
	const buildingWork = 360 // for each nonzero
	const leastBuildingWork = 12_000_000
	if turn.Incumbent != nil && !turn.IsFirst {
		x, _ := a.roundedDown(turn.Incumbent)
		origin = newState(a.space, x, turn.Budget)
		known = origin.complete(x)
		work = origin.work
		if turn.Guide == nil && origin.broken == 0 {
			return origin, known, work
		}
	}
	guide := turn.Guide
	if guide == nil {
		guide = make([]float64, a.model.Columns())
	}
	built := a.construct(guide, max(turn.Budget, buildingWork*a.layout.whole.Nonzeros(), leastBuildingWork))
	found := built.complete(built.x)
	isBetter := found.x != nil && found.value > turn.Value
	if isBetter {
		turn.Propose(found.x)
	}
	if origin == nil || origin.broken > 0 || isBetter || built.broken == 0 && a.rounds%2 == 1 {
		origin = built
	}
	return origin, known.orBetter(found), work + built.work
}

// shake takes a few steps at random and mends the rows again, until they hold or the budget is spent.
func (a *annealer) shake(s *state, budget int) (work int) {
	const mostSteps = 5
	start := s.work
	s.budget = start + budget
	m := newMover(s, rand.New(rand.NewPCG(a.rounds, 0)))
	a.rounds++
	for s.broken > 0 && !s.exhausted() {
		for range 1 + m.rng.IntN(mostSteps) {
			if move := m.anyStepOf(pick(m.rng, a.movable)); s.allows(move) {
				s.takeForGood(move)
			}
		}
		s.mend()
	}
	return s.work - start
}

// runRounds spends a budget on one round, or on several once one would be too long. The threads share those.
func (a *annealer) runRounds(origin *state, known solution, budget int) (best solution, work int) {
	const mostRounds = 8
	count := max(1, min(mostRounds, budget/(longestRound*(1+a.sweep))))
	if a.prices == nil {
		a.prices = origin.prices
	}
	states, found := make([]*state, count), make([]solution, count)
	schedule.InParallel(a.threads, count, func(_, i int) {
		s := newState(a.space, origin.x, budget/count)
		for d, price := range a.prices {
			s.setPrice(d, price)
		}
		states[i] = s
		found[i] = anneal(s, known, rand.New(rand.NewPCG(a.rounds+uint64(i), uint64(budget))))
	})
	for i, s := range states {
		best = best.orBetter(found[i])
		work += s.work
	}
	a.rounds += uint64(count)
	a.prices = states[0].prices
	return best, work
}
