package lifted

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// A convex term has no tangent above it. It gets Edmonds' greedy cut on the node's box: the variables cross their ranges
// one after the other, and each is credited with the change that it then makes. Any order gives a cut. The lowest at
// a point is that in which the variables that have gone furthest come first, so one order serves all terms.

// convexTerms are those of a frame, with their entries by slot.
type convexTerms struct {
	terms  []term
	first  []int32 // by slot: where its links begin
	links  []link
	slots  []int32       // that have links
	shares []linear.Form // by sum: its weight of each term
}

// link is an entry of a convex term.
type link struct {
	term, entry int32
	size        float64
}

// index takes the convex terms, which are the frame's last, and returns the others.
func (c *convexTerms) index(p *Relaxation, f *frame) (others []term) {
	split := len(f.terms)
	for split > 0 && p.isGreedy(f.terms[split-1].shape) {
		split--
	}
	c.terms = f.terms[split:]
	if len(c.terms) > 0 {
		c.linkSlots(f, 2*p.nonlinear)
		c.shares = p.sharesOf(c.terms, c.shares)
	}
	return f.terms[:split]
}

func (c *convexTerms) linkSlots(f *frame, slots int) {
	entries := f.slot[c.terms[0].from:]
	c.first = vector.Resized(c.first, slots+1)
	clear(c.first)
	for _, slot := range entries {
		c.first[slot]++
	}
	c.slots = c.slots[:0]
	for slot := range int32(slots) {
		if c.first[slot] > 0 {
			c.slots = append(c.slots, slot)
		}
	}
	for slot := range slots {
		c.first[slot+1] += c.first[slot]
	}
	c.links = vector.Resized(c.links, len(entries))
	for t, own := range c.terms {
		for k := own.from; k < own.to; k++ {
			c.first[f.slot[k]]--
			c.links[c.first[f.slot[k]]] = link{term: int32(t), entry: k, size: own.turn * f.size[k]}
		}
	}
}

func (c *convexTerms) linksOf(slot int32) []link { return c.links[c.first[slot]:c.first[slot+1]] }

// greedy makes the cuts of all convex terms at one point.
type greedy struct {
	order  []rankedSlot
	walks  []walk    // by term
	gains  []float64 // by the frame's entry, for one step
	lately []float64 // by slot: a fading mean of its shares
}

// rankedSlot has the share of its range that the point has gone.
type rankedSlot struct {
	slot         int32
	share, width float64
}

// walk follows one term while the variables cross their ranges.
type walk struct {
	curve            *shape.Convex
	z, value         float64
	start, magnitude float64 // the first value, and the size of the numbers on the way
}

// cut takes the steps of a point, by slot, and returns its work.
func (g *greedy) cut(p *Relaxation, t *tiling, steps []float64) (work int) {
	convex := &t.layout.convex
	g.begin(p, t)
	g.rank(t, steps)
	g.gains = vector.Resized(g.gains, len(t.layout.frame.slot))
	for _, ranked := range g.order {
		links, perStep := convex.linksOf(ranked.slot), 1/ranked.width
		for _, l := range links {
			w := &g.walks[l.term]
			w.z += l.size * ranked.width
			value := w.curve.Value(w.z)
			g.gains[l.entry] = (value - w.value) * perStep
			w.magnitude += math.Abs(value)
			w.value = value
		}
		work += 2 + len(links)/2
	}
	return work + len(convex.slots)/2
}

// begin puts each term at the corner of the tiling's box from which its steps count.
func (g *greedy) begin(p *Relaxation, t *tiling) {
	convex := &t.layout.convex
	g.walks = vector.Resized(g.walks, len(convex.terms))
	for k, own := range convex.terms {
		g.walks[k] = walk{curve: p.shapes[own.shape].Convex, z: own.turn * own.start}
	}
	for _, slot := range convex.slots {
		if moved := t.layout.frame.stepsTo(slot, t.anchor(slot)); moved != 0 {
			for _, l := range convex.linksOf(slot) {
				g.walks[l.term].z += l.size * moved
			}
		}
	}
	for k := range g.walks {
		w := &g.walks[k]
		w.value = w.curve.Value(w.z)
		w.start, w.magnitude = w.value, math.Abs(w.value)
	}
}

// rank orders the many slots that are at a bound by where they have been lately.
func (g *greedy) rank(t *tiling, steps []float64) {
	const memory, lean = 0.8, 1e-3
	g.order = g.order[:0]
	g.lately = vector.Resized(g.lately, len(steps))
	for _, slot := range t.layout.convex.slots {
		if width := t.width(slot); width > 0 {
			share := steps[slot] / width
			g.lately[slot] = memory*g.lately[slot] + (1-memory)*share
			g.order = append(g.order, rankedSlot{slot: slot, share: share + lean*g.lately[slot], width: width})
		}
	}
	slices.SortFunc(g.order, func(a, b rankedSlot) int { return cmp.Compare(b.share, a.share) })
}

// addTo adds the cuts of a sum's convex terms to the coefficients, by slot, and to the total.
func (g *greedy) addTo(coefs []vector.Parts, total *partial, t *tiling, s int) (work int) {
	const roundings = 10 // of a value, in units of those of a sum
	convex, slots := &t.layout.convex, t.layout.frame.slot
	shares := &convex.shares[s]
	for e, k := range shares.Index {
		own, weight := &convex.terms[k], shares.Coefs[e]
		total.constant += weight * g.walks[k].start
		total.magnitude += roundings * weight * g.walks[k].magnitude
		for entry := own.from; entry < own.to; entry++ {
			if slot := slots[entry]; t.width(slot) > 0 {
				coefs[slot][0] += weight * g.gains[entry]
			}
		}
		work += 1 + int(own.to-own.from)/4
	}
	return work
}
