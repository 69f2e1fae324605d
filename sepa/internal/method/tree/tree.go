package tree

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// tree gives out its best open nodes as tasks, a batch at a time. The batches do not depend on the number of threads.
//
// A task cannot ask the solver, so it prunes on the points that it finds itself. Its result counts only if the
// solver then confirms the best of them. Otherwise it is done again, and from then on all tasks are cautious.
type tree struct {
	problem *problem
	workers []*worker

	open       []*node // by rising bound
	value      float64 // that the solver has accepted
	stuck      float64 // the highest bound of a leaf that the value does not close
	isCautious bool

	nodes, work int
	nextNote    int
}

const (
	batchSize = 8
	maxBudget = 1 << 21   // of a task
	maxBytes  = 100 << 20 // of the open nodes; beyond it the tree finishes its weakest first
)

func (*tree) Close() error { return nil }

func (t *tree) Step(turn method.Turn) (findings method.Findings, err error) {
	t.value = max(t.value, turn.Value)
	if t.nodes == 0 && turn.Incumbent != nil {
		for i, column := range t.problem.columns {
			t.open[0].x[i] = turn.Incumbent[column]
		}
	}
	tasks := t.nextTasks(turn.Nodes)
	method.InParallel(len(t.workers), len(tasks), func(thread, i int) { t.workers[thread].run(&tasks[i]) })
	t.confirm(tasks, turn.Propose)
	for i := range tasks {
		t.takeResult(&tasks[i])
		findings.Nodes += tasks[i].nodes
		findings.Work += tasks[i].work
	}
	t.prune()
	findings.Work += t.narrowRoot()
	t.nodes += findings.Nodes
	t.work += findings.Work

	findings.Bound = t.bound()
	findings.Bytes = t.openBytes() + 64*len(t.problem.root.slot)
	if len(t.open) == 0 {
		findings.State = method.Done
	}
	if t.nodes >= t.nextNote || len(t.open) == 0 {
		findings.Note = fmt.Sprintf("after %d nodes, with %d open", t.nodes, len(t.open))
		t.nextNote = 3 * t.nodes
	}
	return findings, nil
}

// confirm proposes the tasks' points, the best first.
func (t *tree) confirm(tasks []task, propose func(x []float64) float64) {
	var found []candidate
	for i := range tasks {
		found = append(found, tasks[i].found...)
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(b.value, a.value) })
	for _, c := range found {
		if c.value > t.value {
			t.value = max(t.value, propose(c.x))
		}
	}
}

func (t *tree) takeResult(done *task) {
	if !t.problem.model.Closes(done.value, t.value) {
		t.open = append(t.open, done.start)
		t.isCautious = true
		return
	}
	t.open = append(t.open, done.open...)
	t.stuck = max(t.stuck, done.stuck)
}

func (t *tree) prune() {
	cutoff := t.problem.model.Cutoff(t.value)
	t.open = slices.DeleteFunc(t.open, func(n *node) bool { return n.bound <= cutoff })
	slices.SortStableFunc(t.open, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
}

func (t *tree) bound() float64 {
	highest := t.stuck
	if len(t.open) > 0 {
		highest = max(highest, t.open[len(t.open)-1].bound)
	}
	return max(t.value, t.problem.model.Attainable(highest))
}

func (t *tree) openBytes() int {
	return len(t.open) * (120 + 24*len(t.problem.columns) + 8*t.problem.relaxed)
}

// nextTasks starts with short ones, so that the bound moves early and there are nodes for all threads.
func (t *tree) nextTasks(nodes int) (tasks []task) {
	count := min(batchSize, len(t.open), nodes)
	from := len(t.open) - count
	if t.openBytes() > maxBytes {
		from = 0
	}
	budget := min(maxBudget, max(maxBudget/4, t.work/(4*batchSize)))
	for _, n := range slices.Backward(t.open[from : from+count]) {
		tasks = append(tasks, task{start: n, budget: budget, nodeLimit: nodes / count, isCautious: t.isCautious, value: t.value, stuck: t.stuck})
	}
	t.open = slices.Delete(t.open, from, from+count)
	return tasks
}

// enclosure is the least box around the open nodes.
func (t *tree) enclosure() (lower, upper []float64) {
	lower, upper = slices.Clone(t.open[0].lower), slices.Clone(t.open[0].upper)
	for _, n := range t.open {
		for i := range lower {
			lower[i], upper[i] = min(lower[i], n.lower[i]), max(upper[i], n.upper[i])
		}
	}
	return lower, upper
}

// narrowRoot drops the variables that no open node needs from the frame that all tasks start with. It returns its work.
func (t *tree) narrowRoot() int {
	p := t.problem
	isCheap := len(t.open)*len(p.columns) <= len(p.root.slot)
	if p.isSmooth || len(t.open) == 0 || !isCheap {
		return 0
	}
	c, n := compiler{problem: p}, &node{}
	n.lower, n.upper = t.enclosure()
	if p.root.isMuchWiderThan(n, p.moving) {
		c.compile(&p.root, &p.root, n.lower, n.upper, true)
	}
	return c.work
}

// Fixings lists the variables that all open nodes fix alike.
func (t *tree) Fixings(value float64) (fixings []method.Fixing) {
	if len(t.open) == 0 || !t.problem.model.Closes(t.stuck, value) {
		return nil
	}
	lower, upper := t.enclosure()
	for i, column := range t.problem.columns {
		if lower[i] == upper[i] {
			fixings = append(fixings, method.Fixing{Column: column, At: lower[i]})
		}
	}
	return fixings
}

func (*tree) Cuts() []linear.Form { return nil }
