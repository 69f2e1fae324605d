package tree

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// Where the choices are of similar size, a relaxation that takes 12.4 of them goes on doing so whichever one is fixed.
// A split of their count, into at most 12 and at least 13, then does more than thousands of splits on single choices.

// planCount waits until the trial is a small part of the work. It is told that of making the kernel, and of the first batch.
func (t *tree) planCount(planting, firstBatch int) {
	const plantings, batches = 2, 8
	if t.settings.splitsCount && !t.isListing {
		t.countDue = plantings*planting + batches*firstBatch
	}
}

// considerCount starts again from a split of the count, if its two nodes alone have a better bound than the tree. It returns its work.
func (t *tree) considerCount() (work int) {
	const leastFraction = 0.01
	if t.countDue == 0 || t.work < t.countDue {
		return 0
	}
	t.countDue = 0
	count := t.count()
	if len(count.Index) == 0 {
		return 0
	}
	root := t.probe(t.kernel.NewRoot(nil))
	if len(root.Open) == 0 {
		return root.Work
	}
	level := count.At(t.kernel.Point(root.Open[0].X))
	if !(math.Abs(level-math.Round(level)) > leastFraction) {
		return root.Work
	}
	return root.Work + t.tryCount(count, level)
}

func (t *tree) tryCount(count linear.Form, level float64) (work int) {
	twin, column := t.withCount(count)
	if t.amounts != nil && twin.amounts == nil {
		return 0
	}
	work = twin.plant(nil)
	if twin.kernel == nil {
		return work
	}
	root := twin.probe(twin.open[0])
	work += root.Work
	if len(root.Open) == 0 {
		return work
	}
	variable := slices.Index(twin.kernel.Columns(), column)
	below, above := twin.rootAt(root.Open[0]), twin.rootAt(root.Open[0])
	below.Upper[variable] = math.Floor(level)
	above.Lower[variable] = math.Ceil(level)
	twin.open = nil
	for _, n := range [2]*subtree.Node{below, above} {
		probed := twin.probe(n)
		work += probed.Work
		twin.takeResult(&probed)
	}
	twin.prune()
	if twin.bound() < t.bound() {
		t.model, t.amounts = twin.model, twin.amounts
		t.kernel, t.workers = twin.kernel, twin.workers
		t.known = twin.known
		t.open = []*subtree.Node{below, above}
	}
	return work
}

// count adds up the binary columns in terms, and the switches of amounts that are on.
func (t *tree) count() (count linear.Form) {
	m := t.model
	var offs map[int32]float64
	if t.amounts != nil {
		offs = m.Gates().Off
	}
	for column := range int32(m.Columns()) {
		off, isSwitch := offs[column]
		if isSwitch || m.IsBinary(column) && m.InTerms().Count(column) > 0 {
			count.Add(column, 1-2*off)
			count.Constant += off
		}
	}
	return count
}

// withCount is the same tree before its first step, with a column for the count.
func (t *tree) withCount(count linear.Form) (twin *tree, column int32) {
	m := t.model.Extensible()
	column = m.AddColumn(0, float64(len(count.Index)), false)
	known := t.known.With(count)
	count.Add(column, -1)
	m.AddRow(0, count, 0)
	twin = &tree{given: t.given, model: m, settings: t.settings, tools: t.tools, known: known, value: t.value, stuck: t.stuck}
	if t.amounts != nil {
		twin.amounts = t.settings.amountsOf(m)
	}
	return twin, column
}

// rootAt is the whole box, with another node's point and multipliers.
func (t *tree) rootAt(start *subtree.Node) *subtree.Node {
	root := t.kernel.NewRoot(nil)
	copy(root.X, start.X)
	copy(root.Multipliers, start.Multipliers)
	copy(root.Contacts, start.Contacts)
	return root
}

// probe bounds one node, and prunes on no point that it finds.
func (t *tree) probe(n *subtree.Node) subtree.Task {
	task := t.newTask(n)
	task.NodeLimit, task.IsCautious = 1, true
	t.workers[0](&task)
	return task
}
