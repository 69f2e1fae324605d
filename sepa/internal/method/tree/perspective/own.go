package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// ownTerms are those of one amount each, other than squares.
type ownTerms struct {
	terms     []ownTerm
	of        [][]int32 // by amount
	convex    []int32   // those that are not concave
	catalogue shape.Catalogue
}

// ownTerm is weight * (curve(coef * x + shift) - atRest) in one sum.
type ownTerm struct {
	curve               *curve.Function
	amount              int32
	sum                 int
	weight, coef, shift float64
	atRest              float64 // is zero for an amount that cannot be off
	shape               int32   // if it is concave, with this factor
	factor              float64
}

// addOwnTerm returns what the sum gets as a constant.
func (p *Relaxation) addOwnTerm(t model.Term, argument linear.Form, weight float64) float64 {
	i, number := argument.Index[0], int32(len(p.own.terms))
	own := ownTerm{curve: t.Curve, amount: i, sum: len(p.sums), weight: weight, coef: argument.Coefs[0], shift: argument.Constant}
	if s := p.domains.SwitchOf[i]; s >= 0 {
		own.atRest = t.Curve.Value(own.shift)
		if !linear.Finite(own.atRest) {
			own.atRest = 0
			p.lower[s] = 1
		}
	}
	if t.Curve.IsConcave() {
		own.shape, own.factor = p.own.catalogue.Add(p.model.Model, t, false)
	} else {
		p.own.convex = append(p.own.convex, number)
	}
	p.own.terms = append(p.own.terms, own)
	p.own.of[i] = append(p.own.of[i], number)
	return weight * own.atRest
}

// rangeIn is that of the argument where the amount is on.
func (t *ownTerm) rangeIn(n *dfs.Node) (lo, hi float64) {
	a, b := t.coef*n.Lower[t.amount]+t.shift, t.coef*n.Upper[t.amount]+t.shift
	return min(a, b), max(a, b)
}

// envelope is a concave function above a term on a range of its argument, or nil if none is finite.
type envelope struct {
	*curve.Concave
	lo, hi float64
}

// ownEvaluator evaluates the amounts' own terms at one node.
type ownEvaluator struct {
	problem   *Relaxation
	envelopes []envelope // by term
	lifts     []liftOfSum
	isLifted  []bool // by amount: the lifts' corrections count among its own terms
	work      int
}

type liftOfSum struct {
	sum int
	*lift
}

// hasOnlySquares reports that an amount's own terms have a closed form.
func (o *ownEvaluator) hasOnlySquares(i int32) bool {
	return len(o.problem.own.of[i]) == 0 && !o.isLifted[i]
}

// enter returns false if some term has no finite envelope on the node's box.
func (o *ownEvaluator) enter(n *dfs.Node) bool {
	isFinite := true
	for _, k := range o.problem.own.convex {
		t, known := &o.problem.own.terms[k], &o.envelopes[k]
		if lo, hi := t.curve.Clip(t.rangeIn(n)); known.Concave == nil || lo != known.lo || hi != known.hi {
			*known = envelope{t.curve.Envelope(lo, hi), lo, hi}
		}
		isFinite = isFinite && known.Concave != nil
	}
	o.work += 20 * len(o.problem.own.convex)
	return isFinite
}

// termAt is concave in x, and no less than the k-th term.
func (o *ownEvaluator) termAt(k int32, x float64) (value, slope float64) {
	own := &o.problem.own
	t := &own.terms[k]
	z := t.coef*x + t.shift
	o.work += 3
	if t.curve.IsConcave() {
		value, slope = own.catalogue.Shapes[t.shape].At(z)
		return t.weight * (t.factor*value - t.atRest), t.weight * t.factor * slope * t.coef
	}
	above := &o.envelopes[k]
	inside := linear.Clamp(z, above.lo, above.hi)
	value, slope = above.Value(inside), above.F.Slope(inside)
	return t.weight * (value + slope*(z-inside) - t.atRest), t.weight * slope * t.coef
}

// excessAt is by how much the envelope lies above the k-th term.
func (o *ownEvaluator) excessAt(k int32, x float64) float64 {
	t := &o.problem.own.terms[k]
	above, _ := o.termAt(k, x)
	return above - t.weight*(t.curve.Value(t.coef*x+t.shift)-t.atRest)
}

// at adds up an amount's own terms, squares and corrections, with a weight for each sum.
func (o *ownEvaluator) at(i int32, x float64, weights []float64) (value, slope float64) {
	value, slope = o.writtenAt(i, x, weights)
	lifted := o.correctionAt(i, x, weights)
	return value + lifted.value, slope + lifted.slope
}

func (o *ownEvaluator) correctionAt(i int32, x float64, weights []float64) (total correction) {
	if !o.isLifted[i] {
		return total
	}
	for _, l := range o.lifts {
		if weight := weights[l.sum]; weight != 0 {
			part := l.at(i, x)
			total.value += weight * part.value
			total.slope += weight * part.slope
			total.bend += weight * part.bend
		}
	}
	return total
}

// writtenAt leaves the corrections out.
func (o *ownEvaluator) writtenAt(i int32, x float64, weights []float64) (value, slope float64) {
	p := o.problem
	for s, weight := range weights {
		slope -= weight * p.sums[s].bend[i] * x
	}
	value = slope * x / 2
	for _, k := range p.own.of[i] {
		if weight := weights[p.own.terms[k].sum]; weight != 0 {
			termValue, termSlope := o.termAt(k, x)
			value += weight * termValue
			slope += weight * termSlope
		}
	}
	return value, slope
}

// bendAt is minus the second derivative.
func (o *ownEvaluator) bendAt(i int32, x, width float64, weights []float64) float64 {
	return o.writtenBendAt(i, x, width, weights) + o.correctionAt(i, x, weights).bend
}

func (o *ownEvaluator) writtenBendAt(i int32, x, width float64, weights []float64) (bend float64) {
	p := o.problem
	if len(p.own.of[i]) == 0 {
		for s, weight := range weights {
			bend += weight * p.sums[s].bend[i]
		}
		return bend
	}
	step := tolerance.DifferenceStep * (math.Abs(x) + min(1, width))
	_, before := o.writtenAt(i, x, weights)
	_, after := o.writtenAt(i, x+step, weights)
	bend = (before - after) / step
	if bend > 0 && linear.Finite(bend) {
		return bend
	}
	return 0
}
