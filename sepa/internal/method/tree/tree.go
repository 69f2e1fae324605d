package tree

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// tree gives out its best open nodes as tasks, a batch at a time. The batches do not depend on the number of threads.
//
// A task cannot ask the solver, so it prunes on the points that it finds itself. Its result counts only if the
// solver then confirms the best of them. Otherwise it is done again, and from then on all tasks are cautious.
type tree struct {
	given, model *model.Model // as folded, and on a narrower box
	settings     settings
	tools        method.Tools

	problem *problem // once the box is finite
	workers []*worker
	fenced  []float64 // the last incumbent that gave no box

	open       []*node // by rising bound
	value      float64 // that the solver has accepted
	stuck      float64 // the highest bound of a leaf that the value does not close
	isCautious bool

	nodes, work int
	nextNote    int
}

const (
	batchSize   = 8
	rootsInTask = 5 // its least budget, in entries of the root's frame, which it has to lay out first
	minBudget   = 1 << 15
	maxBudget   = 1 << 21   // of a task
	maxBytes    = 100 << 20 // of the open nodes; beyond it the tree finishes its weakest first
)

func (*tree) Close() error { return nil }

func (t *tree) Step(turn method.Turn) (method.Findings, error) {
	findings := t.advance(turn)
	if t.problem != nil && (t.nodes >= t.nextNote || findings.State == method.Done) {
		findings.Note = fmt.Sprintf("after %d nodes, with %d open", t.nodes, len(t.open))
		t.nextNote = 3 * t.nodes
	}
	return findings, nil
}

// advance works through one batch.
func (t *tree) advance(turn method.Turn) (findings method.Findings) {
	t.value = max(t.value, turn.Value)
	if t.problem == nil {
		findings.Work = t.plant(turn.Incumbent)
	}
	if t.problem == nil {
		return method.Findings{Bound: math.Inf(1), State: method.Resting, Work: findings.Work}
	}
	tasks := t.nextTasks(turn.Nodes, turn.Budget)
	method.InParallel(len(t.workers), len(tasks), func(thread, i int) { t.workers[thread].run(&tasks[i]) })
	t.confirm(tasks, turn.Propose)
	for i := range tasks {
		t.takeResult(&tasks[i])
		findings.Nodes += tasks[i].nodes
		findings.Work += tasks[i].work
	}
	t.prune()
	findings.Work += t.narrowRoot()
	if t.nodes == 0 && t.problem.floors() > 0 && len(t.open) > 0 {
		t.problem.measureCurvature(t.open[len(t.open)-1].multipliers)
	}
	t.nodes += findings.Nodes
	t.work += findings.Work

	findings.Bound = t.bound()
	findings.Bytes = t.openBytes() + 64*len(t.problem.root.slot)
	if len(t.open) == 0 {
		findings.State = method.Done
	}
	return findings
}

// plant makes the root, unless the box is infinite and the incumbent does not change that. It returns its work.
func (t *tree) plant(incumbent []float64) (work int) {
	if len(wideColumns(t.model)) > 0 {
		if incumbent == nil || slices.Equal(incumbent, t.fenced) {
			return t.model.Columns()
		}
		t.fenced = incumbent
		f := fence{model: t.model, settings: t.settings, stopped: t.tools.Stopped, incumbent: incumbent, value: t.value}
		enclosed := f.enclose()
		if enclosed == nil {
			return f.work
		}
		t.model, work = enclosed, f.work
	}
	t.model.SpellConditionals()
	t.problem = newProblem(t.model, t.settings)
	t.open = []*node{t.problem.newRoot(incumbent)}
	for range t.tools.Threads {
		t.workers = append(t.workers, newWorker(t.problem, t.tools.Stopped))
	}
	return work + 10*t.model.Nonzeros()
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
	return len(t.open) * (120 + 24*len(t.problem.columns) + 8*(t.problem.floors()+t.problem.relaxed))
}

// nextTasks starts with short ones, so that the bound moves early and there are nodes for all threads.
func (t *tree) nextTasks(nodes, work int) (tasks []task) {
	count := min(batchSize, len(t.open), nodes)
	from := len(t.open) - count
	if t.openBytes() > maxBytes {
		from = 0
	}
	budget := min(maxBudget, max(maxBudget/4, t.work/(4*batchSize)), max(minBudget, work/max(1, count)))
	budget = max(budget, rootsInTask*len(t.problem.root.slot))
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
	if p.root.isWiderThan(n, muchNarrower) {
		c.compile(&p.root, &p.root, n.lower, n.upper, true)
	}
	return c.work
}

// Fixings lists the integer variables that all open nodes fix alike. One that had no bound may have lost values that
// only the model has no use for.
func (t *tree) Fixings(value float64) (fixings []method.Fixing) {
	if len(t.open) == 0 || !t.problem.model.Closes(t.stuck, value) {
		return nil
	}
	lower, upper := t.enclosure()
	for i, column := range t.problem.columns {
		if lower[i] == upper[i] && !t.problem.isContinuous[i] && t.given.Upper[column]-t.given.Lower[column] < widest {
			fixings = append(fixings, method.Fixing{Column: column, At: lower[i]})
		}
	}
	return fixings
}

func (*tree) Cuts() []linear.Form { return nil }
