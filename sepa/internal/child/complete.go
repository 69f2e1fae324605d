package child

import (
	"errors"
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
)

// Complete solves a copy of the original problem with the start's variables fixed, within the parent's time and until the parent is
// interrupted. It returns the values of the original variables in the best solution, or nil, and how that solve ended.
func Complete(parent *scipgo.SCIP, start bridge.Start) (values []float64, status scipgo.Status, err error) {
	const nodes = 100
	ctx, stop := parent.UntilInterrupted()
	defer stop()
	if ctx.Err() != nil {
		return nil, scipgo.Interrupted, nil
	}
	if parent.SecondsLeft() <= 0 {
		return nil, scipgo.TimeLimit, nil
	}
	twin, err := parent.Copy() // it need not be whole, since the parent checks the result
	if err != nil {
		return nil, "", err
	}
	defer func() { err = errors.Join(err, twin.Free()) }()
	if isPossible, err := fix(twin, parent.OriginalVars(), start); !isPossible || err != nil {
		return nil, scipgo.Infeasible, err
	}
	if err := errors.Join(bridge.CheckEverything(twin), limitCopy(twin.SCIP, parent.SecondsLeft(), nodes)); err != nil {
		return nil, "", err
	}
	if err := twin.Solve(ctx); err != nil && !isSolversFault(err) {
		return nil, "", err
	}
	best, isFound := twin.BestSol()
	if !isFound {
		return nil, twin.Status(), nil
	}
	values = make([]float64, len(twin.Vars))
	return values, twin.Status(), twin.Values(best, twin.Vars, values)
}

// fix fixes the copies of the start's variables. It reports whether each value is a whole number within its bounds.
func fix(twin scipgo.Copy, originals []scipgo.Var, start bridge.Start) (isPossible bool, err error) {
	columns := twin.Columns(twin.Vars)
	for i, v := range originals {
		value, isGiven := start[v]
		if !isGiven {
			continue
		}
		whole := math.Round(value)
		if !(math.Abs(value-whole) <= tolerance.Fractional) || whole < columns.Lower[i] || whole > columns.Upper[i] {
			return false, nil
		}
		if err := twin.SetBounds(twin.Vars[i], whole, whole); err != nil {
			return false, err
		}
	}
	return true, nil
}

// limitCopy lets a copy of the user's problem run to its optimum, within these limits.
func limitCopy(s *scipgo.SCIP, seconds float64, nodes int) (err error) {
	ownLimits := [][2]string{
		{"limits/totalnodes", fmt.Sprint(nodes)}, {"limits/time", fmt.Sprint(max(0, seconds))},
		{"limits/solutions", "-1"}, {"limits/bestsol", "-1"}, {"limits/gap", "0"}, {"limits/absgap", "0"},
	}
	for _, setting := range append(ownLimits, notInherited...) {
		err = errors.Join(err, s.UnfixParam(setting[0]), s.SetParam(setting[0], setting[1]))
	}
	return err
}
