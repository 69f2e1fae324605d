package compare

import (
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
)

// secondsToWithin is when a run first had a solution within that share of the best that any setting found.
// A run that never had one counts at its time limit.
func (r *Report) secondsToWithin(record Record, share float64) (seconds float64, isReached bool) {
	const noise = 1e-9
	best, isKnown := r.best[record.Model]
	isNear := func(value solve.Number) bool {
		return isKnown && value.IsKnown() && record.sense()*(best-float64(value)) <= share*math.Abs(best)+noise
	}
	for _, sample := range record.Trace {
		if isNear(sample[1]) {
			return float64(sample[0]), true
		}
	}
	if isNear(record.Objective) {
		return record.SolveTime, true
	}
	return record.TimeLimit, false
}

// goodPlanTable leaves out the instances for which no setting has a solution.
func (r *Report) goodPlanTable(name func(setting string) string) table {
	t := table{Title: "Time to a solution near the best that any setting found, with a miss counted at the time limit", Labels: 2, Header: []string{
		"instance", "setting", "within 1%", "time to 1% s", "within 0.1%", "time to 0.1% s",
	}}
	for _, cell := range r.cells {
		for _, setting := range r.settings {
			runs := r.matching(func(record Record) bool {
				_, hasSolution := r.best[record.Model]
				return record.Cell == cell && record.Setting == setting && hasSolution
			})
			if len(runs) > 0 {
				t.Rows = append(t.Rows, slices.Concat([]string{cell, name(setting)}, r.reachOf(runs, 0.01), r.reachOf(runs, 0.001)))
			}
		}
	}
	return t
}

// reachOf is how many runs came within that share, and their mean time to it.
func (r *Report) reachOf(runs []Record, share float64) []string {
	reached, total := 0, 0.0
	for _, record := range runs {
		seconds, isReached := r.secondsToWithin(record, share)
		total += seconds
		if isReached {
			reached++
		}
	}
	return []string{fmt.Sprintf("%d of %d", reached, len(runs)), decimal(total/float64(len(runs)), 2)}
}
