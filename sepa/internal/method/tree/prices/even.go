package prices

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// The hull of a term with equal sizes joins its values at whole numbers of steps, so one price serves all its entries.

func (t *term) prepareEven(entries []entry, widths []float64) {
	t.family = schedule.Hull
	price := 0.0
	for _, e := range entries {
		price += e.price / float64(len(entries))
		t.capacity += widths[e.slot]
	}
	size := entries[0].size
	first, last := t.levelAt(size, 0).above, t.levelAt(size, t.capacity).below
	for k := range entries {
		e := &entries[k]
		e.price = price
		e.first = first
		e.last = last
	}
}

// level is an even term's value at a number of steps, with the gains of the last step and of the next.
type level struct{ value, below, above float64 }

func (t *term) levelAt(size, count float64) level {
	l := level{value: t.Value(t.Start + size*count), below: math.Inf(1), above: math.Inf(-1)}
	if count > 0 {
		l.below = l.value - t.Value(t.Start+size*(count-1))
	}
	if count < t.capacity {
		l.above = t.Value(t.Start+size*(count+1)) - l.value
	}
	return l
}

// moveEven takes an implicit step: the price rises by a rate times the excess of the count that is best at the new price.
// It returns its work.
func (t *term) moveEven(entries []entry, move *Move) (work int) {
	const briskness = 2.5 // on covering models, the prices swing from 4 on
	e, wanted := entries[0], 0.0
	for k := range entries {
		wanted += move.Ahead[entries[k].slot]
	}
	rate := briskness * math.Sqrt(move.Rate) * (e.first - e.last) / float64(len(entries))
	unasked := e.price - rate*wanted
	at, tries := t.settle(e.size, unasked, rate)
	price := linear.Clamp(unasked+rate*t.count, e.last, e.first)
	price = max(at.above, min(at.below, price))
	for k := range entries {
		entries[k].price = price
	}
	t.constant = at.value - price*t.count
	t.cancelled = math.Abs(at.value) * t.capacity // the round-off of one gain, over all steps
	return 4*tries + len(entries)/4
}

// settle moves the count to where the falling gains meet the rising price, which is base + rate * count.
// It tries the neighbours of the last count first, and then bisects.
func (t *term) settle(size, base, rate float64) (at level, tries int) {
	const nearby = 3
	lo, hi := 0.0, t.capacity
	for tries = 1; ; tries++ {
		at = t.levelAt(size, t.count)
		switch {
		case t.count < hi && at.above > base+rate*t.count:
			t.count++
			lo = t.count
		case t.count > lo && at.below < base+rate*(t.count-1):
			t.count--
			hi = t.count
		default:
			return at, tries
		}
		if tries > nearby {
			t.count = math.Floor((lo + hi) / 2)
		}
	}
}
