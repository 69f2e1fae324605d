package tree

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/lifted"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/perspective"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/linearise"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// newTree chooses the relaxation, and leaves building it to the first step.
func newTree(given *normal.Form, settings settings, tools schedule.Tools) (*tree, error) {
	m, err := narrowed(given, settings.Feastol)
	if err != nil {
		return nil, err
	}
	t := &tree{given: given, model: m, settings: settings, tools: tools, value: math.Inf(-1), unresolved: math.Inf(-1), ceiling: math.Inf(1)}
	t.known = tools.Known.Carry(debugsol.Step{Kind: debugsol.Transformation, Name: "narrowing the tree's root"}, m.Model)
	t.perspective = perspective.New(m, settings.Settings)
	if t.perspective != nil {
		return t, nil
	}
	return t, checkEnvelopes(m.Model)
}

// buildRoot makes the root, unless the box is infinite and the incumbent does not change that. It returns its work.
func (t *tree) buildRoot(incumbent []float64) (work int) {
	t.isPutOff = false
	t.relaxation, work = t.relaxationFor(incumbent)
	if t.relaxation == nil {
		return work
	}
	root := t.relaxation.NewRoot(incumbent)
	if priceable := t.priceable(); priceable != nil && t.settings.prices == always {
		root, t.hasKeptPrices = priceable.PricedRoot(root, root), true
	}
	t.push(root)
	for range t.tools.Threads {
		t.drivers = append(t.drivers, dfs.NewDriver(t.relaxation))
	}
	return work + 10*t.model.Nonzeros()
}

// relaxationFor narrows the model by the incumbent where its relaxation needs that.
func (t *tree) relaxationFor(incumbent []float64) (relaxation dfs.Relaxation, work int) {
	if t.perspective != nil {
		work = t.perspective.Prepare(t.tools.Stopped)
		if t.perspective.HasFiniteBound() && len(t.model.Conditionals) == 0 {
			return t.perspective, work
		}
	}
	if len(wideColumns(t.model.Model)) > 0 {
		isEnclosed, spent := t.enclose(incumbent)
		work += spent
		switch {
		case isEnclosed:
		case t.perspective != nil && t.perspective.HasFiniteBound(): // without the conditionals, for which it lacks the bounds
			return t.perspective, work
		default:
			return nil, work
		}
	}
	if len(t.model.Conditionals) > 0 {
		draft := t.model.Edit()
		linearise.BigM(draft)
		t.model = normal.Freeze(draft)
	}
	if t.perspective != nil {
		t.perspective = perspective.New(t.model, t.settings.Settings)
	}
	if t.perspective != nil {
		return t.perspective, work + t.perspective.Prepare(t.tools.Stopped)
	}
	build := func() { relaxation = lifted.New(t.model, t.settings.forLifted(), &t.checkpoint) }
	t.isPutOff = !t.checkpoint.Run(t.tools.Stopped, build)
	return relaxation, work
}

// enclose tries each incumbent once for a finite box that holds all better points.
func (t *tree) enclose(incumbent []float64) (isEnclosed bool, work int) {
	if incumbent == nil || slices.Equal(incumbent, t.fenced) || checkEnvelopes(t.model.Model) != nil {
		return false, t.model.Columns()
	}
	t.fenced = incumbent
	f := fence{model: t.model.Model, settings: t.settings.forLifted(), stopped: t.tools.Stopped, incumbent: incumbent, value: t.value}
	enclosed := f.enclose()
	if enclosed == nil {
		return false, f.work
	}
	t.model = enclosed
	if !t.known.Beats(t.value) {
		t.known = nil
	}
	t.known = t.known.Carry(debugsol.Step{Kind: debugsol.Transformation, Name: "the tree's box around the incumbent"}, enclosed.Model)
	return true, f.work
}
