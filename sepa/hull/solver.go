package hull

import "github.com/scipcc/scipcc/sepa/internal/schedule"

// Solver is what the method needs from its host.
type Solver interface {
	// NewLP starts a program with the rows lhs <= 0 <= rhs and no columns.
	NewLP(lhs, rhs []float64) (LP, error)
	// SolveMIP looks for the best solution above the threshold.
	SolveMIP(lhs, rhs []float64, columns []Column, threshold float64, workLimit int) (Outcome, error)
	// Stopped reports a time limit or an interrupt. With several threads it is called concurrently.
	Stopped() bool
}

// Column is a variable of a linear or mixed-integer program that is maximised.
type Column struct {
	Profit, Lower, Upper float64
	Integer              bool
	Rows                 []int32
	Coefs                []float64
}

// LP is a linear program that grows by columns.
type LP interface {
	Add(columns []Column) error
	// SetProfits changes the profits of the first columns.
	SetProfits(profits []float64) error
	// Solve returns the duals of the rows, the optimum and the iterations used.
	// duals is nil if the optimum was not reached within the limit.
	Solve(iterationLimit int) (duals []float64, optimum float64, iterations int, err error)
	Free() error
}

// Outcome is the result of a mixed-integer program.
type Outcome struct {
	Values []float64 // of the best solution above the threshold, or nil
	Proven bool      // no better one exists
	Work   int       // simplex iterations and nodes
}

// host is a caller's solver in the plugin's own types.
type host struct{ Solver }

func (h host) NewLP(lhs, rhs []float64) (schedule.LP, error) {
	lp, err := h.Solver.NewLP(lhs, rhs)
	return hostLP{lp}, err
}

func (h host) SolveMIP(lhs, rhs []float64, columns []schedule.Column, threshold float64, workLimit int) (schedule.Outcome, error) {
	outcome, err := h.Solver.SolveMIP(lhs, rhs, converted(columns), threshold, workLimit)
	return schedule.Outcome(outcome), err
}

type hostLP struct{ LP }

func (h hostLP) Add(columns []schedule.Column) error { return h.LP.Add(converted(columns)) }

func converted(columns []schedule.Column) []Column {
	out := make([]Column, len(columns))
	for i, column := range columns {
		out[i] = Column(column)
	}
	return out
}
