package hull

import (
	"math"
	"slices"
)

// The envelope of an S-curve bounds a search poorly. For a monotone curve it is enough to keep,
// while adding the items one by one, each argument that no cheaper and better one beats.

// maxListed bounds the entries that one pricing may make.
const maxListed = 1 << 18

// entry is a pattern, as its last use and the entry before it.
type entry struct {
	z, cost float64
	use     use
	parent  int32
}

// bestByList is best for a block whose curve rises, if direction is 1, or falls. It leaves
// the result in p.found and p.floor, and is abandoned when the list grows too long.
func (p *pricer) bestByList(direction float64) {
	term := p.block.term
	p.resetStack()
	p.entries = append(p.entries[:0], entry{z: p.block.lo, parent: -1})
	list, merged, best := []int32{0}, []int32{}, -1
	consider := func(at int) {
		if worth := term.Value(p.entries[at].z) - p.entries[at].cost; p.promising(worth) {
			p.floor, best = worth, at
		}
	}
	consider(0)
	for i := 0; i < len(p.offers) && !p.abandoned; i++ {
		o := &p.offers[i]
		// Powers of two of an item's steps make up every number of them.
		for left, steps := o.count, 1.0; left > 0 && !p.abandoned; left, steps = left-steps, min(2*steps, left-steps) {
			first := len(p.entries)
			for _, at := range list {
				from := p.entries[at]
				p.entries = append(p.entries, entry{from.z + steps*o.size, from.cost + steps*o.price, use{o.item, steps}, at})
				consider(len(p.entries) - 1)
			}
			merged = p.merge(merged[:0], list, first, direction)
			list, p.steps = append(list[:0], merged...), p.steps+4*len(list)
			p.abandoned = p.steps > p.limit || len(p.entries) > maxListed
		}
		list = slices.DeleteFunc(list, func(at int32) bool {
			return !p.promising(p.relaxation(p.entries[at].z, math.NaN(), i+1, len(p.offers)) - p.entries[at].cost)
		})
	}
	if p.spent += p.steps; best >= 0 {
		p.found[0] = p.patternOf(int32(best))
	}
}

// merge joins the list with the entries from first on, best argument first, and drops those that are no cheaper than an earlier one.
func (p *pricer) merge(out, list []int32, first int, direction float64) []int32 {
	cheapest, next := math.Inf(1), int32(first)
	for len(list) > 0 || int(next) < len(p.entries) {
		at := next
		if int(next) == len(p.entries) || len(list) > 0 && direction*p.entries[list[0]].z >= direction*p.entries[next].z {
			at, list = list[0], list[1:]
		} else {
			next++
		}
		if cost := p.entries[at].cost; cost < cheapest {
			out, cheapest = append(out, at), cost
		}
	}
	return out
}

func (p *pricer) patternOf(at int32) (pat pattern) {
	for ; at > 0; at = p.entries[at].parent {
		if u, last := p.entries[at].use, len(pat)-1; last >= 0 && pat[last].item == u.item {
			pat[last].steps += u.steps
		} else {
			pat = append(pat, u)
		}
	}
	return pat
}
