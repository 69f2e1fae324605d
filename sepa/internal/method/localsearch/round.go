package localsearch

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A round is simulated annealing within a budget of work. A move that loses L is made with the probability exp(-L/T). Scales of the objective
// vary too much for a fixed T, so T is steered such that the share of losing moves that are made falls geometrically over the round.

// round keeps the best solution that it meets.
type round struct {
	*mover
	thermostat thermostat
	beyond     float64 // the share by which the levels are aimed past the best solution

	best      []float64 // a feasible point, or nil
	bestMerit float64
	changed   columnSet // since it was met
	solution  solution  // the best that has been completed
}

// anneal starts from the state's point, which must keep the rows. A solution, if one is known, says where to aim the levels.
func anneal(s *state, known solution, rng *rand.Rand) solution {
	const movesPerBatch = 32
	r := &round{mover: newMover(s, rng), bestMerit: math.Inf(-1), changed: newColumnSet(len(s.x)), solution: known}
	r.beyond = math.Pow(10, -2-2*rng.Float64())
	if known.x != nil {
		s.aimBeyond(known.x, r.beyond)
	}
	hot := hotShare * math.Exp2(2*rng.Float64()-1)
	start, noise := s.work, s.noise()
	if s.isFeasible() && known.x == nil {
		r.noteBest()
	}
	moves := max(movesPerBatch, len(s.prices)/8)
	for !s.exhausted() {
		for i := 0; i < moves && s.work <= s.budget; i++ {
			r.move(noise)
		}
		progress := float64(s.work-start) / float64(1+s.budget-start)
		r.thermostat.steer(hot * math.Pow(coldShare/hot, progress))
		r.reprice()
	}
	last := r.best
	if last == nil || len(s.layout.levels) > 0 { // a point may miss the levels' aim, and still be the best
		last = s.x
	}
	return r.solution.orBetter(s.complete(last))
}

func (r *round) move(noise float64) {
	gain, isMade := r.try(-noise - r.thermostat.temperature*r.rng.ExpFloat64())
	if gain < -noise && gain > -r.outside/2 { // no temperature should let it leave a domain
		r.thermostat.losses = append(r.thermostat.losses, -gain)
	}
	if !isMade {
		return
	}
	for _, move := range r.trail {
		r.active.set(move.column, r.x[move.column] != r.model.Rest(move.column))
		r.changed.set(move.column, true)
	}
	r.keep()
	if r.isFeasible() && r.merit > r.bestMerit+noise {
		r.noteBest()
	}
}

// noteBest copies only what has changed. Where there are levels, it has them aim further.
func (r *round) noteBest() {
	if r.best == nil {
		r.best = slices.Clone(r.x)
	}
	for len(r.changed.columns) > 0 {
		column := r.changed.columns[0]
		r.best[column] = r.x[column]
		r.changed.set(column, false)
	}
	r.bestMerit = r.merit
	if len(r.layout.levels) == 0 {
		return
	}
	if r.solution = r.solution.orBetter(r.complete(r.best)); r.solution.x != nil {
		r.aimBeyond(r.solution.x, r.beyond)
	}
}

// reprice makes the search swing about the edge of the demands: missed ones get dearer, and once all are met, all get cheaper.
func (r *round) reprice() {
	if !r.raisePrices(priceRise) {
		r.lowerPrices(priceFall)
	}
	r.short = r.short[:0]
	for d := range r.prices {
		if r.isShortOf(d) {
			r.short = append(r.short, int32(d))
		}
	}
}
