package detect

import (
	"errors"
	"slices"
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

// addRatio adds a product of one factor and the reciprocal of another, and reports whether it was that.
func (w *walker[E]) addRatio(into *sum, product factors[E]) (isRatio bool) {
	below := slices.IndexFunc(product.nodes, func(n Node[E]) bool { return n.Operator == "pow" && n.Value == -1 })
	if len(product.nodes) != 2 || below < 0 {
		return false
	}
	var r ratio
	err := errors.Join(
		w.add(&r.numerator, product.nodes[1-below], product.scale, product.depths[1-below]),
		w.addChild(&r.denominator, product.nodes[below], 0, 1, product.depths[below]),
	)
	if err != nil || len(r.numerator.ratios)+len(r.denominator.ratios) > 0 || w.shareOneForm(r.numerator, r.denominator) {
		return false
	}
	into.ratios = append(into.ratios, r)
	return true
}

func (w *walker[E]) shareOneForm(a, b sum) bool {
	above, aboveErr := w.collapse(a)
	below, belowErr := w.collapse(b)
	if belowErr == nil && len(below.form.Index) == 0 {
		return true
	}
	_, err := w.align(&above.form, below)
	return errors.Join(aboveErr, belowErr, err) == nil
}
