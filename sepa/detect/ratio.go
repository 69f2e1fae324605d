package detect

import (
	"errors"
)

// Ratio is Numerator / Denominator. Neither has an Outer function.
type Ratio struct{ Numerator, Denominator Parts }

// ratio is that before its sums are tidied.
type ratio struct{ numerator, denominator sum }

// Ratios writes e as a rest plus ratios of two sums that are no function of one form. ok is false if there is no such ratio.
func (d *Detector[E]) Ratios(e E) (rest Parts, ratios []Ratio, ok bool) {
	w := walker[E]{Detector: d, root: 1, factors: true, divides: true}
	var reduced sum
	if err := w.add(&reduced, d.Read(e), 1, 0); err != nil || len(reduced.ratios) == 0 {
		return Parts{}, nil, false
	}
	rest, err := w.export(reduced)
	for _, r := range reduced.ratios {
		numerator, aboveErr := w.export(r.numerator)
		denominator, belowErr := w.export(r.denominator)
		ratios = append(ratios, Ratio{numerator, denominator})
		err = errors.Join(err, aboveErr, belowErr)
	}
	return rest, ratios, err == nil && len(w.positive) == 0 && !w.hasZeroPower
}

func isReciprocal[E any](node Node[E]) bool { return node.Operator == "pow" && node.Value == -1 }

// addRatio adds a product of one factor and the reciprocal of another, and reports whether it was that.
func (w *walker[E]) addRatio(into *sum, product factors[E]) (isRatio bool) {
	var above, below []sum // the factors that vary
	scale := product.scale
	for i, node := range product.nodes {
		var s sum
		var err error
		if isReciprocal(node) {
			err = w.addChild(&s, node, 0, 1, product.depths[i])
		} else {
			err = w.add(&s, node, 1, product.depths[i])
		}
		switch isConstant := s.isLinear() && len(s.linear.Index) == 0; {
		case err != nil || len(s.ratios) > 0:
			return false
		case isConstant && isReciprocal(node):
			scale /= s.linear.Constant
		case isConstant:
			scale *= s.linear.Constant
		case isReciprocal(node):
			below = append(below, s)
		default:
			above = append(above, s)
		}
	}
	if len(above) != 1 || len(below) != 1 || w.shareOneForm(above[0], below[0]) {
		return false
	}
	r := ratio{denominator: below[0]}
	if r.numerator.addScaled(above[0], scale) != nil {
		return false
	}
	into.ratios = append(into.ratios, r)
	return true
}

func (w *walker[E]) shareOneForm(a, b sum) bool {
	above, aboveErr := w.collapse(a)
	below, belowErr := w.collapse(b)
	_, err := w.align(&above.form, below)
	return errors.Join(aboveErr, belowErr, err) == nil
}
