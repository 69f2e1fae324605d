package tree

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/lifted"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/perspective"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/queue"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// tree gives out its best open nodes as tasks, a batch at a time. The batches do not depend on the number of threads.
//
// A task cannot ask the solver, so it prunes on the points that it finds itself. Its result counts only if the
// solver then confirms the best of them. Otherwise it is done again, and from then on all tasks are cautious.
type tree struct {
	given, model *normal.Form // as it came, and on a narrower box
	settings     settings
	tools        schedule.Tools
	known        *debugsol.Solution // in that model, or nil

	perspective *perspective.Relaxation // if that suits the model
	relaxation  dfs.Relaxation          // once its bound is finite
	drivers     []*dfs.Driver
	suitability float64   // from its first use
	fenced      []float64 // the last incumbent that gave no box

	checkpoint optional.Checkpoint
	isPutOff   bool // a limit has ended the building of the root

	open        queue.Queue[*dfs.Node]
	value       float64 // that the solver has accepted
	unresolved  float64 // the highest bound of a leaf that the value does not close
	pseudocosts dfs.Pseudocosts
	isCautious  bool
	isListing   bool

	root                    *dfs.Node          // of the open nodes, once it is bounded
	cuts                    schedule.CutCounts // that make up its bound
	nodesAtRoot, workAtRoot int                // what did not go into that root's tree
	trial                   trial
	hasKeptPrices           bool
	outlook                 lifted.Outlook // of prices, once the root is bounded
	ceiling                 float64        // a bound that the open nodes may not have reached

	nodes, work int
	nodeBytes   int
	nextNote    int
	countDue    int // the work after which to try the count, or 0
}

const (
	batchSize = 8
	minBudget = 1 << 15
	maxBytes  = 100 << 20 // of the open nodes; beyond it the tree finishes its weakest first
)

func (*tree) Close() error { return nil }

func (t *tree) Step(turn schedule.Turn) (schedule.Findings, error) {
	findings := t.advance(turn)
	if t.relaxation != nil && (t.nodes >= t.nextNote || findings.State == schedule.Done) {
		findings.Note = fmt.Sprintf("after %d nodes, with %d open", t.nodes, t.open.Len())
		t.nextNote = 3 * t.nodes
	}
	return findings, nil
}

// advance works through one batch.
func (t *tree) advance(turn schedule.Turn) (findings schedule.Findings) {
	t.value = max(t.value, turn.Value)
	if t.relaxation == nil {
		findings.Work = t.buildRoot(turn.Incumbent)
	}
	if t.isPutOff {
		return schedule.Findings{Bound: math.Inf(1), State: schedule.Working, Work: findings.Work}
	}
	if t.relaxation == nil {
		return schedule.Findings{Bound: math.Inf(1), State: schedule.Resting, Work: findings.Work}
	}
	setUp := findings.Work
	findings.Work += t.considerCount()
	tasks := t.nextTasks(turn.Nodes, turn.Budget)
	schedule.InParallel(len(t.drivers), len(tasks), func(thread, i int) { t.do(thread, &tasks[i]) })
	t.confirm(tasks, turn.Propose)
	for i := range tasks {
		t.takeResult(&tasks[i])
		findings.Nodes += tasks[i].Nodes
		findings.Work += tasks[i].Work
	}
	t.open.Prune(t.model.Cutoff(t.value))
	if t.open.Len() > 0 {
		findings.Work += t.relaxation.Adapt(t.open.Nodes(), t.work, t.tools.Stopped)
	}
	if t.work == 0 {
		t.planCount(setUp, findings.Work-setUp)
	}
	t.nodes += findings.Nodes
	t.work += findings.Work
	t.judgeTrial()

	rest := t.estimateRest()
	t.considerPrices(rest)
	findings.Bound, findings.Remaining = t.bound(), t.remaining(rest)
	findings.Cuts = t.cuts
	findings.Bytes = t.openBytes() + 64*t.relaxation.Entries()
	if t.open.Len() == 0 {
		findings.State = schedule.Done
	}
	return findings
}

// do hands the task's node back if a limit has been reached, since on a large model even the first node takes long.
func (t *tree) do(thread int, task *dfs.Task) {
	if t.tools.Stopped() {
		task.Leave(task.Start)
		return
	}
	t.drivers[thread].Run(task)
}

// newTask has no budget yet.
func (t *tree) newTask(start *dfs.Node) dfs.Task {
	task := dfs.Task{Start: start, IsCautious: t.isCautious, IsListing: t.isListing, Value: t.value, Unresolved: t.unresolved, Stopped: t.tools.Stopped}
	task.CutoffAt, task.Pseudocosts = t.model.Cutoff, &t.pseudocosts
	if t.known != nil {
		task.Known = t.known.In(t.relaxation.Variables(t.known.X))
	}
	return task
}

// confirm proposes the tasks' points, the best first.
func (t *tree) confirm(tasks []dfs.Task, propose func(x []float64) float64) {
	var found []dfs.Candidate
	for i := range tasks {
		found = append(found, tasks[i].Found...)
	}
	slices.SortStableFunc(found, func(a, b dfs.Candidate) int { return cmp.Compare(b.Value, a.Value) })
	for _, c := range found {
		if c.Value > t.value {
			t.value = max(t.value, propose(c.X))
		}
	}
}

func (t *tree) takeResult(done *dfs.Task) {
	if !t.model.Closes(done.Value, t.value) {
		t.push(done.Start)
		t.isCautious = true
		return
	}
	done.CheckPruning()
	if done.Root != nil {
		t.root, t.cuts = done.Root, done.Cuts
	}
	for _, lesson := range done.Lessons {
		t.pseudocosts.Learn(lesson)
	}
	t.push(done.Open...)
	t.unresolved = max(t.unresolved, done.Unresolved)
}

func (t *tree) push(nodes ...*dfs.Node) {
	for _, n := range nodes {
		t.open.Push(n, n.Bound)
		t.nodeBytes = n.Bytes()
	}
}

func (t *tree) bound() float64 {
	open := min(t.ceiling, t.open.Bound())
	if t.trial.isOn {
		open = min(open, t.trial.open.Bound())
	}
	return max(t.value, t.model.Attainable(max(t.unresolved, open)))
}

func (t *tree) openBytes() int { return t.open.Len() * t.nodeBytes }

// nextTasks starts with short ones, so that the bound moves early and there are nodes for all threads.
func (t *tree) nextTasks(nodes, work int) (tasks []dfs.Task) {
	count := min(batchSize, t.open.Len(), nodes)
	budget := min(dfs.MaxBudget, max(dfs.MaxBudget/4, t.work/(4*batchSize)), max(minBudget, work/max(1, count)))
	budget = max(budget, t.relaxation.TaskWork())
	for _, n := range t.pop(count) {
		task := t.newTask(n)
		task.Budget, task.NodeLimit = budget, nodes/count
		if count == 1 {
			task.Threads = t.tools.Threads
		}
		if t.trial.isOn {
			task.NodeLimit = 1
		}
		tasks = append(tasks, task)
	}
	return tasks
}

// pop takes the best nodes, or the worst while there are too many: their subtrees end soonest.
func (t *tree) pop(count int) (nodes []*dfs.Node) {
	if t.openBytes() > maxBytes {
		return t.open.PopWorst(count)
	}
	for range count {
		nodes = append(nodes, t.open.Pop())
	}
	return nodes
}

// Fixings lists the integer variables that all open nodes fix alike. One that had no bound may have lost values that
// only the model has no use for.
func (t *tree) Fixings(value float64) (fixings []schedule.Fixing) {
	if t.open.Len() == 0 || !t.model.Closes(t.unresolved, value) {
		return nil
	}
	box := dfs.Enclosure(t.open.Nodes())
	for i, column := range t.relaxation.Columns() {
		at, isFixed := t.relaxation.ValueOf(i, box.Lower, box.Upper)
		isGiven := int(column) < t.given.Columns()
		if isFixed && isGiven && t.given.Upper[column]-t.given.Lower[column] < widest {
			fixings = append(fixings, schedule.Fixing{Column: column, At: at})
		}
	}
	return fixings
}

func (*tree) Cuts() []linear.Form { return nil }
