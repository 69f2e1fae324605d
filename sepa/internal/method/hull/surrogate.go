package hull

import (
	"math"
	"math/bits"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// The search for patterns is guided by a surrogate that is never below their worth: a sum of concave
// functions on separate items. Multipliers bring the block's limits into it, and tangents the other terms.

// offer is an item at the surrogate's prices.
type offer struct {
	item        int32
	size, count float64
	price       float64 // of one step
	ratio       float64 // price / size
	full, atTop float64 // the argument beyond which the item no longer pays, and the part's value there
	isSaturated bool    // full and atTop are computed
}

// part is weight * f(turn * u) for u within a span, with the offers that raise u from start.
type part struct {
	f            *curve.Function // nil for zero
	weight, turn float64
	span
	reach    span // of u
	start    float64
	from, to int     // of its offers
	top      float64 // the most that it adds to the surrogate
}

func (pt *part) value(u float64) float64 {
	switch {
	case u < pt.lo || u > pt.hi:
		return math.Inf(-1)
	case pt.f == nil:
		return 0
	}
	return pt.weight * pt.f.Value(pt.turn*u)
}

// saturation is the argument at which the part's slope has fallen to the given price per unit.
func (pt *part) saturation(ratio float64) float64 {
	s := pt.meet(pt.reach)
	if pt.f == nil {
		if ratio <= 0 {
			return s.hi
		}
		return s.lo
	}
	s = s.times(pt.turn).meet(span{pt.f.Lo, pt.f.Hi})
	return pt.turn * touchPoint(pt.f, s, pt.turn*ratio/pt.weight)
}

// touchPoint is where, within the span, a concave function has that slope.
func touchPoint(f *curve.Function, s span, slope float64) float64 {
	z := math.NaN()
	switch g := f.F.(type) {
	case lifting.Exp:
		z = math.Log(g.Scale / slope)
	case lifting.Reciprocal:
		z = math.Sqrt(g.Scale / slope)
	case lifting.Log:
		z = g.Scale / slope
	case lifting.Power:
		if s.lo >= 0 && slope*g.Scale*g.Exponent > 0 {
			z = math.Pow(slope/(g.Scale*g.Exponent), 1/(g.Exponent-1))
		}
	}
	switch {
	case s.lo < z && z < s.hi:
		return z
	case s.lo >= s.hi || f.Slope(s.hi) >= slope:
		return s.hi
	case f.Slope(s.lo) <= slope:
		return s.lo
	}
	for range 50 {
		if middle := (s.lo + s.hi) / 2; f.Slope(middle) > slope {
			s.lo = middle
		} else {
			s.hi = middle
		}
	}
	return (s.lo + s.hi) / 2
}

// prepare builds the surrogate of the current cell,
//
//	constant + sum over the parts of weight * f(argument) - charges'steps,
//
// and returns the most that it can be with fractional steps. Tangents are taken at the hint. Offers that
// lose more than the slack in an exact surrogate are left out.
func (p *pricer) prepare(hint pattern, slack float64) (top float64) {
	p.chargeItems()
	p.addParts(hint)
	p.current = p.current[:0]
	if !p.force() {
		return math.Inf(-1)
	}
	p.offers = p.offers[:0]
	for next := 0; next < len(p.block.items); {
		next = p.addOffers(next, slack, hint)
	}
	isEmpty := func(pt part) bool { return pt.f == nil && pt.from == pt.to && pt.value(pt.start) == 0 }
	p.parts = slices.DeleteFunc(p.parts, isEmpty)

	p.stack = p.stack[:0]
	for i := range p.offers {
		p.stack = append(p.stack, int32(i))
	}
	top = p.constant
	for k := range p.parts {
		pt := &p.parts[k]
		pt.top = p.relaxation(pt, pt.start, math.NaN(), pt.from, pt.to)
		top += pt.top
	}
	return top
}

// chargeItems starts the surrogate with the master's prices, and the cell's limits at their multipliers.
func (p *pricer) chargeItems() {
	items := p.block.items
	p.charges = slices.Grow(p.charges[:0], len(items))[:len(items)]
	for i := range items {
		p.charges[i] = items[i].sign * p.prices[items[i].column]
	}
	p.constant = 0
	p.isExact = true
	for r, multiplier := range p.cell.multipliers {
		l := &p.cell.limits[r]
		p.isExact = p.isExact && multiplier == 0 && l.packs
		p.constant += multiplier * l.room
		p.charge(l.perStep, multiplier)
	}
}

// addParts adds one for each term, and a last one for the items that no term leads.
func (p *pricer) addParts(hint pattern) {
	p.parts = p.parts[:0]
	for i := range p.block.terms {
		p.parts = append(p.parts, p.partOf(i, hint))
	}
	rest := part{span: everywhere, reach: everywhere}
	if p.cell.sizes != nil {
		rest.hi = p.cell.capacity
	}
	p.parts = append(p.parts, rest)
}

func (p *pricer) charge(perStep []float64, rate float64) {
	for i := 0; rate != 0 && i < len(perStep); i++ {
		p.charges[i] += rate * perStep[i]
	}
}

// partOf puts a term that does not lead into the charges, and returns an empty part for it.
func (p *pricer) partOf(i int, hint pattern) part {
	t, c := &p.block.terms[i], p.cell
	weight := -p.prices[t.W]
	for r, multiplier := range c.multipliers {
		weight -= multiplier * c.limits[r].perTerm[i]
	}
	if t.concave == nil {
		p.isExact = false
		if weight > 0 {
			value, slope := lineAbove(c.above[i], t.base, t.argument(hint))
			p.constant += weight * value
			p.charge(t.perStep, -weight*slope)
		}
		return part{span: everywhere, reach: everywhere}
	}
	pt := part{f: t.concave, weight: weight, turn: t.turn, span: t.allowed.meet(c.arguments[i]).times(t.turn), start: t.turn * t.base}
	pt.reach = t.reach.times(t.turn)
	p.isExact = p.isExact && t.concave == t.Curve
	if weight <= 0 {
		p.isExact = p.isExact && linear.Finite(t.Curve.Value(t.reach.lo)+t.Curve.Value(t.reach.hi))
		pt.f = nil
	}
	return pt
}

// force takes the steps that the bounds force. It returns false if they leave no pattern.
func (p *pricer) force() bool {
	for i := 0; i < len(p.block.items) && (p.block.forced > 0 || p.cell.steps != nil); i++ {
		steps, size := p.stepsOf(i)
		if steps.lo > steps.hi {
			return false
		} else if steps.lo > 0 {
			p.current = append(p.current, use{int32(i), steps.lo})
			p.constant -= steps.lo * p.charges[i]
			p.parts[p.block.items[i].part].start += steps.lo * size
		}
	}
	return true
}

// addOffers lists the part of the items from first on, by rising ratio, and returns where the next begins.
func (p *pricer) addOffers(first int, slack float64, hint pattern) (next int) {
	items := p.block.items
	pt := &p.parts[items[first].part]
	mayFilter := p.isExact && pt.f != nil && pt.start >= pt.lo
	p.keys = p.keys[:0]
	for next = first; next < len(items) && items[next].part == items[first].part; next++ {
		it := &items[next]
		losesTooMuch := mayFilter && pt.weight*it.firstGain-p.charges[next] < -slack
		if it.least < it.most && !losesTooMuch {
			p.keys = append(p.keys, uint64(next))
		}
	}
	if mayFilter && len(p.block.terms) == 1 {
		p.keepCore(pt, hint)
	}
	p.sortKeys()
	pt.from = len(p.offers)
	for _, i := range p.keys {
		steps, size := p.stepsOf(int(i))
		p.offers = append(p.offers, offer{item: int32(i), size: size, count: steps.hi - steps.lo, price: p.charges[i], ratio: p.charges[i] / size})
		// The keys miss the lowest bits of the ratios.
		for at := len(p.offers) - 1; at > pt.from && p.offers[at].ratio < p.offers[at-1].ratio; at-- {
			p.offers[at], p.offers[at-1] = p.offers[at-1], p.offers[at]
		}
	}
	pt.to = len(p.offers)

	p.spent += (next-first)*(1+len(p.cell.limits))/2 + 4*len(p.keys)
	return next
}

// sortKeys orders the listed items by rising ratio, and drops those that the cell fixes. Sorting plain integers is
// several times faster than sorting offers: each key is the ratio's bits, with the item's number in place of the lowest ones.
func (p *pricer) sortKeys() {
	numberMask := uint64(1)<<bits.Len(uint(len(p.block.items))) - 1
	kept := p.keys[:0]
	for _, i := range p.keys {
		if steps, size := p.stepsOf(int(i)); steps.lo < steps.hi {
			key := math.Float64bits(p.charges[i] / size)
			key ^= uint64(int64(key)>>63) | 1<<63 // now ordered like the numbers
			kept = append(kept, key&^numberMask|i)
		}
	}
	slices.Sort(kept)
	for k := range kept {
		kept[k] &= numberMask
	}
	p.keys = kept
}

// keepCore drops the listed items that no pattern above the floor has, by their reduced
// costs at one price per unit of the argument. The part must be the only one with offers.
func (p *pricer) keepCore(pt *part, hint pattern) {
	items, t := p.block.items, &p.block.terms[0]
	rate := math.Inf(1)
	for _, i := range p.keys {
		if p.charges[i] < rate*items[i].size {
			rate = p.charges[i] / items[i].size
		}
	}
	rate = max(rate, pt.weight*pt.turn*pt.f.Slope(t.argument(hint)))
	u := pt.saturation(rate)
	room := p.constant + pt.value(u) - rate*(u-pt.start) - p.floor
	for _, i := range p.keys {
		if gain := rate*items[i].size - p.charges[i]; gain > 0 {
			room += gain * (items[i].most - items[i].least)
		}
	}
	room += tolerance.Slack(tolerance.Gap, p.floor)
	if linear.Finite(room) {
		p.keys = slices.DeleteFunc(p.keys, func(i uint64) bool { return p.charges[i]-rate*items[i].size > room })
	}
}

func (p *pricer) stepsOf(i int) (steps span, size float64) {
	it, c := &p.block.items[i], p.cell
	steps, size = (span{it.least, it.most}), it.size
	if c.steps != nil {
		steps = steps.meet(c.steps[i])
	}
	if c.sizes != nil {
		size = c.sizes[i]
	}
	return steps, size
}
