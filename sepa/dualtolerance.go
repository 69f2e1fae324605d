package sepa

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// sharpenLP lowers the dual tolerance where prices below it still move the objective: along a wide range,
// or on a row that is large beside the objective.
func (pr *problem) sharpenLP() (err error) {
	const name, finest, ordinaryRange = "numerics/dualfeastol", 1e-10, 100
	current := pr.scip.RealParam(name)
	// The LP fails if it is asked for more digits than its largest cost leaves.
	largest := floats.Norm(pr.Profit, math.Inf(1))
	wanted := min(current*ordinaryRange/pr.widestRange(), max(2*finest*max(1, largest), pr.leastPrice(largest)/ordinaryRange))
	wanted = max(finest, wanted, 1e-15*largest)
	if wanted <= current/2 {
		err = setForRun(pr.Plugin, name, pr.scip.RealParam, wanted)
	}
	if err != nil || wanted > finest && pr.leastPrice(1) >= current {
		return err
	}
	// At such ranges and coefficients, the dual simplex passes the cutoff on bases that only look dual feasible,
	// and a dual proof drops coefficients that matter.
	return errors.Join(setForRun(pr.Plugin, "lp/disablecutoff", pr.scip.IntParam, 1), pr.dropDualProofs("conflict/useinflp"))
}

// widestRange is over the columns of the terms, those that an equation ties to them, and those with tiny costs.
func (pr *problem) widestRange() (widest float64) {
	box, inTerms := pr.Box, make([]bool, pr.Columns())
	if slices.ContainsFunc(pr.Terms, pr.isUnbounded) {
		box = reduce.ImpliedBox(pr.Model, pr.scip.Feastol())
	}
	measure := func(column int32) {
		if width := box.Upper[column] - box.Lower[column]; linear.Finite(width) {
			widest = max(widest, width)
		}
	}
	for _, t := range slices.Concat(pr.Terms, pr.Implied) {
		for _, column := range t.Form.Index {
			inTerms[column] = true
			measure(column)
		}
	}
	for _, row := range pr.Rows[:pr.GivenRows] {
		if row.LHS == row.RHS && slices.ContainsFunc(row.Index, func(column int32) bool { return inTerms[column] }) {
			for _, column := range row.Index {
				measure(column)
			}
		}
	}
	// A cost below the tolerance matters only if its column is large.
	for column, profit := range pr.Profit[:pr.Given] {
		for _, bound := range [2]float64{box.Lower[column], box.Upper[column]} {
			if profit != 0 && pr.Continuous[column] && linear.Finite(bound) {
				widest = max(widest, min(math.Abs(bound), 1/math.Abs(profit)))
			}
		}
	}
	return widest
}

// leastPrice estimates the smallest dual that a row with large coefficients may have.
func (pr *problem) leastPrice(largestProfit float64) float64 {
	const large = 100
	least := math.Inf(1)
	for _, row := range pr.Rows[:pr.GivenRows] {
		for k, column := range row.Index {
			profit := largestProfit
			if pr.Continuous[column] && pr.Profit[column] != 0 {
				profit = math.Abs(pr.Profit[column])
			}
			if size := math.Abs(row.Coefs[k]); size > large && profit > 0 {
				least = min(least, profit/size)
			}
		}
	}
	return least
}

func (pr *problem) isUnbounded(t model.Term) bool {
	lo, hi := pr.Range(t.Form)
	return !linear.Finite(hi - lo)
}
