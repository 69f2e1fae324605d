package bridge

import (
	"errors"
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// KeepDomains adds the rows that keep integer sums from the poles of their terms.
func (p *Problem) KeepDomains(count *scipgo.Reductions) error {
	rows := presolve.ImpliedDomains(p.Model)
	count.AddedConss += len(rows)
	return errors.Join(p.checkRows(rows, "a row for a term's domain"), p.connection.AddRows("concave_domain", rows, p.varOf))
}

// FixDominated pays when many terms share their variables. It is wrong once symmetry handling has chosen among equal optima.
func (p *Problem) FixDominated(count *scipgo.Reductions) (scipgo.Result, error) {
	if !IsOn(p.scip, paramDominance) || !p.Model.IsWhole() || !p.Model.IsShared() {
		return scipgo.DidNotRun, nil
	}
	normalised := normal.Of(p.Model)
	dominated := presolve.Dominated(normalised, p.scip.Feastol(), p.connection.Clock.Stopped)
	if err := p.checkDominated(normalised, dominated); err != nil {
		return scipgo.DidNotRun, err
	}
	for _, column := range dominated {
		if int(column) >= p.Model.Columns() { // a helper
			continue
		}
		if result, err := p.Fix(column, 0); err != nil || result == scipgo.Cutoff {
			return result, err
		}
		count.ChangedBounds++
	}
	return scipgo.Success, nil
}

// AddCardinalities adds the rows that budgets imply, where many terms share their variables.
func (p *Problem) AddCardinalities(count *scipgo.Reductions) error {
	if !IsOn(p.scip, paramCardinality) || !p.Model.IsShared() {
		return nil
	}
	rows := presolve.Cardinalities(p.Model.Model, p.scip.Feastol())
	count.AddedConss += len(rows)
	name := fmt.Sprint("concave_cardinality_", p.scip.Runs())
	return errors.Join(p.checkRows(rows, "the cardinality row of a budget"), p.connection.AddRows(name, rows, p.varOf))
}

// Rescale gives the variables of the terms units in which the LP is reliable. The problem is out of date afterwards.
func (p *Problem) Rescale(count *scipgo.Reductions) error {
	if p.scip.BoolParam("presolving/donotaggr") {
		return nil
	}
	for _, unit := range presolve.Units(p.Model, p.scip.Feastol()) {
		isReplaced, err := p.scip.Rescale(p.varOf[unit.Column], unit.Factor)
		if err != nil {
			return err
		}
		if isReplaced {
			count.ChangedBounds++
		}
	}
	return nil
}

// Simplify deletes the constraints that the bounds imply, and rewrites those of which many
// variables are gone, so that checks and copies stay cheap. Blocks stay as they are.
func (p *Problem) Simplify(count *scipgo.Reductions) error {
	slots := make([]int32, len(p.vars))
	mayShrink := IsOn(p.scip, paramShrink)
	for _, mb := range p.members {
		var err error
		switch {
		case dataOf(mb.cons).block != nil:
		case p.isImplied(mb):
			count.DeletedConss++
			err = p.scip.DeleteCons(mb.cons)
		case mayShrink && mb.cons.IsBinding() && !p.connection.Clock.Stopped():
			err = p.shrink(mb, slots)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) isImplied(mb member) bool {
	m := p.Model
	if mb.rows.first != mb.sumRow() {
		return false
	}
	for _, t := range m.Terms[mb.terms.first:mb.terms.end] {
		lo, hi := m.Range(t.Form)
		if lo < t.Curve.Lo || hi > t.Curve.Hi || !linear.Finite(t.Curve.Value(lo)+t.Curve.Value(hi)) {
			return false
		}
	}
	row := m.Rows[mb.sumRow()]
	size := math.Abs(row.LHS)
	for k, column := range row.Index {
		if m.TermOf(column) >= 0 {
			size += math.Abs(row.Coefs[k] * m.Lower[column])
		}
	}
	lo, hi := m.Range(row.Form)
	return lo >= row.LHS+tolerance.Margin(size) && hi <= row.RHS
}

// shrink rewrites a constraint once a quarter of its variables are gone.
func (p *Problem) shrink(mb member, slots []int32) error {
	left := 0
	for _, column := range mb.placement.Columns {
		if column >= 0 && !p.Model.IsFixed(column) {
			left++
		}
	}
	if 4*left >= 3*len(mb.placement.Columns) {
		return nil
	}
	shrunk, columns := p.Model.Shrunk(dataOf(mb.cons).said, mb.placement, slots)
	if shrunk == nil || len(shrunk.Terms) == 0 && !shrunk.Row().IsVisible() {
		return nil
	}
	if err := p.checkShrunk(shrunk, columns); err != nil {
		return err
	}
	return errors.Join(p.connection.AddConstraint(mb.cons.Name(), shrunk, Pick(p.varOf, columns)), p.scip.DeleteCons(mb.cons))
}
