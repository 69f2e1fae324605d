package schedule

import (
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// Tools is all that a method may ask of the world outside its model.
type Tools struct {
	Parameters Parameters
	Solvers    Solvers
	// IsSideSolve says that this solve only looks for points on another's behalf, so that a heuristic should start no solves of its own.
	IsSideSolve bool
	Families    Families // of cuts
	Threads     int
	Feastol     float64 // of the rows
	// Stopped reports a limit or an interrupt. Any goroutine may call it.
	Stopped func() bool
	// Checkpoint lets a limit end a method's Start, which is then called again if the solve resumes. It may be nil.
	Checkpoint *optional.Checkpoint
	// Warn is told the name of a method that has failed, and is dropped.
	Warn func(name string, cause error)
	// Known is a solution that no step may lose, in the columns of the model that comes with the tools. It is usually nil.
	Known *debugsol.Solution
}

// Parameter is a setting that users can change.
type Parameter struct {
	Name, Description string
	Default           any     // a bool, an int, a float64 or a string
	Least, Most       float64 // of a number
}

// Parameters gives their values.
type Parameters interface {
	BoolParam(name string) bool
	IntParam(name string) int
	RealParam(name string) float64
}

// Solvers solves side problems.
type Solvers interface {
	// NewLP starts a program with the rows lhs <= 0 <= rhs and no columns.
	NewLP(lhs, rhs []float64) (LP, error)
	// SolveMIP looks for the best solution above the threshold.
	SolveMIP(lhs, rhs []float64, columns []Column, threshold float64, workLimit int) (Outcome, error)
	NewInner(problem InnerProblem) (Inner, error)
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

// TreeLP is an LP with which a method can also dive and branch.
type TreeLP interface {
	LP
	// SetBounds changes the bounds of all columns.
	SetBounds(lower, upper []float64) error
	// Values are those of the columns after the last Solve.
	Values() []float64
}

// Outcome is the result of a mixed-integer program.
type Outcome struct {
	Values []float64 // of the best solution above the threshold, or nil
	Proven bool      // no better one exists
	Work   int       // simplex iterations and nodes
}

// InnerProblem is a model for a second solver that has the plugin too.
type InnerProblem struct {
	Model *model.Model
	Lazy  reformulate.LazyCuts // a constraint that the model cannot hold, or nil
	Start []float64            // a solution, or nil
	// KeepsEquations makes the terms that are equations hold both ways.
	KeepsEquations bool
	// Known is as in [Tools].
	Known *debugsol.Solution
	// IsUncounted keeps the solve out of the statistics and the limits on nodes.
	IsUncounted bool
	// WorkLimit makes it a quick look for better points, which ends after about that much work. 0 is a full solve.
	WorkLimit int
	// Watch is called when the incumbent or the bound moves. It returns false to pause the solve.
	Watch func(Progress) (goOn bool)
}

// Progress is where an inner solve stands. Its values include the model's constant.
type Progress struct {
	Point        []float64 // the incumbent if it is new, and else nil
	Value, Bound float64
	Nodes        int
	Work, Bytes  int
	IsOver       bool // it is solved, or has given up
}

// Inner is a solve that pauses and resumes.
type Inner interface {
	// Advance goes on for at most that many nodes.
	Advance(nodes int) (Progress, error)
	Close() error
}
