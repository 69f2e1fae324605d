// Package inner is the method behind unwrapping and projection: a second solver works on a
// better picture of the model, and its solutions and bounds come back as they are found.
package inner

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// View is a better picture of a folded model.
type View struct {
	Name  string // of the reformulation, in messages
	Model *model.Model
	Lazy  method.LazyCuts // or nil
	// Outward turns a value of the view's objective, or a bound on it, into a bound on the folded model's.
	Outward func(inner float64) float64
	// Lift gives the folded model's point for one of the view, and Shadow the reverse. Either may be nil:
	// without Lift the columns are the same, and without Shadow the solve has no start.
	Lift, Shadow func(x []float64) []float64
	// IsRival says that the outer solver's own picture may be the better one, so that progress has to
	// decide. The view still leads while its gap is at most the share Lead of its value.
	IsRival bool
	Lead    float64
	// KeepsEquations is as in [method.InnerProblem].
	KeepsEquations bool
	// Known is as in [method.Tools], in the columns that Shadow takes.
	Known *debugsol.Solution
}

// solve leads for as long as the outer solver finds its points worth what they claim.
type solve struct {
	folded  *model.Model
	view    View
	solvers method.Solvers

	inner     method.Inner // from the first step on
	turn      method.Turn
	last      method.Progress
	bound     float64
	isRefuted bool
}

// New creates no solver until the first step.
func New(folded *model.Model, view View, solvers method.Solvers) method.Method {
	return &solve{folded: folded, view: view, solvers: solvers, bound: math.Inf(1)}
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
func (s *solve) Step(turn method.Turn) (method.Findings, error) {
	const firstNodes = 64
	s.turn = turn
	if s.inner == nil {
		if err := s.open(); err != nil {
			return method.Findings{}, err
		}
	}
	nodes := max(firstNodes, s.last.Nodes)
	if s.isRefuted {
		nodes = 1 + s.last.Nodes/8
	}
	now, err := s.inner.Advance(min(nodes, turn.Nodes))
	if err != nil {
		return method.Findings{}, err
	}
	s.watch(now)
	findings := method.Findings{Bound: s.bound, Work: now.Work - s.last.Work, Nodes: now.Nodes - s.last.Nodes, Bytes: now.Bytes}
	s.last = now
	switch {
	case now.IsOver:
		findings.State = method.Done
	case !s.isRefuted && s.leads(now):
		findings.State = method.Leading
	}
	findings.Note = fmt.Sprintf("after %d nodes", now.Nodes)
	return findings, nil
}

func (s *solve) leads(now method.Progress) bool {
	return !s.view.IsRival || linear.Finite(now.Value) && now.Bound-now.Value < s.view.Lead*math.Abs(now.Value+s.folded.Offset)
}

func (s *solve) open() (err error) {
	problem := method.InnerProblem{Model: s.view.Model, Lazy: s.view.Lazy, Watch: s.watch, KeepsEquations: s.view.KeepsEquations}
	if s.view.Shadow != nil && s.turn.Incumbent != nil {
		problem.Start = s.view.Shadow(s.turn.Incumbent)
	}
	problem.Known, err = s.carryKnown(problem)
	if err != nil {
		return err
	}
	s.inner, err = s.solvers.NewInner(problem)
	return err
}

func (s *solve) watch(now method.Progress) (goOn bool) {
	wasRefuted := s.isRefuted
	if now.Point != nil {
		s.pass(now.Point, s.view.Outward(now.Value))
	}
	if bound := s.view.Outward(now.Bound); bound < s.bound {
		s.bound = bound
	}
	isOverdrawn := !s.leads(now) && now.Work-s.last.Work > s.turn.Budget
	return s.turn.Prove(s.bound) && (wasRefuted || !s.isRefuted) && !isOverdrawn
}

// pass proposes the inner incumbent. If the outer solver cannot confirm it, the view is only a relaxation.
func (s *solve) pass(x []float64, claimed float64) {
	if s.view.Lift != nil {
		x = s.view.Lift(x)
	}
	confirmed := s.turn.Propose(x)
	s.isRefuted = confirmed < claimed-s.folded.Resolution(tolerance.Fractional, claimed)
}
