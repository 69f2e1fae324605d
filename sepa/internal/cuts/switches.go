package cuts

import (
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// findSwitches looks in the normal form, where a limit on a defined variable is one on its form.
func (c *Cutter) findSwitches() {
	bounds := normal.Of(c.m).VariableBounds()
	for i := range c.terms {
		t := &c.terms[i]
		indicator := bounds.SharedBy(c.m.Implied[i].Form)
		isLinear := len(t.Index) == 0 || len(t.Index) == 1 && c.m.HasTwoValues(t.Index[0])
		if indicator == nil || t.F == nil || isLinear {
			continue
		}
		z := t.Offset
		for k, column := range t.Index {
			z += t.Coef[k] * indicator.Rest[column]
		}
		t.atRest = c.m.Implied[i].Curve.Value(z)
		if linear.Finite(t.atRest) {
			t.indicator = indicator
			t.restsAt = z
			c.hasSwitches = true
		}
	}
}

// open stretches each switched term's columns to where they would be with the switch fully
// on. The best cut there is the best one after strengthening.
func (c *Cutter) open(x []float64) []float64 {
	const nearlyOff = tolerance.Feasible
	opened := slices.Clone(x)
	for i := range c.terms {
		if t := &c.terms[i]; t.indicator != nil {
			openness := max(nearlyOff, t.indicator.Openness().At(x))
			for _, column := range t.Index {
				rest := t.indicator.Rest[column]
				opened[column] = rest + (x[column]-rest)/openness
			}
		}
	}
	return opened
}

// strengthening is what a switch adds to the cut w <= constant + coef'x: where the switch is
// off, it takes back all that the cut allows above the term's value at rest.
func (t *term) strengthening(constant float64, coef []float64) linear.Form {
	if t.indicator == nil {
		return linear.Form{}
	}
	excess := constant - t.atRest
	for k, column := range t.Index {
		excess += coef[k] * t.indicator.Rest[column]
	}
	form := t.indicator.Openness()
	form.Constant--
	return form.Scaled(excess)
}

// switchedRanges shrinks each switched argument's range towards its rest as the switch closes:
// a capacity becomes z <= capacity * y.
func (c *Cutter) switchedRanges(x []float64) (found []Cut) {
	const worthwhile = 0.001 // of the range
	for i := 0; c.hasSwitches && i < len(c.m.Terms); i++ {
		t, written := &c.terms[i], c.m.Terms[i]
		if t.indicator == nil || !c.m.IsExpandedExactly(i) {
			continue
		}
		lo, hi := written.Curve.Clip(c.m.Range(written.Form))
		for k, edge := range [2]float64{hi, lo} {
			sign := float64(1 - 2*k)
			cut := Cut{Form: written.Form.Scaled(-sign), Family: lifting.Tangent}
			cut.Constant += sign * t.restsAt
			cut.AddScaled(t.indicator.Openness(), sign*(edge-t.restsAt))
			if -cut.At(x) > worthwhile*(hi-lo) {
				found = append(found, c.finish(cut, x)...)
			}
		}
	}
	return found
}

// firstPerspectives gives each switched term of one continuous column a cut part of the way out. Without
// them an LP moves its amounts to a term that has no cut yet, round after round, and its bound stalls.
func (c *Cutter) firstPerspectives() (found []Cut) {
	const share = 0.25
	for i := range c.terms {
		t := &c.terms[i]
		if t.indicator == nil || len(t.Index) != 1 || !c.m.Continuous[t.Index[0]] {
			continue
		}
		column := t.Index[0]
		rest := t.indicator.Rest[column]
		farEnd := c.m.Lower[column] + c.m.Upper[column] - rest
		at := rest + share*(farEnd-rest)
		z := t.Offset + t.Coef[0]*at
		slope := t.F.Slope(z) * t.Coef[0]
		cut := Cut{Form: linear.Single(column, slope), Family: lifting.Tangent, Opaque: true}
		cut.Constant = t.F.Value(z) - slope*at
		cut.AddScaled(t.strengthening(cut.Constant, []float64{slope}), 1)
		cut.Add(t.w, -1)
		found = append(found, c.finish(cut, nil)...)
	}
	return found
}
