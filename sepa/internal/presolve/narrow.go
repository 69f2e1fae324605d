package presolve

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Narrow tightens a box of a normal form by its rows, and by the demand that the objective
// reach a level. It returns false if no such point is left. The terms must only help.
func Narrow(m *model.Model, box lifting.Box, level, feastol float64) bool {
	const passes = 4
	b := tightener{Box: box}
	objective := linear.Row{LHS: level - m.Constant, RHS: math.Inf(1)}
	for column, profit := range m.Profit {
		if profit != 0 {
			objective.Add(int32(column), profit)
		}
	}
	for pass, before := 0, -1; pass < passes && b.changes > before && !b.empty; pass++ {
		before = b.changes
		for _, t := range m.Terms {
			_, most := t.Curve.Range(t.Form.Range(b.Lower, b.Upper))
			b.empty = b.empty || math.IsInf(most, -1) || most < b.Lower[t.W]-tolerance.Slack(feastol, most)
			b.tighten(t.W, math.Inf(-1), most+tolerance.Slack(tolerance.RoundOff, most))
		}
		b.apply(objective, tolerance.RoundOff)
		for _, row := range m.Rows {
			// A stored solution gives the terms their true values.
			if slices.ContainsFunc(row.Index, func(column int32) bool { return m.TermOf(column) >= 0 }) {
				b.apply(row, tolerance.Tight)
			} else {
				b.apply(row, feastol)
			}
		}
	}
	return !b.empty
}

func (b *tightener) apply(row linear.Row, relative float64) {
	lo, hi := row.Range(b.Lower, b.Upper)
	noise := tolerance.RoundOff * (finiteSize(lo) + finiteSize(hi))
	row.LHS, row.RHS = row.LHS-tolerance.Slack(relative, row.LHS)-noise, row.RHS+tolerance.Slack(relative, row.RHS)+noise
	b.empty = b.empty || hi < row.LHS || lo > row.RHS
	if b.empty || lo >= row.LHS && hi <= row.RHS {
		return
	}
	row.Narrow(b.Lower, b.Upper, func(column int32, lo, hi float64) {
		// A continuous column keeps its room unless a term depends on it: the objective would use up any tolerance.
		if !b.Continuous[column] || relative < tolerance.Gap {
			b.tighten(column, lo, hi)
		}
	})
}
