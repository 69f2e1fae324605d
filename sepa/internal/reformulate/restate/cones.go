package restate

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate/cones"
)

// restateCones turns the polynomials into terms, if all of them are cones that gain by that.
func (r *Restatement) restateCones(source *working.Model) {
	m := r.draft
	if len(m.Polynomials) == 0 {
		return
	}
	isHeld := r.heldBesidePolynomials()
	reading, areCones := cones.Read(m.Model, isHeld)
	if !areCones {
		return
	}
	inlined := reading.InlineNorms(func(column int32) bool {
		return !isHeld[column] && m.Continuous[column] && m.Profit[column] == 0 && isUnlimited(m.Model, column, reading.Definitions)
	})
	if !gainsOnCones(source, reading.Cones) {
		return
	}
	m.Polynomials = nil
	r.dropDefinitions(reading.Definitions, inlined)
	for _, c := range reading.Cones {
		r.addCone(c)
	}
	r.Share = 1
	r.count("cones became sums of squares", len(reading.Cones))
}

func (r *Restatement) heldBesidePolynomials() []bool {
	bare := r.draft.Edit()
	bare.Polynomials = nil
	return bare.HeldColumns(r.pinned)
}

// isUnlimited reports that a column may take any value from zero up: it is in no rows but those that define multiples of it, and nothing bounds those.
func isUnlimited(m *model.Model, column int32, definitions []cones.Definition) bool {
	allows := func(column int32, coef float64) bool {
		return min(coef*m.Lower[column], coef*m.Upper[column]) <= 0 && math.IsInf(max(coef*m.Lower[column], coef*m.Upper[column]), 1)
	}
	own := 0
	for _, d := range definitions {
		if len(d.Index) == 1 && d.Index[0] == column && d.Constant == 0 && allows(d.Column, d.Coefs[0]) {
			own++
		}
	}
	return own == m.InRows().Count(column) && allows(column, 1)
}

// gainsOnCones wants squares that are mostly of integers or switched amounts, and few norms: the root of each is relaxed by its secant.
// Under caps alone, with a linear objective, SCIP is faster.
func gainsOnCones(source *working.Model, found []cones.Cone) bool {
	const mostNorms = 1
	norms, balance := 0, 0
	for _, c := range found {
		if c.IsNorm {
			norms++
		}
		for _, z := range c.Squares {
			for _, column := range z.Index {
				if !source.Continuous[column] || source.IsSwitched(column) {
					balance++
				} else {
					balance--
				}
			}
		}
	}
	hasProfit := func(column int32) bool { return source.Profit[column] != 0 }
	isInObjective := slices.ContainsFunc(found, func(c cones.Cone) bool { return slices.ContainsFunc(c.Bound.Index, hasProfit) })
	return norms <= mostNorms && balance > 0 && isInObjective
}

// dropDefinitions leaves the bounds of the helpers as rows.
func (r *Restatement) dropDefinitions(definitions []cones.Definition, inlined map[int32]cones.Cone) {
	m := r.draft
	rows := slices.Clone(m.Rows)
	for _, d := range definitions {
		rows[d.Row] = linear.NewRow(m.Lower[d.Column], d.Form, m.Upper[d.Column])
		m.Remove(d.Column)
	}
	for column := range inlined {
		m.Remove(column)
	}
	m.SetRows(slices.DeleteFunc(rows, func(row linear.Row) bool { return model.Sides(row) == 0 }))
	r.rewriteForms(m.Unfixed)
	r.Postsolve = append(r.Postsolve, reformulate.Fill(func(x []float64) {
		for column, norm := range inlined {
			x[column] = math.Sqrt(norm.SumAt(x)) / norm.Bound.Coefs[0]
		}
		for _, d := range definitions {
			x[d.Column] = d.At(x)
		}
	}))
}

func (r *Restatement) addCone(c cones.Cone) {
	var sum linear.Form // of the terms, each of which is minus a square
	for _, z := range c.Squares {
		z = r.draft.Unfixed(z)
		if len(z.Index) == 0 {
			sum.Constant -= z.Constant * z.Constant
			continue
		}
		sum.Add(r.addSquare(z), 1)
	}
	if c.IsNorm {
		total := r.draft.AddColumn(0, math.Inf(1), true)
		sum.Add(total, 1)
		r.draft.AddRow(0, sum, math.Inf(1))
		sum = linear.Single(r.addTerm(model.Term{Curve: minusRoot(), Form: linear.Single(total, 1)}), 1)
	}
	sum.AddScaled(c.Bound, 1)
	r.draft.AddRow(0, sum, math.Inf(1))
}

func minusRoot() *curve.Function {
	f, _ := curve.Analyse(curve.Scale(curve.Pow(curve.Line(1, 0), 0.5), -1, 0), 0, math.Inf(1))
	return f
}
