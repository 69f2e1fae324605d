package debugsol

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Solution is the known solution in the columns of one model, which maximises.
type Solution struct {
	// X is NaN where a value is not known. Such a column is within any bounds, and a row that holds it is not judged.
	X []float64
	// Value is the solution's objective, less what the solver's tolerances may have added to it.
	Value float64

	isContinuous []bool
	precision    float64 // of its continuous values, relative to those above 1
	check        *Check
}

// Err is the first loss in the whole solve, or nil.
func (s *Solution) Err() error {
	if s == nil {
		return nil
	}
	return s.check.Err()
}

// Check is what the solution reports to.
func (s *Solution) Check() *Check { return s.check }

// Beats reports that the solution is better than an incumbent, so that no argument from that incumbent may drop it.
func (s *Solution) Beats(incumbent float64) bool { return s != nil && s.Value > incumbent }

// IsIn reports that the solution is within the bounds, but for round-off. A step on that box must then keep it.
func (s *Solution) IsIn(lower, upper []float64) bool {
	return s != nil && s.firstOutside(lower, upper, tolerance.Cancelled) < 0
}

// IsNear reports that the solution is within the bounds by the solver's tolerance.
func (s *Solution) IsNear(lower, upper []float64) bool {
	return s != nil && s.firstOutside(lower, upper, tolerance.Fractional) < 0
}

func (s *Solution) firstOutside(lower, upper []float64, relative float64) int {
	for i, value := range s.X[:min(len(s.X), len(lower))] {
		if slack := tolerance.Slack(relative, value); value < lower[i]-slack || value > upper[i]+slack {
			return i
		}
	}
	return -1
}

// CheckBox takes the result of a step on a box that held the solution.
func (s *Solution) CheckBox(step Step, lower, upper []float64, isEmpty bool) {
	switch i := s.firstOutside(lower, upper, tolerance.Fractional); {
	case isEmpty:
		s.check.judge(step, "it finds the node infeasible")
	case i >= 0:
		s.check.judge(step, fmt.Sprintf("it keeps column %d within [%.12g, %.12g], where the solution has %.12g", i, lower[i], upper[i], s.X[i]))
	default:
		s.check.judge(step, "")
	}
}

// CheckFixing takes a column that is fixed in a box that held the solution.
func (s *Solution) CheckFixing(step Step, column int32, at float64) {
	fault := ""
	if math.Abs(s.X[column]-at) > tolerance.Slack(tolerance.Fractional, at) {
		fault = fmt.Sprintf("it fixes column %d at %.12g, where the solution has %.12g", column, at, s.X[column])
	}
	s.check.judge(step, fault)
}

// CheckBound takes a bound on the objective over a part of the problem that holds the solution.
func (s *Solution) CheckBound(step Step, bound float64) {
	if s == nil {
		return
	}
	fault := ""
	if math.IsInf(bound, -1) {
		fault = "it leaves no node that holds the solution"
	} else if bound < s.Value {
		fault = fmt.Sprintf("it allows an objective of at most %.12g, and the solution has %.3g more", bound, s.Value-bound)
	}
	s.check.judge(step, fault)
}

// CheckNodeBound is [Solution.CheckBound] for a node whose box argues from an incumbent. If that is as good as
// the solution, the box may hold the solution only by its round-off, and is then rightly empty.
func (s *Solution) CheckNodeBound(step Step, bound, incumbent float64) {
	if !math.IsInf(bound, -1) || s.Beats(incumbent) {
		s.CheckBound(step, bound)
	}
}

// CheckRow takes a row that is claimed for a box that holds the solution.
func (s *Solution) CheckRow(step Step, row linear.Row) {
	if s != nil && !math.IsNaN(row.At(s.X)) {
		s.check.judge(step, s.faultOf(row))
	}
}

// CheckCut is [Solution.CheckRow] for form >= 0.
func (s *Solution) CheckCut(step Step, form linear.Form) {
	s.CheckRow(step, linear.NewRow(0, form, math.Inf(1)))
}

// Satisfies is false only if the row is judged, and violated.
func (s *Solution) Satisfies(row linear.Row) bool { return s.faultOf(row) == "" }

func (s *Solution) faultOf(row linear.Row) string {
	activity := row.At(s.X)
	if violation := max(row.LHS-activity, activity-row.RHS); violation > s.uncertainty(row.Form) {
		return fmt.Sprintf("the solution violates a row of %d entries by %.6g", len(row.Index), violation)
	}
	return ""
}

// uncertainty is how far a form may be off without the solver or the solution's precision telling.
func (s *Solution) uncertainty(form linear.Form) float64 {
	return tolerance.Feasible + s.precision*(s.sensitivity(form)+form.Magnitude(s.X))
}

// sensitivity is how far a form moves if each continuous value moves by its own size, or by 1.
func (s *Solution) sensitivity(form linear.Form) (size float64) {
	for k, column := range form.Index {
		if s.isContinuous[column] {
			size += math.Abs(form.Coefs[k]) * max(1, math.Abs(s.X[column]))
		}
	}
	return size
}

// In is the solution in other variables, for checks of boxes and bounds only.
func (s *Solution) In(values []float64) *Solution {
	return &Solution{X: values, Value: s.Value, precision: s.precision, check: s.check}
}
