// Package tolerance names every tolerance of the project. Each is relative to the size of what it judges.
package tolerance

import "math"

// What floating-point arithmetic leaves.
const (
	// SumNoise covers the error of one sum, relative to the sizes of its summands.
	SumNoise = 1e-15
	// Evaluation covers the error of evaluating a function or a long sum once.
	Evaluation = 1e-14
	// RoundOff covers the difference between two orders of evaluating one expression.
	RoundOff = 1e-13
	// Cancelled is what is left of a number that a few steps of algebra should have made zero.
	Cancelled = 1e-12
	// Tie is the difference below which two computed values of a formula count as equal.
	Tie = 1e-11
)

// What the plugin asks of its results.
const (
	// Tight is the error that a stored solution may have in a constraint. It is far below the
	// solver's, because the errors of thousands of terms add up in the objective.
	Tight = 1e-10
	// Gap is the difference below which two objective values count as equal.
	Gap = 1e-9
	// Violated is the least violation for which a cut is worth a row.
	Violated = 1e-5
	// Ridge is added to a semidefinite matrix so that it has an inverse.
	Ridge = 1e-7
	// DifferenceStep is the step of a numerical derivative.
	DifferenceStep = 1e-6
)

// What the solver can tell apart.
const (
	// FinestDual is the least dual tolerance that the LP solver takes.
	FinestDual = 1e-10
	// Zero is the size below which the solver takes a number for zero.
	Zero = 1e-9
	// Indistinct is the difference below which an LP may not tell two numbers apart.
	Indistinct = 1e-7
	// Visible is the least number that the solver surely tells from zero.
	Visible = 1e-6
	// Feasible is how far the solver's points may lie past a bound, by default.
	Feasible = 1e-6
	// Fractional is the distance from a whole number that is more than an LP's noise.
	Fractional = 1e-5
)

// NearInfinity is the largest number that the solver surely takes for finite.
const NearInfinity = 1e19

// Slack is a tolerance at a value, which is absolute below 1.
func Slack(relative, value float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	return relative * max(1, math.Abs(value))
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
func GapAt(relative, value, offset float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	size := min(math.Abs(value), math.Abs(value+offset))
	return max(Slack(relative, size), 4*Margin(math.Abs(value)))
}

// Cancellation is the error of a difference between numbers of this magnitude. It is 0 where no solver would notice it.
func Cancellation(magnitude float64) float64 {
	if magnitude < 1e6 {
		return 0
	}
	return Evaluation * magnitude
}
