// Package varbound is the one place that knows how a model may spell a switch. It derives a table of variable
// bounds, such as x <= u y for an integer y, and all other packages ask that table.
package varbound

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
)

// NoRow is the row of a bound that comes from a conditional.
const NoRow = -1

// Interval is a closed range of values. Either end may be infinite.
type Interval struct{ Lower, Upper float64 }

var everything = Interval{math.Inf(-1), math.Inf(1)}

// Bound limits a column by the value of its control, an integer column that is never negative.
type Bound struct {
	Column, Control int32
	// Limits hold where the control is 0, and where it is 1.
	Limits [2]Interval
	Row    int32
	// IsWhole says that the row or conditional holds nothing but these two columns and fixed ones.
	IsWhole bool
}

// Table lists the variable bounds of one model. It does not change.
type Table struct {
	model        *model.Model
	byColumn     [][]Bound  // the whole ones first
	pairs        [][2]int32 // by row: its columns if it is a whole bound, and else -1
	isControlled []bool     // by column
}

// Derive takes time linear in the size of the model. A new spelling of a switch is one more step here.
func Derive(m *model.Model) *Table {
	t := &Table{
		model: m, byColumn: make([][]Bound, m.Columns()),
		pairs: slices.Repeat([][2]int32{{-1, -1}}, len(m.Rows)), isControlled: make([]bool, m.Columns()),
	}
	t.readPairs()
	t.readConditionals()
	t.readLongRows()
	t.readDisjunctions()
	t.compose()
	return t
}

// Of lists the bounds on a column.
func (t *Table) Of(column int32) []Bound { return t.byColumn[column] }

// IsControlled reports a column that a binary one limits, or that a disjunction may hold at a bound.
func (t *Table) IsControlled(column int32) bool { return t.isControlled[column] }

// BoundedBy is the column that a row bounds by that control, if the row says nothing else.
func (t *Table) BoundedBy(control, row int32) (column int32, ok bool) {
	pair := t.pairs[row]
	k := slices.Index(pair[:], control)
	if k < 0 || !t.mayControl(control) {
		return -1, false
	}
	return pair[1-k], true
}

// Opens reports a bound that keeps its column from passing zero in one direction until the control leaves zero, as x <= u y does.
func (b Bound) Opens() bool {
	closed, open := b.Limits[0], b.Limits[1]
	opensUp := closed.Upper == 0 && open.Upper > 0 && math.IsInf(open.Lower, -1)
	opensDown := closed.Lower == 0 && open.Lower < 0 && math.IsInf(open.Upper, 1)
	return opensUp || opensDown
}

func (t *Table) add(b Bound) {
	t.byColumn[b.Column] = append(t.byColumn[b.Column], b)
	if t.model.IsBinary(b.Control) {
		t.isControlled[b.Column] = true
	}
}

func (t *Table) mayControl(column int32) bool {
	return !t.model.Continuous[column] && t.model.Lower[column] >= 0
}
