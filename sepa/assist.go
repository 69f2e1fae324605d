package sepa

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
)

// collectAssisted adds a term for each concave or convex piece of a constraint that
// stayed with SCIP. Its auxiliary variables exist only once the first LP is built.
func (m *model) collectAssisted() error {
	detector, defined, err := m.newDetector()
	if err != nil {
		return err
	}
	r := recogniser{defined, detector}
	seen := map[int]bool{}
	for _, cons := range m.scip.ConssOf("nonlinear") {
		if !cons.IsBinding() {
			continue
		}
		_, expr, _ := m.scip.AsNonlinear(cons)
		for _, piece := range r.piecesToCutOn(expr) {
			aux, _ := piece.Node.AuxVar()
			column := aux.Index()
			if column < 0 || seen[column] {
				continue
			}
			seen[column] = true
			// sign * aux <= linear + term
			left := detect.Form{Index: []int32{int32(column)}, Coefs: []float64{piece.Sign}}
			left.AddScaled(piece.Sum.Linear, -1)
			m.terms = append(m.terms, m.newTerm(piece.Sum.Terms[0].Curve, piece.Sum.Terms[0].Form, left))
		}
	}
	return nil
}

// maxPartners is how many later rows each row is paired with.
const maxPartners = 2

// collectLinear adds the sets of the paper's section 5.2. A row whose only
// continuous column is y says y <= b - a'x, or the same of -y. Two such limits on
// y make a two-row set, and one with y's own bound makes a knapsack set.
func (m *model) collectLinear(knapsack, twoRow bool) {
	hinge := curve.Trust(lifting.Kink{Left: 0, Right: -1}, math.Inf(-1), math.Inf(1))
	// sign * y <= min(first, second) is sign * y - second <= min(0, -(second - first)).
	add := func(y int32, sign float64, first, second detect.Form) {
		var form detect.Form
		form.AddScaled(second, 1)
		form.AddScaled(first, -1)
		left := detect.Form{Index: []int32{y}, Coefs: []float64{sign}}
		left.AddScaled(second, -1)
		if m.scratch.Merge(&form); len(form.Index) > 0 {
			m.terms = append(m.terms, m.newTerm(hinge, form, left))
		}
	}
	limits := m.limitsOnContinuous()
	for y := range int32(len(m.vars)) {
		for i, sign := range [2]float64{1, -1} {
			bound := [2]float64{m.box.Upper[y], -m.box.Lower[y]}[i]
			list := limits[y][i]
			for k, limit := range list {
				if knapsack && finite(bound) {
					add(y, sign, limit, detect.Form{Constant: bound})
				}
				for other := k + 1; twoRow && other < min(len(list), k+1+maxPartners); other++ {
					add(y, sign, limit, list[other])
				}
			}
		}
	}
}

// limitsOnContinuous lists, for each continuous column y, the integer forms that bound y and -y from above.
func (m *model) limitsOnContinuous() map[int32][2][]detect.Form {
	limits := map[int32][2][]detect.Form{}
	for _, row := range m.rows {
		var integers detect.Form
		y, pivot, continuous := int32(0), 0.0, 0
		for k, column := range row.Index {
			if m.Integral[column] {
				integers.Index, integers.Coefs = append(integers.Index, column), append(integers.Coefs, row.Coef[k])
			} else {
				y, pivot, continuous = column, row.Coef[k], continuous+1
			}
		}
		for i, side := range [2]float64{row.RHS, row.LHS} {
			if continuous != 1 || len(integers.Index) == 0 || !finite(side) {
				continue
			}
			flip := float64(1 - 2*i)
			limit := detect.Form{Constant: flip * side / math.Abs(pivot)}
			limit.AddScaled(integers, -flip/math.Abs(pivot))
			lists, which := limits[y], 0
			if flip*pivot < 0 {
				which = 1
			}
			lists[which] = append(lists[which], limit)
			limits[y] = lists
		}
	}
	return limits
}
