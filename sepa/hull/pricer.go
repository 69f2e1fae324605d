package hull

import (
	"math"
	"math/bits"
	"slices"
)

// offer is an item at the current prices.
type offer struct {
	item        int32
	size, count float64
	price       float64 // of one step
	ratio       float64 // price / size
	full, atTop float64 // the argument beyond which the item no longer pays, and the term's value there
	isSaturated bool    // full and atTop are computed
}

// pricer searches the patterns of one block at a time, depth first over the
// items by rising price per unit.
type pricer struct {
	block   *block
	offers  []offer
	keys    []uint64
	stack   []int32 // the lists of offers still worth adding, one after another by depth
	current pattern

	floor     float64 // patterns worth less are of no interest
	slack     float64 // how much a step may lose and the pattern still be of interest
	collect   bool    // list every pattern of interest, or else find the best
	found     []pattern
	limit     int // of steps, for this block
	maxFound  int
	steps     int
	spent     int // steps since the method last counted them
	abandoned bool
	stopped   func() bool
	visits    int
}

// prepare lists the items whose first step loses at most slack.
func (p *pricer) prepare(b *block, prices []float64, slack float64, limit int) {
	p.block, p.slack, p.limit = b, slack, limit
	p.offers, p.current, p.found, p.steps, p.abandoned = p.offers[:0], p.current[:0], nil, 0, false
	// Sorting plain integers is several times faster than sorting offers: each key is
	// the ratio's bits, with the item's number in place of the lowest ones.
	numbers := uint64(1)<<bits.Len(uint(len(b.items))) - 1
	p.keys = p.keys[:0]
	for i := range b.items {
		it := &b.items[i]
		if price := it.sign * prices[it.column]; it.firstGain-price >= -slack {
			key := math.Float64bits(price / it.size)
			key ^= uint64(int64(key)>>63) | 1<<63 // now ordered like the numbers
			p.keys = append(p.keys, key&^numbers|uint64(i))
		}
	}
	slices.Sort(p.keys)
	for _, key := range p.keys {
		it := &b.items[key&numbers]
		price := it.sign * prices[it.column]
		p.offers = append(p.offers, offer{item: int32(key & numbers), size: it.size, count: it.count, price: price, ratio: price / it.size})
		for at := len(p.offers) - 1; at > 0 && p.offers[at].ratio < p.offers[at-1].ratio; at-- {
			p.offers[at], p.offers[at-1] = p.offers[at-1], p.offers[at]
		}
	}
	p.spent += len(b.items)/4 + 2*len(p.offers)
}

func (p *pricer) run(z, cost float64) {
	p.stack = p.stack[:0]
	for i := range p.offers {
		p.stack = append(p.stack, int32(i))
	}
	p.visit(z, cost, 0, len(p.stack))
	p.spent += p.steps
}

// best returns the block's best pattern and its worth. Unless exact, the search
// ran out of steps and a better one may exist. hint is any pattern.
func (p *pricer) best(b *block, prices []float64, hint pattern, limit int) (pat pattern, worth float64, exact bool) {
	p.prepare(b, prices, 0, limit)
	p.collect, p.floor, p.found = false, b.worth(hint, prices), []pattern{hint}
	p.run(b.lo, 0)
	return p.found[0], p.floor + tieTolerance*(1+math.Abs(p.floor)), !p.abandoned
}

// pollVisits is how many patterns are visited between two looks at the clock.
const pollVisits = 1 << 12

// tieTolerance keeps the search from following ties. The worth that best returns includes it.
const tieTolerance = 1e-13

// list returns every pattern worth at least top - allowance, top being the best worth.
func (p *pricer) list(b *block, prices []float64, top, allowance float64, limit, maxFound int) (patterns []pattern, complete bool) {
	p.prepare(b, prices, allowance, limit)
	p.collect, p.floor, p.maxFound = true, top-allowance, maxFound
	p.run(b.lo, 0)
	return p.found, !p.abandoned
}

// unusable lists the items that no pattern worth more than floor has.
func (p *pricer) unusable(b *block, prices []float64, floor float64, limit int) []item {
	_, top, _ := p.best(b, prices, nil, limit)
	if p.abandoned {
		return nil
	}
	p.prepare(b, prices, top-floor, limit)
	p.collect = false
	usable := make([]bool, len(b.items))
	for i := range p.offers {
		o := &p.offers[i]
		if usable[o.item] {
			continue
		}
		p.floor, p.found, p.slack = floor, nil, 0
		o.count--
		if !p.abandoned {
			p.run(b.lo+o.size, o.price)
			p.spent -= p.steps // the count runs on across the items
		}
		o.count++
		if usable[o.item] = p.abandoned || p.found != nil; p.found != nil {
			for _, u := range p.found[0] {
				usable[u.item] = true
			}
		}
	}
	p.spent += p.steps
	var unusable []item
	for i, it := range b.items {
		if !usable[i] {
			unusable = append(unusable, it)
		}
	}
	return unusable
}

func (p *pricer) saturate(o *offer) {
	if !o.isSaturated {
		o.full = p.block.saturation(o.ratio)
		o.atTop, o.isSaturated = p.block.term.Value(o.full), true
	}
}

// relaxation is the best value - added price from z on, with fractional steps of the offers stack[from:to].
func (p *pricer) relaxation(z, value float64, from, to int) float64 {
	cost, start := 0.0, z
	for _, at := range p.stack[from:to] {
		o := &p.offers[at]
		p.saturate(o)
		p.steps++
		if z >= o.full {
			break
		}
		if z+o.size*o.count >= o.full {
			return o.atTop - cost - o.ratio*(o.full-z)
		}
		z, cost = z+o.size*o.count, cost+o.price*o.count
	}
	if z != start || math.IsNaN(value) {
		value = p.block.term.Value(z)
	}
	return value - cost
}

func (p *pricer) promising(worth float64) bool {
	if p.collect {
		return worth >= p.floor
	}
	return worth > p.floor+tieTolerance*(1+math.Abs(p.floor)) || math.IsInf(p.floor, -1) && worth > p.floor
}

// visit handles the current pattern, whose argument is z, and its extensions by the offers stack[from:to].
func (p *pricer) visit(z, cost float64, from, to int) {
	term := p.block.term
	value := term.Value(z)
	if p.promising(value - cost) {
		if !p.collect {
			p.floor, p.found = value-cost, p.found[:0]
		}
		p.found = append(p.found, slices.Clone(p.current))
	}
	p.visits++
	if p.steps++; p.steps > p.limit || p.visits%pollVisits == 0 && p.stopped() || p.collect && len(p.found) > p.maxFound {
		p.abandoned = true
	}
	if p.abandoned || from == to || !p.promising(p.relaxation(z, value, from, to)-cost) {
		return
	}

	// By concavity an offer gains no more deeper down than it does here. One that
	// loses more than the slack is dropped, and the gains add up to a second bound.
	first, gains, bestGain := len(p.stack), 0.0, math.Inf(-1)
	for _, at := range p.stack[from:to] {
		o := &p.offers[at]
		gain := math.Inf(1)
		if !math.IsInf(value, -1) {
			gain = term.Value(z+o.size) - value - o.price
		}
		if gain >= -p.slack && o.count > 0 {
			p.stack = append(p.stack, at)
			gains, bestGain = gains+o.count*max(gain, 0), max(bestGain, gain)
		}
	}
	p.steps += 2 * (to - from)
	last := len(p.stack)
	if math.IsInf(gains, 1) || p.promising(value-cost+gains+min(bestGain, 0)) {
		for next := first; next < last && !p.abandoned && p.promising(p.relaxation(z, value, next, last)-cost); next++ {
			p.branch(z, cost, next, last)
		}
	}
	p.stack = p.stack[:first]
}

// branch tries each positive number of steps of the offer stack[at]. The
// relaxation is concave in that number, so the search goes outward from its peak.
func (p *pricer) branch(z, cost float64, at, to int) {
	o := &p.offers[p.stack[at]]
	p.saturate(o)
	peak := max(0, min(o.count, math.Floor((o.full-z)/o.size)))
	try := func(steps float64) bool {
		z, cost := z+steps*o.size, cost+steps*o.price
		if p.abandoned || !p.promising(p.relaxation(z, math.NaN(), at+1, to)-cost) {
			return false
		}
		p.current = append(p.current, use{o.item, steps})
		p.visit(z, cost, at+1, to)
		p.current = p.current[:len(p.current)-1]
		return true
	}
	for steps := peak; steps >= 1 && try(steps); {
		steps--
	}
	for steps := peak + 1; steps <= o.count && try(steps); {
		steps++
	}
}
