package inner

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// CompleteKnown carries the known solution into an inner problem, whatever reformulation has made that. It fixes the
// integer columns for which x has a value, and solves for the others. The progress has no point if there is none.
func CompleteKnown(problem method.InnerProblem, x []float64, solvers method.Solvers) (last method.Progress, err error) {
	const nodes = 1000
	fixed := problem.Model.Extensible()
	for column, value := range x[:min(len(x), fixed.Columns())] {
		if !fixed.Continuous[column] && !math.IsNaN(value) {
			fixed.Tighten(int32(column), math.Round(value), math.Round(value))
		}
	}
	var best []float64
	watch := func(now method.Progress) bool {
		if now.Point != nil {
			best = now.Point
		}
		return true
	}
	solve, err := solvers.NewInner(method.InnerProblem{Model: fixed, Lazy: problem.Lazy, KeepsEquations: problem.KeepsEquations, Watch: watch, IsUncounted: true})
	if err != nil {
		return last, err
	}
	last, err = solve.Advance(nodes)
	watch(last)
	last.Point = best
	return last, errors.Join(err, solve.Close())
}

// carryKnown returns the known solution in the view's columns, or nil. The view must allow its decisions, at no loss.
func (s *solve) carryKnown(problem method.InnerProblem) (*debugsol.Solution, error) {
	known := s.view.Known
	if known == nil {
		return nil, nil
	}
	x := known.X
	if s.view.Shadow != nil {
		x = s.view.Shadow(x)
	}
	completed, err := CompleteKnown(problem, x, s.solvers)
	if err != nil {
		return nil, err
	}
	known.CheckBound(debugsol.Step{Kind: debugsol.InnerSolve, Name: s.view.Name}, s.view.Outward(completed.Bound))
	if completed.Point == nil {
		return nil, known.Err()
	}
	return known.In(completed.Point), known.Err()
}
