package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Objective is the value at x.
func (m *Model) Objective(x []float64) float64 {
	value := m.Constant
	for column, profit := range m.Profit {
		if profit != 0 {
			value += profit * x[column]
		}
	}
	return value
}

// ObjectiveForm is the objective as a form, without its zeros.
func (m *Model) ObjectiveForm() linear.Form {
	form := linear.Form{Constant: m.Constant}
	for column, profit := range m.Profit {
		if profit != 0 {
			form.Add(int32(column), profit)
		}
	}
	return form
}

// LeastObjective is a value below that of every point in the box.
func (m *Model) LeastObjective() float64 {
	least := m.Constant
	magnitude := math.Abs(least)
	for column, profit := range m.Profit {
		if profit != 0 {
			worst := min(profit*m.Lower[column], profit*m.Upper[column])
			least += worst
			magnitude += math.Abs(worst)
		}
	}
	return least - tolerance.Slack(tolerance.Fractional, magnitude)
}

// Resolution is [tolerance.GapAt] for this model's objective.
func (m *Model) Resolution(relative, value float64) float64 {
	return tolerance.GapAt(relative, value, m.Offset)
}

// Closes reports whether a bound leaves nothing that is better than value.
func (m *Model) Closes(bound, value float64) bool {
	return bound <= value+m.Resolution(tolerance.Gap, value)
}

// Attainable lowers a bound on the objective to the next value that it can take.
func (m *Model) Attainable(bound float64) float64 {
	if !m.HasWholeObjective() || math.IsInf(bound, 0) {
		return bound
	}
	return min(bound, m.Constant+math.Floor(bound-m.Constant+wholeNoise(bound)))
}

// Cutoff is the bound at which a part of the problem has nothing better than value.
func (m *Model) Cutoff(value float64) float64 {
	cutoff := value + m.Resolution(tolerance.Gap, value)/2
	if !m.HasWholeObjective() || math.IsInf(value, 0) {
		return cutoff
	}
	// The solver's value may lie just below the next whole number, which is still wanted.
	noise := tolerance.SumNoise * (math.Abs(value) + math.Abs(m.Constant))
	next := m.Constant + math.Floor(value-m.Constant+noise) + 1
	return max(cutoff, next-2*wholeNoise(value))
}

// wholeNoise is how far below a whole number a computed bound may be, and still allow that number.
func wholeNoise(value float64) float64 {
	return tolerance.Fractional + tolerance.Slack(tolerance.RoundOff, value)
}

// HasWholeObjective reports whether the objective changes only by whole numbers.
func (m *Model) HasWholeObjective() bool {
	const largest = 1e6
	for column, profit := range slices.Backward(m.Profit) { // the terms come last
		isWhole := !m.Continuous[column] && profit == math.Round(profit) && math.Abs(profit) <= largest
		if profit != 0 && !isWhole {
			return false
		}
	}
	return true
}
