package tree

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// isCoupled reports a multiplier on a floor, or on more rows than the bound adjusts well one at a time.
func isCoupled(n *subtree.Node, floors int) bool {
	count := 0
	for r, multiplier := range n.Multipliers {
		if multiplier != 0 && r < floors {
			return true
		} else if multiplier != 0 {
			count++
		}
	}
	return count > exactRows
}

// level is the memory for one depth of the search.
type level struct {
	node   subtree.Node
	frame  frame
	layout layout
	tiling tiling
}

// worker is one goroutine's memory. Once it has grown, a node allocates nothing.
type worker struct {
	problem *problem
	task    *subtree.Task

	compiler compiler
	tiler    tiler
	cutter   cutter
	bounder  bounder
	mover    mover

	levels []*level
	cut    *cut
	trial  subtree.Node // a point, with the variables outside the terms left free
	missed []float64    // scratch, by switch
	cutoff float64
	work   int // apart from that of the parts above
}

func newWorker(p *problem) *worker {
	w := &worker{problem: p, cut: p.newCut()}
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

func (w *worker) run(t *subtree.Task) {
	w.task = t
	w.cutoff = w.problem.model.Cutoff(t.Value)
	w.resetWork()
	w.mover.reset()
	top := w.levelAt(0)
	top.node.CopyFrom(t.Start)
	w.explore(0, w.rebuild(top, &w.problem.root))
	t.Work = w.spent()
}

func (w *worker) resetWork() {
	w.work = 0
	w.compiler.work = 0
	w.tiler.work = 0
	w.cutter.work = 0
	w.bounder.work = 0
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

// mustLeave reports that the task has to hand its open nodes back.
func (w *worker) mustLeave(depth int, tiles *tiling) bool {
	const maxEntries = 1 << 23 // of the frames along a path
	t, p := w.task, w.problem
	isTooDeep := depth*(4*len(tiles.layout.sizes)+8*len(p.columns)) > maxEntries
	return t.Nodes > 0 && (t.IsSpent(w.spent()) || isTooDeep)
}

// explore searches the node at a depth. Its first child goes one deeper, and its second takes its place.
func (w *worker) explore(depth int, tiles *tiling) {
	here := w.levels[depth]
	n := &here.node
	for n.Bound > w.cutoff && w.propagate(n, tiles) {
		if w.mustLeave(depth, tiles) {
			w.task.Leave(n)
			return
		}
		w.task.Nodes++
		tiles = w.narrow(here, tiles)
		if !w.relax(tiles, n, math.IsInf(n.Bound, 1), w.isSettled) {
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
		if n.Bound <= w.cutoff {
			return
		}
		child := &w.levelAt(depth + 1).node
		child.CopyFrom(n)
		split.apply(child, n)
		w.explore(depth+1, tiles)
	}
}

// propagate narrows the node by the rows, and returns false if they cannot hold in it.
func (w *worker) propagate(n *subtree.Node, tiles *tiling) bool {
	heldKnown := w.task.Holds(n)
	isOpen := w.bounder.propagate(n, tiles.rows())
	if heldKnown {
		w.task.CheckPropagation(n, isOpen)
	}
	return isOpen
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
	hasMoved := !slices.Equal(n.Lower[:p.curved], tiles.lower[:p.curved]) || !slices.Equal(n.Upper[:p.curved], tiles.upper[:p.curved])
	switch {
	case f.isWiderThan(n, share):
		return w.rebuild(here, f)
	case hasMoved && p.isLifted():
		w.tiler.narrow(&here.tiling, tiles, n.Lower, n.Upper)
		return &here.tiling
	}
	return tiles
}

// rebuild gives a level a frame of its own, in which terms may have merged or become linear.
func (w *worker) rebuild(here *level, from *frame) *tiling {
	w.compiler.compile(&here.frame, from, here.node.Lower, here.node.Upper, w.problem.isSmooth)
	w.tiler.lay(&here.frame, &here.layout, &here.tiling)
	return &here.tiling
}

// relax lowers the node's bound and narrows its box, until more steps would not pay. It returns false if the node is closed.
func (w *worker) relax(tiles *tiling, n *subtree.Node, isPatient bool, isSettled func(*subtree.Node) bool) bool {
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
		w.cutter.cutAt(tiles, n.X, w.cut)
		if !w.tighten(n) {
			return false
		}
		hasOverdrawn := w.work-start > maxBudget
		if step >= fewest && isSettled(n) || step >= most || hasOverdrawn || w.task.IsStopped(w.spent()) {
			return true
		}
		w.work += w.mover.move(tiles.layout.frame, n, w.cut, step)
		if isCoupled(n, w.problem.floors()) && !w.tighten(n) { // the new multipliers fit this cut best
			return false
		}
	}
}

// tighten bounds the node by the cut, and fixes what that allows. It returns false if the node is closed.
func (w *worker) tighten(n *subtree.Node) bool {
	n.Bound = min(n.Bound, w.bounder.bound(n, w.cut))
	w.task.CheckBound(n)
	if n.Bound <= w.cutoff {
		return false
	}
	neededKnown := w.task.Needs(n)
	w.bounder.fix(n, w.cut, w.bounder.last-w.cutoff)
	if neededKnown {
		w.task.CheckFixing(n)
	}
	heldKnown, isOpen := w.task.Holds(n), true
	for k := 0; isOpen && k < w.problem.floors(); k++ {
		isOpen, _ = w.bounder.propagateRow(&w.cut.rows[k], n)
	}
	if heldKnown {
		w.task.CheckPropagation(n, isOpen)
	}
	return isOpen
}

// moveIntoBox also puts each switch at its lower bound, where the relaxation has it.
func (w *worker) moveIntoBox(n *subtree.Node, variables []int32) {
	for _, i := range variables {
		if int(i) < w.problem.moving {
			n.X[i] = clamp(n.X[i], n.Lower[i], n.Upper[i])
		} else {
			n.X[i] = n.Lower[i]
		}
	}
}

func (w *worker) moveAllIntoBox(n *subtree.Node) {
	for i, value := range n.X {
		n.X[i] = clamp(value, n.Lower[i], n.Upper[i])
	}
}

// isSettled reports that more steps would not pay. A point above the cutoff shows that no bound
// will close the node, and the bound then only has to be good enough to branch by.
func (w *worker) isSettled(n *subtree.Node) bool {
	const goodEnough = 0.01 // of the objective
	merit := w.cut.merit(n)
	doubt := n.Bound - merit
	staysOpen := merit > w.cutoff
	isNear := doubt < min(2*(merit-w.cutoff), goodEnough*math.Abs(merit))
	return staysOpen && isNear || doubt <= w.cut.noise
}
