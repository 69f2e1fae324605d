package bridge

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/scipgo"
)

// Exclude demands that some decision, an integer variable of an original problem, leave its value. If all are at a bound, a row can say so.
func Exclude(s *scipgo.SCIP, vars []scipgo.Var, areDecisions []bool, values []float64) error {
	name := fmt.Sprint("excluded_", len(s.Conss()))
	columns := s.Columns(vars)
	var moves []scipgo.Literal
	var distance scipgo.Linear
	isCorner := true
	for i, v := range vars {
		mayRise, mayFall := values[i] < columns.Upper[i], values[i] > columns.Lower[i]
		if !areDecisions[i] || !mayRise && !mayFall {
			continue
		}
		sign := 1.0
		if mayRise {
			moves = append(moves, scipgo.Literal{Var: v, IsLower: true, Bound: values[i] + 1})
		}
		if mayFall {
			moves = append(moves, scipgo.Literal{Var: v, Bound: values[i] - 1})
			sign = -1
		}
		isCorner = isCorner && mayRise != mayFall
		distance.Vars = append(distance.Vars, v)
		distance.Coefs = append(distance.Coefs, sign)
		distance.Constant -= sign * values[i]
	}
	if isCorner {
		return s.AddLinear(name, 1, distance, math.Inf(1))
	}
	return s.AddBoundDisjunction(name, moves...)
}
