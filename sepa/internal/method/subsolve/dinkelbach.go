package subsolve

import (
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// quotient is Dinkelbach's iteration (Manag. Sci. 13, 1967). It maximises N - rD for the best ratio r so far, until that is zero.
// A bound B on it shows that no ratio exceeds r + B / (the least D).
type quotient struct {
	restatement *restate.Restatement
	solvers     schedule.Solvers
	known       *debugsol.Solution
	turn        schedule.Turn

	inner schedule.Inner // or nil between two levels
	last  schedule.Progress
	level float64   // r
	unit  float64   // of the inner objective
	best  float64   // of all ratios so far
	point []float64 // with the best ratio
	bound float64   // on the ratio
}

func newQuotient(r *restate.Restatement, solvers schedule.Solvers, known *debugsol.Solution) *quotient {
	return &quotient{restatement: r, solvers: solvers, known: known, best: math.Inf(-1), bound: math.Inf(1)}
}

func (q *quotient) Close() error {
	open := q.inner
	if open == nil {
		return nil
	}
	q.inner = nil
	return open.Close()
}

// IsStronger holds since the inner problems have no ratio left.
func (*quotient) IsStronger() bool { return true }

func (q *quotient) Step(turn schedule.Turn) (findings schedule.Findings, err error) {
	const firstNodes = 64
	q.turn = turn
	if q.inner == nil {
		if err := q.open(); err != nil {
			return findings, err
		}
	}
	now, err := q.inner.Advance(min(max(firstNodes, q.last.Nodes), turn.Nodes))
	if err != nil {
		return findings, err
	}
	q.watch(now)
	findings = schedule.Findings{Work: now.Work - q.last.Work, Nodes: now.Nodes - q.last.Nodes, Bytes: now.Bytes}
	q.last = now
	switch hasMoved := q.point != nil && math.Abs(q.best-q.level) > tolerance.Cancelled*math.Abs(q.level); {
	case hasMoved:
		err = q.Close()
	case now.IsOver:
		findings.State = schedule.Done
		if isProven := q.point != nil && now.Bound <= now.Value+tolerance.Slack(tolerance.Gap, now.Value); isProven {
			q.bound = min(q.bound, q.best) // the most excess is that of a point that has none
		}
	}
	findings.Bound = q.objectiveBound()
	findings.Note = fmt.Sprintf("from the ratio %.9g", q.level)
	return findings, err
}

func (q *quotient) objectiveBound() float64 {
	if math.IsInf(q.bound, 0) {
		return q.bound
	}
	return q.restatement.Quotient.Objective(q.bound)
}

func (q *quotient) open() (err error) {
	if q.point != nil {
		q.level = q.best
	}
	problem := schedule.InnerProblem{Watch: q.watch, KeepsEquations: true}
	problem.Model, q.unit = q.restatement.Quotient.Excess(q.level)
	if q.point != nil {
		problem.Start = slices.Clone(q.point)
		q.restatement.Quotient.Evaluate(problem.Model, problem.Start)
	}
	problem.Known, err = q.carryKnown(problem)
	if err != nil {
		return err
	}
	q.last = schedule.Progress{}
	q.inner, err = q.solvers.NewInner(problem)
	return err
}

// carryKnown returns the known solution in the columns of the level's problem, or nil.
func (q *quotient) carryKnown(problem schedule.InnerProblem) (*debugsol.Solution, error) {
	if q.known == nil {
		return nil, nil
	}
	completed, err := completeKnown(problem, q.known.X, q.solvers)
	if err != nil {
		return nil, err
	}
	bound := math.Inf(-1)
	if !math.IsInf(completed.Bound, -1) {
		bound = q.restatement.Quotient.Objective(q.ratioBound(completed.Bound))
	}
	q.known.CheckBound(debugsol.Step{Kind: debugsol.InnerSolve, Name: "restating a ratio"}, bound)
	if completed.Point == nil {
		return nil, q.known.Err()
	}
	return q.known.In(completed.Point), q.known.Err()
}

// ratioBound takes a bound on the objective of the level's problem.
func (q *quotient) ratioBound(excess float64) float64 {
	return q.level + max(0, excess)*q.unit/q.restatement.Quotient.LeastDenominator()
}

func (q *quotient) watch(now schedule.Progress) (goOn bool) {
	if now.Point != nil {
		q.pass(now.Point)
	}
	if math.IsInf(now.Bound, -1) {
		q.bound = q.best
	} else {
		q.bound = min(q.bound, q.ratioBound(now.Bound))
	}
	return q.turn.Prove(q.objectiveBound(), now.Work-q.last.Work)
}

// pass proposes a point with a better ratio. If the outer solver turns it down, the iteration still ends with a valid bound.
func (q *quotient) pass(point []float64) {
	objective := q.restatement.Quotient
	ratio := objective.At(point)
	if !(ratio > q.best) || math.IsInf(ratio, 1) {
		return
	}
	q.best, q.point = ratio, point
	x := q.restatement.Postsolve.Point(point)
	objective.Complete(x, ratio)
	q.turn.Propose(x)
}
