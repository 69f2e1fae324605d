package detect

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
)

// addInlined adds a function or a product with the columns in it replaced by what they are known to be. It
// adds nothing and returns false if there is no such column, or the result is no function of one form with a proven curvature.
func (w *walker[E]) addInlined(into *sum, node Node[E], scale float64, depth int) bool {
	const deepest = 4 // at which it is tried, since each try reads all that is below
	if len(w.Known) == 0 || w.inlines || w.nesting > deepest {
		return false
	}
	trial := walker[E]{Detector: w.Detector, root: w.root, inlines: true}
	var inlined sum
	if err := trial.add(&inlined, node, scale, depth); err != nil || !trial.hasInlined || len(trial.positive) > 0 || trial.hasZeroPower {
		return false
	}
	if !trial.hasCombined || slices.ContainsFunc(inlined.parts, w.resistsAnalysis) {
		return false
	}
	for i := range inlined.parts {
		inlined.parts[i].composed = true
	}
	w.variables += trial.variables
	return into.addScaled(inlined, 1) == nil
}

func (w *walker[E]) resistsAnalysis(p part) bool {
	lo, hi := p.form.Range(w.Lower, w.Upper)
	_, err := curve.Analyse(p.f, lo, hi)
	return err != nil
}

// addKnown adds the function that a column is known to be, if there is one and it is wanted.
func (w *walker[E]) addKnown(into *sum, column int32, scale float64) bool {
	if !w.inlines {
		return false
	}
	known, isKnown := w.Known[column]
	if !isKnown {
		return false
	}
	w.hasInlined = true
	form := Form{Index: known.Form.Index, Coefs: known.Form.Coefs}
	f := curve.Scale(known.Function.Substitute(1, known.Form.Constant), scale, 0)
	into.parts = append(into.parts, part{form: form, f: f})
	return true
}
