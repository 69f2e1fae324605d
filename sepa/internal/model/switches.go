package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Indicator says that the column Slack is at most zero wherever On, a form of one binary column, is 1.
type Indicator struct {
	On    linear.Form
	Slack int32
}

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

// Forcings lists, for each column, what forces it through a single row: x <= u y, a'x <= U y, or an indicator's.
func (m *Model) Forcings() map[int32][]Forcing {
	forcings, indicators := map[int32][]Forcing{}, map[int32]linear.Form{}
	for _, indicator := range m.Indicators {
		if len(indicator.On.Index) == 1 {
			indicators[indicator.Slack] = indicator.On
		}
	}
	for _, row := range m.Rows {
		for i, limit := range [2]float64{row.RHS, -row.LHS} {
			if linear.Finite(limit) {
				m.addForcings(forcings, indicators, row.Form, float64(1-2*i), limit)
			}
		}
	}
	return forcings
}

// addForcings looks at sign * form <= limit.
func (m *Model) addForcings(forcings map[int32][]Forcing, indicators map[int32]linear.Form, form linear.Form, sign, limit float64) {
	const maxSwitches = 2 // a row in which more binaries exclude the rest is a clique
	lightest := func(k int) float64 {
		if sign*form.Coefs[k] > 0 {
			return m.Lower[form.Index[k]]
		}
		return m.Upper[form.Index[k]]
	}
	type candidate struct {
		Forcing
		position int
		room     float64 // that is left to the other columns
	}
	var candidates []candidate
	room, slack := limit, -1
	for k, column := range form.Index {
		if _, ok := indicators[column]; ok && sign*form.Coefs[k] < 0 && slack < 0 {
			slack = k
		} else {
			room -= sign * form.Coefs[k] * lightest(k)
		}
	}
	if slack >= 0 {
		on := indicators[form.Index[slack]]
		candidates = append(candidates, candidate{Forcing{Column: on.Index[0], Off: (1 - on.Constant) / on.Coefs[0]}, slack, room})
	}
	for k, column := range form.Index {
		if size := math.Abs(form.Coefs[k]); slack < 0 && m.IsBinary(column) && size > room/2 {
			candidates = append(candidates, candidate{Forcing{Column: column, Off: 1 - lightest(k)}, k, room - size})
		}
	}
	if len(candidates) > maxSwitches {
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return sign*form.Coefs[c.position] > 0 })
	}
	for _, c := range candidates[:min(len(candidates), maxSwitches)] {
		for k, column := range form.Index {
			size := math.Abs(form.Coefs[k])
			c.At = lightest(k)
			hasNoRoom := c.room <= tolerance.RoundOff*size
			hasNoWholeStep := !m.Continuous[column] && c.room < size*(1-tolerance.Fractional)
			if k != c.position && (hasNoRoom || hasNoWholeStep) {
				forcings[column] = append(forcings[column], c.Forcing)
			}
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

// HasSwitchRow reports whether the column shares a row of two with a binary one, as in x <= u y.
func (m *Model) HasSwitchRow(column int32) bool {
	rows, _ := m.InRows().Of(column)
	return slices.ContainsFunc(rows, func(r int32) bool {
		index := m.Rows[r].Index
		if len(index) != 2 {
			return false
		}
		other := index[0] + index[1] - column
		return m.IsBinary(other)
	})
}
