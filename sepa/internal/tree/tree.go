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

// Name is that of the method.
const Name = "concavetree"

// Settings steer the method.
type Settings struct {
	Threads        int
	Lifted, Newton bool
	Feastol        float64
}

// Kind is the tree as a method. Any goroutine may call stopped.
func Kind(settings Settings, stopped func() bool) method.Kind {
	return method.Kind{Name: Name, Window: 20, Least: 2e7, Start: func(m *model.Model) (method.Method, error) {
		p, err := newProblem(m, settings)
		if err != nil {
			return nil, err
		}
		root := &node{lower: slices.Clone(p.root.lower), upper: slices.Clone(p.root.upper), x: make([]float64, len(p.columns)), multipliers: make([]float64, p.relaxed), bound: math.Inf(1)}
		t := &tree{problem: p, open: []*node{root}, value: math.Inf(-1)}
		for range settings.Threads {
			t.workers = append(t.workers, newWorker(p, stopped))
		}
		return t, nil
	}}
}

// tree gives out its best open nodes as tasks, a batch at a time. The batches do not depend on the number of threads.
type tree struct {
	*problem
	workers     []*worker
	open        []*node // by rising bound
	value       float64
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
	if t.value = max(t.value, turn.Value); t.nodes == 0 && turn.Incumbent != nil {
		for i, column := range t.columns {
			t.open[0].x[i] = turn.Incumbent[column]
		}
	}
	tasks := t.nextTasks()
	method.InParallel(t.Threads, len(tasks), func(thread, i int) { t.workers[thread].run(&tasks[i]) })
	for i := range tasks {
		done := &tasks[i]
		t.open, t.nodes, findings.Work = append(t.open, done.open...), t.nodes+done.nodes, findings.Work+done.work
		if done.value > t.value {
			t.value, findings.Points = done.value, [][]float64{done.best}
		}
	}
	cutoff := t.Cutoff(t.value)
	t.open = slices.DeleteFunc(t.open, func(n *node) bool { return n.bound <= cutoff })
	slices.SortStableFunc(t.open, func(a, b *node) int { return cmp.Compare(a.bound, b.bound) })
	findings.Work += t.narrowRoot()
	findings.Bound, findings.Bytes, t.work = t.value, t.openBytes()+64*len(t.root.slot), t.work+findings.Work
	if len(t.open) == 0 {
		findings.State = method.Done
	} else {
		findings.Bound = max(t.value, t.Attainable(t.open[len(t.open)-1].bound))
	}
	if t.nodes >= t.nextNote || len(t.open) == 0 {
		findings.Note, t.nextNote = fmt.Sprintf("after %d nodes, with %d open", t.nodes, len(t.open)), 3*t.nodes
	}
	return findings, nil
}

func (t *tree) openBytes() int { return len(t.open) * (120 + 24*len(t.columns) + 8*t.relaxed) }

// nextTasks starts with short ones, so that the bound moves early and there are nodes for all threads.
func (t *tree) nextTasks() (tasks []task) {
	count := min(batchSize, len(t.open))
	from := len(t.open) - count
	if t.openBytes() > maxBytes {
		from = 0
	}
	for _, n := range slices.Backward(t.open[from : from+count]) {
		tasks = append(tasks, task{start: n, value: t.value, budget: min(maxBudget, max(maxBudget/4, t.work/(4*batchSize)))})
	}
	t.open = slices.Delete(t.open, from, from+count)
	return tasks
}

// hull is the least box around the open nodes.
func (t *tree) hull() (lower, upper []float64) {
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
	if t.isSmooth || len(t.open) == 0 || len(t.open)*len(t.columns) > len(t.root.slot) {
		return 0
	}
	c, n := compiler{problem: t.problem}, &node{}
	if n.lower, n.upper = t.hull(); 4*n.free(t.moving) < 3*t.root.free {
		c.compile(&t.root, &t.root, n.lower, n.upper, true)
	}
	return c.work
}

// Fixings lists the variables that all open nodes fix alike.
func (t *tree) Fixings(value float64) (fixings []method.Fixing) {
	if len(t.open) == 0 || t.value > value+model.Slack(model.Gap, value) {
		return nil
	}
	lower, upper := t.hull()
	for i, column := range t.columns {
		if lower[i] == upper[i] {
			fixings = append(fixings, method.Fixing{Column: column, At: lower[i]})
		}
	}
	return fixings
}

func (*tree) Cuts() []linear.Form { return nil }
