package tree

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Query asks for the points of a folded model that exceed a floor, on behalf of another method.
type Query struct {
	Floor   float64
	Start   []float64 // a point to begin at, or nil
	Work    int       // after which to give up
	Most    int       // if positive, all points are wanted, up to that many, and else only better and better ones
	Feastol float64
	Stopped func() bool
}

// Answer is what a search has found. A list may repeat points.
type Answer struct {
	Points     [][]float64
	Bound      float64 // on the points that exceed the floor
	IsComplete bool    // no node is left
	Work       int
}

// Search runs on one thread, and takes every point of the model for a solution.
func Search(m *model.Model, q Query) Answer {
	t, err := newTree(m, settings{isLifted: true, isNewton: true, feastol: q.Feastol}, method.Tools{Threads: 1, Stopped: q.Stopped})
	if errors.Is(err, errEmpty) {
		return Answer{Bound: q.Floor, IsComplete: true, Work: m.Nonzeros()}
	}
	answer := Answer{Bound: math.Inf(1)}
	if err != nil || len(wideColumns(t.model)) > 0 {
		return answer
	}
	t.isCautious = q.Most > 0
	turn := method.Turn{Value: q.Floor, Incumbent: q.Start, Nodes: math.MaxInt32}
	turn.Propose = func(x []float64) float64 {
		answer.Points = append(answer.Points, x)
		if t.isCautious {
			return q.Floor
		}
		return m.Objective(x)
	}
	for !answer.IsComplete && answer.Work < q.Work && (q.Most == 0 || len(answer.Points) <= q.Most) && !q.Stopped() {
		turn.Budget = q.Work - answer.Work
		findings := t.advance(turn)
		answer.Bound = findings.Bound
		answer.IsComplete = findings.State == method.Done
		answer.Work += findings.Work
	}
	return answer
}
