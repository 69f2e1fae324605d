package subsolve

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// completeKnown carries the known solution into an inner problem, whatever reformulation has made that. It fixes the
// integer columns for which x has a value, and solves for the others. The progress has no point if there is none.
func completeKnown(problem schedule.InnerProblem, x []float64, solvers schedule.Solvers) (last schedule.Progress, err error) {
	const nodes = 1000
	fixed := problem.Model.Edit()
	for column, value := range x[:min(len(x), fixed.Columns())] {
		if !fixed.Continuous[column] && !math.IsNaN(value) {
			fixed.Tighten(int32(column), math.Round(value), math.Round(value))
		}
	}
	var best []float64
	watch := func(now schedule.Progress) bool {
		if now.Point != nil {
			best = now.Point
		}
		return true
	}
	solve, err := solvers.NewInner(schedule.InnerProblem{Model: fixed.Model, Lazy: problem.Lazy, KeepsEquations: problem.KeepsEquations, Watch: watch, IsUncounted: true})
	if err != nil {
		return last, err
	}
	last, err = solve.Advance(nodes)
	watch(last)
	last.Point = best
	return last, errors.Join(err, solve.Close())
}

// carryKnown returns the known solution in the inner columns, or nil. The reformulation must allow its decisions, at no loss.
func (s *solve) carryKnown(problem schedule.InnerProblem) (*debugsol.Solution, error) {
	known := s.task.known
	if known == nil {
		return nil, nil
	}
	completed, err := completeKnown(problem, s.task.Postsolve.Crush(known.X), s.solvers)
	if err != nil {
		return nil, err
	}
	known.CheckBound(debugsol.Step{Kind: debugsol.InnerSolve, Name: s.task.name}, s.task.Postsolve.Bound(completed.Bound))
	if completed.Point == nil {
		return nil, known.Err()
	}
	return known.In(completed.Point), known.Err()
}
