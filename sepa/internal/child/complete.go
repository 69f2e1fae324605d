package child

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
)

// Complete solves a copy of the original problem with its integer variables fixed. It returns the values of the best solution, or nil.
func Complete(parent *scipgo.SCIP, decisions []float64) (values []float64, err error) {
	const nodes, leastSeconds = 100, 1
	s, err := parent.Copy() // it need not be whole, since the parent checks the result
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Free()) }()
	vars := s.Vars
	columns := s.Columns(vars)
	for i, value := range decisions {
		if !columns.Integral[i] {
			continue
		}
		whole := math.Round(value)
		if math.Abs(value-whole) > tolerance.Fractional || whole < columns.Lower[i] || whole > columns.Upper[i] {
			return nil, nil
		}
		err = errors.Join(err, s.SetBounds(vars[i], whole, whole))
	}
	seconds := max(leastSeconds, parent.SecondsLeft())
	ownLimits := [][2]string{
		{"limits/totalnodes", fmt.Sprint(nodes)}, {"limits/time", fmt.Sprint(seconds)},
		{"limits/solutions", "-1"}, {"limits/bestsol", "-1"}, {"limits/gap", "0"}, {"limits/absgap", "0"},
	}
	for _, setting := range append(ownLimits, notInherited...) {
		err = errors.Join(err, s.UnfixParam(setting[0]), s.SetParam(setting[0], setting[1]))
	}
	if err != nil {
		return nil, err
	}
	if err := s.Solve(context.Background()); err != nil && !isSolversFault(err) {
		return nil, err
	}
	best, isFound := s.BestSol()
	if !isFound {
		return nil, nil
	}
	values = make([]float64, len(vars))
	return values, s.Values(best, vars, values)
}
