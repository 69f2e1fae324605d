package dfs

import (
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Candidate is a point in the model's columns, with its objective.
type Candidate struct {
	X     []float64
	Value float64
}

// Task is a subtree to search depth first, within a budget. Its result does not depend on who does it.
type Task struct {
	Start             *Node
	Budget, NodeLimit int
	Threads           int  // that it may use, if it has no others beside it
	IsCautious        bool // its own points do not raise the value
	IsListing         bool // all points above the value are wanted, so a leaf ends with its own best
	// Stopped reports a limit or an interrupt.
	Stopped func() bool
	// Known is a solution that no step may lose, in the relaxation's variables. It is usually nil.
	Known *debugsol.Solution
	// CutoffAt is the bound at which a node has nothing better than a value.
	CutoffAt func(value float64) float64
	// Pseudocosts are those of the tasks before, or nil. The task learns on a copy.
	Pseudocosts *Pseudocosts

	Root       *Node              // as it was bounded, if the task has done that
	Cuts       schedule.CutCounts // that make up the bound of that root
	Lessons    []Lesson
	Value      float64 // that a point must exceed
	Cutoff     float64 // that a node's bound must exceed
	Found      []Candidate
	Open       []*Node
	Unresolved float64 // the highest bound of a leaf that stays open
	Nodes      int
	Work       int

	lastPoll int
}

// IsStopped asks now and then, and uses up the budget once the answer is yes.
func (t *Task) IsStopped(spent int) bool {
	const pollEvery = 1 << 21
	if spent >= t.lastPoll+pollEvery {
		t.lastPoll = spent
		if t.Stopped() {
			t.Budget = -1
		}
	}
	return t.Budget < 0
}

// isSpent reports that the task has to hand its open nodes back, if it has done any.
func (t *Task) isSpent(spent int) bool {
	const maxCandidates = 16
	return spent > t.Budget || t.Nodes >= t.NodeLimit || len(t.Found) >= maxCandidates
}

// Leave hands a copy of the node back.
func (t *Task) Leave(n *Node) {
	left := &Node{}
	left.CopyFrom(n)
	t.Open = append(t.Open, left)
}

// Finish ends a leaf, given what its best point is worth. The leaf stays open if its bound is further off than that tolerance.
func (t *Task) Finish(leaf *Node, worth float64, isWithin func(bound, value float64) bool) {
	reached := t.Value
	if t.IsListing {
		reached = max(reached, worth)
	}
	if !isWithin(leaf.Bound, reached) {
		t.Unresolved = max(t.Unresolved, leaf.Bound)
	}
}

// Note keeps a point if it is better than the task's value.
func (t *Task) Note(c Candidate) {
	switch {
	case !(c.Value > t.Value):
	case t.IsCautious:
		t.Found = append(t.Found, c)
	default:
		t.Found = []Candidate{c}
		t.Value = c.Value
		t.Cutoff = t.CutoffAt(c.Value)
	}
}

// MaxBudget is the most work that a task gets, unless one node takes more.
const MaxBudget = 1 << 21
