package master

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"gonum.org/v1/gonum/floats"
)

// An LP solver's tolerances on profits are absolute. In an objective of small units, it would take every column for as good as any other.

// inLargeUnits returns a solver that sees the profits scaled up, if the largest gain of a step is small.
func inLargeUnits(solver Solver, largestGain float64) Solver {
	const small = 1e-3
	if !(largestGain < small) {
		return solver
	}
	return scaledSolver{solver, math.Exp2(math.Ceil(-math.Log2(largestGain)))}
}

// scaledSolver multiplies all profits by a power of two, and divides the results by it.
type scaledSolver struct {
	Solver
	factor float64
}

func (s scaledSolver) SolveMIP(lhs, rhs []float64, variables []schedule.Column, threshold float64, workLimit int) (schedule.Outcome, error) {
	return s.Solver.SolveMIP(lhs, rhs, scaledColumns(variables, s.factor), s.factor*threshold, workLimit)
}

func (s scaledSolver) NewLP(lhs, rhs []float64) (schedule.LP, error) {
	lp, err := s.Solver.NewLP(lhs, rhs)
	if treeLP, ok := lp.(schedule.TreeLP); ok {
		return scaledLP{treeLP, s.factor}, err
	}
	return lp, err
}

func scaledColumns(columns []schedule.Column, factor float64) []schedule.Column {
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].Profit *= factor
	}
	return columns
}

type scaledLP struct {
	schedule.TreeLP
	factor float64
}

func (lp scaledLP) Add(columns []schedule.Column) error {
	return lp.TreeLP.Add(scaledColumns(columns, lp.factor))
}

func (lp scaledLP) SetProfits(profits []float64) error {
	return lp.TreeLP.SetProfits(floats.ScaleTo(make([]float64, len(profits)), lp.factor, profits))
}

func (lp scaledLP) Solve(iterationLimit int) (duals []float64, optimum float64, iterations int, err error) {
	duals, optimum, iterations, err = lp.TreeLP.Solve(iterationLimit)
	floats.Scale(1/lp.factor, duals)
	return duals, optimum / lp.factor, iterations, err
}
