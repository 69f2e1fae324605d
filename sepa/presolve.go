package sepa

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// presolveState limits the passes, each of which reads every term.
type presolveState struct {
	passes, vars int
}

func (h handler) Presolve(count *scipgo.Reductions) (result scipgo.Result, err error) {
	state, vars := &h.run.presolve, h.scip.NVars()
	if state.passes > 0 && 10*vars >= 9*state.vars || h.scip.IsStopped() {
		return scipgo.DidNotFind, nil
	}
	state.passes, state.vars = state.passes+1, vars
	pr, err := h.read()
	if err != nil {
		return scipgo.DidNotFind, err
	}
	defer func() { err = errors.Join(err, pr.close()) }()
	steps := []func(*scipgo.Reductions) (scipgo.Result, error){pr.tightenBounds, pr.simplify}
	if state.passes == 1 && h.leads() {
		steps = slices.Insert(steps, 1, pr.keepDomains, pr.reduceSharedColumns, pr.startMethods)
	}
	for _, step := range steps {
		if result, err := step(count); err != nil || result == scipgo.Cutoff {
			return result, err
		}
		pr.readBounds()
	}
	if *count == (scipgo.Reductions{}) {
		return scipgo.DidNotFind, nil
	}
	return scipgo.Success, nil
}

func (pr *problem) tightenBounds(count *scipgo.Reductions) (scipgo.Result, error) {
	if err := pr.submitRejected(); err != nil {
		return scipgo.DidNotRun, err
	}
	return pr.propagate(true, &count.ChangedBounds)
}

func (pr *problem) keepDomains(count *scipgo.Reductions) (scipgo.Result, error) {
	if pr.scip.Runs() > 1 {
		return scipgo.DidNotRun, nil
	}
	rows := reduce.ImpliedDomains(pr.Model)
	count.AddedConss += len(rows)
	return scipgo.Success, pr.addRows("concave_domain", rows)
}

// reduceSharedColumns makes the reductions that pay when many terms share their variables.
func (pr *problem) reduceSharedColumns(count *scipgo.Reductions) (scipgo.Result, error) {
	s := pr.scip
	if !pr.IsShared() {
		return scipgo.DidNotRun, nil
	}
	// After a restart, symmetry handling has already chosen among equal optima.
	if s.BoolParam(paramDominance) && s.Runs() == 1 && pr.IsWhole() {
		for _, column := range reduce.Dominated(pr.Fold(), s.Feastol(), pr.clock.stopped) {
			if result, err := s.FixGlobally(pr.vars[column], 0); err != nil || result == scipgo.Cutoff {
				return result, err
			}
			count.ChangedBounds++
		}
	}
	if !s.BoolParam(paramCardinality) {
		return scipgo.Success, nil
	}
	rows := reduce.Cardinalities(pr.Model, s.Feastol())
	count.AddedConss += len(rows)
	return scipgo.Success, pr.addRows(fmt.Sprint("concave_cardinality_", s.Runs()), rows)
}

func (pr *problem) addRows(name string, rows []linear.Row) error {
	for i, row := range rows {
		if err := pr.scip.AddLinear(fmt.Sprintf("%s_%d", name, i+1), row.LHS, over(pr.vars, row.Form), row.RHS); err != nil {
			return err
		}
	}
	return nil
}

// startMethods gives the exact methods their first turn ahead of SCIP's probing and first
// heuristics, which on the large models that they suit take several times as long.
func (pr *problem) startMethods(count *scipgo.Reductions) (scipgo.Result, error) {
	if pr.scip.Runs() > 1 || !slices.ContainsFunc(pr.exactMethods(), pr.scheduler.Takes) {
		return scipgo.DidNotRun, nil
	}
	result, err := pr.giveTurns()
	// A solve that is stopped here gets the solution that the search's first call would have given it.
	if err == nil && result != scipgo.Cutoff && pr.scip.IsStopped() {
		err = pr.searchFromScratch()
	}
	if result == scipgo.ReducedDomain {
		count.ChangedBounds++
	}
	return result, err
}

// simplify deletes the constraints that the bounds imply, and rewrites those of which many
// variables are gone, so that checks and copies stay cheap.
func (pr *problem) simplify(count *scipgo.Reductions) (scipgo.Result, error) {
	slots, mayShrink := make([]int32, pr.Given), pr.scip.BoolParam(paramShrink)
	for _, mb := range pr.members {
		var err error
		switch {
		case pr.isImplied(mb):
			count.DeletedConss++
			err = pr.scip.DeleteCons(mb.cons)
		case mayShrink && mb.cons.IsBinding() && !pr.clock.stopped():
			err = pr.shrink(mb, slots)
		}
		if err != nil {
			return scipgo.DidNotRun, err
		}
	}
	return scipgo.Success, nil
}

func (pr *problem) isImplied(mb member) bool {
	for _, t := range pr.Terms[mb.terms[0]:mb.terms[1]] {
		if lo, hi := pr.Range(t.Form); lo < t.Curve.Lo || hi > t.Curve.Hi || !linear.Finite(t.Curve.Value(lo)+t.Curve.Value(hi)) {
			return false
		}
	}
	row := pr.Rows[mb.rows[1]-1]
	lo, hi := pr.Range(row.Form)
	size := math.Abs(row.LHS)
	for k, column := range row.Index {
		if pr.TermOf(column) >= 0 {
			size += math.Abs(row.Coefs[k] * pr.Lower[column])
		}
	}
	return mb.rows[1] == mb.rows[0]+1 && lo >= row.LHS+model.Margin(size) && hi <= row.RHS
}

func (pr *problem) shrink(mb member, slots []int32) error {
	cons, left := mb.cons, 0
	for _, column := range mb.placement.Columns {
		if column >= 0 && !pr.IsFixed(column) {
			left++
		}
	}
	if 4*left >= 3*len(mb.placement.Columns) {
		return nil
	}
	shrunk, columns := pr.Shrunk(dataOf(cons).Constraint, mb.placement, slots)
	if shrunk == nil || len(shrunk.Terms) == 0 && !shrunk.Row().IsVisible() {
		return nil
	}
	return errors.Join(pr.addConstraint(cons.Name(), shrunk, columns), pr.scip.DeleteCons(cons))
}

// addConstraint adds one without terms as a linear constraint.
func (pr *problem) addConstraint(name string, c *model.Constraint, columns []int32) error {
	vars := make([]scipgo.Var, len(columns))
	for i, column := range columns {
		vars[i] = pr.vars[column]
	}
	if len(c.Terms) > 0 {
		if err := pr.conshdlr.Add(name, newConstraint(c, vars)); err != nil || !pr.scip.IsTransformed() {
			return err
		}
		return pr.scip.ForbidMultiAggregation(vars)
	}
	row := c.Row().Visible()
	return pr.scip.AddLinear(name, row.LHS, over(vars, row.Form), row.RHS)
}
