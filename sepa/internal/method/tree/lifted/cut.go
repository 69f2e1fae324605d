package lifted

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// cut is a linear relaxation of a tiling: the objective is at most constant + gradient'x at any solution
// in its box, and that solution satisfies the rows.
type cut struct {
	part     *linearPart // of the frame
	constant float64
	gradient []float64    // by variable, but only for those that the frame has not fixed
	value    float64      // at the point where it was taken
	noise    float64      // the round-off that it may have
	rows     []linear.Row // one for each term row, which changes with the point, and then the relaxed ones
}

func (p *Relaxation) newCut() *cut {
	return &cut{gradient: make([]float64, len(p.columns)), rows: make([]linear.Row, p.termRows()+p.relaxed)}
}

// merit is the value at the node's point, less the price of the rows' distance from their sides.
func (c *cut) merit(n *dfs.Node) float64 {
	merit := c.value
	for r, multiplier := range n.Multipliers {
		if multiplier != 0 {
			merit -= multiplier * (c.rows[r].At(n.X) - side(&c.rows[r], multiplier))
		}
	}
	return merit
}

// cutter sums the terms' cuts.
type cutter struct {
	problem  *Relaxation
	work     int
	steps    []float64      // by slot
	coefs    []vector.Parts // by slot
	contacts []vector.Lanes // by tile
	scratch  []vector.Step
	batch    shape.Batch // the shapes at their contacts
	greedy   greedy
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
func (c *cutter) cutAt(t *tiling, x []float64, out *cut) {
	c.countSteps(t, x)
	c.findContacts(t)
	if len(t.layout.convex.terms) > 0 {
		c.work += c.greedy.cut(c.problem, t, c.steps)
	}
	c.assemble(t, x, out, func(s int) partial { return c.sumUp(t, s) })
}

// assemble makes the cut of those of the terms. addSum adds the coefficients of one sum's to coefs, by slot.
func (c *cutter) assemble(t *tiling, x []float64, out *cut, addSum func(s int) partial) {
	f, termRows := t.layout.frame, c.problem.termRows()
	total := c.withConstants(f, 0, addSum(0))
	for _, i := range f.nonlinear {
		out.gradient[i] = f.profit[i] + c.takeCoefficient(t, i, f.profit[i], &total)
	}
	for _, i := range f.unfixed[len(f.nonlinear):] {
		out.gradient[i] = f.profit[i]
	}
	out.part = &f.linearPart
	out.constant = total.constant
	out.noise = tolerance.SumNoise * total.magnitude
	out.value = total.constant
	for _, i := range f.unfixed {
		out.value += out.gradient[i] * x[i]
	}
	for k := range termRows {
		c.cutTermRow(t, k, c.withConstants(f, 1+k, addSum(1+k)), &out.rows[k])
	}
	copy(out.rows[termRows:], f.rows)

	c.work += len(f.unfixed) + len(out.rows)/2
}

func (c *cutter) cutTermRow(t *tiling, k int, total partial, row *linear.Row) {
	affine := &t.layout.frame.termRows[k]
	row.Index = affine.Index
	row.Coefs = append(row.Coefs[:0], affine.Coefs...)
	for k, i := range row.Index {
		if int(i) < c.problem.nonlinear {
			row.Coefs[k] += c.takeCoefficient(t, i, row.Coefs[k], &total)
		}
	}
	total.magnitude += math.Abs(affine.Constant) + math.Abs(c.problem.sums[1+k].affine.Constant)
	row.LHS = -total.constant - affine.Constant - tolerance.SumNoise*total.magnitude
	row.RHS = math.Inf(1)
	if !row.IsFinite() || math.IsNaN(row.LHS) || math.IsInf(row.LHS, -1) { // it says nothing, but keeps a side for its multiplier
		clear(row.Coefs)
		row.LHS = 0
	}
	c.work += len(row.Index)
}

// takeCoefficient turns the coefficients of a variable's two slots into its own, and clears them.
func (c *cutter) takeCoefficient(t *tiling, i int32, affine float64, total *partial) float64 {
	up, down := c.coefs[2*i].Total(), c.coefs[2*i+1].Total()
	clear(c.coefs[2*i : 2*i+2])
	total.constant += down*t.upper[i] - up*t.lower[i]
	total.magnitude += (math.Abs(up) + math.Abs(down) + math.Abs(affine)) * (math.Abs(t.lower[i]) + math.Abs(t.upper[i]))
	return up - down
}

// countSteps measures x from both bounds of the tiling.
func (c *cutter) countSteps(t *tiling, x []float64) {
	c.steps = vector.Resized(c.steps, 2*c.problem.nonlinear)
	c.coefs = vector.Resized(c.coefs, len(c.steps))
	for _, i := range t.layout.frame.nonlinear {
		at := linear.Clamp(x[i], t.lower[i], t.upper[i])
		c.steps[2*i] = at - t.lower[i]
		c.steps[2*i+1] = t.upper[i] - at
	}
}

// withConstants adds the terms of a sum that the frame has no variable for.
func (c *cutter) withConstants(f *frame, s int, total partial) partial {
	weightings := &c.problem.sums[s].weightings
	for k, weighting := range weightings.Index {
		constant := weightings.Coefs[k] * f.constants[weighting]
		total.constant += constant
		total.magnitude += math.Abs(constant)
	}
	return total
}

// sumUp adds the coefficients of a sum's lifted and greedy cuts to coefs, by slot.
func (c *cutter) sumUp(t *tiling, s int) (total partial) {
	var rule vector.Rule
	for i := range t.layout.parts[s] {
		part := &t.layout.parts[s][i]
		own, turn := &t.tiles[part.tile], &t.layout.heads[part.tile].turn
		values := (*vector.Lanes)(c.batch.Values[part.tile*vector.Width:])
		slopes := (*vector.Lanes)(c.batch.Slopes[part.tile*vector.Width:])
		rule.Contact = c.contacts[part.tile]
		for lane, weight := range &part.weights {
			value := weight * values[lane]
			slope := weight * turn[lane] * slopes[lane]
			rule.Slope[lane] = slope
			rule.Scale[lane] = weight * own.scale[lane]
			rule.Base[lane] = value - slope*rule.Contact[lane]
			total.constant += rule.Base[lane]
			total.magnitude += math.Abs(value) + math.Abs(slope)*(math.Abs(rule.Contact[lane])+math.Abs(own.start[lane]))
		}
		own.AddCoefficients(c.coefs, own.firsts, &rule)
		c.work += 3 + len(own.Entries)/4
	}
	if len(t.layout.convex.terms) > 0 {
		c.work += c.greedy.addTo(c.coefs, &total, t, s)
	}
	return total
}

// findContacts evaluates each term where its cut is lowest at the point.
func (c *cutter) findContacts(t *tiling) {
	c.contacts = vector.Resized(c.contacts, len(t.tiles))
	c.scratch = vector.Resized(c.scratch, len(c.steps)+1)
	c.batch.Shapes = t.layout.shapes
	c.batch.Z = vector.Resized(c.batch.Z, len(t.layout.shapes))
	for i := range t.tiles {
		own, u, turn := &t.tiles[i], &c.contacts[i], &t.layout.heads[i].turn
		own.Contact(u, c.steps, c.scratch)
		z := (*vector.Lanes)(c.batch.Z[i*vector.Width:])
		for lane := range z {
			z[lane] = turn[lane] * (own.start[lane] + u[lane])
		}
	}
	c.batch.Evaluate(c.problem.shapes, c.problem.commonKind)
	c.work += len(t.entries)/3 + len(c.batch.Z)
}
