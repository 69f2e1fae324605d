package tree

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/perspective"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Query asks for the points of a normal form that exceed a threshold, on behalf of another method.
type Query struct {
	Threshold float64
	Start     []float64 // a point to begin at, or nil
	Work      int       // after which to give up
	Most      int       // if positive, all points are wanted, up to that many, and else only better and better ones
	Feastol   float64
	Stopped   func() bool
}

// Answer is what a search has found. A list may repeat points.
type Answer struct {
	Points     [][]float64
	Bound      float64 // on the points that exceed the threshold
	IsComplete bool    // no node is left
	Work       int
}

// Search runs on one thread, and takes every point of the model for a solution.
func Search(m *normal.Form, q Query) Answer {
	t, err := newTree(m, settings{Settings: perspective.Settings{IsLifted: true, ForItsSteps: true, Feastol: q.Feastol}}, schedule.Tools{Threads: 1, Stopped: q.Stopped})
	if errors.Is(err, errEmpty) {
		return Answer{Bound: q.Threshold, IsComplete: true, Work: m.Nonzeros()}
	}
	answer := Answer{Bound: math.Inf(1)}
	if err != nil || len(wideColumns(t.model.Model)) > 0 {
		return answer
	}
	t.isCautious = q.Most > 0
	turn := schedule.Turn{Value: q.Threshold, Incumbent: q.Start, Nodes: math.MaxInt32}
	turn.Propose = func(x []float64) float64 {
		answer.Points = append(answer.Points, x)
		if t.isCautious {
			return q.Threshold
		}
		return m.Objective(x)
	}
	for !answer.IsComplete && answer.Work < q.Work && (q.Most == 0 || len(answer.Points) <= q.Most) && !q.Stopped() {
		turn.Budget = q.Work - answer.Work
		findings := t.advance(turn)
		answer.Bound = findings.Bound
		answer.IsComplete = findings.State == schedule.Done
		answer.Work += findings.Work
	}
	return answer
}
