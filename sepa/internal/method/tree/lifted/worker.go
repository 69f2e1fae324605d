package lifted

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// level is the memory for one depth of the search.
type level struct {
	current *tiling // of the node at that depth: the level's own, or one from higher up
	frame   frame
	layout  layout
	tiling  tiling
}

// worker implements [dfs.Worker].
type worker struct {
	problem *Relaxation
	task    *dfs.Task

	compiler   compiler
	tiler      tiler
	cutter     cutter
	bounder    bounder
	propagator dfs.Propagator
	mover      mover
	program    program
	priced     pricedTerms

	levels []*level
	cut    *cut      // the last
	rounds []*cut    // the LP's cuts
	mixed  *cut      // their weighted sum
	trial  dfs.Node  // a point, with the variables outside the terms left free
	missed []float64 // scratch, by switch
	work   int       // apart from that of the parts above
}

func newWorker(p *Relaxation) *worker {
	return &worker{
		problem: p, cut: p.newCut(), mixed: p.newCut(),
		compiler: compiler{problem: p}, tiler: tiler{problem: p}, cutter: cutter{problem: p}, bounder: bounder{problem: p, reduced: make([]float64, len(p.columns))}, mover: mover{problem: p},
		propagator: dfs.Propagator{Domains: p.domains, NarrowsContinuous: true, Feastol: p.settings.Feastol},
	}
}

func (w *worker) Begin(t *dfs.Task) {
	w.task = t
	for _, work := range w.counters() {
		*work = 0
	}
	w.program.simplex.Work = 0
	w.mover.reset()
	clear(w.cutter.greedy.lately)
	top := w.levelAt(0)
	top.current = w.rebuild(top, t.Start, &w.problem.root)
}

func (w *worker) counters() [7]*int {
	return [...]*int{&w.work, &w.compiler.work, &w.tiler.work, &w.cutter.work, &w.bounder.knapsack.Work, &w.propagator.Work, &w.program.work}
}

// entriesPerWork is how many of a tableau the vector kernels do in a unit of work.
const entriesPerWork = 16

func (w *worker) Work() (total int) {
	for _, work := range w.counters() {
		total += *work
	}
	return total + w.program.simplex.Work/entriesPerWork
}

func (w *worker) LevelBytes(depth int) int {
	return 16*len(w.levels[depth].current.layout.sizes) + 32*len(w.problem.columns)
}

func (w *worker) levelAt(depth int) *level {
	if depth == len(w.levels) {
		w.levels = append(w.levels, &level{})
	}
	return w.levels[depth]
}

func (w *worker) Propagate(n *dfs.Node, depth int) bool {
	return w.propagate(n, w.levels[depth].current)
}

func (w *worker) propagate(n *dfs.Node, tiles *tiling) bool {
	return w.task.Propagate(n, func() bool { return w.propagator.Rows(n, tiles.rows()) })
}

func (w *worker) Solve(n *dfs.Node, depth int) dfs.Split {
	here := w.levels[depth]
	here.current = w.narrow(here, n)
	isOpen := w.relaxNode(here.current, n)
	if n.Depth == 0 {
		w.task.Cuts = w.countCuts(here.current.layout, n)
	}
	if !isOpen {
		return dfs.NoSplit
	}
	if n.Steps > 0 {
		return dfs.Unfinished
	}
	split := w.choose(n)
	if split.Variable < 0 {
		w.finishLeaf(w.rebuild(here, n, here.current.layout.frame), n)
		return dfs.NoSplit
	}
	if w.isNearlyWhole(n) {
		w.try(here.current, n)
	}
	if n.Bound <= w.task.Cutoff {
		return dfs.NoSplit
	}
	w.levelAt(depth + 1).current = here.current
	return split
}

// relaxNode is patient with the root. It returns false if the node is closed.
func (w *worker) relaxNode(tiles *tiling, n *dfs.Node) bool {
	switch isRoot := math.IsInf(n.Bound, 1); {
	case isPriced(n):
		return w.relaxByPrices(tiles, n)
	case w.problem.pivots:
		return w.relaxByLP(tiles, n, isRoot)
	default:
		return w.relax(tiles, n, isRoot, w.isSettled)
	}
}

// countCuts counts one for each term of the node that was bounded last.
func (w *worker) countCuts(l *layout, n *dfs.Node) (counts schedule.CutCounts) {
	if isPriced(n) {
		return w.priced.cutSet.Counts()
	}
	family := lifting.Tangent
	if w.problem.lifts {
		family = lifting.SinglePhase
	}
	counts[schedule.Greedy] = len(l.convex.terms)
	counts[family] = len(l.frame.terms) - len(l.convex.terms)
	return counts
}

// muchNarrower is the share of free variables below which a new frame pays, where it is the only way to drop them.
const muchNarrower = 0.75

// narrow returns the terms on the box of a level's node, or on a box that is not much wider where that makes no cut weaker.
func (w *worker) narrow(here *level, n *dfs.Node) *tiling {
	const farNarrower = 0.3
	p, tiles := w.problem, here.current
	f := tiles.layout.frame
	share := muchNarrower
	if p.lifts && p.isConcave {
		share = farNarrower
	}
	hasMoved := !slices.Equal(n.Lower[:p.nonlinear], tiles.lower[:p.nonlinear]) || !slices.Equal(n.Upper[:p.nonlinear], tiles.upper[:p.nonlinear])
	switch {
	case isPriced(n) || f.isWiderThan(n, share):
		return w.rebuild(here, n, f)
	case hasMoved && (p.lifts || p.hasGreedy):
		w.tiler.narrow(&here.tiling, tiles, n.Lower, n.Upper)
		return &here.tiling
	}
	return tiles
}

// rebuild gives a level a frame of its own, in which terms may have become linear.
func (w *worker) rebuild(here *level, n *dfs.Node, from *frame) *tiling {
	w.compiler.compile(&here.frame, from, n.Lower, n.Upper, false)
	w.tiler.lay(&here.frame, &here.layout, &here.tiling)
	return &here.tiling
}
