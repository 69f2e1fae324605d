package tree

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/model"
)

// cut is constant + gradient'x, which is no less than the objective at any integer point of a frame's box.
type cut struct {
	constant float64
	gradient []float64
	value    float64 // at the point where it was taken
	noise    float64 // the round-off that it may have
}

// contact is where a term's tangent touches, and how many of its entries step past that.
type contact struct {
	u     float64
	large int32
}

// cutter sums the terms' cuts.
type cutter struct {
	problem      *problem
	work         int
	steps, coefs []float64 // by slot
	contacts     []contact // by term
	batch        batch
}

// cutAt takes, for each term, the cut that is lowest at x. With the term at rest at z0, and h its
// tangent at z0 + u, a step of size a > u gets f(z0 + a) - h(z0), and a smaller one a times h's slope.
// Without lifting all steps count as small, which gives the tangent at x.
func (c *cutter) cutAt(f *frame, x []float64, out *cut) {
	steps := resized(c.steps, 2*c.problem.moving)
	coefs := resized(c.coefs, 2*c.problem.moving)
	c.steps, c.coefs = steps, coefs
	for i := range c.problem.moving {
		steps[2*i] = max(0, x[i]-f.lower[i])
		steps[2*i+1] = max(0, f.upper[i]-x[i])
	}
	clear(coefs)
	c.findContacts(f, steps)
	values, slopes := c.batch.evaluate(c.problem.shapes, c.problem.commonKind)
	magnitude := math.Abs(f.constant)
	constant := f.constant
	next := 0
	for j, touch := range c.contacts {
		t := &f.terms[j]
		value, slope := t.weight*values[next], t.weight*t.turn*slopes[next]
		for next++; t.known < t.from+touch.large; t.known, next = t.known+1, next+1 {
			f.first[t.known] = t.weight * values[next]
		}
		atRest := value - slope*touch.u
		constant += atRest
		magnitude = magnitude + math.Abs(value) + math.Abs(slope)*(touch.u+math.Abs(t.start))
		slots, sizes := f.slot[t.from:t.to], f.size[t.from:t.to]
		for k, first := range f.first[t.from : t.from+touch.large] {
			coefs[slots[k]] += first - atRest
		}
		for k := int(touch.large); k < len(slots); k++ {
			coefs[slots[k]] += slope * sizes[k]
		}
	}
	out.gradient = append(out.gradient[:0], f.profit...)
	out.value = 0
	for i := range c.problem.moving {
		up, down := coefs[2*i], coefs[2*i+1]
		out.gradient[i] += up - down
		constant += down*f.upper[i] - up*f.lower[i]
		magnitude += (math.Abs(up) + math.Abs(down) + math.Abs(f.profit[i])) * (math.Abs(f.lower[i]) + math.Abs(f.upper[i]))
	}
	out.value = constant + floats.Dot(out.gradient, x)
	out.constant = constant
	out.noise = model.SumNoise * magnitude
	c.work += len(f.slot)/4 + len(f.terms) + len(values) + len(x)
}

// findContacts puts each term's point of contact into the batch, and after it the first steps whose values are not yet known.
func (c *cutter) findContacts(f *frame, steps []float64) {
	isLifted := c.problem.isLifted()
	c.contacts = resized(c.contacts, len(f.terms))
	c.batch.clear()
	for j := range f.terms {
		t := &f.terms[j]
		slots := f.slot[t.from:t.to]
		sizes := f.size[t.from:t.to][:len(slots)]
		u, large := 0.0, 0
		for k, slot := range slots {
			u += sizes[k] * steps[slot]
		}
		if isLifted {
			room := 1.0
			for ; large < len(slots) && sizes[large]*room > u; large++ {
				u -= sizes[large] * steps[slots[large]]
				room -= steps[slots[large]]
			}
			if large == len(slots) || !(u > 0) {
				u = 0
			} else if large > 0 {
				u = clamp(u/clamp(room, model.RoundOff, 1), 0, sizes[large-1])
			}
		}
		c.contacts[j] = contact{u, int32(large)}
		c.batch.add(t.shape, t.turn*(t.start+u))
		for k := int(t.known - t.from); k < large; k++ {
			c.batch.add(t.shape, t.turn*(t.start+sizes[k]))
		}
	}
}
