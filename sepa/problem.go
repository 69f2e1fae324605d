package sepa

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// problem is SCIP's working problem as a model, with what ties the two together.
type problem struct {
	*Plugin
	*model.Model
	vars    []scipgo.Var // of the given columns, and of the held ones once they are in the LP
	members []member

	isInLP, isGrowing bool
	cutter            *cuts.Cutter
	splitter          *reduce.Splitter
	scheduler         *method.Scheduler
	solver            *hullSolver
	hasCutsOf         map[string]bool
	lower, upper      []float64 // scratch
}

// member is a concave constraint, with the ranges of the terms, rows and columns that it added.
type member struct {
	cons                 scipgo.Cons
	placement            model.Placement // SCIP renumbers its variables as presolving goes on
	terms, rows, columns [2]int
}

// problem returns the current run's problem, which it reads on first use and after a change.
func (p *Plugin) problem() (*problem, error) {
	old := p.run.problem
	if old != nil && !old.Stale {
		return old, nil
	}
	p.run.problem = nil
	if err := old.close(); err != nil {
		return nil, err
	}
	pr, err := p.read()
	p.run.problem = pr
	return pr, err
}

// read returns the problem as it is now. Close it when done.
func (p *Plugin) read() (*problem, error) { return p.readWith(nil) }

// readWith returns the problem as it would be after these decisions.
func (p *Plugin) readWith(decisions []decision) (*problem, error) {
	s := p.scip
	pr := &problem{Plugin: p, vars: s.Vars(), solver: &hullSolver{scip: s, clock: p.clock}, hasCutsOf: map[string]bool{}}
	pr.Model = readColumns(s, pr.vars)
	taken := map[scipgo.Cons]bool{}
	for _, d := range decisions {
		taken[d.cons] = d.Reason == nil
	}
	if err := pr.readRows(taken); err != nil {
		return nil, err
	}
	ours := s.ConssOf(handlerName)
	for _, direct := range [2]bool{false, true} {
		for _, d := range decisions {
			if d.Reason == nil && d.Constraint.IsDirect() == direct {
				pr.Add(d.Constraint, model.Placement{Columns: d.Columns}, false)
			}
		}
		for _, cons := range ours {
			if c := dataOf(cons); c.IsDirect() == direct {
				if err := pr.readConstraint(cons, c); err != nil {
					return nil, err
				}
			}
		}
	}
	pr.Seal()
	pr.scheduler = method.NewScheduler(pr.Model, p.history)
	pr.countMemory()
	return pr, nil
}

func readColumns(s *scipgo.SCIP, vars []scipgo.Var) *model.Model {
	columns := s.Columns(vars)
	m := model.New(lifting.Box{Lower: columns.Lower, Upper: columns.Upper, Continuous: make([]bool, len(vars))}, columns.Objective)
	for column, v := range vars {
		m.Profit[column], m.Continuous[column] = 0-m.Profit[column], !columns.Integral[column]
		if !m.Continuous[column] || !v.IsAuxiliary() {
			m.Unseen[column] = [2]int32{columns.DownLocks[column], columns.UpLocks[column]}
		}
	}
	m.Offset = s.WorkingValue(0)
	m.Partial, m.MayDropWorse = !s.IsPlainSolve(), s.AllowsWeakDualReductions()
	m.MayDropEqual = m.MayDropWorse && s.AllowsDualReductions()
	return m
}

func (pr *problem) readRows(skipped map[scipgo.Cons]bool) error {
	for _, cons := range pr.scip.Conss() {
		if !cons.IsBinding() || skipped[cons] {
			continue // if it matters, its locks show in the ledger
		}
		lhs, form, rhs, ok := pr.scip.AsLinear(cons)
		if !ok {
			pr.Partial = pr.Partial || cons.Kind() != handlerName
			if binary, slack, ok := pr.scip.AsIndicator(cons); ok && slack.Index() >= 0 {
				on, err := pr.scip.Resolve(scipgo.Linear{Vars: []scipgo.Var{binary}, Coefs: []float64{1}})
				if pr.Indicators = append(pr.Indicators, model.Indicator{On: linear.Form(on), Slack: int32(slack.Index())}); err != nil {
					return err
				}
			}
			continue
		}
		resolved, err := pr.scip.Resolve(form)
		if err != nil {
			return err
		}
		pr.AddRow(lhs, linear.Form(resolved), rhs)
	}
	return nil
}

func (pr *problem) readConstraint(cons scipgo.Cons, c *constraint) error {
	placement, err := pr.placementOf(c)
	if err != nil {
		return err
	}
	terms, rows, columns := len(pr.Terms), len(pr.Rows), pr.Columns()
	pr.Add(c.Constraint, placement, cons.IsBinding())
	pr.Local = pr.Local || cons.IsLocal()
	pr.members = append(pr.members, member{cons, placement, [2]int{terms, len(pr.Terms)}, [2]int{rows, len(pr.Rows)}, [2]int{columns, pr.Columns()}})
	return nil
}

func (pr *problem) placementOf(c *constraint) (model.Placement, error) {
	placement := model.Placement{Columns: scipgo.Indices(c.vars), Replaced: []linear.Form{{}, {Constant: 1}}} // most are fixed binaries
	var lower, upper []float64
	for i, column := range placement.Columns {
		if column >= 0 {
			continue
		}
		if lower == nil {
			lower, upper = make([]float64, len(c.vars)), make([]float64, len(c.vars))
			pr.scip.GlobalBounds(c.vars, lower, upper)
		}
		if lower[i] == upper[i] && (lower[i] == 0 || lower[i] == 1) {
			placement.Columns[i] = ^int32(lower[i])
			continue
		}
		resolved, err := pr.scip.Resolve(scipgo.Linear{Vars: c.vars[i : i+1], Coefs: []float64{1}})
		if err != nil {
			return placement, err
		}
		placement.Columns[i], placement.Replaced = ^int32(len(placement.Replaced)), append(placement.Replaced, linear.Form(resolved))
	}
	return placement, nil
}

func (pr *problem) countMemory() { pr.scip.CountMemory(pr.Bytes() + pr.scheduler.Bytes()) }

func (pr *problem) close() error {
	if pr == nil {
		return nil
	}
	pr.scip.CountMemory(0)
	return errors.Join(pr.scheduler.Close(), pr.solver.free())
}

// readBounds brings the model's global box up to date, and then the node's.
func (pr *problem) readBounds() {
	n := len(pr.vars)
	pr.lower, pr.upper = slices.Grow(pr.lower[:0], n)[:n], slices.Grow(pr.upper[:0], n)[:n]
	pr.scip.GlobalBounds(pr.vars, pr.lower, pr.upper)
	for column := range int32(n) {
		pr.Tighten(column, pr.lower[column], pr.upper[column])
	}
	copy(pr.Node.Lower, pr.Lower)
	copy(pr.Node.Upper, pr.Upper)
	pr.scip.LocalBounds(pr.vars, pr.lower, pr.upper)
	for column := range n {
		pr.Node.Lower[column] = min(max(pr.Lower[column], pr.lower[column]), pr.Upper[column])
		pr.Node.Upper[column] = max(min(pr.Upper[column], pr.upper[column]), pr.Node.Lower[column])
	}
}

// point reads a solution. The columns that SCIP has no variable for are zero, or follow from their aliases.
func (pr *problem) point(sol scipgo.Sol) ([]float64, error) {
	x := make([]float64, pr.Columns())
	err := pr.scip.Values(sol, pr.vars, x)
	pr.FillAliases(x)
	return x, err
}
