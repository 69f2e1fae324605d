// Package subtree is what passes between a tree and the kernel that bounds its nodes.
package subtree

import (
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
)

// Node is a box that is still open, with the point and the multipliers to start from.
type Node struct {
	Lower, Upper, X, Multipliers []float64
	Contacts                     []float64 // of the last cuts, if the kernel needs them
	Bound                        float64
}

// CopyFrom reuses the node's memory.
func (n *Node) CopyFrom(other *Node) {
	n.Lower = append(n.Lower[:0], other.Lower...)
	n.Upper = append(n.Upper[:0], other.Upper...)
	n.X = append(n.X[:0], other.X...)
	n.Multipliers = append(n.Multipliers[:0], other.Multipliers...)
	n.Contacts = append(n.Contacts[:0], other.Contacts...)
	n.Bound = other.Bound
}

// Bytes is the node's memory.
func (n *Node) Bytes() int { return 120 + 24*len(n.X) + 8*(len(n.Multipliers)+len(n.Contacts)) }

// Candidate is a point in the model's columns, with its objective.
type Candidate struct {
	X     []float64
	Value float64
}

// Task is a subtree to search depth first, within a budget. Its result does not depend on who does it.
type Task struct {
	Start             *Node
	Budget, NodeLimit int
	IsCautious        bool // its own points do not raise the value
	IsListing         bool // all points above the value are wanted, so a leaf ends with its own best
	// Stopped reports a limit or an interrupt.
	Stopped func() bool
	// Known is a solution that no step may lose, in the kernel's variables. It is usually nil.
	Known *debugsol.Solution

	Value float64 // that a point must exceed
	Found []Candidate
	Open  []*Node
	Stuck float64 // the highest bound of a leaf that stays open
	Nodes int
	Work  int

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

// IsSpent reports that the task has to hand its open nodes back, if it has done any.
func (t *Task) IsSpent(spent int) bool {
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
		t.Stuck = max(t.Stuck, leaf.Bound)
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
	}
}

// Kernel bounds and splits the nodes of one model.
type Kernel interface {
	// Columns are the model's, by variable.
	Columns() []int32
	// Point puts the variables' values into the model's columns.
	Point(values []float64) []float64
	// Variables is the reverse, for the check against a known solution. It is NaN where a node's box says nothing of the point.
	Variables(x []float64) []float64
	// NewRoot is the whole box, with the point at a solution unless that is nil.
	NewRoot(solution []float64) *Node
	// NewWorker returns what does tasks in one goroutine.
	NewWorker() func(*Task)
	// Entries is the size of the problem, and TaskWork the least work that is worth a task.
	Entries() int
	TaskWork() int
	// Adapt is told the open nodes, by rising bound, and the work of the earlier batches of tasks. It returns its own.
	Adapt(open []*Node, done int, stopped func() bool) int
	// ValueOf is that of a variable's column, if it is an integer one to which a box leaves one value.
	ValueOf(variable int, lower, upper []float64) (value float64, isFixed bool)
}

// Enclosure is the least box around some nodes.
func Enclosure(nodes []*Node) *Node {
	box := &Node{}
	box.CopyFrom(nodes[0])
	for _, n := range nodes {
		for i := range box.Lower {
			box.Lower[i] = min(box.Lower[i], n.Lower[i])
			box.Upper[i] = max(box.Upper[i], n.Upper[i])
		}
	}
	return box
}
