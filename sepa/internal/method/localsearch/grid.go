package localsearch

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// grid has, by column, the unit in which annealing counts an amount, or 0. Amounts under S-curves have many local optima, which no
// relaxation finds. Annealing takes whole steps, so it gets them as integers. A nil grid changes nothing.
type grid []float64

// gridOf takes the switched amounts in terms that are not concave.
func gridOf(form *normal.Form) (g grid) {
	if len(form.Conditionals)+len(form.Polynomials) > 0 {
		return nil
	}
	for _, t := range form.Terms {
		if t.Curve.IsConcave() || len(t.Form.Index) < 2 {
			continue
		}
		for _, column := range t.Form.Index {
			if !form.Continuous[column] || form.TermOf(column) >= 0 || g != nil && g[column] != 0 {
				continue
			}
			if unit := unitOf(form, column); unit > 0 {
				g = append(g, make(grid, form.Columns()-len(g))...)
				g[column] = unit
			}
		}
	}
	return g
}

// unitOf divides an amount's greatest value into 12 to 24 steps, so that its least value is one of them if that can be. It is 0 without a switch.
func unitOf(form *normal.Form, column int32) float64 {
	const fewest, most = 12, 24
	var on varbound.Interval
	for s := range form.VariableBounds().SwitchesOf(column) {
		if s.Rest == 0 {
			on = s.On
		}
	}
	greatest := max(-on.Lower, on.Upper)
	if !linear.Finite(greatest) {
		return 0
	}
	for steps := float64(fewest); steps <= most; steps++ {
		if unit := greatest / steps; math.Abs(math.Remainder(on.Lower, unit)) <= tolerance.RoundOff*greatest {
			return unit
		}
	}
	return greatest / most
}

// count is the form with its amounts counted in their units.
func (g grid) count(form *normal.Form) *normal.Form {
	if g == nil {
		return form
	}
	m := form.Edit()
	inUnits := func(given linear.Form) linear.Form {
		scaled := given.Scaled(1)
		for k, column := range scaled.Index {
			if g[column] != 0 {
				scaled.Coefs[k] *= g[column]
			}
		}
		return scaled
	}
	rows, terms := slices.Clone(m.Rows), slices.Clone(m.Terms)
	for r := range rows {
		rows[r].Form = inUnits(rows[r].Form)
	}
	for i := range terms {
		terms[i].Form = inUnits(terms[i].Form)
	}
	m.SetRows(rows)
	m.SetTerms(terms)
	for column, unit := range g {
		if unit != 0 {
			countColumn(m, column, unit)
		}
	}
	return normal.Freeze(m)
}

func countColumn(m *model.Draft, column int, unit float64) {
	m.Continuous[column] = false
	m.Profit[column] *= unit
	m.Lower[column] = math.Ceil(m.Lower[column]/unit - tolerance.Fractional)
	m.Upper[column] = math.Floor(m.Upper[column]/unit + tolerance.Fractional)
}

// turnFor is the turn in the grid's units. The incumbent's amounts are rounded towards zero, which keeps a budget.
func (g grid) turnFor(turn schedule.Turn) schedule.Turn {
	if g == nil {
		return turn
	}
	propose := turn.Propose
	turn.Propose = func(x []float64) float64 {
		return propose(g.converted(x, func(steps, unit float64) float64 { return steps * unit }))
	}
	turn.Guide = g.converted(turn.Guide, func(amount, unit float64) float64 { return amount / unit })
	turn.Incumbent = g.converted(turn.Incumbent, func(amount, unit float64) float64 {
		return math.Trunc(amount / unit * (1 + tolerance.Fractional))
	})
	return turn
}

func (g grid) converted(x []float64, convert func(value, unit float64) float64) []float64 {
	x = slices.Clone(x)
	for column := range min(len(x), len(g)) {
		if g[column] != 0 {
			x[column] = convert(x[column], g[column])
		}
	}
	return x
}
