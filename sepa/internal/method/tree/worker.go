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
	node   node
	frame  frame
	layout layout
	tiling tiling
}

// worker is one goroutine's memory. Once it has grown, a node allocates nothing.
type worker struct {
	problem *problem
	task    *task
	stopped func() bool

	compiler compiler
	tiler    tiler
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
	w.tiler.problem = p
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
	w.explore(0, w.rebuild(top, &w.problem.root))
	t.work = w.spent()
}

func (w *worker) resetWork() {
	w.work = 0
	w.compiler.work = 0
	w.tiler.work = 0
	w.cutter.work = 0
	w.bounder.work = 0
	w.nextPoll = 0
}

func (w *worker) spent() int {
	return w.work + w.compiler.work + w.tiler.work + w.cutter.work + w.bounder.work
}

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
func (w *worker) mustLeave(depth int, tiles *tiling) bool {
	const maxEntries = 1 << 23 // of the frames along a path
	const maxCandidates = 16
	t, p := w.task, w.problem
	isSpent := w.spent() > t.budget || t.nodes >= t.nodeLimit || len(t.found) >= maxCandidates
	isTooDeep := depth*(4*len(tiles.layout.sizes)+8*len(p.columns)) > maxEntries
	return t.nodes > 0 && (isSpent || isTooDeep)
}

// explore searches the node at a depth. Its first child goes one deeper, and its second takes its place.
func (w *worker) explore(depth int, tiles *tiling) {
	here := w.levels[depth]
	n := &here.node
	for n.bound > w.cutoff && w.bounder.propagate(n, tiles.rows()) {
		if w.mustLeave(depth, tiles) {
			left := &node{}
			left.copyFrom(n)
			w.task.open = append(w.task.open, left)
			return
		}
		w.task.nodes++
		tiles = w.narrow(here, tiles)
		if !w.relax(tiles, n, math.IsInf(n.bound, 1), w.isSettled) {
			return
		}
		split := w.choose(n)
		if split.variable < 0 {
			w.finishLeaf(w.rebuild(here, tiles.layout.frame), n)
			return
		}
		if w.isNearlyWhole(n) {
			w.try(tiles, n)
		}
		if n.bound <= w.cutoff {
			return
		}
		child := &w.levelAt(depth + 1).node
		child.copyFrom(n)
		split.apply(child, n)
		w.explore(depth+1, tiles)
	}
}

// muchNarrower is the share of free variables below which a new frame pays, where it is the only way to drop them.
const muchNarrower = 0.75

// narrow returns the terms on the box of a level's node, or on a box that is not much wider where that makes no cut weaker.
func (w *worker) narrow(here *level, tiles *tiling) *tiling {
	const farNarrower = 0.3
	p, n, f := w.problem, &here.node, tiles.layout.frame
	share := muchNarrower
	if p.isLifted() && p.isConcave {
		share = farNarrower
	}
	hasMoved := !slices.Equal(n.lower[:p.curved], tiles.lower[:p.curved]) || !slices.Equal(n.upper[:p.curved], tiles.upper[:p.curved])
	switch {
	case f.isWiderThan(n, share):
		return w.rebuild(here, f)
	case hasMoved && p.isLifted():
		w.tiler.narrow(&here.tiling, tiles, n.lower, n.upper)
		return &here.tiling
	}
	return tiles
}

// rebuild gives a level a frame of its own, in which terms may have merged or become linear.
func (w *worker) rebuild(here *level, from *frame) *tiling {
	w.compiler.compile(&here.frame, from, here.node.lower, here.node.upper, w.problem.isSmooth)
	w.tiler.lay(&here.frame, &here.layout, &here.tiling)
	return &here.tiling
}

// relax lowers the node's bound and narrows its box, until more steps would not pay. It returns false if the node is closed.
func (w *worker) relax(tiles *tiling, n *node, isPatient bool, isSettled func(*node) bool) bool {
	const patience = 10
	start := w.work
	fewest, most := w.mover.patience()
	if isPatient {
		fewest *= patience
		most *= patience
	}
	w.moveAllIntoBox(n)
	for step := 0; ; step++ {
		w.moveIntoBox(n, tiles.layout.frame.unfixed)
		w.cutter.cutAt(tiles, n.x, w.cut)
		if !w.tighten(n) {
			return false
		}
		hasOverdrawn := w.work-start > maxBudget
		if step >= fewest && isSettled(n) || step >= most || hasOverdrawn || w.isStopped() {
			return true
		}
		w.work += w.mover.move(tiles.layout.frame, n, w.cut, step)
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
	w.bounder.fix(n, w.cut, w.bounder.last-w.cutoff)
	for k := range w.problem.floors() {
		if isOpen, _ := w.bounder.propagateRow(&w.cut.rows[k], n); !isOpen {
			return false
		}
	}
	return true
}

// moveIntoBox also puts each switch at its lower bound, where the relaxation has it.
func (w *worker) moveIntoBox(n *node, variables []int32) {
	for _, i := range variables {
		if int(i) < w.problem.moving {
			n.x[i] = clamp(n.x[i], n.lower[i], n.upper[i])
		} else {
			n.x[i] = n.lower[i]
		}
	}
}

func (w *worker) moveAllIntoBox(n *node) {
	for i, value := range n.x {
		n.x[i] = clamp(value, n.lower[i], n.upper[i])
	}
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
