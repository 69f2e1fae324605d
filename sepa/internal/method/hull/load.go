package hull

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// load follows the pattern that a search is at, where the surrogate alone does not judge it.
type load struct {
	isKept    bool
	arguments []float64 // by term
	used      []float64 // by limit, without the terms
	values    []float64 // scratch, by term
	ceiling   float64   // on the worth of any extension, were there no limits
}

func (p *pricer) resetLoad() {
	b, c := p.block, p.cell
	p.load.used = append(p.load.used[:0], make([]float64, len(c.limits))...)
	p.load.isKept = !p.isExact || len(c.limits) > 0
	if !p.load.isKept {
		return
	}
	p.load.arguments = p.load.arguments[:0]
	p.load.values = slices.Grow(p.load.values[:0], len(b.terms))[:len(b.terms)]
	p.load.ceiling = 0
	for i := range b.terms {
		t := &b.terms[i]
		p.load.arguments = append(p.load.arguments, t.base)
		if p.prices[t.W] != 0 {
			_, most := t.Curve.Range(t.reach.lo, t.reach.hi)
			p.load.ceiling -= p.prices[t.W] * most
		}
	}
	for i := range b.items {
		steps, _ := p.stepsOf(i)
		p.load.ceiling += steps.hi * max(0, -p.priceOf(int32(i)))
	}
	for _, u := range p.current {
		p.shift(u.item, u.steps)
	}
}

func (p *pricer) priceOf(i int32) float64 {
	return p.block.items[i].sign * p.prices[p.block.items[i].column]
}

func (p *pricer) shift(i int32, steps float64) {
	for t := range p.load.arguments {
		p.load.arguments[t] += steps * p.block.terms[t].perStep[i]
	}
	for r := range p.load.used {
		p.load.used[r] += steps * p.cell.limits[r].perStep[i]
	}
	p.load.ceiling -= steps * max(0, p.priceOf(i))
}

func (p *pricer) push(o *offer, steps float64) {
	p.current = append(p.current, use{o.item, steps})
	if p.load.isKept {
		p.shift(o.item, steps)
	}
}

func (p *pricer) pop(o *offer) {
	last := len(p.current) - 1
	if p.load.isKept {
		p.shift(o.item, -p.current[last].steps)
	}
	p.current = p.current[:last]
}

// fits reports whether the pattern with more steps of the offer can still be extended to one of interest.
func (p *pricer) fits(o *offer, steps float64) bool {
	const drift = tolerance.Gap // from adding and taking away
	if p.load.ceiling-steps*max(0, p.priceOf(o.item)) < p.floor-drift*(1+math.Abs(p.floor)) {
		return false
	}
	for r := range p.load.used {
		l := &p.cell.limits[r]
		if !l.packs {
			continue
		}
		used := p.load.used[r] + steps*l.perStep[o.item]
		for i, coef := range l.perTerm {
			if t := &p.block.terms[i]; coef != 0 {
				used += coef * t.Curve.Value(p.load.arguments[i]+steps*t.perStep[o.item])
			}
		}
		if used > l.room {
			return false
		}
	}
	return true
}

// trueWorth is -Inf if the pattern breaks a limit, or if another slice will list it.
func (p *pricer) trueWorth() float64 {
	b := p.block
	p.steps += 2*len(b.terms) + len(p.load.used)
	for i := range b.terms {
		t := &b.terms[i]
		z := t.argument(p.current)
		p.load.values[i] = t.Curve.Value(z)
		if !t.allowed.has(z) || p.collect && !p.cell.arguments[i].has(z) || math.IsInf(p.load.values[i], -1) {
			return math.Inf(-1)
		}
	}
	for r, used := range p.load.used {
		if !p.cell.limits[r].allows(used, p.load.values) {
			return math.Inf(-1)
		}
	}
	return b.worth(p.current, p.prices)
}

// lastChance is the place in the part's offers stack[from:to] from which on they cannot make up for a broken linear limit.
func (p *pricer) lastChance(pt *part, from, to int) (end int) {
	end = to
	for r, used := range p.load.used {
		l := &p.cell.limits[r]
		excess := used - l.room
		if l.packs || excess <= 0 || !l.isLinear() {
			continue
		}
		for _, o := range p.offers[pt.to:] {
			excess += o.count * min(0, l.perStep[o.item])
		}
		at := to
		for ; at > from && excess > 0; at-- {
			o := &p.offers[p.stack[at-1]]
			excess += o.count * min(0, l.perStep[o.item])
		}
		if excess > 0 {
			return from
		}
		end = min(end, at+1)
	}
	return end
}
