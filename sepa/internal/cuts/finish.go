package cuts

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// What an LP row may hold. SCIP silently drops smaller coefficients.
const (
	smallestCoef    = 2 * tolerance.Zero
	largestCoef     = 1e8
	largestConstant = 1e15
)

// finisher makes rows for the LP of one model.
type finisher struct {
	m       *working.Model
	feastol float64
	scratch linear.Scratch
}

// Finished makes valid forms safe for the LP, and drops those that cannot be. If x is given, it
// also drops those whose violation there the LP would not see.
func Finished(m *working.Model, feastol float64, forms []linear.Form, x []float64) (found []Cut) {
	c := finisher{m: m, feastol: feastol}
	for _, form := range forms {
		found = append(found, c.finish(Cut{Form: form}, x)...)
	}
	return found
}

// finish makes a cut over the model's columns safe for the LP, or returns nil. If x is
// given, the cut is magnified until the LP will see that x violates it, or else dropped.
func (c *finisher) finish(cut Cut, x []float64) []Cut {
	box := c.m.Box
	cut.Local = cut.Local || c.m.Local
	if cut.Local {
		box = c.m.Node
	}
	c.scratch.Merge(&cut.Form)
	if x != nil {
		temper(&cut.Form, box, x)
	}
	held := linear.Form{Constant: cut.Constant}
	for k, column := range cut.Index {
		c.m.AddHeld(&held, column, cut.Coefs[k])
	}
	c.scratch.Merge(&held)
	// The LP reacts surely to a violation of some feasibility tolerances.
	visible, wanted := 10*c.feastol, 1.0
	if x != nil {
		wanted = visible / -held.At(x)
	}
	cut.Form = held.Scaled(scaleOf(held, box, wanted))
	cut.Opaque = cut.Opaque || isWide(cut.Form)
	if !clean(&cut.Form, box) || !cut.Lasting && isTooSteep(cut.Form, box) {
		return nil
	}
	if x == nil {
		return []Cut{cut}
	}
	isVisible := -cut.At(x) > visible/5+tolerance.RoundOff*cut.Magnitude(x)
	if !isVisible || repeatsBound(cut.Form, c.m.Node) {
		return nil
	}
	return []Cut{cut}
}

// repeatsBound reports a row of one column that its bound implies. Only the LP's noise violates
// it, and SCIP would drop it and be left with a point that is neither feasible nor cut off.
func repeatsBound(row linear.Form, box lifting.Box) bool {
	if len(row.Index) != 1 {
		return false
	}
	least, _ := row.Range(box.Lower, box.Upper)
	return least >= -tolerance.Gap*math.Abs(row.Coefs[0])
}

// scaleOf brings a row's numbers to where an LP works well, and towards the wanted factor if that is above 1.
func scaleOf(row linear.Form, box lifting.Box, wanted float64) float64 {
	const comfortable, maxMagnification = 1e6, 1e4
	const leastEffect = 0.001 // of a column on the row, for its coefficient to matter
	size, smallest := math.Abs(row.Constant)/100, math.Inf(1)
	for k, column := range row.Index {
		coef := math.Abs(row.Coefs[k])
		size = max(size, coef)
		if coef*(box.Upper[column]-box.Lower[column]) > leastEffect {
			smallest = min(smallest, coef)
		}
	}
	if size > comfortable {
		return min(1, max(comfortable/size, tolerance.Indistinct/smallest))
	}
	return max(1, min(max(min(wanted, maxMagnification), tolerance.Visible/smallest), comfortable/10/size))
}

// isWide reports coefficients so far apart that SCIP's separators would take some for zero.
func isWide(row linear.Form) bool {
	const small, large = 0.0001, 1000
	return slices.ContainsFunc(row.Coefs, func(coef float64) bool { return math.Abs(coef) < small }) &&
		slices.ContainsFunc(row.Coefs, func(coef float64) bool { return math.Abs(coef) > large })
}

// isTooSteep reports a continuous column whose coefficient is so small beside the others that
// the LP solver returns wrong optima. Branching does without the row.
func isTooSteep(row linear.Form, box lifting.Box) bool {
	const steepest = 1e12
	largest, continuous := 0.0, 0.0
	for k, column := range row.Index {
		largest = max(largest, math.Abs(row.Coefs[k]))
		if box.Continuous[column] {
			continuous = max(continuous, math.Abs(row.Coefs[k]))
		}
	}
	return continuous > 0 && largest > steepest*continuous
}

// temper shrinks the coefficients of integer columns that dwarf the rest of the
// row. Such rows are valid, but their errors in the LP can lose the optimum.
func temper(row *linear.Form, box lifting.Box, x []float64) {
	const dwarfs = 30 // ordinary cuts stay as the paper has them
	// ends are the bounds at which an entry is least and largest.
	ends := func(k int) (least, largest float64) {
		if column := row.Index[k]; row.Coefs[k] > 0 {
			return box.Lower[column], box.Upper[column]
		}
		return box.Upper[row.Index[k]], box.Lower[row.Index[k]]
	}
	// change keeps the entry's value at one bound.
	change := func(k int, size, pivot float64) {
		coef := math.Copysign(size, row.Coefs[k])
		shift := (row.Coefs[k] - coef) * pivot
		row.Constant = row.Constant + shift + tolerance.SumNoise*math.Abs(shift)
		row.Coefs[k] = coef
	}
	span := 0.0
	for k, column := range row.Index {
		if box.Continuous[column] {
			span += math.Abs(row.Coefs[k]) * (box.Upper[column] - box.Lower[column])
		}
	}
	// A step that tightens the row far beyond what the continuous columns span may tighten it less.
	shortfall, limit := 0.0, dwarfs*max(1, span)
	for k, column := range row.Index {
		least, largest := ends(k)
		if !box.Continuous[column] && math.Abs(row.Coefs[k]) > limit && math.Abs(x[column]-largest) < 0.5 {
			change(k, limit, largest)
		}
		shortfall -= row.Coefs[k] * least
	}
	// A step that makes the row redundant need do no more than that.
	shortfall += tolerance.Slack(tolerance.Gap, row.Constant) - row.Constant
	for k, column := range row.Index {
		if least, _ := ends(k); !box.Continuous[column] && shortfall > 0 && math.Abs(row.Coefs[k]) > dwarfs*max(1, shortfall) {
			change(k, shortfall, least)
		}
	}
}

// clean brings the coefficients into range, paying for each change in the constant
// through the column's bounds. It returns false if that is not possible.
func clean(row *linear.Form, box lifting.Box) bool {
	kept := 0
	for k, column := range row.Index {
		coef := row.Coefs[k]
		lower := box.Lower[column]
		upper := box.Upper[column]
		// price is the most by which the row can fall when coef is changed.
		price := func(changed float64) float64 {
			if changed < coef {
				return (coef - changed) * upper
			}
			return (coef - changed) * lower
		}
		changed := coef
		switch size := math.Abs(coef); {
		case coef == 0:
		case lower == upper || size < smallestCoef && math.Abs(price(0)) < tolerance.Indistinct:
			changed = 0
		case size < smallestCoef && linear.Finite(price(math.Copysign(smallestCoef, coef))):
			changed = math.Copysign(smallestCoef, coef)
		case size < smallestCoef:
			changed = 0
		case size > largestCoef:
			changed = math.Copysign(largestCoef, coef)
		}
		if changed != coef {
			row.Constant += price(changed) + tolerance.Cancellation(math.Abs(price(changed)))
		}
		if changed != 0 {
			row.Index[kept], row.Coefs[kept] = column, changed
			kept++
		}
	}
	row.Index = row.Index[:kept]
	row.Coefs = row.Coefs[:kept]
	return math.Abs(row.Constant) < largestConstant && row.IsFinite()
}
