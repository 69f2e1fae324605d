// Package subsolve holds the methods that hand a reformulated model to a second solver with the plugin.
// Its solutions and bounds come back through the postsolve as they are found.
package subsolve

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// task is a reformulated model, and how to solve it.
type task struct {
	reformulate.Result
	name string // of the reformulation, in messages
	// takesStart passes the incumbent to the inner solve.
	takesStart bool
	// isStronger is false if the outer solver's own formulation may be the better one.
	isStronger bool
	// keepsEquations is as in [schedule.InnerProblem].
	keepsEquations bool
	// known is as in [schedule.Tools], in the columns of the model before the reformulation.
	known *debugsol.Solution
}

// solve is the inner solve of a task, as a method.
type solve struct {
	outer   *model.Model
	task    task
	solvers schedule.Solvers

	inner     schedule.Inner // from the first step on
	turn      schedule.Turn
	last      schedule.Progress
	bound     float64
	isRefuted bool
}

// newSolve creates no solver until the first step.
func newSolve(outer *model.Model, task task, solvers schedule.Solvers) schedule.Method {
	return &solve{outer: outer, task: task, solvers: solvers, bound: math.Inf(1)}
}

func (s *solve) Close() error {
	open := s.inner
	if open == nil {
		return nil
	}
	s.inner = nil
	return open.Close()
}

// Step doubles the nodes, since a pause costs the solver its plunge.
func (s *solve) Step(turn schedule.Turn) (schedule.Findings, error) {
	const firstNodes = 64
	s.turn = turn
	if s.inner == nil {
		if err := s.open(); err != nil {
			return schedule.Findings{}, err
		}
	}
	nodes := max(firstNodes, s.last.Nodes)
	if s.isRefuted {
		nodes = 1 + s.last.Nodes/8
	}
	now, err := s.inner.Advance(min(nodes, turn.Nodes))
	if err != nil {
		return schedule.Findings{}, err
	}
	s.watch(now)
	findings := schedule.Findings{Bound: s.bound, Work: now.Work - s.last.Work, Nodes: now.Nodes - s.last.Nodes, Bytes: now.Bytes}
	s.last = now
	if now.IsOver {
		findings.State = schedule.Done
	}
	findings.Note = fmt.Sprintf("after %d nodes", now.Nodes)
	return findings, nil
}

// IsStronger holds while the outer solver finds the inner points worth what they claim.
func (s *solve) IsStronger() bool { return s.task.isStronger && !s.isRefuted }

func (s *solve) open() (err error) {
	problem := schedule.InnerProblem{Model: s.task.Model, Lazy: s.task.Lazy, Watch: s.watch, KeepsEquations: s.task.keepsEquations}
	if s.task.takesStart && s.turn.Incumbent != nil {
		problem.Start = s.task.Postsolve.Crush(s.turn.Incumbent)
	}
	problem.Known, err = s.carryKnown(problem)
	if err != nil {
		return err
	}
	s.inner, err = s.solvers.NewInner(problem)
	return err
}

func (s *solve) watch(now schedule.Progress) (goOn bool) {
	if now.Point != nil {
		s.pass(now.Point, s.task.Postsolve.Bound(now.Value))
	}
	if bound := s.task.Postsolve.Bound(now.Bound); bound < s.bound {
		s.bound = bound
	}
	return s.turn.Prove(s.bound, now.Work-s.last.Work)
}

// pass proposes the inner incumbent. If the outer solver cannot confirm it, the inner model is only a relaxation.
func (s *solve) pass(x []float64, claimed float64) {
	confirmed := s.turn.Propose(s.task.Postsolve.Point(x))
	s.isRefuted = confirmed < claimed-s.outer.Resolution(tolerance.Fractional, claimed)
}
