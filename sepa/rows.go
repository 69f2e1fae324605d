package sepa

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
)

// cut is 0 <= constant + sum coef[i] * x[index[i]]. A column may appear twice.
type cut struct {
	constant float64
	index    []int32
	coef     []float64
	opaque   bool // SCIP's separators should not build on it
}

func (c *cut) reset() { c.constant, c.index, c.coef = 0, c.index[:0], c.coef[:0] }

// subtract moves weight * left to the right-hand side.
func (c *cut) subtract(left detect.Form, weight float64) {
	c.constant -= weight * left.Constant
	for k, column := range left.Index {
		c.index, c.coef = append(c.index, column), append(c.coef, -weight*left.Coefs[k])
	}
}

func (c *cut) scale(factor float64) {
	c.constant *= factor
	for i := range c.coef {
		c.coef[i] *= factor
	}
}

func (c *cut) form() detect.Form {
	return detect.Form{Index: c.index, Coefs: c.coef, Constant: c.constant}
}

// violation is positive if the cut removes x.
func (c *cut) violation(x []float64) float64 {
	return -c.form().At(x)
}

// The range of coefficients that an LP row may have. SCIP silently drops smaller ones.
const (
	smallestCoef = 2e-9
	largestCoef  = 1e8
)

// temper shrinks the coefficients of integer columns that dwarf the rest of the
// row. Such rows are valid, but their errors in the LP can lose the optimum.
func (c *cut) temper(box lifting.Box, x []float64) {
	const dwarfs = 30 // ordinary cuts stay as the paper has them
	// ends are the bounds at which an entry is least and largest.
	ends := func(i int) (least, largest float64) {
		if column := c.index[i]; c.coef[i] > 0 {
			return box.Lower[column], box.Upper[column]
		}
		return box.Upper[c.index[i]], box.Lower[c.index[i]]
	}
	// change keeps the entry's value at one bound.
	change := func(i int, size, pivot float64) {
		coef := math.Copysign(size, c.coef[i])
		shift := (c.coef[i] - coef) * pivot
		c.constant, c.coef[i] = c.constant+shift+1e-15*math.Abs(shift), coef
	}
	span := 0.0
	for i, column := range c.index {
		if box.Continuous[column] {
			span += math.Abs(c.coef[i]) * (box.Upper[column] - box.Lower[column])
		}
	}
	// A step that tightens the row far beyond what the continuous columns span may tighten it less.
	shortfall, limit := 0.0, dwarfs*max(1, span)
	for i, column := range c.index {
		least, largest := ends(i)
		if !box.Continuous[column] && math.Abs(c.coef[i]) > limit && math.Abs(x[column]-largest) < 0.5 {
			change(i, limit, largest)
		}
		shortfall -= c.coef[i] * least
	}
	// A step that makes the row redundant need do no more than that.
	shortfall -= c.constant
	shortfall += 1e-9 * (1 + math.Abs(c.constant))
	for i, column := range c.index {
		if least, _ := ends(i); !box.Continuous[column] && shortfall > 0 && math.Abs(c.coef[i]) > dwarfs*max(1, shortfall) {
			change(i, shortfall, least)
		}
	}
}

// clean brings the coefficients into range, paying for each change in the constant
// through the column's bounds. It returns false if that is not possible.
func (c *cut) clean(box lifting.Box) bool {
	kept := 0
	for i, column := range c.index {
		coef, lower, upper := c.coef[i], box.Lower[column], box.Upper[column]
		// price is the most by which the right-hand side can fall when coef is changed.
		price := func(changed float64) float64 {
			if changed < coef {
				return (coef - changed) * upper
			}
			return (coef - changed) * lower
		}
		changed := coef
		switch size := math.Abs(coef); {
		case coef == 0:
		case lower == upper || size < smallestCoef && math.Abs(price(0)) < 1e-7:
			changed = 0
		case size < smallestCoef && finite(price(math.Copysign(smallestCoef, coef))):
			changed = math.Copysign(smallestCoef, coef)
		case size < smallestCoef:
			changed = 0
		case size > largestCoef:
			changed = math.Copysign(largestCoef, coef)
		}
		if changed != coef {
			c.constant += price(changed)
		}
		if changed != 0 {
			c.index[kept], c.coef[kept] = column, changed
			kept++
		}
	}
	c.index, c.coef = c.index[:kept], c.coef[:kept]
	return math.Abs(c.constant) < hugeBound
}

// visibleViolation is how much a row must be violated for the LP to react surely, in feasibility tolerances.
const (
	visibleViolation = 10
	maxMagnification = 1e4
)

// addCut cleans a cut and passes it to the LP. If x is given, the cut is magnified
// until the LP will see that it is violated, and dropped if it is not.
func (p *Plugin) addCut(m *model, c *cut, name string, x []float64) (scipgo.Result, error) {
	form := c.form()
	m.scratch.Merge(&form)
	c.index, c.coef = form.Index, form.Coefs
	visible := visibleViolation * m.scip.Feastol()
	if x != nil {
		c.temper(m.box, x)
		largest := 1.0
		for _, coef := range c.coef {
			largest = max(largest, math.Abs(coef))
		}
		if violation := c.violation(x); violation > 0 && violation < visible {
			c.scale(max(1, min(visible/violation, maxMagnification, 1e5/largest)))
		}
	}
	if !c.clean(m.box) || x != nil && !(c.violation(x) > visible/5) {
		return scipgo.DidNotFind, nil
	}
	c.scale(-1)
	row := scipgo.Row{Name: name, Form: m.linear(c.form()), Force: true, Opaque: c.opaque}
	return p.scip.AddCut(row)
}

// addTangent adds the tangent of a term's true function at the argument z.
func (p *Plugin) addTangent(m *model, t *term, z float64, x []float64) (scipgo.Result, error) {
	exact := t.Term
	exact.F = t.curve
	c := cut{index: append([]int32(nil), t.Index...), coef: make([]float64, len(t.Index))}
	var ok bool
	if c.constant, ok = exact.Tangent(z, c.coef); !ok {
		return scipgo.DidNotFind, nil
	}
	c.subtract(t.left, 1)
	result, err := p.addCut(m, &c, "concave_tangent", x)
	if result != scipgo.DidNotFind {
		p.stats.Cuts.Tangent++
	}
	return result, err
}

// addDomainCut keeps a term's argument within its curve's interval.
func (p *Plugin) addDomainCut(m *model, t *term, x []float64) (scipgo.Result, error) {
	c := cut{constant: t.Offset - t.curve.Lo, index: append([]int32(nil), t.Index...), coef: append([]float64(nil), t.Coef...)}
	if z := t.Argument(x); z > t.curve.Hi {
		c.constant = t.Offset - t.curve.Hi
		c.scale(-1)
	} else if z >= t.curve.Lo {
		return scipgo.DidNotFind, nil
	}
	return p.addCut(m, &c, "concave_domain", x)
}
