package child

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// lp maximises with an LP that minimises.
type lp struct {
	solver        *scipgo.LP
	stopped       func() bool
	costs, values []float64
	isRefused     bool // it was given a number that it cannot hold, and solves nothing more
}

// NewLP implements [schedule.Solvers].
func (c *Solvers) NewLP(lhs, rhs []float64) (schedule.LP, error) {
	solver, err := c.parent.SCIP.NewLP(lhs, rhs)
	return &lp{solver: solver, stopped: c.parent.Clock.Stopped}, err
}

func (l *lp) Free() error       { return l.solver.Free() }
func (l *lp) Values() []float64 { return l.values }

func (l *lp) change(apply func() error) error {
	if l.isRefused {
		return nil
	}
	err := apply()
	if errors.Is(err, scipgo.ErrHugeNumber) {
		l.isRefused = true
		return nil
	}
	return err
}

func (l *lp) Add(columns []schedule.Column) error {
	if len(columns) == 0 {
		return nil
	}
	var lower, upper, coefs []float64
	var starts, rows []int32
	first := len(l.costs)
	for _, column := range columns {
		l.costs = append(l.costs, -column.Profit)
		lower = append(lower, column.Lower)
		upper = append(upper, column.Upper)
		starts = append(starts, int32(len(rows)))
		rows = append(rows, column.Rows...)
		coefs = append(coefs, column.Coefs...)
	}
	return l.change(func() error { return l.solver.AddColumns(l.costs[first:], lower, upper, starts, rows, coefs) })
}

func (l *lp) SetProfits(profits []float64) error {
	for i, profit := range profits {
		l.costs[i] = -profit
	}
	return l.change(func() error { return l.solver.SetCosts(l.costs[:len(profits)]) })
}

func (l *lp) SetBounds(lower, upper []float64) error {
	return l.change(func() error { return l.solver.SetBounds(lower, upper) })
}

func (l *lp) Solve(limit int) (duals []float64, optimum float64, iterations int, err error) {
	slice := max(5, min(5000, 2_000_000/(1+len(l.costs)))) // iterations between looks at the clock
	for iterations < limit && !l.isRefused && !l.stopped() {
		values, duals, used, err := l.solver.Solve(slice)
		iterations += used
		if errors.Is(err, scipgo.ErrNotOptimal) {
			if used >= slice {
				continue
			}
			break
		}
		for r := range duals {
			duals[r] = -duals[r]
		}
		for i, value := range values {
			optimum -= l.costs[i] * value
		}
		l.values = values
		return duals, optimum, iterations, err
	}
	return nil, 0, iterations, nil
}
