package tree

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/perspective"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/queue"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Where the choices are of similar size, a relaxation that takes 12.4 of them goes on doing so whichever one is fixed.
// A split of their count, into at most 12 and at least 13, then does more than thousands of splits on single choices.

// planCount waits until the trial is a small part of the work. It is told that of building the root, and of the first batch.
func (t *tree) planCount(setUp, firstBatch int) {
	const setUps, batches = 2, 8
	if t.settings.splitsCount && !t.isListing {
		t.countDue = setUps*setUp + batches*firstBatch
	}
}

// considerCount starts again from a split of the count, if its two nodes alone have a better bound than the tree. It returns its work.
func (t *tree) considerCount() (work int) {
	const leastFraction = 0.01
	if t.countDue == 0 || t.work < t.countDue || t.isPriced() {
		return 0
	}
	t.countDue = 0
	count := t.count()
	if len(count.Index) == 0 {
		return 0
	}
	root := t.probe(t.relaxation.NewRoot(nil))
	if len(root.Open) == 0 {
		return root.Work
	}
	level := count.At(t.relaxation.Point(root.Open[0].X))
	if !(math.Abs(level-math.Round(level)) > leastFraction) {
		return root.Work
	}
	return root.Work + t.tryCount(count, level)
}

func (t *tree) tryCount(count linear.Form, level float64) (work int) {
	twin, column := t.withCount(count)
	if t.perspective != nil && twin.perspective == nil {
		return 0
	}
	work = twin.buildRoot(nil)
	if twin.relaxation == nil {
		return work
	}
	root := twin.probe(twin.open.Pop())
	work += root.Work
	if len(root.Open) == 0 {
		return work
	}
	variable := slices.Index(twin.relaxation.Columns(), column)
	below, above := twin.rootAt(root.Open[0]), twin.rootAt(root.Open[0])
	below.Upper[variable] = math.Floor(level)
	above.Lower[variable] = math.Ceil(level)
	for _, n := range [2]*dfs.Node{below, above} {
		probed := twin.probe(n)
		work += probed.Work
		twin.takeResult(&probed)
	}
	twin.open.Prune(twin.model.Cutoff(twin.value))
	if twin.bound() < t.bound() {
		t.model, t.perspective = twin.model, twin.perspective
		t.relaxation, t.drivers = twin.relaxation, twin.drivers
		t.known, t.pseudocosts = twin.known, twin.pseudocosts
		t.root = root.Root
		t.nodesAtRoot = t.nodes
		t.workAtRoot = t.work
		t.open = queue.Queue[*dfs.Node]{}
		t.push(below, above)
	}
	return work
}

// count adds up the binary columns in terms, and the switches of amounts that are on.
func (t *tree) count() (count linear.Form) {
	m := t.model
	var offs map[int32]float64
	if t.perspective != nil {
		offs = m.VariableBounds().Assign().Off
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
	m := t.model.Edit()
	column = m.AddColumn(0, float64(len(count.Index)), false)
	known := t.known.With(count)
	count.Add(column, -1)
	m.AddRow(0, count, 0)
	twin = &tree{given: t.given, model: normal.Freeze(m), settings: t.settings, tools: t.tools, known: known, value: t.value, unresolved: t.unresolved, ceiling: t.ceiling}
	if t.perspective != nil {
		twin.perspective = perspective.New(twin.model, t.settings.Settings)
	}
	return twin, column
}

// rootAt is the whole box, with another node's point and multipliers.
func (t *tree) rootAt(start *dfs.Node) *dfs.Node {
	root := t.relaxation.NewRoot(nil)
	root.Depth = start.Depth
	copy(root.X, start.X)
	copy(root.Multipliers, start.Multipliers)
	copy(root.Contacts, start.Contacts)
	return root
}

// probe bounds one node, and prunes on no point that it finds.
func (t *tree) probe(n *dfs.Node) dfs.Task {
	task := t.newTask(n)
	task.NodeLimit, task.IsCautious = 1, true
	t.drivers[0].Run(&task)
	return task
}
