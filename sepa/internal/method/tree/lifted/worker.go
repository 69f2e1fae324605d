package lifted

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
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

	levels []*level
	cut    *cut
	trial  dfs.Node  // a point, with the variables outside the terms left free
	missed []float64 // scratch, by switch
	work   int       // apart from that of the parts above
}

func newWorker(p *Relaxation) *worker {
	return &worker{
		problem: p, cut: p.newCut(),
		compiler: compiler{problem: p}, tiler: tiler{problem: p}, cutter: cutter{problem: p}, bounder: bounder{problem: p}, mover: mover{problem: p},
		propagator: dfs.Propagator{Domains: p.domains, NarrowsContinuous: true, Feastol: p.settings.Feastol},
	}
}

func (w *worker) Begin(t *dfs.Task) {
	w.task = t
	for _, work := range w.counters() {
		*work = 0
	}
	w.mover.reset()
	top := w.levelAt(0)
	top.current = w.rebuild(top, t.Start, &w.problem.root)
}

func (w *worker) counters() [6]*int {
	return [...]*int{&w.work, &w.compiler.work, &w.tiler.work, &w.cutter.work, &w.bounder.knapsack.Work, &w.propagator.Work}
}

func (w *worker) Work() (total int) {
	for _, work := range w.counters() {
		total += *work
	}
	return total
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
	if !w.relax(here.current, n, math.IsInf(n.Bound, 1), w.isSettled) {
		return dfs.NoSplit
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

// muchNarrower is the share of free variables below which a new frame pays, where it is the only way to drop them.
const muchNarrower = 0.75

// narrow returns the terms on the box of a level's node, or on a box that is not much wider where that makes no cut weaker.
func (w *worker) narrow(here *level, n *dfs.Node) *tiling {
	const farNarrower = 0.3
	p, tiles := w.problem, here.current
	f := tiles.layout.frame
	share := muchNarrower
	if p.settings.IsLifted && p.isConcave {
		share = farNarrower
	}
	hasMoved := !slices.Equal(n.Lower[:p.nonlinear], tiles.lower[:p.nonlinear]) || !slices.Equal(n.Upper[:p.nonlinear], tiles.upper[:p.nonlinear])
	switch {
	case f.isWiderThan(n, share):
		return w.rebuild(here, n, f)
	case hasMoved && p.settings.IsLifted:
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
