package cuts

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// maxPartners is how many later rows each row is paired with.
const maxPartners = 2

// AddLinearSets gives the model the sets of the paper's section 5.2 as implied terms. A
// row whose only continuous column is y says y <= b - a'x, or the same of -y. Two such
// limits on y make a two-row set, and one with y's own bound makes a knapsack set.
func AddLinearSets(m *working.Model, knapsack, twoRow bool) {
	hinge := curve.Trust(lifting.Kink{Left: 0, Right: -1}, math.Inf(-1), math.Inf(1)).Function()
	var scratch linear.Scratch
	// sign * y <= min(first, second) is sign * y - second <= min(0, -(second - first)).
	add := func(y int32, sign float64, first, second linear.Form) {
		form, left := second.Scaled(1), linear.Single(y, sign)
		form.AddScaled(first, -1)
		left.AddScaled(second, -1)
		scratch.Merge(&form)
		if len(form.Index) > 0 {
			m.AddImplied(left, hinge, form)
		}
	}
	limits := limitsOnContinuous(m)
	for y := range m.GivenColumns() {
		for i, sign := range [2]float64{1, -1} {
			bound, list := [2]float64{m.Upper[y], -m.Lower[y]}[i], limits[y][i]
			for k, limit := range list {
				if knapsack && linear.Finite(bound) {
					add(y, sign, limit, linear.Form{Constant: bound})
				}
				for other := k + 1; twoRow && other < min(len(list), k+1+maxPartners); other++ {
					add(y, sign, limit, list[other])
				}
			}
		}
	}
}

// limitsOnContinuous lists, for each continuous column y, the integer forms that bound y and -y from above.
func limitsOnContinuous(m *working.Model) map[int32][2][]linear.Form {
	limits := map[int32][2][]linear.Form{}
	for row := range m.RowsFrom(model.Given) {
		at, continuous := 0, 0
		for k, column := range row.Index {
			if m.Continuous[column] {
				at = k
				continuous++
			}
		}
		for i, side := range [2]float64{row.RHS, row.LHS} {
			if continuous != 1 || len(row.Index) == 1 || !linear.Finite(side) {
				continue
			}
			lists := limits[row.Index[at]]
			sign := math.Copysign(1, float64(1-2*i)*row.Coefs[at])
			which := int(1-sign) / 2
			lists[which] = append(lists[which], row.Solved(at, side).Scaled(sign))
			limits[row.Index[at]] = lists
		}
	}
	return limits
}
