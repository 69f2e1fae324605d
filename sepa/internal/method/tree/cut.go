package tree

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// cut is a linear relaxation of a frame: the objective is at most constant + gradient'x at any solution
// in its box, and that solution satisfies the rows.
type cut struct {
	constant float64
	gradient []float64
	value    float64      // at the point where it was taken
	noise    float64      // the round-off that it may have
	rows     []linear.Row // one for each floor, which changes with the point, and then the relaxed ones
}

func (p *problem) newCut() *cut {
	c := &cut{}
	for _, floor := range p.sums[1:] {
		c.rows = append(c.rows, linear.Row{Form: linear.Form{Index: floor.straight.Index}, RHS: math.Inf(1)})
	}
	c.rows = append(c.rows, p.rows[:p.relaxed]...)
	return c
}

// merit is the value at the node's point, less the price of the rows' distance from their sides.
func (c *cut) merit(n *node) float64 {
	merit := c.value
	for r, multiplier := range n.multipliers {
		if multiplier != 0 {
			merit -= multiplier * (c.rows[r].At(n.x) - side(&c.rows[r], multiplier))
		}
	}
	return merit
}

// contact is where a term's tangent touches, how many of its entries step past that, and where the batch has its value.
type contact struct {
	u         float64
	large, at int32
}

// cutter sums the terms' cuts.
type cutter struct {
	problem      *problem
	work         int
	steps, coefs []float64 // by slot
	contacts     []contact // by term
	batch        batch
}

// partial is the constant of some cuts together, and the size of the numbers that made it.
type partial struct{ constant, magnitude float64 }

// cutAt sums, over the terms, the single-phase lifted cut that is lowest at x. With a term f at rest at z0, and h its
// tangent at z0 + u, that cut is
//
//	h(z0) + sum over steps of size a > u of (f(z0 + a) - h(z0)) + sum over the other steps of a * slope of h.
//
// It assumes that f is concave. The steps of continuous variables all count as small. Without lifting
// all others do too, which gives the tangent at x.
func (c *cutter) cutAt(f *frame, x []float64, out *cut) {
	p := c.problem
	c.countSteps(f, x)
	c.findContacts(f)
	c.batch.evaluate(p.shapes, p.commonKind)

	total := c.sumFeeds(f, &p.sums[0])
	out.gradient = append(out.gradient[:0], f.profit...)
	for i := range int32(p.curved) {
		out.gradient[i] += c.takeCoefficient(f, i, f.profit[i], &total)
	}
	out.constant = total.constant
	out.value = total.constant + floats.Dot(out.gradient, x)
	out.noise = tolerance.SumNoise * total.magnitude
	for k := range p.floors() {
		c.cutFloor(f, &p.sums[1+k], &out.rows[k])
	}

	c.work += len(f.slot)/8 + len(c.batch.z) + len(x)
}

func (c *cutter) cutFloor(f *frame, floor *sum, row *linear.Row) {
	total := c.sumFeeds(f, floor)
	row.Coefs = append(row.Coefs[:0], floor.straight.Coefs...)
	for k, i := range row.Index {
		if int(i) < c.problem.curved {
			row.Coefs[k] += c.takeCoefficient(f, i, row.Coefs[k], &total)
		}
	}
	total.magnitude += math.Abs(floor.straight.Constant)
	row.LHS = -total.constant - floor.straight.Constant - tolerance.SumNoise*total.magnitude
	if !row.IsFinite() || math.IsNaN(row.LHS) || math.IsInf(row.LHS, -1) { // it says nothing, but keeps a side for its multiplier
		clear(row.Coefs)
		row.LHS = 0
	}
	c.work += len(row.Index)
}

// takeCoefficient turns the coefficients of a variable's two slots into its own, and clears them.
func (c *cutter) takeCoefficient(f *frame, i int32, straight float64, total *partial) float64 {
	up, down := c.coefs[2*i], c.coefs[2*i+1]
	c.coefs[2*i], c.coefs[2*i+1] = 0, 0
	total.constant += down*f.upper[i] - up*f.lower[i]
	total.magnitude += (math.Abs(up) + math.Abs(down) + math.Abs(straight)) * (math.Abs(f.lower[i]) + math.Abs(f.upper[i]))
	return up - down
}

// countSteps measures x from both bounds of the frame.
func (c *cutter) countSteps(f *frame, x []float64) {
	c.steps = resized(c.steps, 2*c.problem.curved)
	c.coefs = resized(c.coefs, len(c.steps))
	for i := range c.problem.curved {
		c.steps[2*i] = max(0, x[i]-f.lower[i])
		c.steps[2*i+1] = max(0, f.upper[i]-x[i])
	}
}

// sumFeeds adds the coefficients of a sum's cuts to coefs, by slot.
func (c *cutter) sumFeeds(f *frame, s *sum) (total partial) {
	for k, feed := range s.feeds.Index {
		weight := s.feeds.Coefs[k]
		total.constant += weight * f.constants[feed]
		total.magnitude += math.Abs(weight * f.constants[feed])
		from, to := f.feedStart[feed], f.feedStart[feed+1]
		if from < to {
			c.sumTerms(f, from, to, weight, &total)
			c.work += int(to-from) + int(f.terms[to-1].to-f.terms[from].from)/8
		}
	}
	return total
}

func (c *cutter) sumTerms(f *frame, from, to int32, feedWeight float64, total *partial) {
	coefs, values, slopes := c.coefs, c.batch.values, c.batch.slopes
	for j := from; j < to; j++ {
		t, touch := &f.terms[j], c.contacts[j]
		weight := feedWeight * t.weight
		value := values[touch.at]
		slope := t.turn * slopes[touch.at]
		for next := touch.at + 1; t.known < t.from+touch.large; next++ {
			f.first[t.known] = values[next]
			t.known++
		}
		atRest := value - slope*touch.u
		total.constant += weight * atRest
		total.magnitude += weight * (math.Abs(value) + math.Abs(slope)*(touch.u+math.Abs(t.start)))
		slots := f.slot[t.from:t.to]
		sizes := f.size[t.from:t.to][:len(slots)]
		for k, first := range f.first[t.from : t.from+touch.large] {
			coefs[slots[k]] += weight * (first - atRest)
		}
		slope *= weight
		for k := int(touch.large); k < len(slots); k++ {
			coefs[slots[k]] += slope * sizes[k]
		}
	}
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
			touch = liftedContact(touch.u, slots[:t.whole-t.from], sizes, steps)
		}
		touch.at = int32(len(c.batch.z))
		c.contacts[j] = touch
		c.batch.add(t.shape, t.turn*(t.start+touch.u))
		for k := t.known - t.from; k < touch.large; k++ {
			c.batch.add(t.shape, t.turn*(t.start+sizes[k]))
		}
	}
}

// liftedContact solves u = (sum of size * steps over the sizes up to u) / (1 - sum of steps over the larger sizes),
// where the cut is lowest. total is the sum over all sizes. Only those of the slots can be large, and must be falling.
func liftedContact(total float64, slots []int32, sizes, steps []float64) contact {
	large := 0
	room := 1.0
	for ; large < len(slots) && sizes[large]*room > total; large++ {
		total -= sizes[large] * steps[slots[large]]
		room -= steps[slots[large]]
	}
	switch {
	case large == len(sizes) || !(total > 0):
		return contact{large: int32(large)}
	case large == 0:
		return contact{u: total}
	}
	return contact{u: clamp(total/clamp(room, tolerance.RoundOff, 1), 0, sizes[large-1]), large: int32(large)}
}
