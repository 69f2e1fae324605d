package methodtest

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// NewInner implements [schedule.Solvers] by visiting each integer point, which counts as a node. The problem's
// continuous columns must be fixed, or follow from the terms or the lazy cuts.
func (Solvers) NewInner(problem schedule.InnerProblem) (schedule.Inner, error) {
	start := schedule.Progress{Value: math.Inf(-1), Bound: math.Inf(1)}
	return &enumeration{problem: problem, x: slices.Clone(problem.Model.Lower), progress: start}, nil
}

type enumeration struct {
	problem  schedule.InnerProblem
	x        []float64
	progress schedule.Progress
}

func (*enumeration) Close() error { return nil }

func (e *enumeration) Advance(nodes int) (schedule.Progress, error) {
	for goOn := true; goOn && nodes > 0 && !e.progress.IsOver; nodes-- {
		goOn = e.visit()
		e.progress.Nodes++
		e.progress.IsOver = !e.next()
	}
	if e.progress.IsOver {
		e.progress.Bound = e.progress.Value
	}
	return e.progress, nil
}

func (e *enumeration) visit() (goOn bool) {
	m, x := e.problem.Model, slices.Clone(e.x)
	evaluate := m.Evaluate
	if e.problem.Lazy != nil {
		evaluate = e.problem.Lazy.Round
	}
	value := evaluate(x)
	if !(value > e.progress.Value) || !m.Satisfies(x, tolerance.Gap) {
		return true
	}
	e.progress.Value = value
	now := e.progress
	now.Point = x
	return e.problem.Watch(now)
}

func (e *enumeration) next() bool {
	m := e.problem.Model
	for column, isContinuous := range m.Continuous {
		if isContinuous {
			continue
		}
		if e.x[column] < m.Upper[column] {
			e.x[column]++
			return true
		}
		e.x[column] = m.Lower[column]
	}
	return false
}
