package lifted

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
)

// relaxByLP takes turns between the node's LP and a cut at its point. It returns false if the node is closed.
func (w *worker) relaxByLP(tiles *tiling, n *dfs.Node, isPatient bool) bool {
	const usualRounds, patience, overtime = 2, 10, 3 // a whole point gets overtime, since no split would move it
	rounds := usualRounds
	if isPatient {
		rounds *= patience
	}
	w.moveAllIntoBox(n)
	w.program.start(n, w.cutRound(tiles, n, 0))
	for round := 1; ; round++ {
		if !w.tightenByLP(n) {
			return false
		}
		if round >= rounds && !w.isNearlyWhole(n) || round >= overtime*rounds || w.task.IsStopped(w.Work()) {
			return true
		}
		if !w.program.add(n, w.cutRound(tiles, n, round), w.problem.termRows()) {
			return true
		}
	}
}

// cutRound cuts at the node's point, in memory that lasts for the node.
func (w *worker) cutRound(tiles *tiling, n *dfs.Node, round int) *cut {
	if round == len(w.rounds) {
		w.rounds = append(w.rounds, w.problem.newCut())
	}
	w.cut = w.rounds[round]
	w.cutter.cutAt(tiles, n.X, w.cut)
	return w.cut
}

// tightenByLP bounds the node by the LP's multipliers, and fixes what that allows. It returns false if the node is closed.
func (w *worker) tightenByLP(n *dfs.Node) bool {
	b := &w.bounder
	seemsEmpty := w.program.solve(n, w.task.Cutoff)
	b.multipliers = w.program.mix(n, w.mixed, b.multipliers, seemsEmpty)
	bound := math.Inf(-1)
	if !seemsEmpty || b.rescale(n, w.mixed) {
		bound = b.total(n, w.mixed)
	}
	w.work += len(w.mixed.part.unfixed) / 2
	for r := range w.mixed.rows {
		w.work += len(w.mixed.rows[r].Index) / 4
	}
	fix := func() bool {
		b.fix(n, w.mixed, bound-w.task.Cutoff)
		return true
	}
	return w.task.Tighten(n, bound) && w.task.Fix(n, fix)
}
