package pricing

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
)

func (p *Pricer) saturate(pt *part, o *candidate) {
	if !o.isSaturated {
		o.full = pt.saturation(o.ratio)
		o.atTop, o.isSaturated = pt.value(o.full), true
	}
}

// fractionalBound is the best value - added price from z on, with fractional steps of the candidates
// stack[from:to]. value is that at z, or NaN.
func (p *Pricer) fractionalBound(pt *part, z, value float64, from, to int) float64 {
	cost, start := 0.0, z
	for _, at := range p.stack[from:to] {
		o := &p.candidates[at]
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

func (p *Pricer) promising(worth float64) bool {
	if p.collect {
		return worth >= p.cutoff
	}
	return worth > p.cutoff+tieTolerance*(1+math.Abs(p.cutoff)) || math.IsInf(p.cutoff, -1) && worth > p.cutoff
}

// enter goes on to the k-th part. The surrogate is at most -cost, which counts each part to come at its top.
func (p *Pricer) enter(k int, cost float64) {
	if k < len(p.parts) {
		pt := &p.parts[k]
		p.visit(k, pt.start, cost+pt.top, pt.from, pt.to)
		return
	}
	worth := -cost
	if !p.isExact || len(p.cell.Inequalities) > 0 {
		worth = p.truePricedValue()
	}
	if !p.promising(worth) || math.IsInf(worth, -1) {
		return
	}
	column := tidied(p.current)
	if !p.isExact { // a root would magnify the round-off of another order
		worth = max(worth, p.block.PricedValue(column, p.prices))
	}
	p.found = append(p.found, column)
	if !p.collect {
		p.cutoff = worth
	}
}

// tidied is a copy in order, with each item once.
func tidied(uses decomposition.Column) (column decomposition.Column) {
	column = slices.Clone(uses)
	slices.SortFunc(column, func(a, b decomposition.Move) int { return int(a.Item - b.Item) })
	kept := 0
	for _, u := range column {
		if kept > 0 && column[kept-1].Item == u.Item {
			column[kept-1].Steps += u.Steps
		} else {
			column[kept] = u
			kept++
		}
	}
	return column[:kept]
}

// visit handles the current column, whose k-th part is at z, and its extensions by the candidates stack[from:to].
func (p *Pricer) visit(k int, z, cost float64, from, to int) {
	pt := &p.parts[k]
	value := pt.value(z)
	if p.promising(value-cost) && !math.IsInf(value, -1) {
		p.enter(k+1, cost-value)
	}
	p.countVisit()
	if p.abandoned || from == to {
		return
	}
	bound := p.fractionalBound(pt, z, value, from, to) - cost
	if !p.promising(bound) {
		return
	}
	slack := bound - p.cutoff
	if p.isExact && !p.collect {
		slack = 0
	}
	first := len(p.stack)
	gains := p.keepCandidates(pt, z, value, slack, p.stack[from:to])
	last := len(p.stack)
	if math.IsInf(gains, 1) || p.promising(value-cost+gains) {
		end := p.lastChance(pt, first, last)
		for next := first; next < end && !p.abandoned; next++ {
			if !p.promising(p.fractionalBound(pt, z, value, next, last) - cost) {
				break
			}
			p.branch(k, z, cost, next, last)
		}
	}
	p.stack = p.stack[:first]
}

// countVisit abandons the search at any of its limits.
func (p *Pricer) countVisit() {
	p.visits++
	p.steps++
	hasTooMany := p.collect && len(p.found) > p.maxFound
	if p.steps > p.limit || hasTooMany || p.visits%pollVisits == 0 && p.stopped() {
		p.abandoned = true
	}
}

// keepCandidates puts those candidates on the stack that lose no more than the slack in a step from z, and bounds what one or
// more of them gain together. By concavity a candidate gains no more deeper down than it does here.
func (p *Pricer) keepCandidates(pt *part, z, value, slack float64, candidates []int32) (gains float64) {
	bestGain := math.Inf(-1)
	for _, at := range candidates {
		o := &p.candidates[at]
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
	p.steps += 2 * len(candidates)
	return gains + min(bestGain, 0)
}

// branch tries each positive number of steps of the candidate stack[at]. The
// relaxation is concave in that number, so the search goes outward from its peak.
func (p *Pricer) branch(k int, z, cost float64, at, to int) {
	pt, o := &p.parts[k], &p.candidates[p.stack[at]]
	p.saturate(pt, o)
	peak := max(0, min(o.count, math.Floor((o.full-z)/o.size)))
	try := func(steps float64) bool {
		z, cost := z+steps*o.size, cost+steps*o.price
		if p.abandoned || !p.promising(p.fractionalBound(pt, z, math.NaN(), at+1, to)-cost) {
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
