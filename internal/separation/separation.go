// Package separation finds the best lifted cut for one term that is given as a formula. It needs no solver.
package separation

import (
	"fmt"
	"math"
	"sync"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
)

// formula is a parsed one, with its proof if it is concave on all of its domain.
type formula struct {
	expr    *curve.Expr
	concave *curve.Concave
}

// known spares a callback the parsing and the proof.
var known = struct {
	sync.Mutex
	formulas map[string]formula
}{formulas: map[string]formula{}}

func formulaOf(text string) (formula, error) {
	const mostKept = 4096
	known.Lock()
	defer known.Unlock()
	if f, isKnown := known.formulas[text]; isKnown {
		return f, nil
	}
	expr, err := curve.Parse(text)
	if err != nil {
		return formula{}, err
	}
	f := formula{expr: expr}
	if whole, err := curve.Analyse(expr, math.Inf(-1), math.Inf(1)); err == nil && whole.IsConcave() {
		f.concave = whole.Envelope(whole.Lo, whole.Hi)
	}
	if len(known.formulas) == mostKept {
		clear(known.formulas)
	}
	known.formulas[text] = f
	return f, nil
}

// above is concave, finite and no less than the formula from lo to hi.
func (f formula) above(lo, hi float64) (lifting.Func, error) {
	envelope := f.concave
	if envelope == nil {
		analysed, err := curve.Analyse(f.expr, lo, hi)
		if err != nil {
			return nil, fmt.Errorf("it is refused for z from %g to %g: %w", lo, hi, err)
		}
		envelope = analysed.Envelope(lo, hi)
	}
	isFinite := func(z float64) bool { return math.IsInf(z, 0) || !math.IsInf(envelope.Value(z), 0) }
	if envelope == nil || !isFinite(lo) || !isFinite(hi) {
		return nil, fmt.Errorf("it is not finite for every z from %g to %g: shift it, or narrow the bounds", lo, hi)
	}
	return envelope, nil
}

// Best is the cut w <= f(a'x) that is lowest at the point, for integer x. It tries the 32 likeliest seeds. A
// function that is not concave gets the cuts of its envelope. The point is first moved into its bounds.
func Best(text string, a, point, lower, upper []float64) (lifting.Cut, error) {
	const seeds, moves = 32, 8
	f, err := formulaOf(text)
	if err != nil {
		return lifting.Cut{}, fmt.Errorf("f: %w", err)
	}
	variables, inside := make([]lifting.Variable, len(a)), make([]float64, len(a))
	lo, hi := 0.0, 0.0
	for i, coef := range a {
		if err := check(i, coef, point[i], lower[i], upper[i]); err != nil {
			return lifting.Cut{}, err
		}
		variables[i] = lifting.Variable{Coef: coef, Lower: lower[i], Upper: upper[i]}
		inside[i] = max(lower[i], min(upper[i], point[i]))
		if coef != 0 {
			lo += min(coef*lower[i], coef*upper[i])
			hi += max(coef*lower[i], coef*upper[i])
		}
	}
	above, err := f.above(lo, hi)
	if err != nil {
		return lifting.Cut{}, fmt.Errorf("f: %w", err)
	}
	if lo == hi {
		return lifting.Cut{Constant: above.Value(lo), Coef: make([]float64, len(a))}, nil
	}
	set, err := lifting.NewSet(above, 0, variables)
	if err != nil {
		return lifting.Cut{}, err
	}
	return set.Separate(inside, lifting.Rule{Seeds: seeds, Moves: moves})
}

func check(i int, coef, value, lower, upper float64) error {
	switch {
	case coef-coef != 0:
		return fmt.Errorf("a[%d] is %g", i, coef)
	case value-value != 0:
		return fmt.Errorf("point[%d] is %g", i, value)
	case !(lower <= upper) || lower != math.Round(lower) || upper != math.Round(upper):
		return fmt.Errorf("lower[%d] and upper[%d] must be whole numbers in that order, not %g and %g", i, i, lower, upper)
	}
	return nil
}
