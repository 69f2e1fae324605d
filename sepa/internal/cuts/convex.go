package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// convexOver returns the curve as a convex function on all of [lo, hi], or nil if it is not convex.
func convexOver(t model.Term, lo, hi float64) lifting.Func {
	f := t.Curve
	if convex, concave := f.Bends(lo, hi); concave || !convex {
		return nil
	}
	if lo >= f.Lo-tolerance.Slack(tolerance.RoundOff, lo) && hi <= f.Hi+tolerance.Slack(tolerance.RoundOff, hi) {
		return f
	}
	return lifting.Continued{F: f, Lo: f.Lo, Hi: f.Hi, SlopeLo: f.Slope(f.Lo), SlopeHi: f.Slope(f.Hi)}
}

// exclusiveSets gives each binary column the longest row that allows at most one of its columns.
func exclusiveSets(m *working.Model) []int32 {
	var rows []linear.Row
	for row := range m.RowsFrom(model.Given) {
		if row.RHS == 1 && !slices.ContainsFunc(row.Coefs, func(coef float64) bool { return coef != 1 }) &&
			!slices.ContainsFunc(row.Index, func(column int32) bool { return m.Continuous[column] || m.Lower[column] < 0 }) {
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b linear.Row) int { return cmp.Compare(len(a.Index), len(b.Index)) })
	sets := make([]int32, m.Columns())
	for r, row := range rows {
		for _, column := range row.Index {
			sets[column] = int32(r + 1)
		}
	}
	return sets
}

// lean moves the point at which greedy cuts are taken slightly towards the earlier points. That orders
// the many columns at zero by how the LP has liked them, which it would otherwise learn a cut at a time.
func (c *Cutter) lean(x []float64, share float64) {
	const memory = 0.8
	if c.history == nil {
		c.history = slices.Clone(x)
		c.leaning = make([]float64, len(x))
	}
	for column, value := range x {
		c.leaning[column] = value + share*(c.history[column]-value)
		c.history[column] = memory*c.history[column] + (1-memory)*value
	}
}

// greedy leaves a convex term's cut in w.coef.
func (c *Cutter) greedy(w *worker, t *term) (constant float64, ok bool) {
	convex := t.Term
	convex.F, w.greedy.Groups = t.convex, c.sets
	constant, ok = w.greedy.Cut(&convex, c.m.Box, c.leaning, w.coef)
	// The cut is built from the corner of the box at which the argument is least, which may be far out.
	corner, _ := c.m.Range(linear.Form{Index: t.Index, Coefs: t.Coef, Constant: t.Offset})
	return constant + tolerance.Cancellation(math.Abs(t.convex.Value(corner)-constant)), ok
}

// localEnvelopes cuts the terms that are not concave with their envelopes over the node's range of the argument.
func (c *Cutter) localEnvelopes(x []float64) (found []Cut) {
	for _, t := range c.m.Terms {
		if t.Curve.IsConcave() || !c.Envelopes {
			continue
		}
		z := t.Form.At(x)
		if x[t.W]-t.Curve.Value(z) <= minViolation*c.unitOf(t.W) || c.stopped() {
			continue
		}
		const worthwhile = 0.05 // of the term's violation
		f := t.Curve.Envelope(t.Form.Range(c.m.Node.Lower, c.m.Node.Upper))
		if f != nil && x[t.W]-f.Value(z) > max(minViolation*c.unitOf(t.W), worthwhile*(x[t.W]-t.Curve.Value(z))) {
			found = append(found, c.tangent(side{t, 1}, f, max(f.Lo, min(f.Hi, z)), x, true)...)
		}
	}
	return found
}
