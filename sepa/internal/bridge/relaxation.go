package bridge

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
)

// Relaxation is the model's own columns and rows in the LP of one run. They exist nowhere
// else, so users' solutions, copies and written problems need not know them.
type Relaxation struct {
	scip        *scipgo.SCIP
	auxiliaries map[auxiliaryKey]scipgo.Var
	added       []scipgo.Var // the same, in order
	hasRootRows bool         // the rows are in every LP
}

// auxiliaryKey names the n-th column that a constraint adds to a model.
type auxiliaryKey struct {
	cons scipgo.Cons
	n    int
}

// NewRelaxation adds nothing yet.
func NewRelaxation(s *scipgo.SCIP) *Relaxation {
	return &Relaxation{scip: s, auxiliaries: map[auxiliaryKey]scipgo.Var{}}
}

// AddColumns gives each held column of the problem a variable, which it keeps if the problem is read again.
func (r *Relaxation) AddColumns(p *Problem) error {
	for _, mb := range p.members {
		for column := int32(mb.columns.first); int(column) < mb.columns.end; column++ {
			if p.Model.OriginOf(column) != model.Held {
				continue
			}
			v, err := r.auxiliary(auxiliaryKey{mb.cons, int(column) - mb.columns.first}, p.Model.Lower[column], p.Model.Upper[column])
			if err != nil {
				return err
			}
			p.bind(column, v)
		}
	}
	return nil
}

// auxiliary keeps zero within the bounds: that is its value in a solution from a heuristic that does not know it.
func (r *Relaxation) auxiliary(key auxiliaryKey, lower, upper float64) (scipgo.Var, error) {
	if v, exists := r.auxiliaries[key]; exists {
		return v, nil
	}
	lower, upper = Usable(offZero(min(0, lower), max(0, upper)))
	v, err := r.scip.AddAuxiliary(fmt.Sprintf("concave_%d_%d", r.scip.Runs(), len(r.added)), lower, upper)
	if err != nil {
		return v, err
	}
	r.auxiliaries[key] = v
	r.added = append(r.added, v)
	r.hasRootRows = false
	return v, nil
}

// AddRows has to be repeated in each subtree if the root had no LP, or the constraints change.
func (r *Relaxation) AddRows(p *Problem) (scipgo.Result, error) {
	if r.hasRootRows {
		return scipgo.DidNotFind, nil
	}
	r.hasRootRows = r.scip.Depth() == 0 && !p.Model.Local
	p.ReadBounds()
	return p.AddCuts(cuts.Initial(p.Model, r.scip.Feastol()), "concave_row")
}

// Close gives the variables back.
func (r *Relaxation) Close() (err error) {
	for _, v := range r.added {
		err = errors.Join(err, r.scip.DropAuxiliary(v))
	}
	return err
}

// Usable drops a bound so far out on its own side that it does an LP more harm than good,
// and weakens one that SCIP would take for infinite.
func Usable(lower, upper float64) (float64, float64) {
	const far = 1e12
	if lower < -far {
		lower = math.Inf(-1)
	}
	if upper > far && !(lower > upper/far) || upper > tolerance.NearInfinity {
		upper = math.Inf(1)
	}
	return min(lower, tolerance.NearInfinity), max(upper, -tolerance.NearInfinity)
}

// offZero widens the bounds that SCIP would round to zero. In a column that was scaled down, they are far from it.
func offZero(lower, upper float64) (float64, float64) {
	outward := func(upper float64) float64 {
		switch {
		case math.Abs(upper) >= tolerance.Visible:
			return upper
		case upper > 0:
			return tolerance.Visible
		}
		return 0
	}
	return 0 - outward(-lower), outward(upper)
}

// AddCuts returns DidNotFind, Separated, or Cutoff if a valid row cannot hold within the node's bounds.
func (p *Problem) AddCuts(found []cuts.Cut, name string) (scipgo.Result, error) {
	if err := p.checkCuts(found, name); err != nil {
		return scipgo.DidNotFind, err
	}
	return AddCuts(p.scip, p.varOf, found, name)
}

// AddCutsOfMethod is [Problem.AddCuts] for cuts that need to hold only at points that are better than the incumbent.
func (p *Problem) AddCutsOfMethod(found []cuts.Cut, name string) (scipgo.Result, error) {
	if p.needsKnown(false) {
		return p.AddCuts(found, name)
	}
	return AddCuts(p.scip, p.varOf, found, name)
}

// AddCuts is [Problem.AddCuts] with a variable for each column.
func AddCuts(s *scipgo.SCIP, vars []scipgo.Var, found []cuts.Cut, name string) (result scipgo.Result, err error) {
	result = scipgo.DidNotFind
	for _, cut := range found {
		row := scipgo.Row{Name: name, Form: over(vars, cut.Scaled(-1)), Local: cut.Local, Force: true, Opaque: cut.Opaque, Lasting: cut.Lasting}
		result, err = s.AddCut(row)
		if err != nil || result == scipgo.Cutoff {
			break
		}
	}
	return result, err
}

// Propagate tightens SCIP's bounds at the node, and counts the changes. Unless forced, SCIP skips the
// small ones. Cutoff means that no point of the box satisfies the terms.
func (p *Problem) Propagate(force bool) (result scipgo.Result, changes int, err error) {
	return p.propagateFrom(p.nodeBox(), force)
}

// PropagateAfresh forgets the node's bounds on the plugin's own columns, which hold only within SCIP's tolerance.
// Where the node fixes the terms' variables, it then finds their exact values, however steep a function around them is.
func (p *Problem) PropagateAfresh() (scipgo.Result, error) {
	m, box := p.Model, p.nodeBox()
	for column := range int32(m.Columns()) {
		if !m.IsGiven(column) {
			box.Lower[column], box.Upper[column] = math.Inf(-1), math.Inf(1)
		}
	}
	result, _, err := p.propagateFrom(box, true)
	return result, err
}

func (p *Problem) nodeBox() lifting.Box {
	p.ReadBounds()
	node := p.Model.Node
	return lifting.Box{Lower: slices.Clone(node.Lower), Upper: slices.Clone(node.Upper), Continuous: p.Model.Continuous}
}

func (p *Problem) propagateFrom(box lifting.Box, force bool) (result scipgo.Result, changes int, err error) {
	m, s := p.Model, p.scip
	isOpen := presolve.Propagate(m.Model, box, s.Feastol())
	if err := p.checkPropagation(box, isOpen); err != nil {
		return scipgo.DidNotFind, 0, err
	}
	if !isOpen {
		return scipgo.Cutoff, 0, nil
	}
	result = scipgo.DidNotFind
	isRoot := !s.IsSolving() || s.Depth() == 0
	for i, column := range p.columns {
		lower, upper := Usable(box.Lower[column], box.Upper[column])
		if !m.IsGiven(column) {
			lower, upper = offZero(lower, upper)
			if isRoot {
				lower, upper = min(0, lower), max(0, upper)
			}
		}
		if lower <= p.lower[i] && upper >= p.upper[i] {
			continue
		}
		outcome, err := s.Tighten(p.vars[i], min(lower, p.upper[i]), max(upper, p.lower[i]), force)
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, changes, err
		}
		if outcome == scipgo.ReducedDomain {
			result = outcome
			changes++
		}
	}
	return result, changes, nil
}
