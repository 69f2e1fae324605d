package bridge

import (
	"github.com/scipcc/scipcc/scipgo"
)

// Start has the values of the user's integer variables, which are original ones.
type Start map[scipgo.Var]float64

// ReadStart returns nil unless a solution gives the user's integer variables, and leaves others to be completed.
// A continuous variable is left out if it is at zero, or as near to zero as its bounds allow.
func ReadStart(s *scipgo.SCIP, sol scipgo.Sol) (Start, error) {
	vars := s.OriginalVars()
	values := make([]float64, len(vars))
	if err := s.Values(sol, vars, values); err != nil {
		return nil, err
	}
	columns, areDecisions := s.Columns(vars), s.AreDecisions(vars)
	start := Start{}
	var given []scipgo.Var // continuous ones
	for i, value := range values {
		isLeftOut := value == 0 || value == max(columns.Lower[i], min(columns.Upper[i], 0))
		if areDecisions[i] {
			start[vars[i]] = value
		} else if !columns.Integral[i] && !isLeftOut {
			given = append(given, vars[i])
		}
	}
	if len(start) == 0 || len(start)+len(given) == len(vars) || len(given) > 1 {
		return nil, nil
	}
	// The reader of .nl files fills in the variable that it makes for a nonlinear objective.
	for _, v := range given {
		if isFilledIn, err := s.HoldsObjective(v, sol); !isFilledIn {
			return nil, err
		}
	}
	return start, nil
}
