package tree

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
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

// cutAt sums, over the terms, the single-phase lifted cut that is lowest at x. With a term f at rest at z0, and h its
// tangent at z0 + u, that cut is
//
//	h(z0) + sum over steps of size a > u of (f(z0 + a) - h(z0)) + sum over the other steps of a * slope of h.
//
// It assumes that f is concave and that steps are whole. Without lifting all steps count as small, which gives the tangent at x.
func (c *cutter) cutAt(f *frame, x []float64, out *cut) {
	c.countSteps(f, x)
	c.findContacts(f)
	values, slopes := c.batch.evaluate(c.problem.shapes, c.problem.commonKind)
	constant, magnitude := c.sumTerms(f, values, slopes)

	out.gradient = append(out.gradient[:0], f.profit...)
	for i := range c.problem.moving {
		up, down := c.coefs[2*i], c.coefs[2*i+1]
		out.gradient[i] += up - down
		constant += down*f.upper[i] - up*f.lower[i]
		magnitude += (math.Abs(up) + math.Abs(down) + math.Abs(f.profit[i])) * (math.Abs(f.lower[i]) + math.Abs(f.upper[i]))
	}
	out.constant = constant
	out.value = constant + floats.Dot(out.gradient, x)
	out.noise = tolerance.SumNoise * magnitude

	c.work += len(f.slot)/4 + len(f.terms) + len(values) + len(x)
}

// countSteps measures x from both bounds of the frame.
func (c *cutter) countSteps(f *frame, x []float64) {
	c.steps = resized(c.steps, 2*c.problem.moving)
	for i := range c.problem.moving {
		c.steps[2*i] = max(0, x[i]-f.lower[i])
		c.steps[2*i+1] = max(0, f.upper[i]-x[i])
	}
}

// sumTerms leaves the cut's coefficients by slot in coefs. The values and slopes are in the order of findContacts.
func (c *cutter) sumTerms(f *frame, values, slopes []float64) (constant, magnitude float64) {
	c.coefs = resized(c.coefs, len(c.steps))
	coefs := c.coefs
	clear(coefs)
	constant = f.constant
	magnitude = math.Abs(f.constant)
	next := 0
	for j, touch := range c.contacts {
		t := &f.terms[j]
		value := t.weight * values[next]
		slope := t.weight * t.turn * slopes[next]
		next++
		for ; t.known < t.from+touch.large; t.known++ {
			f.first[t.known] = t.weight * values[next]
			next++
		}
		atRest := value - slope*touch.u
		constant += atRest
		magnitude += math.Abs(value) + math.Abs(slope)*(touch.u+math.Abs(t.start))
		slots, sizes := f.slot[t.from:t.to], f.size[t.from:t.to]
		for k, first := range f.first[t.from : t.from+touch.large] {
			coefs[slots[k]] += first - atRest
		}
		for k := int(touch.large); k < len(slots); k++ {
			coefs[slots[k]] += slope * sizes[k]
		}
	}
	return constant, magnitude
}

// findContacts puts each term's point of contact into the batch, and after it the first steps whose values are not yet known.
func (c *cutter) findContacts(f *frame) {
	isLifted := c.problem.isLifted()
	c.contacts = resized(c.contacts, len(f.terms))
	c.batch.clear()
	steps := c.steps
	for j := range f.terms {
		t := &f.terms[j]
		slots := f.slot[t.from:t.to]
		sizes := f.size[t.from:t.to][:len(slots)]
		var touch contact
		for k, slot := range slots {
			touch.u += sizes[k] * steps[slot]
		}
		if isLifted {
			touch = liftedContact(touch.u, slots, sizes, steps)
		}
		c.contacts[j] = touch
		c.batch.add(t.shape, t.turn*(t.start+touch.u))
		for k := t.known - t.from; k < touch.large; k++ {
			c.batch.add(t.shape, t.turn*(t.start+sizes[k]))
		}
	}
}

// liftedContact solves u = (sum of size * steps over the sizes up to u) / (1 - sum of steps over the larger sizes),
// where the cut is lowest. total is the sum over all sizes, which must be falling.
func liftedContact(total float64, slots []int32, sizes, steps []float64) contact {
	large := 0
	room := 1.0
	for ; large < len(slots) && sizes[large]*room > total; large++ {
		total -= sizes[large] * steps[slots[large]]
		room -= steps[slots[large]]
	}
	switch {
	case large == len(slots) || !(total > 0):
		return contact{0, int32(large)}
	case large == 0:
		return contact{total, 0}
	}
	return contact{clamp(total/clamp(room, tolerance.RoundOff, 1), 0, sizes[large-1]), int32(large)}
}
