package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// verdict is how a point stands to one constraint.
type verdict struct {
	model.Residual      // at the point as it is
	isTight        bool // also with its integers rounded, so that its objective is the true one
	isTolerable    bool // by SCIP's own standard, both ways
}

// judge is the one routine by which all checks and enforcements judge a constraint.
func (p *Plugin) judge(c *constraint, sol scipgo.Sol, feastol float64) (verdict, error) {
	slots := make([]float64, len(c.vars)+len(c.Terms))
	if err := p.scip.Values(sol, c.vars, slots); err != nil {
		return verdict{}, err
	}
	raw := c.Residual(slots)
	rounded, isNoisy := raw, false
	for i, v := range c.vars {
		if nearest := model.Denoised(slots[i]); nearest != slots[i] && v.IsIntegral() {
			slots[i], isNoisy = nearest, true
		}
	}
	if isNoisy {
		rounded = c.Residual(slots)
	}
	return verdict{raw, raw.IsTight(feastol) && rounded.IsTight(feastol), max(raw.Violation(), rounded.Violation()) <= feastol}, nil
}

// Check holds what users bring to SCIP's own standard. What SCIP's heuristics find must have
// its true value; if it does not, it is turned down and comes back repaired.
func (h handler) Check(conss []scipgo.Cons, sol scipgo.Sol, explain bool) (bool, error) {
	feastol := h.scip.Feastol()
	finder, isBuiltIn := sol.Finder()
	for _, cons := range conss {
		c := dataOf(cons)
		v, err := h.judge(c, sol, feastol)
		isStrict := !cons.IsOriginal() && (isBuiltIn && finder != "completesol" || finder == heuristicName)
		switch {
		case err != nil:
			return false, err
		case isStrict && isBuiltIn && finder != "LP" && h.wastes(c, v, sol):
		// A repaired point is as near a domain's edge as round-off allows; any other may be past it by an LP's noise.
		case v.isTight && (!v.IsOutside || finder == heuristicName) || !isStrict && v.Violation() <= feastol:
			continue
		case explain:
			h.scip.Logf("violation: concave constraint <%s> is violated by %g", cons.Name(), v.Violation())
		}
		if cons.IsOriginal() || !h.scip.BoolParam(paramRepair) && v.Violation() > feastol && !c.Equal {
			return false, nil
		}
		return false, h.remember(sol)
	}
	return true, nil
}

// wastes reports whether the solution leaves a variable short that only this constraint keeps from improving the objective.
func (p *Plugin) wastes(c *constraint, v verdict, sol scipgo.Sol) bool {
	if c.Equal || !(v.Slack > model.Slack(model.Fractional, v.Magnitude)) {
		return false
	}
	sum := over(c.vars, c.Sum)
	columns := p.scip.Columns(sum.Vars)
	for k, coef := range sum.Coefs {
		limit, locks := columns.Upper[k], columns.UpLocks[k]
		if coef > 0 {
			limit, locks = columns.Lower[k], columns.DownLocks[k]
		}
		if !columns.Integral[k] && columns.Objective[k]*coef > 0 && locks == 1 && math.Abs(p.scip.Value(sol, sum.Vars[k])-limit) > model.Slack(model.Fractional, limit) {
			return true
		}
	}
	return false
}

// remember keeps a point that Check turned down. SCIP does not allow storing a
// solution from within a check, so submitRejected does that later. Propagation is
// no place for that either: it also runs while SCIP moves between nodes, and a new
// incumbent would prune the tree under it.
func (p *Plugin) remember(sol scipgo.Sol) error {
	const kept = 4
	if !p.scip.IsSolving() && !p.scip.IsPresolving() {
		return nil
	}
	vars := p.scip.Vars()
	values := make([]float64, len(vars))
	p.rejected = append(p.rejected[max(0, len(p.rejected)+1-kept):], rejection{vars, values})
	return p.scip.Values(sol, vars, values)
}

// rejection is a point by its variables, some of which presolving may since have removed.
type rejection struct {
	vars   []scipgo.Var
	values []float64
}

func (pr *problem) submitRejected() error {
	defer func() { pr.rejected = nil }() // also those that are turned down again
	for _, r := range slices.Clone(pr.rejected) {
		x := make([]float64, pr.Columns())
		for i, column := range scipgo.Indices(r.vars) {
			if column >= 0 && int(column) < pr.Given {
				x[column] = r.values[i]
			}
		}
		if _, err := pr.submit(x, pr.heuristic); err != nil {
			return err
		}
	}
	return nil
}

// submit gives the terms of a point their true values, and offers it to SCIP's check if it
// improves on the incumbent. Letting the followers move as far as they can is best on most
// models, and keeping them is best where they have a price; so both are tried.
func (pr *problem) submit(point []float64, finder scipgo.Heur) (stored bool, err error) {
	for _, push := range [2]bool{true, false} {
		x := make([]float64, pr.Columns())
		copy(x, point)
		if !pr.Complete(x, push) || -pr.Objective(x) >= pr.scip.CutoffBound() {
			continue
		}
		accepted, err := offer(pr.scip, finder, pr.vars, x)
		if stored = stored || accepted; err != nil {
			return stored, err
		}
	}
	return stored, nil
}

// offer moves a point into the variables' global bounds, and has SCIP check it.
func offer(s *scipgo.SCIP, finder scipgo.Heur, vars []scipgo.Var, x []float64) (stored bool, err error) {
	lower, upper := make([]float64, len(vars)), make([]float64, len(vars))
	s.GlobalBounds(vars, lower, upper)
	values := slices.Clone(x[:len(vars)])
	for column := range values {
		values[column] = max(lower[column], min(upper[column], values[column]))
	}
	return s.TrySolution(finder, vars, values)
}
