package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Switch is a binary column that, at the value Off, holds every column of a form at a bound.
type Switch struct {
	Column int32
	Off    float64
	Rest   map[int32]float64 // the value of each of the form's columns then
}

// Openness is 0 where the switch is off, and 1 where it is on.
func (s *Switch) Openness() linear.Form {
	form := linear.Single(s.Column, 1-2*s.Off)
	form.Constant = s.Off
	return form
}

// Forcing says that a binary column at the value Off holds another column at the value At.
type Forcing struct {
	Column  int32
	Off, At float64
}

// Forcings lists, for each column of a folded model, the given binaries that force it through a
// single row: x <= u y, a'x <= U y, or a conditional one.
func (m *Model) Forcings() map[int32][]Forcing {
	forcings := map[int32][]Forcing{}
	for _, row := range m.Rows {
		for _, side := range row.Sides() {
			for _, c := range m.closersOf(side) {
				m.addForcings(forcings, side, c)
			}
		}
	}
	for _, c := range m.Conditionals {
		off := -c.Unless.Constant / c.Unless.Coefs[0]
		m.addForcings(forcings, c.Row, closer{column: c.Unless.Index[0], off: off, room: m.roomIn(c.Row)})
	}
	return forcings
}

// closer is a binary column that at the value off leaves the others of a row that much room.
type closer struct {
	column    int32
	off, room float64
}

// lightest is the value at which the k-th column of a row with only a right side leaves the most room.
func (m *Model) lightest(side linear.Row, k int) float64 {
	if side.Coefs[k] > 0 {
		return m.Lower[side.Index[k]]
	}
	return m.Upper[side.Index[k]]
}

func (m *Model) roomIn(side linear.Row) float64 {
	least, _ := m.Range(side.Form)
	return side.RHS - least
}

// closersOf lists the binaries that take more than half of a row's room.
func (m *Model) closersOf(side linear.Row) (closers []closer) {
	const maxSwitches = 2 // a row in which more binaries exclude the rest is a clique
	room := m.roomIn(side)
	for k, column := range side.Index {
		if size := math.Abs(side.Coefs[k]); m.IsBinary(column) && size > room/2 {
			closers = append(closers, closer{column: column, off: 1 - m.lightest(side, k), room: room - size})
		}
	}
	if len(closers) > maxSwitches {
		closers = slices.DeleteFunc(closers, func(c closer) bool { return c.off == 1 })
	}
	return closers[:min(len(closers), maxSwitches)]
}

func (m *Model) addForcings(forcings map[int32][]Forcing, side linear.Row, c closer) {
	if !m.IsGiven(c.column) {
		return
	}
	for k, column := range side.Index {
		size := math.Abs(side.Coefs[k])
		hasNoRoom := c.room <= tolerance.RoundOff*size
		hasNoWholeStep := !m.Continuous[column] && c.room < size*(1-tolerance.Fractional)
		if column != c.column && (hasNoRoom || hasNoWholeStep) {
			forcings[column] = append(forcings[column], Forcing{Column: c.column, Off: c.off, At: m.lightest(side, k)})
		}
	}
}

// SwitchOf returns a switch that forces all of the form's unfixed columns, or nil.
func (m *Model) SwitchOf(form linear.Form, forcings map[int32][]Forcing) *Switch {
	const maxTries = 4
	columns := slices.DeleteFunc(slices.Clone(form.Index), m.IsFixed)
	if len(columns) == 0 {
		return nil
	}
	first := forcings[columns[0]]
	for _, candidate := range first[:min(len(first), maxTries)] {
		s := &Switch{candidate.Column, candidate.Off, map[int32]float64{}}
		for _, column := range columns {
			at := slices.IndexFunc(forcings[column], func(f Forcing) bool { return f.Column == s.Column && f.Off == s.Off })
			if at < 0 {
				break
			}
			s.Rest[column] = forcings[column][at].At
		}
		if len(s.Rest) == len(columns) {
			return s
		}
	}
	return nil
}

// IsSwitched reports a continuous column that a binary one or a disjunction may hold at one value: by a row of
// two, as a member of a set or a bound disjunction, or through the slack of an indicator.
func (m *Model) IsSwitched(column int32) bool {
	if !m.Continuous[column] || !m.IsGiven(column) {
		return false
	}
	if len(m.isSwitched) <= int(column) {
		m.markSwitched()
	}
	return m.isSwitched[column]
}

func (m *Model) markSwitched() {
	inDisjunctions := make([]bool, m.Columns())
	for _, d := range m.Disjunctions {
		for _, row := range slices.Concat(d.Conditions...) {
			if len(row.Index) == 1 {
				inDisjunctions[row.Index[0]] = true
			}
		}
	}
	m.isSwitched = slices.Clone(inDisjunctions)
	for _, row := range m.Rows {
		for k := 0; len(row.Index) == 2 && k < 2; k++ {
			other := row.Index[1-k]
			if m.IsBinary(other) || inDisjunctions[other] && m.InRows().Count(other) == 1 {
				m.isSwitched[row.Index[k]] = true
			}
		}
	}
}
