package recognise

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// absorbCertainties rewrites t <= 1 - exp(-a'x) + y, with t <= 1 and a whole y >= 0, as
// t <= 1 - exp(-a'x - M y). Cuts then know that nothing more is gained once y has made the event certain.
// The draft's sum, which has no term yet, plus the part must reach side.
func (r *Rewriter[E]) absorbCertainties(d *draft, part *detect.Part, side float64) {
	const vanishing = 36 // exp(-36) is lost in rounding
	factor, slope, _, isExponential := part.Function.AsExponential()
	at := slices.IndexFunc(d.sum.Index, func(column int32) bool { return r.m.Continuous[column] })
	if !isExponential || factor >= 0 || at < 0 || d.sum.Coefs[at] >= 0 || len(d.sum.Index) < 2 {
		return
	}
	deepest := -min(part.Function.Value(part.Lo), part.Function.Value(part.Hi))
	atCap := d.sum.Constant - side + d.sum.Coefs[at]*r.m.Upper[d.sum.Index[at]]
	others := d.sum.Others(at)
	if !(math.Abs(atCap) <= tolerance.RoundOff*deepest && deepest < 1e3) {
		return
	}
	for k, column := range others.Index {
		countsFromZero := !r.m.Continuous[column] && r.box.Lower[column] == 0
		if !countsFromZero || others.Coefs[k] < deepest || slices.Contains(part.Form.Index, column) {
			return
		}
	}
	part.Form = part.Form.Scaled(1)
	for _, column := range others.Index {
		part.Form.Add(column, -vanishing/slope)
	}
	part.Lo, part.Hi = part.Form.Range(r.box.Lower, r.box.Upper)
	d.sum = linear.Form{Index: d.sum.Index[at : at+1], Coefs: d.sum.Coefs[at : at+1], Constant: d.sum.Constant}
	d.Rewrites = append(d.Rewrites, "summands that make an event certain were moved into its exponent")
}
