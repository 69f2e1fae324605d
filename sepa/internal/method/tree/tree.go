package tree

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/amounts"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
)

// tree gives out its best open nodes as tasks, a batch at a time. The batches do not depend on the number of threads.
//
// A task cannot ask the solver, so it prunes on the points that it finds itself. Its result counts only if the
// solver then confirms the best of them. Otherwise it is done again, and from then on all tasks are cautious.
type tree struct {
	given, model *model.Model // as folded, and on a narrower box
	settings     settings
	tools        method.Tools
	known        *debugsol.Solution // in that model, or nil

	amounts *amounts.Problem // if that kernel suits the model
	kernel  subtree.Kernel   // once its bound is finite
	workers []func(*subtree.Task)
	fenced  []float64 // the last incumbent that gave no box

	checkpoint optional.Checkpoint
	isPutOff   bool // a limit has ended the planting

	open       []*subtree.Node // by rising bound
	value      float64         // that the solver has accepted
	stuck      float64         // the highest bound of a leaf that the value does not close
	isCautious bool
	isListing  bool

	nodes, work int
	nextNote    int
	countDue    int // the work after which to try the count, or 0
}

const (
	batchSize = 8
	minBudget = 1 << 15
	maxBudget = 1 << 21   // of a task
	maxBytes  = 100 << 20 // of the open nodes; beyond it the tree finishes its weakest first
)

func (*tree) Close() error { return nil }

func (t *tree) Step(turn method.Turn) (method.Findings, error) {
	findings := t.advance(turn)
	if t.kernel != nil && (t.nodes >= t.nextNote || findings.State == method.Done) {
		findings.Note = fmt.Sprintf("after %d nodes, with %d open", t.nodes, len(t.open))
		t.nextNote = 3 * t.nodes
	}
	return findings, nil
}

// advance works through one batch.
func (t *tree) advance(turn method.Turn) (findings method.Findings) {
	t.value = max(t.value, turn.Value)
	if t.kernel == nil {
		findings.Work = t.plant(turn.Incumbent)
	}
	if t.isPutOff {
		return method.Findings{Bound: math.Inf(1), State: method.Working, Work: findings.Work}
	}
	if t.kernel == nil {
		return method.Findings{Bound: math.Inf(1), State: method.Resting, Work: findings.Work}
	}
	planting := findings.Work
	findings.Work += t.considerCount()
	tasks := t.nextTasks(turn.Nodes, turn.Budget)
	method.InParallel(len(t.workers), len(tasks), func(thread, i int) { t.do(thread, &tasks[i]) })
	t.confirm(tasks, turn.Propose)
	for i := range tasks {
		t.takeResult(&tasks[i])
		findings.Nodes += tasks[i].Nodes
		findings.Work += tasks[i].Work
	}
	t.prune()
	if len(t.open) > 0 {
		findings.Work += t.kernel.Adapt(t.open, t.work, t.tools.Stopped)
	}
	if t.work == 0 {
		t.planCount(planting, findings.Work-planting)
	}
	t.nodes += findings.Nodes
	t.work += findings.Work

	findings.Bound = t.bound()
	findings.Bytes = t.openBytes() + 64*t.kernel.Entries()
	if len(t.open) == 0 {
		findings.State = method.Done
	} else if t.leads() {
		findings.State = method.Leading
	}
	return findings
}

// do hands the task's node back if a limit has been reached, since on a large model even the first node takes long.
func (t *tree) do(thread int, task *subtree.Task) {
	if t.tools.Stopped() {
		task.Leave(task.Start)
		return
	}
	t.workers[thread](task)
}

// leads keeps the first turn for about a second, or longer on a large model, where the amounts' kernel suits it.
// An LP has no perspective bound for coupling terms, and takes that long for its first rounds.
func (t *tree) leads() bool {
	const fair, longTurn, perEntry = 0.9, 1e8, 200
	return t.amounts != nil && t.work < longTurn+perEntry*t.kernel.Entries() && !t.isCautious && t.Promise() >= fair
}

// plant makes the root, unless the box is infinite and the incumbent does not change that. It returns its work.
func (t *tree) plant(incumbent []float64) (work int) {
	t.isPutOff = false
	t.kernel, work = t.kernelFor(incumbent)
	if t.kernel == nil {
		return work
	}
	t.open = []*subtree.Node{t.kernel.NewRoot(incumbent)}
	for range t.tools.Threads {
		t.workers = append(t.workers, t.kernel.NewWorker())
	}
	return work + 10*t.model.Nonzeros()
}

// kernelFor narrows the model by the incumbent where its kernel needs that.
func (t *tree) kernelFor(incumbent []float64) (kernel subtree.Kernel, work int) {
	if t.amounts != nil {
		work = t.amounts.Prepare(t.tools.Stopped)
		if t.amounts.HasFiniteBound() {
			return t.amounts, work
		}
	}
	if len(wideColumns(t.model)) > 0 {
		if incumbent == nil || slices.Equal(incumbent, t.fenced) || checkEnvelopes(t.model) != nil {
			return nil, work + t.model.Columns()
		}
		t.fenced = incumbent
		f := fence{model: t.model, settings: t.settings, stopped: t.tools.Stopped, incumbent: incumbent, value: t.value}
		enclosed := f.enclose()
		work += f.work
		if enclosed == nil {
			return nil, work
		}
		t.model = enclosed
		t.known = t.knownIfBetter().Carry(debugsol.Step{Kind: debugsol.Transformation, Name: "the tree's box around the incumbent"}, enclosed)
	}
	t.model.SpellConditionals()
	if t.amounts != nil {
		t.amounts = t.settings.amountsOf(t.model)
	}
	if t.amounts != nil {
		return t.amounts, work + t.amounts.Prepare(t.tools.Stopped)
	}
	if !t.checkpoint.Run(t.tools.Stopped, func() { kernel = newProblem(t.model, t.settings, &t.checkpoint) }) {
		t.isPutOff = true
	}
	return kernel, work
}

func (t *tree) knownIfBetter() *debugsol.Solution {
	if !t.known.Beats(t.value) {
		return nil
	}
	return t.known
}

// newTask has no budget yet.
func (t *tree) newTask(start *subtree.Node) subtree.Task {
	task := subtree.Task{Start: start, IsCautious: t.isCautious, IsListing: t.isListing, Value: t.value, Stuck: t.stuck, Stopped: t.tools.Stopped}
	if t.known != nil {
		task.Known = t.known.In(t.kernel.Variables(t.known.X))
	}
	return task
}

// confirm proposes the tasks' points, the best first.
func (t *tree) confirm(tasks []subtree.Task, propose func(x []float64) float64) {
	var found []subtree.Candidate
	for i := range tasks {
		found = append(found, tasks[i].Found...)
	}
	slices.SortStableFunc(found, func(a, b subtree.Candidate) int { return cmp.Compare(b.Value, a.Value) })
	for _, c := range found {
		if c.Value > t.value {
			t.value = max(t.value, propose(c.X))
		}
	}
}

func (t *tree) takeResult(done *subtree.Task) {
	if !t.model.Closes(done.Value, t.value) {
		t.open = append(t.open, done.Start)
		t.isCautious = true
		return
	}
	done.CheckPruning()
	t.open = append(t.open, done.Open...)
	t.stuck = max(t.stuck, done.Stuck)
}

func (t *tree) prune() {
	cutoff := t.model.Cutoff(t.value)
	t.open = slices.DeleteFunc(t.open, func(n *subtree.Node) bool { return n.Bound <= cutoff })
	slices.SortStableFunc(t.open, func(a, b *subtree.Node) int { return cmp.Compare(a.Bound, b.Bound) })
}

func (t *tree) bound() float64 {
	highest := t.stuck
	if len(t.open) > 0 {
		highest = max(highest, t.open[len(t.open)-1].Bound)
	}
	return max(t.value, t.model.Attainable(highest))
}

func (t *tree) openBytes() int {
	if len(t.open) == 0 {
		return 0
	}
	return len(t.open) * t.open[0].Bytes()
}

// nextTasks starts with short ones, so that the bound moves early and there are nodes for all threads.
func (t *tree) nextTasks(nodes, work int) (tasks []subtree.Task) {
	count := min(batchSize, len(t.open), nodes)
	from := len(t.open) - count
	if t.openBytes() > maxBytes {
		from = 0
	}
	budget := min(maxBudget, max(maxBudget/4, t.work/(4*batchSize)), max(minBudget, work/max(1, count)))
	budget = max(budget, t.kernel.TaskWork())
	for _, n := range slices.Backward(t.open[from : from+count]) {
		task := t.newTask(n)
		task.Budget, task.NodeLimit = budget, nodes/count
		tasks = append(tasks, task)
	}
	t.open = slices.Delete(t.open, from, from+count)
	return tasks
}

// Fixings lists the integer variables that all open nodes fix alike. One that had no bound may have lost values that
// only the model has no use for.
func (t *tree) Fixings(value float64) (fixings []method.Fixing) {
	if len(t.open) == 0 || !t.model.Closes(t.stuck, value) {
		return nil
	}
	box := subtree.Enclosure(t.open)
	for i, column := range t.kernel.Columns() {
		at, isFixed := t.kernel.ValueOf(i, box.Lower, box.Upper)
		isGiven := int(column) < t.given.Columns()
		if isFixed && isGiven && t.given.Upper[column]-t.given.Lower[column] < widest {
			fixings = append(fixings, method.Fixing{Column: column, At: at})
		}
	}
	return fixings
}

func (*tree) Cuts() []linear.Form { return nil }
