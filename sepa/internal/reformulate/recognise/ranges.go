package recognise

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// analyse proves a part's curvature over the box. Where that fails or is not concave, the rows may keep
// the argument in a better place, as a capacity keeps a load away from the pole of its queue.
func (r *Rewriter[E]) analyse(part detect.Part) (*curve.Function, error) {
	f, err := curve.Analyse(part.Function, part.Lo, part.Hi)
	if err == nil && f.IsConcave() {
		return f, nil
	}
	if errors.Is(err, curve.ErrDomain) {
		// A term with no value anywhere in its range makes the model infeasible. SCIP would make a row of NaN of it.
		if elsewhere, ok := definedOnlyElsewhere(part); ok {
			f, err = elsewhere, nil
		}
	} else if lo, hi := r.rangeByRows(part.Form, part.Lo, part.Hi); lo < hi && (part.Lo < lo || hi < part.Hi) {
		if narrow, narrowErr := curve.Analyse(part.Function, lo, hi); narrowErr == nil && (err != nil || narrow.IsConcave()) {
			f, err = narrow, nil
		}
	}
	return f, err
}

// rangeByRows narrows a form's range by writing it as a multiple of a row plus a rest.
func (r *Rewriter[E]) rangeByRows(form linear.Form, lo, hi float64) (float64, float64) {
	const maxRows = 8
	if len(form.Index) == 0 || int(slices.Max(form.Index)) >= r.m.Columns() {
		return lo, hi
	}
	form, _ = r.definitions.Expand(form, 0)
	if len(form.Index) < 2 {
		return lo, hi
	}
	rows, coefs := r.m.InRows().Of(form.Index[0])
	for k, tried := 0, 0; k < len(rows) && tried < maxRows; k++ {
		row, factor := r.m.Rows[rows[k]], form.Coefs[0]/coefs[k]
		if len(row.Index) < len(form.Index) || len(row.Index) > 2*len(form.Index) {
			continue
		}
		tried++
		rest := form.Scaled(1)
		rest.AddScaled(row.Form, -factor)
		r.scratch.Merge(&rest)
		least, most := rest.Range(r.box.Lower, r.box.Upper)
		a := min(factor*row.LHS, factor*row.RHS)
		b := max(factor*row.LHS, factor*row.RHS)
		lo, hi = max(lo, blurredSum(a, least, -1)), min(hi, blurredSum(b, most, 1))
	}
	return lo, hi
}

// blurredSum errs outward, except at zero: a pole is there, and the row stops at it. It errs by round-off only, since
// the result may become a variable's bound, and SCIP's presolving errs on a bound that is just over its epsilon from the true one.
func blurredSum(a, b, outward float64) float64 {
	switch size := math.Abs(a) + math.Abs(b); {
	case !linear.Finite(size):
		return math.Inf(int(outward))
	case math.Abs(a+b) <= tolerance.Gap*size:
		return 0
	default:
		return a + b + outward*tolerance.RoundOff*size
	}
}

// offPoles moves each end of an integer argument's range one step inward, if the function is
// infinitely good there, as -log(z) is at 0. Such a point has no value, and would otherwise be the optimum.
func (r *Rewriter[E]) offPoles(part detect.Part) (narrowed detect.Part, hasPole bool) {
	return r.offEnds(part, func(value float64) bool { return math.IsInf(value, 1) })
}

func (r *Rewriter[E]) offEnds(part detect.Part, isExcluded func(value float64) bool) (narrowed detect.Part, hasMoved bool) {
	isPole := func(end float64) bool { return linear.Finite(end) && isExcluded(part.Function.Value(end)) }
	atLo, atHi := isPole(part.Lo), isPole(part.Hi)
	isOnColumns := len(part.Form.Index) > 0 && int(slices.Max(part.Form.Index)) < r.m.Columns()
	if !atLo && !atHi || part.Floor != 0 || !isOnColumns {
		return part, false
	}
	form, _ := r.definitions.Expand(part.Form, 0)
	lo, hi := form.Range(r.box.Lower, r.box.Upper)
	step := r.m.SmallestStep(form)
	if !(0 < step && 2*step <= hi-lo) {
		return part, false
	}
	narrowed = part
	if atLo && lo == part.Lo {
		narrowed.Lo += step
	}
	if atHi && hi == part.Hi {
		narrowed.Hi -= step
	}
	return narrowed, narrowed.Lo != part.Lo || narrowed.Hi != part.Hi
}

// poleRows keeps the integer arguments of a constraint that stays with SCIP from where it has no value.
// SCIP's tolerance would let it take log(0) for a number.
func (r *Rewriter[E]) poleRows(parts []detect.Part) (rows []linear.Row) {
	for _, part := range parts {
		narrowed, hasPole := r.offEnds(part, func(value float64) bool { return math.IsInf(value, 0) })
		if row := linear.NewRow(narrowed.Lo, part.Form.Scaled(1), narrowed.Hi); hasPole && row.IsVisible() {
			rows = append(rows, row.Visible())
		}
	}
	return rows
}

// definedOnlyElsewhere looks near the range too, since only a finite one can be split by curvature.
func definedOnlyElsewhere(part detect.Part) (*curve.Function, bool) {
	const near = 100 // times the size of the range
	for _, margin := range [2]float64{math.Inf(1), near * (1 + math.Abs(part.Lo) + math.Abs(part.Hi))} {
		f, err := curve.Analyse(part.Function, part.Lo-margin, part.Hi+margin)
		if err == nil && (f.Lo > part.Hi || f.Hi < part.Lo) {
			return f, true
		}
	}
	return nil, false
}
