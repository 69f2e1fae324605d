package sepa

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// auxiliaryKey names the n-th column that a constraint adds to a model.
type auxiliaryKey struct {
	cons scipgo.Cons
	n    int
}

// enterLP gives the LP the model's own columns and rows, unless it has them. They
// exist nowhere else, so users' solutions, copies and written problems need not know them.
func (pr *problem) enterLP() (scipgo.Result, error) {
	if pr.isInLP {
		return scipgo.DidNotFind, nil
	}
	pr.isInLP, pr.isGrowing = true, true
	defer func() { pr.isGrowing = false }()
	for _, mb := range pr.members {
		for column := mb.columns[0]; column < min(mb.columns[1], pr.Held); column++ {
			v, err := pr.auxiliary(auxiliaryKey{mb.cons, column - mb.columns[0]}, column)
			if err != nil {
				return scipgo.DidNotFind, err
			}
			pr.vars = append(pr.vars, v)
		}
	}
	if err := errors.Join(pr.sharpenLP(), pr.distrustRounding()); err != nil {
		return scipgo.DidNotFind, err
	}
	return pr.addFirstRows()
}

// addFirstRows has to be repeated in each subtree if the root had no LP, or the constraints change.
func (pr *problem) addFirstRows() (scipgo.Result, error) {
	if pr.run.hasRootRows {
		return scipgo.DidNotFind, nil
	}
	pr.run.hasRootRows = pr.scip.Depth() == 0 && !pr.Local
	pr.readBounds()
	return pr.addCuts(cuts.Initial(pr.Model, pr.scip.Feastol()), "concave_row")
}

// auxiliary keeps zero within the bounds: that is its value in a solution from a heuristic that does not know it.
func (pr *problem) auxiliary(key auxiliaryKey, column int) (scipgo.Var, error) {
	if v, exists := pr.run.auxiliaries[key]; exists {
		return v, nil
	}
	lower, upper := usable(min(0, pr.Lower[column]), max(0, pr.Upper[column]))
	v, err := pr.scip.AddAuxiliary(fmt.Sprintf("concave_%d_%d", pr.scip.Runs(), len(pr.run.added)), lower, upper)
	if err == nil {
		pr.run.auxiliaries[key], pr.run.added = v, append(pr.run.added, v)
		pr.run.hasRootRows = false
	}
	return v, err
}

// usable drops a bound so far out on its own side that it does an LP more harm than good,
// and weakens one that SCIP would take for infinite.
func usable(lower, upper float64) (float64, float64) {
	const far, nearInfinity = 1e12, 1e19
	if lower < -far {
		lower = math.Inf(-1)
	}
	if upper > far && !(lower > upper/far) || upper > nearInfinity {
		upper = math.Inf(1)
	}
	return min(lower, nearInfinity), max(upper, -nearInfinity)
}

// addCuts returns DidNotFind, Separated, or Cutoff if a valid row cannot hold within the node's bounds.
func (pr *problem) addCuts(found []cuts.Cut, name string) (scipgo.Result, error) {
	return addCuts(pr.scip, pr.vars, found, name)
}

func addCuts(s *scipgo.SCIP, vars []scipgo.Var, found []cuts.Cut, name string) (scipgo.Result, error) {
	result := scipgo.DidNotFind
	for _, cut := range found {
		var err error
		row := scipgo.Row{Name: name, Form: over(vars, cut.Scaled(-1)), Local: cut.Local, Force: true, Opaque: cut.Opaque, Lasting: cut.Lasting}
		if result, err = s.AddCut(row); err != nil || result == scipgo.Cutoff {
			return result, err
		}
	}
	return result, nil
}

// propagate tightens SCIP's bounds at the node, and counts the changes. Cutoff means that no point of the box satisfies the terms.
func (pr *problem) propagate(force bool, changes *int) (scipgo.Result, error) {
	pr.readBounds()
	box := lifting.Box{Lower: slices.Clone(pr.Node.Lower), Upper: slices.Clone(pr.Node.Upper), Continuous: pr.Continuous}
	if !reduce.Propagate(pr.Model, box, pr.scip.Feastol()) {
		return scipgo.Cutoff, nil
	}
	result, isRoot := scipgo.DidNotFind, !pr.scip.IsSolving() || pr.scip.Depth() == 0
	for column, v := range pr.vars {
		lower, upper := usable(box.Lower[column], box.Upper[column])
		if column >= pr.Given && isRoot {
			lower, upper = min(0, lower), max(0, upper)
		}
		if lower <= pr.lower[column] && upper >= pr.upper[column] {
			continue
		}
		outcome, err := pr.scip.Tighten(v, min(lower, pr.upper[column]), max(upper, pr.lower[column]), force)
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
		if outcome == scipgo.ReducedDomain {
			result, *changes = outcome, *changes+1
		}
	}
	return result, nil
}
