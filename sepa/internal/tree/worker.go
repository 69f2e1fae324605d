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
	n.lower, n.upper = append(n.lower[:0], other.lower...), append(n.upper[:0], other.upper...)
	n.x, n.multipliers, n.bound = append(n.x[:0], other.x...), append(n.multipliers[:0], other.multipliers...), other.bound
}

// free counts the unfixed variables among the first.
func (n *node) free(first int) (count int) {
	for i := range first {
		if n.lower[i] < n.upper[i] {
			count++
		}
	}
	return count
}

// task is a subtree to search depth first, within a budget. Its result does not depend on the worker.
type task struct {
	start  *node
	budget int
	value  float64   // that a point must exceed
	best   []float64 // the point that last raised it
	open   []*node
	nodes  int
	work   int
}

// level is the memory for one depth of the search.
type level struct {
	node
	frame frame
}

// worker is one goroutine's memory. Once it has grown, a node allocates nothing.
type worker struct {
	cutter
	bounder
	*task
	mover     mover
	levels    []*level
	cut       cut
	rounded   []float64
	cutoff    float64
	lastBound float64
	stopped   func() bool
	nextPoll  int
	work      int
}

func newWorker(p *problem, stopped func() bool) *worker {
	w := &worker{cutter: cutter{compiler: compiler{problem: p}}, stopped: stopped}
	if w.mover = (&gradientMover{worker: w}); p.isSmooth {
		w.mover = &newtonMover{worker: w, isConstant: p.isQuadratic()}
	}
	return w
}

func (w *worker) run(t *task) {
	w.task, w.work, w.cutter.work, w.nextPoll, w.cutoff = t, 0, 0, 0, w.Cutoff(t.value)
	w.mover.reset()
	top := w.levelAt(0)
	top.copyFrom(t.start)
	w.compile(&top.frame, &w.root, top.lower, top.upper, w.isSmooth)
	w.explore(0, &top.frame)
	t.work = w.spent()
}

func (w *worker) spent() int { return w.work + w.cutter.work }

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
		if w.nextPoll = w.spent(); w.stopped() {
			w.budget = -1
		}
	}
	return w.budget < 0
}

// explore searches the node at a depth. Its first child goes one deeper, and its second takes its place.
func (w *worker) explore(depth int, f *frame) {
	const maxEntries = 1 << 23 // of the frames along a path
	here := w.levels[depth]
	for n := &here.node; n.bound > w.cutoff && w.propagate(n); {
		if w.nodes > 0 && (w.spent() > w.budget || depth*(len(w.root.slot)+8*len(n.x)) > maxEntries) {
			left := &node{}
			left.copyFrom(n)
			w.open = append(w.open, left)
			return
		}
		if w.nodes++; w.needsFrame(f, n) {
			w.compile(&here.frame, f, n.lower, n.upper, w.isSmooth)
			f = &here.frame
		}
		if !w.relax(f, n) {
			return
		}
		split, isOpen := w.choose(f, n)
		if !isOpen {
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
	hasMoved := !slices.Equal(n.lower[:w.moving], f.lower[:w.moving]) || !slices.Equal(n.upper[:w.moving], f.upper[:w.moving])
	return hasMoved && w.isLifted() || 4*n.free(w.moving) < 3*f.free
}

// relax lowers the node's bound and narrows its box. It returns false if the node is closed.
func (w *worker) relax(f *frame, n *node) bool {
	fewest, most := w.mover.patience()
	if math.IsInf(n.bound, 1) {
		fewest, most = 10*fewest, 10*most
	}
	for step := 0; ; step++ {
		for i, value := range n.x {
			if n.x[i] = clamp(value, n.lower[i], n.upper[i]); i >= w.moving {
				n.x[i] = n.lower[i]
			}
		}
		w.cutAt(f, n.x, &w.cut)
		w.lastBound = w.bound(n, &w.cut)
		if n.bound = min(n.bound, w.lastBound); n.bound <= w.cutoff {
			return false
		}
		w.fix(n, w.lastBound-w.cutoff)
		// A point above the cutoff shows that no bound will close the node.
		merit := w.merit(n, &w.cut)
		isSettled := merit > w.cutoff && n.bound-merit < min(2*(merit-w.cutoff), 1e-2*math.Abs(merit)) || n.bound-merit <= w.cut.noise
		if step >= fewest && isSettled || step >= most || w.isStopped() {
			return true
		}
		w.mover.move(f, n, &w.cut, step)
	}
}

// merit is the value at the node's point, less the price of the rows' distance from their sides.
func (w *worker) merit(n *node, c *cut) float64 {
	merit := c.value
	for r, multiplier := range n.multipliers {
		if multiplier != 0 {
			merit -= multiplier * (w.rows[r].At(n.x) - side(&w.rows[r], multiplier))
		}
	}
	return merit
}
