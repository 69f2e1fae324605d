package tree

import (
	"math"
	"slices"
)

// node is a box that is still open, with the point and the multipliers to start from.
type node struct {
	lower, upper, x, multipliers []float64
	bound                        float64
}

func (n *node) copyFrom(other *node) {
	n.lower = append(n.lower[:0], other.lower...)
	n.upper = append(n.upper[:0], other.upper...)
	n.x = append(n.x[:0], other.x...)
	n.multipliers = append(n.multipliers[:0], other.multipliers...)
	n.bound = other.bound
}

// isCoupled reports a multiplier on a floor, or on more rows than the bound adjusts well one at a time.
func (n *node) isCoupled(floors int) bool {
	count := 0
	for r, multiplier := range n.multipliers {
		if multiplier != 0 && r < floors {
			return true
		} else if multiplier != 0 {
			count++
		}
	}
	return count > exactRows
}

// task is a subtree to search depth first, within a budget. Its result does not depend on the worker.
type task struct {
	start             *node
	budget, nodeLimit int
	isCautious        bool // its own points do not raise the value

	value float64 // that a point must exceed
	found []candidate
	open  []*node
	stuck float64 // the highest bound of a leaf that stays open
	nodes int
	work  int
}

// level is the memory for one depth of the search.
type level struct {
	node  node
	frame frame
}

// worker is one goroutine's memory. Once it has grown, a node allocates nothing.
type worker struct {
	problem *problem
	task    *task
	stopped func() bool

	compiler compiler
	cutter   cutter
	bounder  bounder
	mover    mover

	levels   []*level
	cut      *cut
	trial    node      // a point, with the variables outside the terms left free
	missed   []float64 // scratch, by switch
	cutoff   float64
	nextPoll int
	work     int // apart from that of the parts above
}

func newWorker(p *problem, stopped func() bool) *worker {
	w := &worker{problem: p, stopped: stopped, cut: p.newCut()}
	w.compiler.problem = p
	w.cutter.problem = p
	w.bounder.problem = p
	if p.isSmooth {
		w.mover = &newtonMover{problem: p, bounder: &w.bounder, isConstant: p.isQuadratic() && p.floors() == 0}
	} else {
		w.mover = &gradientMover{problem: p}
	}
	return w
}

func (w *worker) run(t *task) {
	w.task = t
	w.cutoff = w.problem.model.Cutoff(t.value)
	w.resetWork()
	w.mover.reset()
	top := w.levelAt(0)
	top.node.copyFrom(t.start)
	w.compiler.compile(&top.frame, &w.problem.root, top.node.lower, top.node.upper, w.problem.isSmooth)
	w.explore(0, &top.frame)
	t.work = w.spent()
}

func (w *worker) resetWork() {
	w.work = 0
	w.compiler.work = 0
	w.cutter.work = 0
	w.bounder.work = 0
	w.nextPoll = 0
}

func (w *worker) spent() int { return w.work + w.compiler.work + w.cutter.work + w.bounder.work }

func (w *worker) levelAt(depth int) *level {
	if depth == len(w.levels) {
		w.levels = append(w.levels, &level{})
	}
	return w.levels[depth]
}

// isStopped asks now and then, and uses up the budget once the answer is yes.
func (w *worker) isStopped() bool {
	const pollEvery = 1 << 21
	if w.spent() >= w.nextPoll+pollEvery {
		w.nextPoll = w.spent()
		if w.stopped() {
			w.task.budget = -1
		}
	}
	return w.task.budget < 0
}

// mustLeave reports that the task has to hand its open nodes back.
func (w *worker) mustLeave(depth int) bool {
	const maxEntries = 1 << 23 // of the frames along a path
	const maxCandidates = 16
	t, p := w.task, w.problem
	isSpent := w.spent() > t.budget || t.nodes >= t.nodeLimit || len(t.found) >= maxCandidates
	isTooDeep := depth*(len(p.root.slot)+8*len(p.columns)) > maxEntries
	return t.nodes > 0 && (isSpent || isTooDeep)
}

// explore searches the node at a depth. Its first child goes one deeper, and its second takes its place.
func (w *worker) explore(depth int, f *frame) {
	here := w.levels[depth]
	n := &here.node
	for n.bound > w.cutoff && w.bounder.propagate(n) {
		if w.mustLeave(depth) {
			left := &node{}
			left.copyFrom(n)
			w.task.open = append(w.task.open, left)
			return
		}
		w.task.nodes++
		if w.needsFrame(f, n) {
			w.compiler.compile(&here.frame, f, n.lower, n.upper, w.problem.isSmooth)
			f = &here.frame
		}
		if !w.relax(f, n, math.IsInf(n.bound, 1), w.isSettled) {
			return
		}
		split := w.choose(n)
		if split.variable < 0 {
			w.compiler.compile(&here.frame, f, n.lower, n.upper, false)
			w.finishLeaf(&here.frame, n)
			return
		}
		if w.isNearlyWhole(n) {
			w.try(f, n)
		}
		if n.bound <= w.cutoff {
			return
		}
		child := &w.levelAt(depth + 1).node
		child.copyFrom(n)
		split.apply(child, n)
		w.explore(depth+1, f)
	}
}

// needsFrame is true if the cuts would be stronger, or the terms much shorter.
func (w *worker) needsFrame(f *frame, n *node) bool {
	curved := w.problem.curved
	hasMoved := !slices.Equal(n.lower[:curved], f.lower[:curved]) || !slices.Equal(n.upper[:curved], f.upper[:curved])
	return hasMoved && w.problem.isLifted() || f.isMuchWiderThan(n, curved)
}

// relax lowers the node's bound and narrows its box, until more steps would not pay. It returns false if the node is closed.
func (w *worker) relax(f *frame, n *node, isPatient bool, isSettled func(*node) bool) bool {
	const patience = 10
	fewest, most := w.mover.patience()
	if isPatient {
		fewest *= patience
		most *= patience
	}
	for step := 0; ; step++ {
		w.moveIntoBox(n)
		w.cutter.cutAt(f, n.x, w.cut)
		if !w.tighten(n) {
			return false
		}
		if step >= fewest && isSettled(n) || step >= most || w.isStopped() {
			return true
		}
		w.work += w.mover.move(f, n, w.cut, step)
		if n.isCoupled(w.problem.floors()) && !w.tighten(n) { // the new multipliers fit this cut best
			return false
		}
	}
}

// tighten bounds the node by the cut, and fixes what that allows. It returns false if the node is closed.
func (w *worker) tighten(n *node) bool {
	n.bound = min(n.bound, w.bounder.bound(n, w.cut))
	if n.bound <= w.cutoff {
		return false
	}
	w.bounder.fix(n, w.bounder.last-w.cutoff)
	for k := range w.problem.floors() {
		if isOpen, _ := w.bounder.propagateRow(&w.cut.rows[k], n); !isOpen {
			return false
		}
	}
	return true
}

// moveIntoBox also puts each switch at its lower bound, where the relaxation has it.
func (w *worker) moveIntoBox(n *node) {
	moving := w.problem.moving
	for i, value := range n.x[:moving] {
		n.x[i] = clamp(value, n.lower[i], n.upper[i])
	}
	copy(n.x[moving:], n.lower[moving:])
}

// isSettled reports that more steps would not pay. A point above the cutoff shows that no bound
// will close the node, and the bound then only has to be good enough to branch by.
func (w *worker) isSettled(n *node) bool {
	const goodEnough = 0.01 // of the objective
	merit := w.cut.merit(n)
	doubt := n.bound - merit
	staysOpen := merit > w.cutoff
	isNear := doubt < min(2*(merit-w.cutoff), goodEnough*math.Abs(merit))
	return staysOpen && isNear || doubt <= w.cut.noise
}
