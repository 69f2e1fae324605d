package perspective

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
)

// grow builds a support up from a root with all switches off, if that is a solution. The root's own
// relaxation may be dense, and is left much sooner once there is a good cutoff.
func (w *worker) grow(root *dfs.Node) {
	const evaluations = 16 // of the whole model
	task := w.task
	budget := task.Budget + evaluations*w.problem.entries/shareOfBudget
	w.task = &dfs.Task{Budget: budget, Value: math.Inf(-1), Cutoff: math.Inf(-1), CutoffAt: task.CutoffAt, Stopped: task.Stopped}
	w.tryRounded(root)
	for _, found := range w.task.Found {
		task.Note(found)
	}
	w.task = task
}

// shareOfBudget is how many times a task's budget its exchanges may take.
const shareOfBudget = 4

// exchange improves on the trial, which has just raised the cutoff. It drops one switch or none, and adds those that then gain most.
func (w *worker) exchange() {
	p := w.problem
	limit := w.Work() + shareOfBudget*w.task.Budget
	hasTime := func() bool { return w.Work() < limit && !w.task.IsStopped(w.Work()) }
	w.best.CopyFrom(&w.trial)
	for hasTime() && w.replace(-1) {
		w.best.CopyFrom(&w.trial)
	}
	choices := len(p.columns) - p.amounts + 1
	for tried, next := 0, 1; tried < choices && hasTime(); next++ {
		tried++
		out := int32(p.amounts + next%choices - 1) // the first stands for none
		if int(out) < p.amounts || w.best.X[out] == 1 && p.lower[out] == 0 {
			if w.replace(out) {
				w.best.CopyFrom(&w.trial)
				tried = 0
			}
		}
	}
}

// replace reports that the trial is better than the best, without that switch.
func (w *worker) replace(out int32) bool {
	const tries = 3
	if int(out) >= w.problem.amounts {
		w.startTrial(out, -1)
		if w.try(&w.trial) {
			return true
		}
	}
	candidates := w.mostWanted(out)
	for _, in := range candidates[:min(len(candidates), tries)] {
		w.startTrial(out, in.variable)
		if w.try(&w.trial) {
			return true
		}
	}
	return false
}

// startTrial is the best point with one switch off and one on, where those are switches.
func (w *worker) startTrial(out, in int32) {
	p, n := w.problem, &w.trial
	n.CopyFrom(&w.best)
	copy(n.Lower, p.lower)
	copy(n.Upper, p.upper)
	n.Bound = math.Inf(1)
	if int(out) >= p.amounts {
		n.X[out] = 0
	}
	if int(in) >= p.amounts {
		n.X[in] = 1
	}
	w.fixIntegers(n)
	w.work += len(p.columns)
}

// mostWanted ranks the switches that are off, at the best amounts without one that is on.
func (w *worker) mostWanted(out int32) (candidates []entrant) {
	const steps = 1
	p, n, r := w.problem, &w.trial, w.iterate
	w.startTrial(out, -1)
	cutoff := w.task.Cutoff
	w.task.Cutoff = math.Inf(-1)
	w.relax(n, steps, w.isSolved)
	w.task.Cutoff = cutoff
	copy(n.Upper[p.amounts:], p.upper[p.amounts:])
	if !r.enter(n) {
		return nil
	}
	r.takeTangents()
	r.price(1)
	w.bounder.bound()
	for _, y := range r.switches {
		if n.X[y] == 0 && y != out {
			candidates = append(candidates, entrant{y, w.bounder.gain[y]})
		}
	}
	slices.SortFunc(candidates, byFallingGain)
	w.work += 4 * len(candidates)
	return candidates
}

func byFallingGain(a, b entrant) int {
	return cmp.Or(cmp.Compare(b.gain, a.gain), cmp.Compare(a.variable, b.variable))
}
