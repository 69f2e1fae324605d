package hull

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// pricer searches the patterns of one block at a time: depth first over the surrogate's
// parts, and over each part's offers by rising price per unit.
type pricer struct {
	block  *block
	cell   *cell
	prices []float64

	parts    []part
	offers   []offer
	charges  []float64 // by item
	constant float64
	isExact  bool // the surrogate is the worth of every pattern that fits the limits
	keys     []uint64

	stack   []int32 // the lists of offers still worth adding, one after another by depth
	current pattern
	load    load

	floor     float64 // patterns worth less are of no interest
	collect   bool    // list every pattern of interest, or else find better and better ones
	found     []pattern
	limit     int // of steps, for this block
	maxFound  int
	steps     int
	spent     int // steps since the method last counted them
	abandoned bool
	stopped   func() bool
	feastol   float64
	visits    int
}

const (
	pollVisits = 1 << 12 // patterns that are visited between two looks at the clock
	// tieTolerance keeps the search from following ties. The bound that best returns includes it.
	tieTolerance = tolerance.RoundOff
	easySteps    = 200 // for each item, within which a search needs no multipliers
)

// pricingResult is the result of pricing a block.
type pricingResult struct {
	patterns     []pattern // better and better ones; empty if none was found
	worth, bound float64   // of the last, and of any; they differ if the search ran out of steps
}

func (q *pricingResult) best() pattern {
	if len(q.patterns) == 0 {
		return nil
	}
	return q.patterns[len(q.patterns)-1]
}

func (p *pricer) begin(b *block, prices []float64, limit int) {
	p.block = b
	p.prices = prices
	p.limit = limit
	p.found = nil
	p.steps = 0
	p.abandoned = false
	p.collect = false
}

// best prices a block. The hint is any pattern.
func (p *pricer) best(b *block, prices []float64, hint pattern, limit int) pricingResult {
	switch {
	case b.isSide:
		return b.priceSide(prices)
	case b.searched != nil:
		return p.bestByTree(b, prices, hint, limit)
	}
	p.begin(b, prices, limit)
	p.floor = math.Inf(-1)
	if b.admits(hint) {
		p.floor = b.worth(hint, prices)
		p.found = []pattern{hint}
	}
	unseen := p.search(hint, 0)
	p.spent += p.steps
	if math.IsInf(p.floor, -1) {
		return pricingResult{worth: p.floor, bound: unseen}
	}
	return pricingResult{p.found, p.floor, max(unseen, p.floor+tieTolerance*(1+math.Abs(p.floor)))}
}

// search goes through the cells, each with its share of the steps. It returns a bound on the patterns that it had none left for.
func (p *pricer) search(hint pattern, slack float64) (unseen float64) {
	unseen = math.Inf(-1)
	steps, abandoned := p.limit, false
	for i := range p.block.cells {
		c, before := &p.block.cells[i], p.steps
		p.cell = c
		if c.isHard || slices.ContainsFunc(c.limits, func(l limit) bool { return !l.packs }) {
			p.tune(hint)
		}
		p.limit = p.steps + (steps-p.steps)/(len(p.block.cells)-i)
		p.abandoned = false
		if top := p.prepare(hint, slack); p.promising(top) {
			p.resetLoad()
			top = p.descend(top)
			if p.abandoned {
				unseen, abandoned = max(unseen, top), true
			}
		}
		wasSlow := !p.collect && p.steps-before > easySteps*len(p.block.items)
		c.isHard = c.isHard || wasSlow && len(c.limits) > 0 && c.sizes == nil
	}
	p.abandoned = abandoned
	return unseen
}

// descend searches the current cell, and returns a bound on its patterns. Where the first patterns met are
// poor, it aims high at first and then ever lower.
func (p *pricer) descend(top float64) (bound float64) {
	const tries = 12
	floor, found := p.floor, len(p.found)
	lacksGuide := len(p.parts) > 1 || math.IsInf(floor, -1) && p.cell.sizes == nil
	isBlind := !p.collect && !p.isExact && lacksGuide
	bound = top
	gap := firstShare * math.Abs(top)
	for try := 0; isBlind && try < tries && top-gap > floor; try++ {
		p.floor = top - gap
		p.enter(0, -top)
		if len(p.found) > found {
			return bound
		}
		p.floor = floor
		if p.abandoned {
			return bound
		}
		bound = top - gap
		gap *= 2
	}
	p.enter(0, -top)
	return bound
}

// list returns every pattern worth at least top - allowance. None may be worth more than top.
func (p *pricer) list(b *block, prices []float64, hint pattern, top, allowance float64, limit, maxFound int) (patterns []pattern, complete bool) {
	switch {
	case b.isSide:
		return nil, true
	case b.searched != nil:
		return p.listByTree(b, prices, hint, top-allowance, limit, maxFound)
	}
	p.begin(b, prices, limit)
	p.collect = true
	p.floor = top - allowance
	p.maxFound = maxFound
	p.search(hint, allowance)
	p.spent += p.steps
	return p.found, !p.abandoned && len(p.found) <= maxFound
}

// unusable lists the items that no pattern worth more than top - allowance has.
func (p *pricer) unusable(b *block, prices []float64, hint pattern, top, allowance float64, limit int) (items []int) {
	p.begin(b, prices, limit)
	usable := make([]bool, len(b.items))
	for c := range b.cells {
		p.cell, p.floor = &b.cells[c], top-allowance
		bound := p.prepare(hint, allowance)
		if !p.promising(bound) {
			continue
		}
		p.resetLoad()
		for _, u := range p.current {
			usable[u.item] = true
		}
		for k := range p.parts {
			for at := p.parts[k].from; at < p.parts[k].to; at++ {
				if o := &p.offers[at]; !usable[o.item] {
					usable[o.item] = p.abandoned || p.findWith(&p.parts[k], o, top-allowance, bound, usable)
				}
			}
		}
	}
	p.spent += p.steps
	for i, isUsable := range usable {
		if !isUsable {
			items = append(items, i)
		}
	}
	return items
}

// findWith looks for a pattern above the floor that has the offer, and marks the items of one.
func (p *pricer) findWith(pt *part, o *offer, floor, bound float64, usable []bool) bool {
	before := *pt
	p.floor = floor
	p.found = nil
	pt.start += o.size
	pt.top += o.price
	o.count--
	p.push(o, 1)
	p.enter(0, -bound)
	p.pop(o)
	*pt = before
	o.count++
	for _, pat := range p.found {
		for _, u := range pat {
			usable[u.item] = true
		}
	}
	return p.abandoned || p.found != nil
}

func (p *pricer) saturate(pt *part, o *offer) {
	if !o.isSaturated {
		o.full = pt.saturation(o.ratio)
		o.atTop, o.isSaturated = pt.value(o.full), true
	}
}

// relaxation is the best value - added price from z on, with fractional steps of the offers
// stack[from:to]. value is that at z, or NaN.
func (p *pricer) relaxation(pt *part, z, value float64, from, to int) float64 {
	cost, start := 0.0, z
	for _, at := range p.stack[from:to] {
		o := &p.offers[at]
		p.saturate(pt, o)
		p.steps++
		if z >= o.full {
			break
		}
		if z+o.size*o.count >= o.full {
			return o.atTop - cost - o.ratio*(o.full-z)
		}
		z += o.size * o.count
		cost += o.price * o.count
	}
	if z != start || math.IsNaN(value) {
		value = pt.value(z)
	}
	return value - cost
}

func (p *pricer) promising(worth float64) bool {
	if p.collect {
		return worth >= p.floor
	}
	return worth > p.floor+tieTolerance*(1+math.Abs(p.floor)) || math.IsInf(p.floor, -1) && worth > p.floor
}

// enter goes on to the k-th part. The surrogate is at most -cost, which counts each part to come at its top.
func (p *pricer) enter(k int, cost float64) {
	if k < len(p.parts) {
		pt := &p.parts[k]
		p.visit(k, pt.start, cost+pt.top, pt.from, pt.to)
		return
	}
	worth := -cost
	if !p.isExact || len(p.cell.limits) > 0 {
		worth = p.trueWorth()
	}
	if !p.promising(worth) || math.IsInf(worth, -1) {
		return
	}
	pat := tidied(p.current)
	if !p.isExact { // a root would magnify the round-off of another order
		worth = max(worth, p.block.worth(pat, p.prices))
	}
	p.found = append(p.found, pat)
	if !p.collect {
		p.floor = worth
	}
}

// tidied is a copy in order, with each item once.
func tidied(uses pattern) (pat pattern) {
	pat = slices.Clone(uses)
	slices.SortFunc(pat, func(a, b use) int { return int(a.item - b.item) })
	kept := 0
	for _, u := range pat {
		if kept > 0 && pat[kept-1].item == u.item {
			pat[kept-1].steps += u.steps
		} else {
			pat[kept] = u
			kept++
		}
	}
	return pat[:kept]
}

// visit handles the current pattern, whose k-th part is at z, and its extensions by the offers stack[from:to].
func (p *pricer) visit(k int, z, cost float64, from, to int) {
	pt := &p.parts[k]
	value := pt.value(z)
	if p.promising(value-cost) && !math.IsInf(value, -1) {
		p.enter(k+1, cost-value)
	}
	p.countVisit()
	if p.abandoned || from == to {
		return
	}
	bound := p.relaxation(pt, z, value, from, to) - cost
	if !p.promising(bound) {
		return
	}
	slack := bound - p.floor
	if p.isExact && !p.collect {
		slack = 0
	}
	first := len(p.stack)
	gains := p.keepOffers(pt, z, value, slack, p.stack[from:to])
	last := len(p.stack)
	if math.IsInf(gains, 1) || p.promising(value-cost+gains) {
		end := p.lastChance(pt, first, last)
		for next := first; next < end && !p.abandoned; next++ {
			if !p.promising(p.relaxation(pt, z, value, next, last) - cost) {
				break
			}
			p.branch(k, z, cost, next, last)
		}
	}
	p.stack = p.stack[:first]
}

// countVisit abandons the search at any of its limits.
func (p *pricer) countVisit() {
	p.visits++
	p.steps++
	hasTooMany := p.collect && len(p.found) > p.maxFound
	if p.steps > p.limit || hasTooMany || p.visits%pollVisits == 0 && p.stopped() {
		p.abandoned = true
	}
}

// keepOffers puts those offers on the stack that lose no more than the slack in a step from z, and bounds what one or
// more of them gain together. By concavity an offer gains no more deeper down than it does here.
func (p *pricer) keepOffers(pt *part, z, value, slack float64, offers []int32) (gains float64) {
	bestGain := math.Inf(-1)
	for _, at := range offers {
		o := &p.offers[at]
		gain := math.Inf(1)
		if !math.IsInf(value, -1) {
			gain = pt.value(z+o.size) - value - o.price
		}
		mayPay := gain >= -slack && !math.IsInf(gain, -1)
		if mayPay && o.count > 0 && (len(p.load.used) == 0 || p.fits(o, 1)) {
			p.stack = append(p.stack, at)
			gains += o.count * max(gain, 0)
			bestGain = max(bestGain, gain)
		}
	}
	p.steps += 2 * len(offers)
	return gains + min(bestGain, 0)
}

// branch tries each positive number of steps of the offer stack[at]. The
// relaxation is concave in that number, so the search goes outward from its peak.
func (p *pricer) branch(k int, z, cost float64, at, to int) {
	pt, o := &p.parts[k], &p.offers[p.stack[at]]
	p.saturate(pt, o)
	peak := max(0, min(o.count, math.Floor((o.full-z)/o.size)))
	try := func(steps float64) bool {
		z, cost := z+steps*o.size, cost+steps*o.price
		if p.abandoned || !p.promising(p.relaxation(pt, z, math.NaN(), at+1, to)-cost) {
			return false
		}
		if steps > 1 && len(p.load.used) > 0 && !p.fits(o, steps) {
			p.steps++
			p.abandoned = p.steps > p.limit
			return true
		}
		p.push(o, steps)
		p.visit(k, z, cost, at+1, to)
		p.pop(o)
		return true
	}
	for steps := peak; steps >= 1 && try(steps); {
		steps--
	}
	for steps := peak + 1; steps <= o.count && try(steps); {
		steps++
	}
}
