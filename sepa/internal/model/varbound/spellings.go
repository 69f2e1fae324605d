package varbound

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// readPairs takes the rows of two columns, as x <= u y and x + y <= 1 are.
func (t *Table) readPairs() {
	for r, row := range t.model.Rows {
		if len(row.Index) > 2 {
			row = t.unfixed(row)
		}
		if len(row.Index) != 2 {
			continue
		}
		for k, column := range row.Index {
			if control := row.Index[1-k]; t.mayControl(control) {
				limits := [2]Interval{limitsOf(row, k, 0), limitsOf(row, k, row.Coefs[1-k])}
				t.add(Bound{Column: column, Control: control, Limits: limits, Row: int32(r), IsWhole: true})
				t.pairs[r] = [2]int32(row.Index)
			}
		}
	}
}

func (t *Table) unfixed(row linear.Row) linear.Row {
	return linear.NewRow(row.LHS, t.model.Unfixed(row.Form), row.RHS)
}

// limitsOf solves a row for its k-th column, where the others add up to rest.
func limitsOf(row linear.Row, k int, rest float64) Interval {
	limits := row.Limits(row.Coefs[k], rest)
	return Interval{limits[0], limits[1]}
}

// readConditionals takes the rows that hold only at one value of a binary column, as those of indicator constraints do.
func (t *Table) readConditionals() {
	for _, c := range t.model.Conditionals {
		if len(c.Unless.Index) != 1 || !t.model.IsBinary(c.Unless.Index[0]) {
			continue
		}
		control, row := c.Unless.Index[0], t.unfixed(c.Row)
		at := int(math.Round(-c.Unless.Constant / c.Unless.Coefs[0]))
		if len(row.Index) == 1 {
			t.add(Bound{Column: row.Index[0], Control: control, Limits: onlyAt(at, limitsOf(row, 0, 0)), Row: NoRow, IsWhole: true})
			continue
		}
		for _, s := range t.sidesOf(row, NoRow) {
			t.addForced(s, control, at, s.slack)
		}
	}
}

// onlyAt limits a column at one value of its control.
func onlyAt(value int, allowed Interval) [2]Interval {
	limits := [2]Interval{everything, everything}
	limits[value] = allowed
	return limits
}

// side is one inequality of a row, written as sign * form <= constant.
type side struct {
	linear.Form
	row   int32
	sign  float64
	slack float64 // with each column at the bound that takes least
}

// sidesOf leaves out a side whose slack is infinite, since that forces nothing.
func (t *Table) sidesOf(row linear.Row, number int32) []side {
	least, most := t.model.Range(row.Form)
	sides := []side{{row.Form, number, 1, row.RHS - least}, {row.Form, number, -1, most - row.LHS}}
	return slices.DeleteFunc(sides, func(s side) bool { return !linear.Finite(s.slack) })
}

// lightest is the bound at which the side's k-th column takes least of it.
func (t *Table) lightest(s side, k int) float64 {
	if s.sign*s.Coefs[k] > 0 {
		return t.model.Lower[s.Index[k]]
	}
	return t.model.Upper[s.Index[k]]
}

// readLongRows takes aggregated bounds, a'x <= u y, in which one binary column can use up all the slack.
func (t *Table) readLongRows() {
	for r, row := range t.model.Rows {
		if len(row.Index) <= 2 || t.pairs[r][0] >= 0 {
			continue
		}
		for _, s := range t.sidesOf(row, int32(r)) {
			for _, k := range t.controlsOf(s) {
				t.addForced(s, s.Index[k], 1-int(t.lightest(s, k)), s.slack-math.Abs(s.Coefs[k]))
			}
		}
	}
}

// controlsOf lists the positions of the binary columns that can take more than half of a side's slack.
// Where many can, the row is a clique, and only those count that take it by being zero.
func (t *Table) controlsOf(s side) (positions []int) {
	const most = 2
	for k, column := range s.Index {
		if math.Abs(s.Coefs[k]) > s.slack/2 && t.model.IsBinary(column) {
			positions = append(positions, k)
		}
	}
	if len(positions) > most {
		positions = slices.DeleteFunc(positions, func(k int) bool { return t.lightest(s, k) == 0 })
	}
	return positions[:min(len(positions), most)]
}

// addForced adds a bound for each column that cannot move within the slack that the control leaves at that value.
func (t *Table) addForced(s side, control int32, at int, slack float64) {
	for k, column := range s.Index {
		size := math.Abs(s.Coefs[k])
		hasNoRoom := slack <= tolerance.RoundOff*size
		hasNoWholeStep := !t.model.Continuous[column] && slack < size*(1-tolerance.Fractional)
		if column != control && (hasNoRoom || hasNoWholeStep) {
			value := t.lightest(s, k)
			t.add(Bound{Column: column, Control: control, Limits: onlyAt(at, Interval{value, value}), Row: s.row})
		}
	}
}

// readDisjunctions marks the members of sets and bound disjunctions, and the columns that the slack of an indicator frees.
// They have no control column until the logic is linearised.
func (t *Table) readDisjunctions() {
	m := t.model
	for _, d := range m.Disjunctions {
		for _, condition := range slices.Concat(d.Conditions...) {
			if len(condition.Index) != 1 {
				continue
			}
			member := condition.Index[0]
			t.isControlled[member] = true
			if rows, _ := m.InRows().Of(member); len(rows) == 1 && len(m.Rows[rows[0]].Index) == 2 {
				for _, column := range m.Rows[rows[0]].Index {
					t.isControlled[column] = true
				}
			}
		}
	}
}
