package hull

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// program is the MIP that picks one pattern for each block. Its first rows are the master's. Its columns are
// the loose ones, each block's listed and taken patterns, and last the side terms'.
type program struct {
	lhs, rhs []float64
	columns  []method.Column
	offset   float64 // the rest of the objective
	magnify  float64 // the profits, so that the solver's absolute tolerances are far below the allowance
	outlines []outline
}

func (m *Method) newProgram(patterns [][]pattern, allowance float64) *program {
	const most = 1e4
	p := &program{lhs: slices.Clone(m.master.lhs), rhs: slices.Clone(m.master.rhs), columns: m.looseColumns(), offset: m.master.constant}
	p.magnify = min(most, max(1/allowance, min(1, most/allowance)))
	for b, list := range patterns {
		m.addPatterns(p, b, list)
	}
	for b := range m.blocks {
		if m.blocks[b].isSide {
			m.addOutline(p, b, allowance+m.Tolerance())
		}
	}
	for i := range p.columns {
		p.columns[i].Profit *= p.magnify
	}
	return p
}

// addPatterns measures their profits from the block's first.
func (m *Method) addPatterns(p *program, b int, list []pattern) {
	block := &m.blocks[b]
	base := 0.0
	if len(list) > 0 {
		base = m.patternColumn(b, list[0]).Profit
	}
	p.offset += base * float64(len(block.copies))
	for i, pat := range slices.Concat(list, block.taken) {
		column := m.patternColumn(b, pat)
		column.Profit -= base
		column.Upper = float64(len(block.open))
		column.Integer = true
		if i >= len(list) {
			column.Lower, column.Upper = 1, 1
		}
		p.columns = append(p.columns, column)
	}
}

func (p *program) objective(values []float64) float64 {
	profits := make([]float64, len(values))
	for i := range values {
		profits[i] = p.columns[i].Profit
	}
	return p.offset + floats.Dot(profits, values)/p.magnify
}

// partition proposes the best point over the patterns that exceeds Value. isSettled says that no better one is left
// among them, or none that the method can find.
func (m *Method) partition(patterns [][]pattern, allowance float64, workLimit int) (isSettled bool, work int, err error) {
	p := m.newProgram(patterns, allowance)
	if !linear.Finite(p.offset) || slices.ContainsFunc(p.outlines, func(o outline) bool { return !(math.Abs(o.value) < largestEntry) }) {
		return false, 0, nil
	}
	outcome, err := m.solver.SolveMIP(p.lhs, p.rhs, p.columns, (m.Value-p.offset)*p.magnify, workLimit)
	if err != nil || outcome.Values == nil {
		return outcome.Proven, outcome.Work, err
	}
	x := m.rounded(m.pointOf(outcome.Values, m.chosenShares(patterns, outcome.Values)))
	isRefined, isOverrated := m.refineOutlines(p, outcome.Values)
	if isRefined {
		m.proposeIfFeasible(x)
		return false, outcome.Work, nil
	}
	m.proposeIfBetter(x)
	if isOverrated || m.lacksTerms {
		m.proposed = max(m.proposed, p.objective(outcome.Values))
	}
	return outcome.Proven, outcome.Work, nil
}

func (m *Method) chosenShares(patterns [][]pattern, values []float64) (shares []share) {
	chosen := values[len(m.loose):]
	for b, list := range patterns {
		for k, pat := range list {
			if chosen[k] > 0.5 {
				shares = append(shares, share{b, pat, math.Round(chosen[k])})
			}
		}
		chosen = chosen[len(list)+len(m.blocks[b].taken):]
	}
	return shares
}
