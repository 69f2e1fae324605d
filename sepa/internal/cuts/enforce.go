package cuts

import (
	"cmp"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// side is sign * x[W] <= Curve(Form). An equation has two.
type side struct {
	model.Term
	sign float64
}

// violatedSide is the side of a term that x is on the wrong side of.
func violatedSide(t model.Term, x []float64) side {
	if t.Equal && x[t.W] < t.Curve.Value(t.Form.At(x)) {
		t.Curve = t.Curve.Scaled(-1)
		return side{t, -1}
	}
	return side{t, 1}
}

// Enforce returns cuts against an integer point, however slightly it violates the
// constraints with these terms and sums: lifted ones if there are any, or else tangents.
func (c *Cutter) Enforce(x []float64, terms, sums []int) []Cut {
	c.cutAll(round{x: x, enabled: c.Enabled, threshold: tolerance.Tight})
	found := c.collect(x, 0)
	if len(found) > 0 {
		return found
	}
	for _, i := range terms {
		found = append(found, c.against(violatedSide(c.m.Terms[i], x), x)...)
	}
	for _, r := range sums {
		found = append(found, c.sidesOf(c.m.Rows[r], x)...) // magnified, if the LP let it slip
	}
	return found
}

// sidesOf returns a row as cuts.
func (c *finisher) sidesOf(row linear.Row, x []float64) (found []Cut) {
	for i, limit := range [2]float64{row.LHS, row.RHS} {
		if sign := float64(1 - 2*i); linear.Finite(limit) {
			cut := Cut{Form: row.Scaled(sign), Family: lifting.Tangent, Lasting: x == nil}
			cut.Constant = -sign * limit
			found = append(found, c.finish(cut, x)...)
		}
	}
	return found
}

// against cuts with a tangent of the function's envelope over the node's range, or else with its domain.
func (c *Cutter) against(s side, x []float64) []Cut {
	z := s.Form.At(x)
	if f := s.Curve.Envelope(s.Form.Range(c.m.Node.Lower, c.m.Node.Upper)); f != nil {
		if found := c.tangent(s, f, gentlePoint(s, f, z, s.sign*x[s.W]), x, !s.Curve.IsConcave()); found != nil {
			return found
		}
	}
	cut := Cut{Form: s.Form.Scaled(1), Family: lifting.Tangent}
	cut.Constant -= s.Curve.Lo
	if z > s.Curve.Hi {
		cut.Form = s.Form.Scaled(-1)
		cut.Constant += s.Curve.Hi
	}
	return c.finish(cut, x)
}

// gentlePoint is z, unless the function is too steep there for an LP. Then it is the
// farthest point whose tangent still removes much of the violation of w.
func gentlePoint(s side, f *curve.Concave, z, w float64) float64 {
	const steep = 1e5
	z = max(f.Lo, min(f.Hi, z))
	if len(s.Form.Coefs) == 0 || math.Abs(f.Slope(z)*s.Form.Coefs[0]) <= steep && linear.Finite(f.Value(z)) {
		return z
	}
	target := max(w-max(1, math.Abs(w)), (w+f.Value(z))/2)
	distance := max(-1e3-math.Abs(z), min(1e3+math.Abs(z), f.Peak-z))
	for range 200 {
		at := z + distance
		if f.Value(at)-f.Slope(at)*distance <= target {
			return at
		}
		distance *= 0.8
	}
	return z
}

// tangent returns the tangent at z of a concave f above the side, if it can be made a row.
func (c *finisher) tangent(s side, f lifting.Func, z float64, x []float64, local bool) []Cut {
	slope, unit := f.Slope(z), c.unitOf(s.W)
	cut := Cut{Form: s.Form.Scaled(slope / unit), Family: lifting.Tangent, Local: local}
	value := f.Value(z)
	cut.Constant += (value - slope*z + tolerance.Cancellation(min(math.Abs(value), math.Abs(slope*z)))) / unit
	cut.Add(s.W, -s.sign/unit)
	return c.finish(cut, x)
}

// Initial returns what an LP starts with: the model's own rows; the bounds
// of the terms that have no variable; and a tangent for each term without a bound.
func Initial(m *working.Model, feastol float64) (found []Cut) {
	c := finisher{m: m, feastol: feastol}
	for row := range m.RowsFrom(model.Held) {
		found = append(found, c.sidesOf(row, nil)...)
	}
	for _, t := range m.Terms {
		if m.OriginOf(t.W) == model.Alias {
			found = append(found, c.aliasBounds(t)...)
		}
		if lo, hi := t.Curve.Clip(m.Range(t.Form)); !linear.Finite(m.Upper[t.W]) && t.Curve.IsConcave() {
			found = append(found, c.tangent(side{t, 1}, t.Curve, max(min(lo+1, hi), min(hi-1, 0)), nil, false)...)
		}
	}
	return found
}

// aliasBounds are needed only where propagation has not passed them on.
func (c *finisher) aliasBounds(t model.Term) []Cut {
	var alias linear.Form
	c.m.AddHeld(&alias, t.W, 1)
	row := linear.Row{Form: linear.Single(t.W, 1), LHS: math.Inf(-1), RHS: math.Inf(1)}
	lo, hi := c.m.Range(alias)
	if !linear.Finite(hi) {
		row.RHS = c.m.Upper[t.W]
	}
	if !linear.Finite(lo) && t.Equal {
		row.LHS = c.m.Lower[t.W]
	}
	return c.sidesOf(row, nil)
}

// farthest is how far out a tangent is placed; a solver's infinity comes soon after.
const farthest = 1e18

// Far is for an unbounded LP, whose point x is too far out to compute with. It returns, for each of these
// terms that x violates, a tangent ten times as far towards x as the last. It returns none beyond farthest.
func (c *Cutter) Far(x []float64, terms []int) (found []Cut) {
	for _, i := range terms {
		s := violatedSide(c.m.Terms[i], x)
		z, centre := s.Form.At(x), max(s.Curve.Lo, min(s.Curve.Hi, 0))
		if !s.Curve.IsConcave() || s.sign*x[s.W] <= s.Curve.Value(z) {
			continue
		}
		key := [2]int{i, cmp.Compare(z, centre)}
		for before := len(found); len(found) == before && c.reach[key] <= farthest; {
			c.reach[key] = max(1, 10*c.reach[key])
			found = append(found, c.tangent(s, s.Curve, max(centre-c.reach[key], s.Curve.Lo, min(centre+c.reach[key], s.Curve.Hi, z)), nil, false)...)
		}
	}
	return found
}
