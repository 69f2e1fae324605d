package prices

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// isFactored reports the plain exponential, whose steps multiply its value.
func (c Curve) isFactored() bool {
	return c.Shape.Kind == shape.Exponential && c.Turn > 0 && c.Shape.IsWhole()
}

func (t *term) prepareShort(entries []entry, widths []float64) {
	t.family = schedule.Hull
	end := t.Start
	for _, e := range entries {
		end += e.size * widths[e.slot]
	}
	atEnd, isFactored := t.Value(end), t.isFactored()
	for k := range entries {
		e := &entries[k]
		if isFactored {
			e.size = math.Exp(-e.size)
			e.first = t.rest * (e.size - 1)
			e.last = 0
		} else {
			e.first = t.Value(t.Start+e.size) - t.rest
			e.last = atEnd - t.Value(end-e.size)
		}
	}
}

// raisePrices moves each price half way from the tangent's slope to the gain of the entry's first step.
// At the tangent's slopes all steps pay alike, and the search would try every set of them.
func raisePrices(entries []entry) {
	for k := range entries {
		entries[k].price = (entries[k].price + entries[k].first) / 2
	}
}

// moveShort raises the price of what the term takes and the point does not. No price beyond an entry's gains is of use.
// It reports whether the term has changed.
func moveShort(entries []entry, move *Move) (hasMoved bool) {
	for k := range entries {
		e := &entries[k]
		price := e.price + move.Rate*(e.first-e.last)*(float64(e.ahead)-move.Ahead[e.slot])
		if price > e.first {
			price = e.first
		} else if !(price >= e.last) {
			price = e.last
		}
		hasMoved = hasMoved || price != e.price || e.ahead != e.mixed
		e.price = price
	}
	return hasMoved
}

// search finds a term's best point at its prices, depth first. Returns diminish, so a step that does
// not pay now never will, and those that pay now bound all that is left.
type search struct {
	term       *term
	entries    []entry
	isFactored bool
	offers     []offer   // those of each depth, one after the other
	path, best []int32   // the entries of the steps taken
	counts     []float32 // the best point, by entry
	bestProfit float64
	unexplored float64 // bounds what the search has had no time for
	work       int
}

// offer is the next step of an entry.
type offer struct {
	entry  int32
	left   float32 // the steps that it may still take
	profit float64 // its gain less its price
}

// mostWork is for one term. One that needs more takes the paper's cuts.
const mostWork = 400

// run sets the term's constant, which is valid even if the search is not exact.
func (s *search) run(t *term, entries []entry, widths []float64) (work int, isExact bool) {
	s.term = t
	s.entries = entries
	s.isFactored = t.isFactored()
	s.offers = s.offers[:0]
	for k := range entries {
		e := &entries[k]
		if profit := e.first - e.price; profit > 0 {
			s.offerInOrder(offer{entry: int32(k), left: float32(widths[e.slot]), profit: profit})
		}
	}
	s.path, s.best = s.path[:0], s.best[:0]
	s.bestProfit = 0
	s.unexplored = 0
	s.work = 0
	s.explore(0, t.Start, t.rest, 0)
	t.constant = t.rest + max(s.bestProfit, s.unexplored)
	return 2 + len(entries) + s.work, s.unexplored <= s.bestProfit
}

// offerInOrder keeps the most profitable first.
func (s *search) offerInOrder(next offer) {
	s.offers = append(s.offers, next)
	k := len(s.offers) - 1
	for ; k > 0 && s.offers[k-1].profit < next.profit; k-- {
		s.offers[k] = s.offers[k-1]
	}
	s.offers[k] = next
}

// explore tries each of the offers from first on, and after it only later ones. The steps so far have led to z and the value, at a profit.
func (s *search) explore(first int, z, value, profit float64) {
	end, bound := len(s.offers), profit
	for _, o := range s.offers[first:] {
		bound += o.profit * float64(o.left)
	}
	for k := first; k < end && bound > s.bestProfit; k++ {
		if s.work > mostWork {
			s.unexplored = max(s.unexplored, bound)
			return
		}
		o := s.offers[k]
		e := &s.entries[o.entry]
		s.path = append(s.path, o.entry)
		if profit+o.profit > s.bestProfit {
			s.bestProfit = profit + o.profit
			s.best = append(s.best[:0], s.path...)
		}
		s.offers[k].left--
		after := value + o.profit + e.price
		s.renew(s.offers[k:end], z+e.size, after)
		if len(s.offers) > end {
			s.explore(end, z+e.size, after, profit+o.profit)
		}
		s.offers, s.path = s.offers[:end], s.path[:len(s.path)-1]
		bound -= o.profit * float64(o.left)
	}
}

// renew appends the offers that still pay at z.
func (s *search) renew(offers []offer, z, value float64) {
	next := len(s.offers)
	all := slices.Grow(s.offers, len(offers))[:next+len(offers)]
	for _, o := range offers {
		e := &s.entries[o.entry]
		switch {
		case o.left == 0:
			continue
		case s.isFactored:
			o.profit = value*(e.size-1) - e.price
		default:
			o.profit = s.term.Value(z+e.size) - value - e.price
			s.work++
		}
		all[next] = o
		if o.profit > 0 {
			next++
		}
	}
	s.offers = all[:next]
	s.work += 1 + len(offers)/3
}

// A short term keeps a point of its hull, as a mixture of the best points so far. The prices follow that mixture, and not the
// last best point alone, which jumps about. This is a Frank-Wolfe step on the augmented Lagrangian.

// mixIn moves the mixture towards the best point, as far as that still pays once the prices have answered at the rate.
// Without a rate it goes all the way.
func (s *search) mixIn(rate float64) {
	t, best := s.term, vector.Resized(s.counts, len(s.entries))
	s.counts = best
	clear(best)
	worth := s.bestProfit
	for _, k := range s.best {
		best[k]++
		worth += s.entries[k].price
	}
	gain, stiffness := s.bestProfit-t.worth, 0.0
	for k := range s.entries {
		e := &s.entries[k]
		distance := float64(best[k] - e.mixed)
		gain += e.price * float64(e.mixed)
		stiffness += (e.first - e.last) * distance * distance
	}
	share := 1.0
	if rate > 0 && gain < rate*stiffness {
		share = max(0, gain/(rate*stiffness))
	}
	t.worth += share * (worth - t.worth)
	for k := range s.entries {
		e := &s.entries[k]
		change := float32(share) * (best[k] - e.mixed)
		e.mixed += change
		e.ahead = e.mixed
		if rate > 0 {
			e.ahead += change
		}
	}
}
