package lifted

import (
	"math"
	"math/bits"
	"slices"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
)

// frame is the terms on a box, without the variables that the box fixes. Each entry of a term counts
// the steps of a variable i from one of its bounds: slot 2i from the lower, and 2i+1 from the upper.
type frame struct {
	lower, upper []float64
	constants    []float64 // by weighting
	profit       []float64 // of the objective
	terms        []term
	slot         []int32
	size         []float64 // positive
	linearPart
}

// term is weight * shape(turn * (start + sizes'steps)) over the entries [from, to).
type term struct {
	weight, turn, start float64
	shape, weighting    int32
	from, to            int32
	inRoot              int32 // its place there, once there are priced nodes
}

// add turns the term so that most of its entries count from the bound nearer to zero.
func (f *frame) add(shaped shapedTerm) {
	argument := shaped.argument
	t := term{weight: shaped.weight, shape: shaped.shape, weighting: shaped.weighting, from: int32(len(f.slot))}
	votes := 0.0
	for k, i := range argument.Index {
		votes += math.Copysign(1, argument.Coefs[k]) * math.Copysign(1, math.Abs(f.upper[i])-math.Abs(f.lower[i]))
	}
	t.turn = math.Copysign(1, votes)
	t.start = t.turn * argument.Constant
	for k, i := range argument.Index {
		coef := t.turn * argument.Coefs[k]
		slot := 2 * i
		anchor := f.lower[i]
		if coef < 0 {
			slot, anchor = 2*i+1, f.upper[i]
		}
		f.slot = append(f.slot, slot)
		f.size = append(f.size, math.Abs(coef))
		t.start += coef * anchor
	}
	t.to = int32(len(f.slot))
	f.terms = append(f.terms, t)
}

func (f *frame) countFree() (count int) {
	for i, lower := range f.lower {
		if lower < f.upper[i] {
			count++
		}
	}
	return count
}

func (f *frame) stepsTo(slot int32, value float64) float64 {
	if slot%2 == 0 {
		return value - f.lower[slot/2]
	}
	return f.upper[slot/2] - value
}

// directionOf is how one step of a slot changes its variable.
func directionOf(slot int32) float64 { return float64(1 - 2*(slot%2)) }

// isWiderThan reports that less than a share of the frame's variables is still free at the node.
func (f *frame) isWiderThan(n *dfs.Node, share float64) bool {
	free := 0
	for _, i := range f.nonlinear {
		if n.Lower[i] < n.Upper[i] {
			free++
		}
	}
	return float64(free) < share*float64(len(f.nonlinear))
}

// compiler narrows frames.
type compiler struct {
	problem *Relaxation
	change  boxChange
	table   []int32 // open addressing over the new frame's terms, from 1
	work    int
}

// compile makes to the frame from on a smaller box. They may be the same. It takes terms that have
// become linear into the profits, and may merge those that have become equal.
func (c *compiler) compile(to, from *frame, lower, upper []float64, mayMerge bool) {
	source := *from
	c.change.measure(from.nonlinear, from.lower, from.upper, lower, upper)
	to.prepare(&source, lower, upper)
	for _, i := range source.unfixed {
		if lower[i] == upper[i] {
			to.constants[0] += to.profit[i] * lower[i]
			to.profit[i] = 0
		}
	}
	c.work += to.restrict(source.linearPart, c.problem, lower, upper)
	if mayMerge {
		c.table = vector.Resized(c.table, 2<<bits.Len(uint(len(source.terms))))
		clear(c.table)
	}
	next := int32(0)
	for _, t := range source.terms {
		t = c.copyTerm(to, &source, t, next)
		isGone := c.absorb(to, t) || mayMerge && c.merge(to, t)
		if !isGone {
			to.terms = append(to.terms, t)
			next = t.to
		}
	}
	to.slot = to.slot[:next]
	to.size = to.size[:next]

	c.work += len(source.slot)/2 + len(source.terms) + len(lower)/2
}

// boxChange is how a box has narrowed, by slot.
type boxChange struct {
	moved  []float64 // how far its bound has come in
	widths []float64
}

// measure looks only at the given variables.
func (c *boxChange) measure(variables []int32, oldLower, oldUpper, lower, upper []float64) {
	c.moved = vector.Resized(c.moved, 2*len(lower))
	c.widths = vector.Resized(c.widths, 2*len(lower))
	for _, i := range variables {
		c.moved[2*i] = lower[i] - oldLower[i]
		c.moved[2*i+1] = oldUpper[i] - upper[i]
		c.widths[2*i] = upper[i] - lower[i]
		c.widths[2*i+1] = upper[i] - lower[i]
	}
}

// prepare gives the frame a box, the source's linear part, and room for its terms.
func (f *frame) prepare(source *frame, lower, upper []float64) {
	f.lower = append(f.lower[:0], lower...)
	f.upper = append(f.upper[:0], upper...)
	f.profit = append(f.profit[:0], source.profit...)
	f.constants = append(f.constants[:0], source.constants...)
	f.terms = vector.Resized(f.terms, len(source.terms))[:0]
	f.slot = vector.Resized(f.slot, len(source.slot))
	f.size = vector.Resized(f.size, len(source.slot))
}

// copyTerm writes a term's unfixed entries from position next on, and returns the term as it stands there.
func (c *compiler) copyTerm(to, from *frame, t term, next int32) term {
	copied := t
	copied.from = next
	for k := t.from; k < t.to; k++ {
		slot := from.slot[k]
		copied.start += from.size[k] * c.change.moved[slot]
		if c.change.widths[slot] == 0 {
			continue
		}
		to.slot[next] = slot
		to.size[next] = from.size[k]
		next++
	}
	copied.to = next
	return copied
}

// absorb takes a term with no variable into the linear part, and one of the objective with one variable of two values.
func (c *compiler) absorb(f *frame, t term) bool {
	const widestRatio = 1e3 // of the gain to either value, which would else be lost in it
	entries := t.to - t.from
	isLinear := entries == 1 && t.weighting == 0 && !c.problem.isContinuous(f.slot[t.from]/2) && c.change.widths[f.slot[t.from]] == 1
	if entries > 0 && !isLinear {
		return false
	}
	s := &c.problem.shapes[t.shape]
	value := s.TrueValue(t.turn * t.start)
	if entries == 1 {
		slot := f.slot[t.from]
		after := s.TrueValue(t.turn * (t.start + f.size[t.from]))
		gain := t.weight * (after - value)
		smaller := min(math.Abs(t.weight*after), math.Abs(t.weight*value))
		if !(math.Abs(gain) < widestRatio*(1+smaller)) {
			return false
		}
		f.constants[0] += gain * f.stepsTo(slot, 0)
		f.profit[slot/2] += gain * directionOf(slot)
	}
	f.constants[t.weighting] += t.weight * value
	return true
}

// merge adds a term's weight to an equal one, or else notes that it will be the frame's next.
func (c *compiler) merge(f *frame, t term) bool {
	const mix = 0x9e3779b97f4a7c15
	hash := math.Float64bits(t.start) + uint64(t.shape)
	for k := t.from; k < t.to; k++ {
		hash = (hash^hash>>32)*mix + uint64(f.slot[k]) + math.Float64bits(f.size[k])
	}
	c.work += 2 + int(t.to-t.from)/4
	for at := (hash ^ hash>>32) * mix >> 32; ; at++ {
		entry := &c.table[at%uint64(len(c.table))]
		if *entry == 0 {
			*entry = int32(len(f.terms) + 1)
			return false
		}
		if other := &f.terms[*entry-1]; f.areAlike(other, &t) {
			other.weight += t.weight
			return true
		}
	}
}

// areAlike reports that two terms differ only in their weights.
func (f *frame) areAlike(a, b *term) bool {
	if a.start != b.start || a.shape != b.shape || a.weighting != b.weighting || a.turn != b.turn {
		return false
	}
	return slices.Equal(f.slot[a.from:a.to], f.slot[b.from:b.to]) && slices.Equal(f.size[a.from:a.to], f.size[b.from:b.to])
}
