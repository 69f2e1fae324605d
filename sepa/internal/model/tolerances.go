package model

import "math"

// The plugin's tolerances. Each is relative to the size of what it judges.
const (
	// Tight is the error that a stored solution may have in a constraint. It is far below the
	// solver's, because the errors of thousands of terms add up in the objective.
	Tight = 1e-10
	// Gap is the difference below which two objective values count as equal.
	Gap = 1e-9
	// LPGap is the difference below which the solver's LP cannot tell two objective values apart.
	LPGap = 1e-7
	// RoundOff covers the difference between two orders of evaluating one expression.
	RoundOff = 1e-13
	// Cancelled is what is left of a number that a few steps of elimination should have made zero.
	Cancelled = 1e-12
	// Ridge is added to a semidefinite matrix so that it has an inverse.
	Ridge = 1e-7
	// SumNoise covers the error of one sum, relative to the sizes of its summands.
	SumNoise = 1e-15
	// Visible is the least number that the solver surely tells from zero.
	Visible = 1e-6
	// FinestDual is the least dual tolerance that the LP solver takes.
	FinestDual = 1e-10
	// Fractional is the distance from a whole number that is more than an LP's noise.
	Fractional = 1e-5
)

// NearInfinity is the largest number that the solver surely takes for finite.
const NearInfinity = 1e19

// Slack is a tolerance at a value, which is absolute below 1.
func Slack(tolerance, value float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	return tolerance * max(1, math.Abs(value))
}

// Margin is the room that a solution leaves in an inequality of this magnitude. The solver
// judges the original constraint by an absolute tolerance, which round-off exceeds in large numbers.
func Margin(magnitude float64) float64 {
	if magnitude < 1e6 {
		return 0
	}
	return RoundOff * magnitude
}

// Denoised rounds away the noise of an LP. It leaves a clearly fractional value,
// which the solver may check on purpose.
func Denoised(value float64) float64 {
	if rounded := math.Round(value); math.Abs(rounded-value) <= Fractional {
		return rounded
	}
	return value
}

// GapAt is a relative tolerance at an objective value. It is relative to the user's objective, value + offset,
// where that is the smaller, as when a constant cancels a multiplied-out square. It is never below round-off.
func GapAt(tolerance, value, offset float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	size := min(math.Abs(value), math.Abs(value+offset))
	return max(Slack(tolerance, size), 4*Margin(math.Abs(value)))
}
