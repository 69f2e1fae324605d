package sepa

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// view is a better picture of a folded model.
type view struct {
	*model.Model
	name, where string
	// bound turns one on the view's objective, without its constant, into one on the folded model's.
	bound func(inner float64) float64
	lift  func(x []float64) []float64 // to the folded model's columns, unless they are the same
	equip func(child *problem) error  // adds what the view's model cannot hold, if anything
}

// innerSolve is a method in which a second SCIP with the plugin solves a view. Its solutions
// and bounds come back in the user's terms as they are found.
type innerSolve struct {
	host
	view view

	child     *problem
	bound     float64
	incumbent float64 // the last that was passed on, in the child's terms
	err       error
	isOver    bool // freeing the child empties its tree, which then looks like a proof
}

func (pr *problem) newInnerSolve(v view) *innerSolve {
	return &innerSolve{host: host{problem: pr}, view: v, incumbent: math.Inf(-1)}
}

func (*innerSolve) Close() error { return nil }

// Step is the whole solve: it is branch-and-cut itself, on a better picture of the problem.
func (in *innerSolve) Step(method.Turn) (findings method.Findings, err error) {
	findings, in.bound = method.Findings{Bound: math.Inf(1), State: method.Done}, math.Inf(1)
	s, err := in.scip.NewChild()
	if err != nil {
		return findings, err
	}
	defer func() {
		in.isOver = true
		err = errors.Join(err, s.Free())
	}()
	if err = in.build(s); err == nil {
		err = s.Solve(context.Background())
	}
	if errors.As(err, new(scipgo.Code)) {
		return findings, in.err // numerical trouble there leaves the problem to this SCIP
	}
	in.report()
	in.stats.add(in.child.stats)
	findings.Bound = in.bound
	return findings, errors.Join(err, in.err)
}

func (in *innerSolve) build(s *scipgo.SCIP) error {
	plugin, err := include(s, in.Plugin)
	if err != nil {
		return err
	}
	m := in.view.Model
	in.child = &problem{Plugin: plugin, vars: make([]scipgo.Var, m.Columns())}
	err = errors.Join(s.InheritParams(in.scip), s.InheritLimits(in.scip), s.CreateProblem("inner", true), s.WatchBounds(in.report))
	for column := 0; column < m.Columns() && err == nil; column++ {
		kind, lower, upper := scipgo.Integer, m.Lower[column], m.Upper[column]
		if m.Continuous[column] {
			kind = scipgo.Continuous
			lower, upper = usable(lower, upper)
		}
		in.child.vars[column], err = s.AddVar(fmt.Sprint("x", column), kind, lower, upper, m.Profit[column])
	}
	rows, slots := m.Rows, make([]int32, m.Columns())
	for i := 0; i < len(m.Terms) && err == nil; i++ {
		if row, ok := reduce.DomainRow(m.Terms[i], m.Box); ok {
			rows = append(rows[:len(rows):len(rows)], row)
		}
		terms := []model.Term{{Curve: m.Terms[i].Curve, Form: m.Terms[i].Form.Scaled(1)}}
		sum := linear.Form{Index: []int32{m.Terms[i].W, int32(m.Columns())}, Coefs: []float64{-1, 1}}
		columns := model.Compact(terms, sum, slots)
		err = in.child.addConstraint(fmt.Sprint("term", i), model.NewConstraint(model.Restricted(m.Box, columns), terms, sum, false), columns)
	}
	if err == nil && in.view.equip != nil {
		err = in.view.equip(in.child)
	}
	if err != nil {
		return err
	}
	return in.child.addRows("row", rows)
}

// report passes the child's incumbent and bound on.
func (in *innerSolve) report() {
	if in.isOver {
		return
	}
	s := in.child.scip
	findings := method.Findings{}
	if sol, ok := s.BestSol(); ok && s.Objective(sol) > in.incumbent {
		x := make([]float64, len(in.child.vars))
		if in.incumbent, in.err = s.Objective(sol), errors.Join(in.err, s.Values(sol, in.child.vars, x)); in.view.lift != nil {
			x = in.view.lift(x)
		}
		findings.Points = [][]float64{x}
	}
	if bound := in.view.bound(s.Progress().Dual); bound < in.bound {
		in.bound = bound
	}
	findings.Bound = in.bound
	in.err = errors.Join(in.err, in.scheduler.Report(in.view.name, findings, in.host))
	if len(findings.Points) > 0 {
		p := in.scip.Progress()
		in.scip.Logf("scipcc: %s after %d nodes: best %.9g, bound %.9g", in.view.where, s.Nodes(), p.Primal, in.scip.OriginalObjective(-in.bound))
	}
	in.child.clock.stopped()
}
