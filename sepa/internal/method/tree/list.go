package tree

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// List shows keep the best point of every leaf that is worth more than what keep last returned. A point may come more than
// once. It returns a bound on the leaves that it has not shown. Where the model suits the tree poorly, it ends after that many turns.
func List(form *normal.Form, tools schedule.Tools, turns int, keep func(x []float64) (threshold float64)) (bound float64) {
	const budget = 1 << 22
	isWide := func(column int32) bool { return !form.Continuous[column] } // the tree would cut its range by optimality
	if slices.ContainsFunc(wideColumns(form.Model), isWide) {
		return math.Inf(1)
	}
	t, err := newTree(form, settingsOf(tools), tools)
	if err != nil {
		return math.Inf(1)
	}
	if t.Suitability() >= schedule.WellSuited {
		turns = math.MaxInt
	}
	t.isCautious, t.isListing = true, true
	for turn := 1; ; turn++ {
		findings := t.advance(schedule.Turn{Value: t.value, Budget: budget, Nodes: math.MaxInt32, Propose: keep})
		if findings.State == schedule.Done || findings.State == schedule.Resting || turn >= turns || tools.Stopped() {
			return findings.Bound
		}
	}
}
