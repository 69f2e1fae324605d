package localsearch

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// hunt climbs from a point again and again, with other prices or after a kick, and keeps the best solution.
type hunt struct {
	state *state
	rng   *rand.Rand // for kicks, or nil
	best  []float64
	value float64
}

func (h *hunt) run() {
	const maxRounds = 100 // in a row without a better solution
	s := h.state
	s.aimHigh()
	for round := 0; round < maxRounds; round++ {
		s.climb(h.best != nil)
		if h.note() {
			round = 0
		}
		switch {
		case s.exhausted() && (h.best != nil || s.isOverdrawn()):
			return
		case s.reprice(h.best):
		case h.rng == nil:
			return
		default:
			h.kick()
		}
	}
}

// note reports whether the state's point makes the best solution yet.
func (h *hunt) note() bool {
	x := h.state.solution()
	if x == nil {
		return false
	}
	value := h.state.layout.whole.Objective(x)
	if !(value > h.value+tolerance.Slack(tolerance.Gap, h.value)) {
		return false
	}
	h.best, h.value = x, value
	return true
}

// kick goes back to the best solution, drops a few units, and takes another in their place.
func (h *hunt) kick() {
	const mostDrops = 4
	s := h.state
	if h.best != nil {
		s.moveTo(h.best)
	}
	var drops, adds []step
	for move := range s.steps {
		if isDrop := move.direction*(s.x[move.column]-s.model.Rest(move.column)) < 0; isDrop {
			drops = append(drops, move)
		} else {
			adds = append(adds, move)
		}
	}
	s.work += len(s.x)
	for range 1 + h.rng.IntN(mostDrops) {
		h.takeAny(drops)
	}
	h.takeAny(adds)
}

func (h *hunt) takeAny(moves []step) {
	if len(moves) == 0 {
		return
	}
	if move := moves[h.rng.IntN(len(moves))]; h.state.allows(move) {
		h.state.keep(move)
	}
}

// climb goes to a point that no step or exchange improves. Until there is a solution, it spends no exchanges on a point that misses a demand.
func (s *state) climb(hasSolution bool) {
	s.fill()
	s.mend()
	isWorthIt := hasSolution || len(s.layout.levels) > 0 || s.meetsDemands()
	for isWorthIt && s.keepsToRows() && s.exchange() && !s.exhausted() {
		s.fill()
	}
}

// solution gives the slacks and the levels their values. It is nil if a row is then broken.
func (s *state) solution() []float64 {
	l := s.layout
	x := slices.Clone(s.x)
	s.work += l.whole.Nonzeros()
	if !s.keepsToRows() || !linear.Finite(l.whole.Evaluate(x)) {
		return nil
	}
	box := model.Restricted(l.whole.Box, l.settled)
	if !l.whole.Settle(x, l.settled, box.Lower, box.Upper, tolerance.Zero) || !l.whole.SettlePolynomials(x, true) {
		return nil
	}
	return x
}

// isShortOf reports a demand that is missed, and has no slack.
func (s *state) isShortOf(d int) bool {
	demand := &s.layout.demands[d]
	return demand.slack < 0 && demand.cost(s.supply[d], 1) > 0
}

func (s *state) meetsDemands() bool {
	for d := range s.supply {
		if s.isShortOf(d) {
			return false
		}
	}
	return true
}

// aimHigh puts the levels out of reach, so that all their demands count at first.
func (s *state) aimHigh() {
	const far = 1e6
	for _, column := range s.layout.levels {
		target := s.model.Rest(column) + math.Copysign(far, s.model.Profit[column])
		s.set(column, max(s.model.Lower[column], min(s.model.Upper[column], target)))
	}
}

// reprice puts the levels a little beyond the best solution's, and raises the price of each demand that is not met. If
// all are, it lowers the prices, since they may have been met too well. It returns false if prices cannot matter.
func (s *state) reprice(best []float64) bool {
	const beyond, fall = 0.005, 0.7
	rise := 1.3
	if best == nil {
		rise = 2
	}
	for i := 0; best != nil && i < len(s.layout.levels); i++ {
		column := s.layout.levels[i]
		s.set(column, best[column]+math.Copysign(beyond*math.Abs(best[column])+tolerance.Visible, s.model.Profit[column]))
	}
	isMet := s.meetsDemands()
	for d := range s.prices {
		if s.isShortOf(d) {
			s.prices[d] *= rise
		}
	}
	s.wasShort = s.wasShort || !isMet
	for d := 0; isMet && d < len(s.prices); d++ {
		if s.layout.demands[d].slack < 0 {
			s.prices[d] *= fall
		}
	}
	return s.wasShort
}
