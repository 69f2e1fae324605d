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

// innerSolve is the method for an objective that is a monotone function of a sum of terms, such
// as a product. A second SCIP with the plugin maximises the sum, and its solutions and
// bounds come back in the user's terms as they are found.
type innerSolve struct {
	host
	folded, inner *model.Model
	outerTerm     model.Term
	direction     float64

	child     *problem
	bound     float64
	incumbent float64 // the last that was passed on, in the child's terms
	err       error
}

const innerName = "concaveinner"

func (pr *problem) innerKind() method.Kind {
	return method.Kind{Name: innerName, Window: 1, Start: func(folded *model.Model) (method.Method, error) {
		inner, outer, direction, ok := folded.Unwrap()
		if !ok {
			return nil, errors.New("the objective is no monotone function of a sum of terms")
		}
		return &innerSolve{host: host{problem: pr}, folded: folded, inner: inner, outerTerm: outer, direction: direction, incumbent: math.Inf(-1)}, nil
	}}
}

func (*innerSolve) Close() error { return nil }

// Step is the whole solve: it is branch-and-cut itself, on a better picture of the problem.
func (in *innerSolve) Step(method.Turn) (findings method.Findings, err error) {
	findings, in.bound = method.Findings{Bound: math.Inf(1), State: method.Done}, math.Inf(1)
	s, err := in.scip.NewChild()
	if err != nil {
		return findings, err
	}
	defer func() { err = errors.Join(err, s.Free()) }()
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
	m := in.inner
	in.child = &problem{Plugin: plugin, vars: make([]scipgo.Var, m.Columns())}
	err = errors.Join(s.InheritParams(in.scip), s.InheritLimits(in.scip), s.CreateProblem("inner", true), s.WatchBounds(in.report))
	for column := 0; column < m.Columns() && err == nil; column++ {
		kind, lower, upper := scipgo.Integer, m.Lower[column], m.Upper[column]
		if m.Continuous[column] {
			kind = scipgo.Continuous
			lower, upper = usable(lower, upper)
		}
		if t := in.folded.TermOf(int32(column)); t >= 0 && in.folded.Terms[t].Curve.Floor() != 0 {
			lower = math.Inf(-1)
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
	if err != nil {
		return err
	}
	return in.child.addRows("row", rows)
}

// report passes the child's incumbent and bound on.
func (in *innerSolve) report() {
	s := in.child.scip
	findings := method.Findings{}
	if sol, ok := s.BestSol(); ok && s.Objective(sol) > in.incumbent {
		x := make([]float64, len(in.child.vars))
		in.incumbent, in.err, findings.Points = s.Objective(sol), errors.Join(in.err, s.Values(sol, in.child.vars, x)), [][]float64{x}
	}
	// The points that the child leaves out lie at the low end of the outer function.
	lo, hi := in.folded.Range(in.outerTerm.Form)
	reach := in.outerTerm.Form.Constant + in.direction*s.Progress().Dual
	if reach = max(lo, min(hi, reach)); in.direction > 0 {
		hi = max(reach, in.zeroLevel())
	} else {
		lo = reach
	}
	if _, most := in.outerTerm.Curve.Range(lo, hi); !math.IsNaN(reach) {
		in.bound = min(in.bound, in.folded.Constant+in.folded.Profit[in.outerTerm.W]*most)
	}
	findings.Bound = in.bound
	in.err = errors.Join(in.err, in.scheduler.Report(innerName, findings, in.host))
	if len(findings.Points) > 0 {
		p := in.scip.Progress()
		in.scip.Logf("scipcc: inside the objective after %d nodes: best %.9g, bound %.9g", s.Nodes(), p.Primal, in.scip.OriginalObjective(-in.bound))
	}
	in.child.clock.stopped()
}

// zeroLevel is the most that the sum can be where some factor is zero.
func (in *innerSolve) zeroLevel() float64 {
	form, level := in.outerTerm.Form, math.Inf(-1)
	_, hi := in.folded.Range(form)
	for k, column := range form.Index {
		if t := in.folded.TermOf(column); t >= 0 && in.folded.Terms[t].Curve.Floor() != 0 {
			level = max(level, hi-form.Coefs[k]*(in.folded.Upper[column]-in.folded.Terms[t].Curve.Floor()))
		}
	}
	return level
}
