package finish

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"gonum.org/v1/gonum/floats"
)

// mip is the MIP that picks one column for each block. Its first rows are the master's. Its variables are
// the static ones, each block's listed and taken columns, and last the side terms'.
type mip struct {
	lhs, rhs       []float64
	variables      []schedule.Column
	offset         float64 // the rest of the objective
	magnify        float64 // the profits, so that the solver's absolute tolerances are far below the threshold
	approximations []approximation
}

func (m *Enumerator) newMIP(columns [][]decomposition.Column, threshold float64) *mip {
	const most = 1e4
	p := &mip{lhs: slices.Clone(m.LP.LHS), rhs: slices.Clone(m.LP.RHS), variables: m.StaticLPVariables(), offset: m.LP.Constant}
	p.magnify = min(most, max(1/threshold, min(1, most/threshold)))
	for b, list := range columns {
		m.addColumns(p, b, list)
	}
	for b := range m.Blocks {
		if m.Blocks[b].IsSide {
			m.addApproximation(p, b, threshold+m.Tolerance())
		}
	}
	for i := range p.variables {
		p.variables[i].Profit *= p.magnify
	}
	return p
}

// addColumns measures their profits from the block's first.
func (m *Enumerator) addColumns(p *mip, b int, list []decomposition.Column) {
	block := &m.Blocks[b]
	base := 0.0
	if len(list) > 0 {
		base = m.LPVariableOf(b, list[0]).Profit
	}
	p.offset += base * float64(len(block.Copies))
	for i, column := range slices.Concat(list, block.Taken) {
		variable := m.LPVariableOf(b, column)
		variable.Profit -= base
		variable.Upper = float64(len(block.Open))
		variable.Integer = true
		if i >= len(list) {
			variable.Lower, variable.Upper = 1, 1
		}
		p.variables = append(p.variables, variable)
	}
}

func (p *mip) objective(values []float64) float64 {
	profits := make([]float64, len(values))
	for i := range values {
		profits[i] = p.variables[i].Profit
	}
	return p.offset + floats.Dot(profits, values)/p.magnify
}

// partition proposes the best point over the columns that exceeds Value. isSettled says that no better one is left
// among them, or none that the method can find.
func (m *Enumerator) partition(columns [][]decomposition.Column, threshold float64, workLimit int) (isSettled bool, work int, err error) {
	p := m.newMIP(columns, threshold)
	if !linear.Finite(p.offset) || slices.ContainsFunc(p.approximations, func(o approximation) bool { return !(math.Abs(o.value) < master.LargestEntry) }) {
		return false, 0, nil
	}
	outcome, err := m.Solver.SolveMIP(p.lhs, p.rhs, p.variables, (m.Value-p.offset)*p.magnify, workLimit)
	if err != nil || outcome.Values == nil {
		return outcome.Proven, outcome.Work, err
	}
	x := m.Rounded(m.PointOf(outcome.Values, m.chosenShares(columns, outcome.Values)))
	isRefined, isOverrated := m.refineApproximations(p, outcome.Values)
	if isRefined {
		m.proposeIfFeasible(x)
		return false, outcome.Work, nil
	}
	m.proposeIfBetter(x)
	if isOverrated || m.LacksTerms() {
		m.proposed = max(m.proposed, p.objective(outcome.Values))
	}
	return outcome.Proven, outcome.Work, nil
}

func (m *Enumerator) chosenShares(columns [][]decomposition.Column, values []float64) (mix []master.Weighted) {
	chosen := values[len(m.Static):]
	for b, list := range columns {
		for k, column := range list {
			if chosen[k] > 0.5 {
				mix = append(mix, master.Weighted{Block: b, Column: column, Weight: math.Round(chosen[k])})
			}
		}
		chosen = chosen[len(list)+len(m.Blocks[b].Taken):]
	}
	return mix
}
