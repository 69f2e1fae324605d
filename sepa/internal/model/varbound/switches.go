package varbound

import (
	"iter"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Indicator is a binary column, with the value at which it counts as off.
type Indicator struct {
	Binary int32
	Off    float64
}

// Openness is 0 where the indicator is off, and 1 where it is on.
func (i Indicator) Openness() linear.Form {
	form := linear.Single(i.Binary, 1-2*i.Off)
	form.Constant = i.Off
	return form
}

// Switch makes a column semicontinuous: it is at Rest where the indicator is off, and else within On.
type Switch struct {
	Indicator
	Rest float64
	On   Interval
}

// SwitchesOf yields those of a column. Several bounds may make one switch, as -u y <= x and x <= u y do.
func (t *Table) SwitchesOf(column int32) iter.Seq[Switch] {
	return func(yield func(Switch) bool) {
		bounds := t.byColumn[column]
		for i, b := range bounds[:min(len(bounds), mostCandidates)] {
			isRepeat := slices.ContainsFunc(bounds[:i], func(earlier Bound) bool { return earlier.Control == b.Control })
			if isRepeat || !t.model.IsBinary(b.Control) {
				continue
			}
			for _, off := range [2]float64{0, 1} {
				if s, ok := t.switchBy(column, Indicator{b.Control, off}); ok && !yield(s) {
					return
				}
			}
		}
	}
}

// mostCandidates is how many of a column's bounds are tried for a switch. It keeps the work linear where a column is in many conflicts.
const mostCandidates = 8

// switchBy fails unless the indicator leaves the column one value when it is off, and some when it is on.
func (t *Table) switchBy(column int32, by Indicator) (s Switch, ok bool) {
	off := t.allowed(column, by.Binary, int(by.Off))
	on := t.allowed(column, by.Binary, 1-int(by.Off))
	isPoint := math.Abs(off.Upper-off.Lower) <= tolerance.RoundOff*math.Abs(off.Lower) && linear.Finite(off.Lower)
	return Switch{by, off.Lower, on}, isPoint && on.Lower <= on.Upper
}

// allowed is the range of a column at one value of a control.
func (t *Table) allowed(column, control int32, value int) Interval {
	m := t.model
	lower, upper := m.Lower[column], m.Upper[column]
	for _, b := range t.byColumn[column] {
		if b.Control == control {
			lower = max(lower, b.Limits[value].Lower)
			upper = min(upper, b.Limits[value].Upper)
		}
	}
	if !m.Continuous[column] {
		return Interval{math.Ceil(lower - tolerance.Feasible), math.Floor(upper + tolerance.Feasible)}
	}
	return Interval{lower, upper}
}

// SharedSwitch holds all the columns of a form at rest while its indicator is off.
type SharedSwitch struct {
	Indicator
	Rest map[int32]float64 // by column
}

// SharedBy returns a switch of all the form's unfixed columns, whose indicator is one of the solver's own. It is nil if there is none.
func (t *Table) SharedBy(form linear.Form) *SharedSwitch {
	columns := slices.DeleteFunc(slices.Clone(form.Index), t.model.IsFixed)
	if len(columns) == 0 {
		return nil
	}
	for candidate := range t.SwitchesOf(columns[0]) {
		if !t.model.IsGiven(candidate.Binary) {
			continue
		}
		shared := &SharedSwitch{candidate.Indicator, map[int32]float64{}}
		for _, column := range columns {
			s, ok := t.switchBy(column, candidate.Indicator)
			if !ok {
				break
			}
			shared.Rest[column] = s.Rest
		}
		if len(shared.Rest) == len(columns) {
			return shared
		}
	}
	return nil
}

// Assignment gives each column in terms at most one switch, whose indicator is in no term.
type Assignment struct {
	Of  map[int32]Switch  // by column
	Off map[int32]float64 // by indicator, which is off at the same value for all its columns
	// IsImplied marks the rows that say no more than the switches do.
	IsImplied []bool
}

// Assign takes each column's first switch that fits.
func (t *Table) Assign() Assignment {
	m, inForms := t.model, t.model.InForms()
	a := Assignment{Of: map[int32]Switch{}, Off: map[int32]float64{}, IsImplied: make([]bool, len(m.Rows))}
	for column := range int32(m.Columns()) {
		if !inForms[column] || m.TermOf(column) >= 0 || m.IsFixed(column) {
			continue
		}
		for s := range t.SwitchesOf(column) {
			if off, isTaken := a.Off[s.Binary]; !inForms[s.Binary] && (!isTaken || off == s.Off) {
				a.add(column, s, t.byColumn[column])
				break
			}
		}
	}
	return a
}

func (a *Assignment) add(column int32, s Switch, bounds []Bound) {
	a.Of[column] = s
	a.Off[s.Binary] = s.Off
	for _, b := range bounds {
		if b.Control == s.Binary && b.IsWhole && b.Row != NoRow {
			a.IsImplied[b.Row] = true
		}
	}
}
