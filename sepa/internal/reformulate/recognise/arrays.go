package recognise

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// TermsOf makes a term f(form) of each form, which it changes. They share one analysis of f: on its whole
// domain if it is concave there, and else on what the forms can reach within the bounds.
func TermsOf(f *curve.Expr, forms []linear.Form, lower, upper []float64, isEquation bool) ([]model.Term, error) {
	if len(forms) == 0 {
		return nil, nil
	}
	lo, hi := reachOf(forms, lower, upper)
	standard, slope, intercept := f.Standardize(max(lo, min(hi, 1)))
	for j := range forms {
		floats.Scale(slope, forms[j].Coefs)
		forms[j].Constant = slope*forms[j].Constant + intercept
	}
	shared, err := curve.Analyse(standard, math.Inf(-1), math.Inf(1))
	from, to := reachOf(forms, lower, upper)
	if err != nil || !shared.IsConcave() {
		shared, err = curve.Analyse(standard, from, to)
	}
	if err != nil {
		return nil, fmt.Errorf("it is refused for z from %g to %g: %w", lo, hi, err)
	}
	terms := make([]model.Term, len(forms))
	for j, form := range forms {
		terms[j] = model.Term{Curve: shared, Form: form}
		if shared.IsConcave() && !isEquation {
			continue
		}
		from, to := form.Range(lower, upper)
		terms[j].Curve = shared.Within(from, to)
		if isEquation && !linear.Finite(to-from) || terms[j].Curve.Envelope(from, to) == nil {
			return nil, fmt.Errorf("with this sense it needs a finite range of z, and finite values there, which row %d lacks; bound its variables", j)
		}
	}
	return terms, nil
}

func reachOf(forms []linear.Form, lower, upper []float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, form := range forms {
		from, to := form.Range(lower, upper)
		lo, hi = min(lo, from), max(hi, to)
	}
	return lo, hi
}
