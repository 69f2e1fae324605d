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

// cutter sums the terms' cuts.
type cutter struct {
	compiler
	steps, coefs []float64 // by slot
}

// cutAt takes, for each term, the cut that is lowest at x. With the term at rest at z0, and h its
// tangent at z0 + u, a step of size a > u gets f(z0 + a) - h(z0), and a smaller one a times h's slope.
// Without lifting all steps count as small, which gives the tangent at x.
func (c *cutter) cutAt(f *frame, x []float64, out *cut) {
	steps, coefs := resized(c.steps, 2*c.moving), resized(c.coefs, 2*c.moving)
	c.steps, c.coefs = steps, coefs
	for i := range c.moving {
		steps[2*i], steps[2*i+1] = max(0, x[i]-f.lower[i]), max(0, f.upper[i]-x[i])
	}
	clear(coefs)
	constant, magnitude, isLifted := f.constant, math.Abs(f.constant), c.isLifted()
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
				u, room = u-sizes[large]*steps[slots[large]], room-steps[slots[large]]
			}
			if large == len(slots) || !(u > 0) {
				u = 0
			} else if large > 0 {
				u = min(u/max(room, model.RoundOff), sizes[large-1])
			}
		}
		value, slope := c.shapes[t.shape].at(t.turn * (t.start + u))
		value, slope = t.weight*value, t.weight*t.turn*slope
		atRest := value - slope*u
		constant, magnitude = constant+atRest, magnitude+math.Abs(value)+math.Abs(slope)*(u+math.Abs(t.start))
		if t.from+int32(large) > t.known {
			c.learnFirst(f, t, t.from+int32(large))
		}
		for k, first := range f.first[t.from : int(t.from)+large] {
			coefs[slots[k]] += first - atRest
		}
		for k := large; k < len(slots); k++ {
			coefs[slots[k]] += slope * sizes[k]
		}
	}
	out.gradient, out.value = append(out.gradient[:0], f.profit...), 0
	for i := range c.moving {
		up, down := coefs[2*i], coefs[2*i+1]
		out.gradient[i] += up - down
		constant += down*f.upper[i] - up*f.lower[i]
		magnitude += (math.Abs(up) + math.Abs(down) + math.Abs(f.profit[i])) * (math.Abs(f.lower[i]) + math.Abs(f.upper[i]))
	}
	out.constant, out.value, out.noise = constant, constant+floats.Dot(out.gradient, x), 1e-15*magnitude
	c.work += len(f.slot)/4 + 2*len(f.terms) + len(x)
}

func (c *cutter) learnFirst(f *frame, t *term, to int32) {
	for ; t.known < to; t.known++ {
		value, _ := c.shapes[t.shape].at(t.turn * (t.start + f.size[t.known]))
		f.first[t.known], c.work = t.weight*value, c.work+1
	}
}
