package localsearch

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// raisePrices multiplies those of the demands that are missed, and reports whether there were any.
func (s *state) raisePrices(factor float64) (isShort bool) {
	for d := range s.prices {
		if s.isShortOf(d) {
			s.setPrice(d, factor*s.prices[d])
			isShort = true
		}
	}
	s.work += len(s.prices)
	return isShort
}

// lowerPrices multiplies those of all demands that have no slack.
func (s *state) lowerPrices(factor float64) {
	for d := range s.prices {
		if s.layout.demands[d].slack < 0 {
			s.setPrice(d, factor*s.prices[d])
		}
	}
}

func (s *state) setPrice(d int, price float64) {
	const farthest = 1e9 // from the first guess
	demand := &s.layout.demands[d]
	price = max(demand.price/farthest, min(demand.price*farthest, price))
	s.merit -= (price - s.prices[d]) * demand.shortfall(s.supply[d])
	s.prices[d] = price
}

// aimHigh puts the levels out of reach, so that all their demands count.
func (s *state) aimHigh() {
	const far = 1e6
	for _, column := range s.layout.levels {
		s.setLevel(column, s.model.Rest(column)+math.Copysign(far, s.model.Profit[column]))
	}
}

// aimBeyond puts the levels past those of a solution, by that share.
func (s *state) aimBeyond(solution []float64, share float64) {
	for _, column := range s.layout.levels {
		distance := share*math.Abs(solution[column]) + tolerance.Visible
		s.setLevel(column, solution[column]+math.Copysign(distance, s.model.Profit[column]))
	}
}

func (s *state) setLevel(column int32, target float64) {
	target = max(s.model.Lower[column], min(s.model.Upper[column], target))
	s.apply(step{column, target - s.x[column]})
	s.keep()
}
