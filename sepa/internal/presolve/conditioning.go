package presolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Conditioning is what a model's numbers ask of an LP solver.
type Conditioning struct {
	// DualTolerance is lower than usual where smaller prices still move the objective: along a
	// wide range, or on a row that is large beside the objective.
	DualTolerance float64
	// IsIll says that even so the duals cannot be trusted: prices are too small for the tolerance, or costs too large.
	IsIll bool
	// HasOpenObjective says that the box alone does not limit the objective.
	HasOpenObjective bool
}

// ConditioningOf takes the solver's usual tolerances.
func ConditioningOf(m *working.Model, feastol, dualTolerance float64) Conditioning {
	const ordinaryRange = 100
	largest := floats.Norm(m.Profit, math.Inf(1))
	forRanges := dualTolerance * ordinaryRange / widestRange(m, feastol)
	forRows := max(2*tolerance.FinestDual*max(1, largest), leastPrice(m, largest)/ordinaryRange)
	// The LP fails if it is asked for more digits than its largest cost leaves.
	roundOff := tolerance.SumNoise * largest
	wanted := max(min(forRanges, forRows), tolerance.FinestDual, roundOff)
	c := Conditioning{
		DualTolerance: dualTolerance,
		IsIll:         wanted <= tolerance.FinestDual || leastPrice(m, 1) < dualTolerance || roundOff > dualTolerance,
	}
	_, most := m.Range(m.ObjectiveForm())
	c.HasOpenObjective = !(most < tolerance.NearInfinity/1e3) // SCIP may have scaled its infinity by a coefficient
	if wanted <= dualTolerance/2 {
		c.DualTolerance = wanted
	}
	return c
}

// widestRange is over the columns of the terms, those that an equation ties to them, and those with tiny costs.
func widestRange(m *working.Model, feastol float64) (widest float64) {
	isUnbounded := func(t model.Term) bool {
		lo, hi := m.Range(t.Form)
		return !linear.Finite(hi - lo)
	}
	box, inTerms := m.Box, make([]bool, m.Columns())
	if slices.ContainsFunc(m.Terms, isUnbounded) {
		box = ImpliedBox(m.Model, feastol)
	}
	measure := func(column int32) {
		if width := box.Upper[column] - box.Lower[column]; linear.Finite(width) {
			widest = max(widest, width)
		}
	}
	for _, t := range slices.Concat(m.Terms, m.Implied) {
		for _, column := range t.Form.Index {
			inTerms[column] = true
			measure(column)
		}
	}
	for row := range m.RowsFrom(model.Given) {
		if row.LHS == row.RHS && slices.ContainsFunc(row.Index, func(column int32) bool { return inTerms[column] }) {
			for _, column := range row.Index {
				measure(column)
			}
		}
	}
	// A cost below the tolerance matters only if its column is large.
	for column, profit := range m.Profit {
		for _, bound := range [2]float64{box.Lower[column], box.Upper[column]} {
			if profit != 0 && m.Continuous[column] && linear.Finite(bound) {
				widest = max(widest, min(math.Abs(bound), 1/math.Abs(profit)))
			}
		}
	}
	return widest
}

// leastPrice estimates the smallest dual that a row with large coefficients may have.
func leastPrice(m *working.Model, largestProfit float64) float64 {
	const large = 100
	least := math.Inf(1)
	for row := range m.RowsFrom(model.Given) {
		for k, column := range row.Index {
			profit := largestProfit
			if m.Continuous[column] && m.Profit[column] != 0 {
				profit = math.Abs(m.Profit[column])
			}
			if size := math.Abs(row.Coefs[k]); size > large && profit > 0 {
				least = min(least, profit/size)
			}
		}
	}
	return least
}
