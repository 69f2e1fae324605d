package methodtest

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/simplex"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"gonum.org/v1/gonum/floats"
)

// Solvers solves the side problems of a method without SCIP. They must be small.
type Solvers struct{}

// Stopped is never true.
func (Solvers) Stopped() bool { return false }

// NewLP implements [schedule.Solvers]. The result is a [schedule.TreeLP].
func (Solvers) NewLP(lhs, rhs []float64) (schedule.LP, error) {
	return &denseLP{lhs: lhs, rhs: rhs}, nil
}

// denseLP solves from scratch each time.
type denseLP struct {
	lhs, rhs []float64
	columns  []schedule.Column
	values   []float64
}

func (lp *denseLP) Add(columns []schedule.Column) error {
	lp.columns = append(lp.columns, columns...)
	return nil
}

func (lp *denseLP) SetProfits(profits []float64) error {
	for j, profit := range profits {
		lp.columns[j].Profit = profit
	}
	return nil
}

func (lp *denseLP) SetBounds(lower, upper []float64) error {
	for j := range lp.columns {
		lp.columns[j].Lower, lp.columns[j].Upper = lower[j], upper[j]
	}
	return nil
}

func (lp *denseLP) Values() []float64 { return lp.values }
func (*denseLP) Free() error          { return nil }

func (lp *denseLP) Solve(int) (duals []float64, optimum float64, iterations int, err error) {
	n := len(lp.columns)
	rows := make([]linear.Row, len(lp.lhs))
	for r := range rows {
		rows[r].LHS, rows[r].RHS = lp.lhs[r], lp.rhs[r]
	}
	lower, upper, profit := make([]float64, n), make([]float64, n), make([]float64, n+len(rows))
	for j, column := range lp.columns {
		lower[j], upper[j], profit[j] = column.Lower, column.Upper, column.Profit
		for k, r := range column.Rows {
			rows[r].Add(int32(j), column.Coefs[k])
		}
	}
	s := simplex.New(lower, upper, rows)
	if hasOptimum := s.Maximise(profit) == nil; !hasOptimum {
		return nil, 0, len(rows), nil
	}
	lp.values = s.X[:n]
	for r := range rows {
		duals = append(duals, s.ReducedProfit(n+r))
	}
	return duals, floats.Dot(profit, s.X), len(rows), nil
}

// SolveMIP implements [schedule.Solvers] by plain branch-and-bound, without a limit.
func (Solvers) SolveMIP(lhs, rhs []float64, columns []schedule.Column, threshold float64, _ int) (schedule.Outcome, error) {
	b := brancher{lp: denseLP{lhs: lhs, rhs: rhs, columns: slices.Clone(columns)}, best: threshold}
	b.explore()
	return schedule.Outcome{Values: b.values, Proven: true, Work: b.nodes}, nil
}

type brancher struct {
	lp     denseLP
	best   float64
	values []float64
	nodes  int
}

func (b *brancher) explore() {
	b.nodes++
	duals, bound, _, _ := b.lp.Solve(0)
	if duals == nil || bound <= b.best {
		return
	}
	x := b.lp.values
	for j, before := range b.lp.columns {
		if !before.Integer || math.Abs(x[j]-math.Round(x[j])) < tolerance.Gap {
			continue
		}
		b.lp.columns[j].Lower = math.Ceil(x[j])
		b.explore()
		b.lp.columns[j].Lower, b.lp.columns[j].Upper = before.Lower, math.Floor(x[j])
		b.explore()
		b.lp.columns[j] = before
		return
	}
	b.best, b.values = bound, x
}
