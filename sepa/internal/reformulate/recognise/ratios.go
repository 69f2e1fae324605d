package recognise

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

var errRestated = errors.New("it holds ratios of two sums, which are restated for an inner solve")

// planRatios handles a constraint with ratios of two sums. ok is false if it has none, or none that is of use.
func (r *Rewriter[E]) planRatios(source Source[E], s reading) (plan Plan, ok bool) {
	rest, ratios, outer := s.sum, []detect.Ratio(nil), (*curve.Expr)(nil)
	if s.err != nil || s.sum.Outer != nil {
		rest, ratios, ok = r.detector.Ratios(source.Expr)
	} else {
		rest, ratios, outer, ok = asLogOfRatio(s.sum)
	}
	if !ok {
		return plan, false
	}
	b := fractionBuilder[E]{rewriter: r, fraction: model.Fraction{Outer: outer}}
	for i := range ratios {
		if !b.addRatio(&ratios[i]) {
			return plan, false
		}
	}
	if outer != nil {
		rows, err := r.keepPositive(ratios[0].Numerator.Linear)
		if err != nil {
			return plan, false
		}
		b.fraction.Domain = append(b.fraction.Domain, rows...)
	}
	if outer == nil && len(ratios) == 1 && len(rest.Parts)+len(rest.Linear.Index) == 0 {
		return r.planMultiplied(ratios[0], &b.fraction, source.LHS-rest.Linear.Constant, source.RHS-rest.Linear.Constant)
	}
	f := &b.fraction
	around, ok := b.formOf(rest)
	f.Row = linear.NewRow(source.LHS, around, source.RHS)
	f.IsObjective = len(ratios) == 1 && len(f.Index) == 1 && f.Index[0] >= 0 && r.isPushedAgainst(f.Row)
	plan = r.planTerms(source, s) // also beside a restatement, since SCIP would multiply the ratios out, which takes long
	plan.Rows = append(plan.Rows, f.Domain...)
	if ok && r.MayRestate && (f.IsObjective || f.IsOverDigits(r.m.Box)) {
		plan.Fraction = f
	}
	if plan.Reason != nil && plan.Fraction != nil {
		plan.Reason = errRestated
	}
	return plan, true
}

// isPushedAgainst reports that the row's one column is the objective, and that the row stops it.
func (r *Rewriter[E]) isPushedAgainst(row linear.Row) bool {
	column := row.Index[0]
	return model.Sides(row)&model.Up.Through(row.Coefs[0]*r.m.Profit[column]) != 0 && r.m.IsAloneInObjective(column)
}

// asLogOfRatio recognises c log(N) - c log(D).
func asLogOfRatio(s detect.Parts) (rest detect.Parts, ratios []detect.Ratio, outer *curve.Expr, ok bool) {
	if len(s.Parts) != 2 {
		return rest, nil, nil, false
	}
	var sums [2]detect.Parts
	var weights [2]float64
	rest.Linear = s.Linear
	for i, part := range s.Parts {
		slope, intercept, isLog := part.Function.AsLogarithm()
		if !isLog || slope != 1 || intercept != 0 || part.Floor != 0 {
			return rest, nil, nil, false
		}
		sums[i].Linear = part.Form
		weights[i] = part.Function.Slope(1)
		rest.Linear.Constant += part.Function.Value(1)
	}
	ratio := detect.Ratio{Numerator: sums[0], Denominator: sums[1]}
	if weights[0] < 0 {
		ratio = detect.Ratio{Numerator: sums[1], Denominator: sums[0]}
	}
	outer = curve.Scale(curve.Log(curve.Line(1, 0)), math.Abs(weights[0]), 0)
	return rest, []detect.Ratio{ratio}, outer, weights[0] == -weights[1]
}

// planMultiplied writes N / D >= r as N - rD >= 0, in units of the least D so that no tolerance grows.
func (r *Rewriter[E]) planMultiplied(ratio detect.Ratio, f *model.Fraction, lhs, rhs float64) (plan Plan, ok bool) {
	unit := min(1, f.Ratios[0].Least)
	excess := func(level float64) detect.Parts {
		return added(scaled(ratio.Numerator, 1/unit), scaled(ratio.Denominator, -level/unit))
	}
	var rows []linear.Row
	for i, level := range [2]float64{lhs, rhs} {
		if !linear.Finite(level) {
			continue
		}
		sum := scaled(excess(level), float64(1-2*i))
		r.scratch.Merge(&sum.Linear)
		switch row := linear.NewRow(0, sum.Linear, math.Inf(1)); {
		case len(sum.Parts) == 0 && row.IsVisible():
			rows = append(rows, row.Visible())
		case len(sum.Parts) == 0 || linear.Finite(lhs) && linear.Finite(rhs):
			return plan, false
		default:
			plan = r.plan(sum, 0, math.Inf(1), false)
		}
	}
	plan.Rows = slices.Concat(plan.Rows, rows, f.Domain)
	plan.Rewrites = append(plan.Rewrites, "a ratio against a constant was multiplied out")
	return plan, plan.Reason == nil
}

func scaled(s detect.Parts, factor float64) detect.Parts {
	out := detect.Parts{Linear: s.Linear.Scaled(factor)}
	for _, part := range s.Parts {
		part.Function = curve.Scale(part.Function, factor, 0)
		if factor != 0 {
			out.Parts = append(out.Parts, part)
		}
	}
	return out
}

func added(a, b detect.Parts) detect.Parts {
	a.Linear.AddScaled(b.Linear, 1)
	a.Parts = append(a.Parts, b.Parts...)
	return a
}

// fractionBuilder turns parts into a fraction's terms.
type fractionBuilder[E comparable] struct {
	rewriter *Rewriter[E]
	fraction model.Fraction
}

// addRatio turns the ratio so that its denominator is positive, and returns false if that may change sign, or has no integer column.
func (b *fractionBuilder[E]) addRatio(ratio *detect.Ratio) (ok bool) {
	r := b.rewriter
	lo, hi := r.rangeOfParts(ratio.Denominator)
	if hi <= 0 {
		ratio.Numerator, ratio.Denominator = scaled(ratio.Numerator, -1), scaled(ratio.Denominator, -1)
		lo = -hi
	}
	if !(lo > tolerance.Gap) && len(ratio.Denominator.Parts) == 0 {
		rows, err := r.keepPositive(ratio.Denominator.Linear)
		if err != nil || len(rows) == 0 {
			return false
		}
		b.fraction.Domain = append(b.fraction.Domain, rows...)
		form, _ := r.definitions.Expand(ratio.Denominator.Linear, 0)
		lo = r.m.SmallestStep(form)
	}
	above, isAboveRead := b.formOf(r.expanded(ratio.Numerator))
	below, isBelowRead := b.formOf(r.expanded(ratio.Denominator))
	b.fraction.Ratios = append(b.fraction.Ratios, model.Ratio{Numerator: above, Denominator: below, Least: lo})
	return isAboveRead && isBelowRead && lo > 0 && r.hasInteger(ratio.Numerator, ratio.Denominator)
}

// expanded has the equations in the place of the continuous columns that they define.
func (r *Rewriter[E]) expanded(s detect.Parts) detect.Parts {
	if slices.ContainsFunc(s.Linear.Index, func(column int32) bool { return r.m.Continuous[column] }) {
		s.Linear, _ = r.definitions.Expand(s.Linear, 0)
	}
	return s
}

// formOf has a term for each part.
func (b *fractionBuilder[E]) formOf(s detect.Parts) (form linear.Form, ok bool) {
	r := b.rewriter
	form = s.Linear.Scaled(1)
	for _, part := range s.Parts {
		f, err := r.analyse(part)
		if err != nil {
			return form, false
		}
		if least, most := f.Range(part.Lo, part.Hi); !linear.Finite(most-least) || !linear.Finite(part.Hi-part.Lo) {
			return form, false
		}
		form.Add(^int32(len(b.fraction.Terms)), 1)
		b.fraction.Terms = append(b.fraction.Terms, model.Term{Curve: f.Within(part.Lo, part.Hi), Form: part.Form})
	}
	return form, true
}

func (r *Rewriter[E]) rangeOfParts(s detect.Parts) (lo, hi float64) {
	lo, hi = s.Linear.Range(r.box.Lower, r.box.Upper)
	if lo <= 0 && 0 <= hi {
		lo, hi = r.rangeByRows(s.Linear, lo, hi)
	}
	for _, part := range s.Parts {
		f, err := r.analyse(part)
		if err != nil {
			return math.Inf(-1), math.Inf(1)
		}
		least, most := f.Range(part.Lo, part.Hi)
		lo, hi = lo+least, hi+most
	}
	return lo, hi
}

func (r *Rewriter[E]) hasInteger(sums ...detect.Parts) bool {
	isDecided := func(part detect.Part) bool { return r.summarise(nil, part.Form).Integers > 0 }
	return slices.ContainsFunc(sums, func(s detect.Parts) bool {
		return isDecided(detect.Part{Form: s.Linear}) || slices.ContainsFunc(s.Parts, isDecided)
	})
}
