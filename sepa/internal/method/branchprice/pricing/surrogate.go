package pricing

import (
	"math"
	"math/bits"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// The search for columns is guided by a surrogate that is never below their worth: a sum of concave
// functions on separate items. Multipliers bring the block's inequalities into it, and tangents the other terms.

// candidate is an item at the surrogate's prices.
type candidate struct {
	item        int32
	size, count float64
	price       float64 // of one step
	ratio       float64 // price / size
	full, atTop float64 // the argument beyond which the item no longer pays, and the part's value there
	isSaturated bool    // full and atTop are computed
}

// part is weight * f(turn * u) for u within a span, with the candidates that raise u from start.
type part struct {
	f            *curve.Function // nil for zero
	weight, turn float64
	decomposition.Span
	reach    decomposition.Span // of u
	start    float64
	from, to int     // of its candidates
	top      float64 // the most that it adds to the surrogate
}

func (pt *part) value(u float64) float64 {
	switch {
	case u < pt.Lo || u > pt.Hi:
		return math.Inf(-1)
	case pt.f == nil:
		return 0
	}
	return pt.weight * pt.f.Value(pt.turn*u)
}

// saturation is the argument at which the part's slope has fallen to the given price per unit.
func (pt *part) saturation(ratio float64) float64 {
	s := pt.Meet(pt.reach)
	if pt.f == nil {
		if ratio <= 0 {
			return s.Hi
		}
		return s.Lo
	}
	s = s.Times(pt.turn).Meet(decomposition.Span{Lo: pt.f.Lo, Hi: pt.f.Hi})
	return pt.turn * TouchPoint(pt.f, s, pt.turn*ratio/pt.weight)
}

// prepare builds the surrogate of the current cell,
//
//	constant + sum over the parts of weight * f(argument) - charges'steps,
//
// and returns the most that it can be with fractional steps. Tangents are taken at the hint. Candidates that
// lose more than the slack in an exact surrogate are left out.
func (p *Pricer) prepare(hint decomposition.Column, slack float64) (top float64) {
	p.chargeItems()
	p.addParts(hint)
	p.current = p.current[:0]
	if !p.force() {
		return math.Inf(-1)
	}
	p.candidates = p.candidates[:0]
	for next := 0; next < len(p.block.Items); {
		next = p.addCandidates(next, slack, hint)
	}
	isEmpty := func(pt part) bool { return pt.f == nil && pt.from == pt.to && pt.value(pt.start) == 0 }
	p.parts = slices.DeleteFunc(p.parts, isEmpty)

	p.stack = p.stack[:0]
	for i := range p.candidates {
		p.stack = append(p.stack, int32(i))
	}
	top = p.constant
	for k := range p.parts {
		pt := &p.parts[k]
		pt.top = p.fractionalBound(pt, pt.start, math.NaN(), pt.from, pt.to)
		top += pt.top
	}
	return top
}

// chargeItems starts the surrogate with the master's prices, and the cell's inequalities at their multipliers.
func (p *Pricer) chargeItems() {
	items := p.block.Items
	p.charges = slices.Grow(p.charges[:0], len(items))[:len(items)]
	for i := range items {
		p.charges[i] = items[i].Sign * p.prices[items[i].Variable]
	}
	p.constant = 0
	p.isExact = true
	for r, multiplier := range p.cell.Multipliers {
		l := &p.cell.Inequalities[r]
		p.isExact = p.isExact && multiplier == 0 && l.Packs
		p.constant += multiplier * l.Room
		p.charge(l.PerStep, multiplier)
	}
}

// addParts adds one for each term, and a last one for the items that no term leads.
func (p *Pricer) addParts(hint decomposition.Column) {
	p.parts = p.parts[:0]
	for i := range p.block.Terms {
		p.parts = append(p.parts, p.partOf(i, hint))
	}
	rest := part{Span: decomposition.Everywhere, reach: decomposition.Everywhere}
	if p.cell.Sizes != nil {
		rest.Hi = p.cell.Capacity
	}
	p.parts = append(p.parts, rest)
}

func (p *Pricer) charge(perStep []float64, rate float64) {
	for i := 0; rate != 0 && i < len(perStep); i++ {
		p.charges[i] += rate * perStep[i]
	}
}

// partOf puts a term that does not lead into the charges, and returns an empty part for it.
func (p *Pricer) partOf(i int, hint decomposition.Column) part {
	t, c := &p.block.Terms[i], p.cell
	weight := -p.prices[t.W]
	for r, multiplier := range c.Multipliers {
		weight -= multiplier * c.Inequalities[r].PerTerm[i]
	}
	if t.Concave == nil {
		p.isExact = false
		if weight > 0 {
			value, slope := decomposition.LineAbove(c.Above[i], t.Base, t.Argument(hint))
			p.constant += weight * value
			p.charge(t.PerStep, -weight*slope)
		}
		return part{Span: decomposition.Everywhere, reach: decomposition.Everywhere}
	}
	pt := part{f: t.Concave, weight: weight, turn: t.Turn, Span: t.Allowed.Meet(c.Arguments[i]).Times(t.Turn), start: t.Turn * t.Base}
	pt.reach = t.Reach.Times(t.Turn)
	p.isExact = p.isExact && t.Concave == t.Curve
	if weight <= 0 {
		p.isExact = p.isExact && linear.Finite(t.Curve.Value(t.Reach.Lo)+t.Curve.Value(t.Reach.Hi))
		pt.f = nil
	}
	return pt
}

// force takes the steps that the bounds force. It returns false if they leave no column.
func (p *Pricer) force() bool {
	for i := 0; i < len(p.block.Items) && (p.block.Forced > 0 || p.cell.Steps != nil); i++ {
		steps, size := p.stepsOf(i)
		if steps.Lo > steps.Hi {
			return false
		} else if steps.Lo > 0 {
			p.current = append(p.current, decomposition.Move{Item: int32(i), Steps: steps.Lo})
			p.constant -= steps.Lo * p.charges[i]
			p.parts[p.block.Items[i].Part].start += steps.Lo * size
		}
	}
	return true
}

// addCandidates lists the part of the items from first on, by rising ratio, and returns where the next begins.
func (p *Pricer) addCandidates(first int, slack float64, hint decomposition.Column) (next int) {
	items := p.block.Items
	pt := &p.parts[items[first].Part]
	mayFilter := p.isExact && pt.f != nil && pt.start >= pt.Lo
	p.keys = p.keys[:0]
	for next = first; next < len(items) && items[next].Part == items[first].Part; next++ {
		it := &items[next]
		losesTooMuch := mayFilter && pt.weight*it.FirstGain-p.charges[next] < -slack
		if it.Least < it.Most && !losesTooMuch {
			p.keys = append(p.keys, uint64(next))
		}
	}
	if mayFilter && len(p.block.Terms) == 1 {
		p.keepCore(pt, hint)
	}
	p.sortKeys()
	pt.from = len(p.candidates)
	for _, i := range p.keys {
		steps, size := p.stepsOf(int(i))
		p.candidates = append(p.candidates, candidate{item: int32(i), size: size, count: steps.Hi - steps.Lo, price: p.charges[i], ratio: p.charges[i] / size})
		// The keys miss the lowest bits of the ratios.
		for at := len(p.candidates) - 1; at > pt.from && p.candidates[at].ratio < p.candidates[at-1].ratio; at-- {
			p.candidates[at], p.candidates[at-1] = p.candidates[at-1], p.candidates[at]
		}
	}
	pt.to = len(p.candidates)

	p.spent += (next-first)*(1+len(p.cell.Inequalities))/2 + 4*len(p.keys)
	return next
}

// sortKeys orders the listed items by rising ratio, and drops those that the cell fixes. Sorting plain integers is
// several times faster than sorting candidates: each key is the ratio's bits, with the item's number in place of the lowest ones.
func (p *Pricer) sortKeys() {
	numberMask := uint64(1)<<bits.Len(uint(len(p.block.Items))) - 1
	kept := p.keys[:0]
	for _, i := range p.keys {
		if steps, size := p.stepsOf(int(i)); steps.Lo < steps.Hi {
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

// keepCore drops the listed items that no column above the cutoff has, by their reduced
// costs at one price per unit of the argument. The part must be the only one with candidates.
func (p *Pricer) keepCore(pt *part, hint decomposition.Column) {
	items, t := p.block.Items, &p.block.Terms[0]
	rate := math.Inf(1)
	for _, i := range p.keys {
		if p.charges[i] < rate*items[i].Size {
			rate = p.charges[i] / items[i].Size
		}
	}
	rate = max(rate, pt.weight*pt.turn*pt.f.Slope(t.Argument(hint)))
	u := pt.saturation(rate)
	room := p.constant + pt.value(u) - rate*(u-pt.start) - p.cutoff
	for _, i := range p.keys {
		if gain := rate*items[i].Size - p.charges[i]; gain > 0 {
			room += gain * (items[i].Most - items[i].Least)
		}
	}
	room += tolerance.Slack(tolerance.Gap, p.cutoff)
	if linear.Finite(room) {
		p.keys = slices.DeleteFunc(p.keys, func(i uint64) bool { return p.charges[i]-rate*items[i].Size > room })
	}
}

func (p *Pricer) stepsOf(i int) (steps decomposition.Span, size float64) {
	it, c := &p.block.Items[i], p.cell
	steps, size = (decomposition.Span{Lo: it.Least, Hi: it.Most}), it.Size
	if c.Steps != nil {
		steps = steps.Meet(c.Steps[i])
	}
	if c.Sizes != nil {
		size = c.Sizes[i]
	}
	return steps, size
}
