package prices

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// prepareLong writes the term as the separator wants it, with the entries' places in that order.
func (t *term) prepareLong(entries []entry) {
	t.family = schedule.Family(lifting.Tangent)
	t.order = make([]int32, len(entries))
	for k := range t.order {
		t.order[k] = int32(k)
	}
	slope := t.Slope(t.Start)
	for k := range entries {
		e := &entries[k]
		e.first, e.last = e.size*slope, e.size*t.Slope(t.Start+e.size) // which only scale the point's steps
	}
	slices.SortFunc(t.order, func(a, b int32) int { return cmp.Compare(entries[b].size, entries[a].size) })
	t.paper = &lifting.Term{F: t.Curve, Offset: t.Start, Index: make([]int32, len(entries)), Coef: make([]float64, len(entries))}
	for i, k := range t.order {
		t.paper.Index[i], t.paper.Coef[i] = entries[k].slot, entries[k].size
	}
}

// moveLong blends the cut that is lowest at the point into the term's.
func (p *pricer) moveLong(s *CutSet, t *term, rate float64) {
	entries := s.entriesOf(t)
	if rate == 0 || len(entries) == 0 {
		return
	}
	p.work += 60 + 8*len(entries)
	p.separator.Rule = lifting.Rule{Seeds: 2, Moves: 2}
	p.separator.Load(t.paper, &s.point)
	best, least := lifting.Tangent, math.Inf(1)
	for family := range lifting.Tangent + 1 {
		if !s.families.Has(schedule.Family(family)) {
			continue
		}
		if value := p.separator.Search(family); value < least {
			best, least = family, value
		}
	}
	p.coefs = vector.Resized(p.coefs, len(entries))
	constant, ok := p.separator.Cut(best, p.coefs)
	if !ok {
		return
	}
	t.family = schedule.Family(best)
	t.constant += rate * (constant - t.constant)
	for i, k := range t.order {
		entries[k].price += rate * (p.coefs[i] - entries[k].price)
	}
}

// giveUpSearch makes a short term a long one.
func (t *term) giveUpSearch(entries []entry, widths []float64) {
	next := 0
	for k, slot := range t.Slots {
		if widths[slot] > 0 {
			entries[next].size = t.Sizes[k]
			next++
		}
	}
	t.kind = long
	t.prepareLong(entries)
}
