// Package dfs searches one subtree depth first, on whichever relaxation it is given. It also holds
// what the relaxations share: nodes, the propagation of rows, and the multiplier of a single row.
package dfs

// Relaxation bounds and splits the nodes of one model. It has variables of its own, over which the nodes are.
type Relaxation interface {
	// Columns are the model's, by variable.
	Columns() []int32
	// Point puts the variables' values into the model's columns.
	Point(values []float64) []float64
	// Variables is the reverse, for the check against a known solution. It is NaN where a node's box says nothing of the point.
	Variables(x []float64) []float64
	// ValueOf is that of a variable's column, if it is an integer one to which a box leaves one value.
	ValueOf(variable int, lower, upper []float64) (value float64, isFixed bool)
	// NewRoot is the whole box, with the point at a solution unless that is nil.
	NewRoot(solution []float64) *Node
	NewWorker() Worker
	// Entries is the size of the problem, and TaskWork the least work that is worth a task.
	Entries() int
	TaskWork() int
	// Adapt comes between two batches of tasks. It is told the open nodes, the best first, and the work so far. It returns its own.
	Adapt(open []*Node, done int, stopped func() bool) int
}

// Worker is a relaxation's memory in one goroutine. It may keep data for each depth of the current path.
type Worker interface {
	// Begin forgets all that earlier tasks have left.
	Begin(t *Task)
	// Propagate narrows a node, and returns false if nothing is left of it.
	Propagate(n *Node, depth int) (isOpen bool)
	// Solve bounds a node, and notes in the task the points that it finds. It returns [NoSplit] if it has closed the node,
	// and [Unfinished] if a later task has to go on with its bound.
	Solve(n *Node, depth int) Split
	// Work is what it has done since Begin.
	Work() int
	// LevelBytes is about the memory that each depth down to this one takes.
	LevelBytes(depth int) int
}

// Driver does tasks in one goroutine. Once its path has grown, a node allocates nothing.
type Driver struct {
	worker Worker
	task   *Task
	path   []*Node
	costs  Pseudocosts // the task's
}

// NewDriver takes a worker of its own from the relaxation.
func NewDriver(r Relaxation) *Driver { return &Driver{worker: r.NewWorker()} }

// Run searches from the task's start, and leaves the results in the task.
func (d *Driver) Run(t *Task) {
	d.task = t
	t.Cutoff = t.CutoffAt(t.Value)
	if t.Pseudocosts != nil {
		d.costs.copyFrom(t.Pseudocosts)
		t.Pseudocosts = &d.costs
	}
	d.worker.Begin(t)
	d.nodeAt(0).CopyFrom(t.Start)
	d.explore(0)
	t.Work = d.worker.Work()
}

func (d *Driver) nodeAt(depth int) *Node {
	if depth == len(d.path) {
		d.path = append(d.path, &Node{})
	}
	return d.path[depth]
}

// explore searches the node at a depth. Its first child goes one deeper, and its second takes its place.
func (d *Driver) explore(depth int) {
	n, t := d.path[depth], d.task
	for n.Bound > t.Cutoff && d.worker.Propagate(n, depth) {
		if d.mustLeave(depth) {
			t.Leave(n)
			return
		}
		split := d.worker.Solve(n, depth)
		if split == Unfinished {
			t.Leave(n)
			t.Budget = -1
			return
		}
		t.Nodes++
		if n.Depth == 0 {
			t.Root = &Node{}
			t.Root.CopyFrom(n)
		}
		t.learnFrom(n, split.Variable < 0)
		if split.Variable < 0 {
			return
		}
		child := d.nodeAt(depth + 1)
		child.CopyFrom(n)
		split.apply(child, n)
		d.explore(depth + 1)
	}
}

// mustLeave reports that the task has to hand its open nodes back. It always does its first node.
func (d *Driver) mustLeave(depth int) bool {
	const mostBytes = 32 << 20 // along a path
	return d.task.Nodes > 0 && (d.task.isSpent(d.worker.Work()) || depth*d.worker.LevelBytes(depth) > mostBytes)
}
