package scipgo

// #include "bridge.h"
import "C"

import (
	"math"
	"slices"
)

// AreDecisions says of each original variable whether it is an integer variable of the user's. The others are continuous, or
// belong to a constraint's inner workings: the binaries that SCIP makes for a cardinality constraint, the slack of an
// indicator constraint, and the integer that counts the pairs in an xor. Such a variable is the user's if it has a cost.
func (s *SCIP) AreDecisions(vars []Var) []bool {
	isHelper := map[Var]bool{}
	for _, c := range s.originalConss() {
		for _, v := range s.helpersOf(c) {
			isHelper[v] = true
		}
	}
	columns := s.Columns(vars)
	areDecisions := make([]bool, len(vars))
	for i, v := range vars {
		areDecisions[i] = columns.Integral[i] && (!isHelper[v] || columns.Objective[i] != 0)
	}
	return areDecisions
}

func (s *SCIP) helpersOf(c Cons) (helpers []Var) {
	switch c.Kind() {
	case "cardinality":
		vars, _ := s.AsCardinality(c)
		indicators, _ := s.IndicatorsOf(c)
		for i, indicator := range indicators.Vars {
			if indicator != vars[i] && isMadeBySCIP(indicator) {
				helpers = append(helpers, indicator)
			}
		}
	case "indicator":
		helpers = append(helpers, Var{C.dl_SCIPgetSlackVarIndicator(c.c)})
	case "xor":
		helpers = append(helpers, Var{C.dl_SCIPgetIntVarXor(s.c, c.c)})
	}
	return helpers
}

// HoldsObjective reports whether an original variable v stands for a nonlinear objective f, and has the value of f in the
// solution. SCIP's readers make such a variable: it is free, has the cost 1, and a constraint bounds f - v by zero.
func (s *SCIP) HoldsObjective(v Var, sol Sol) (bool, error) {
	column := s.Columns([]Var{v})
	if column.Objective[0] != 1 || !math.IsInf(column.Lower[0], -1) || !math.IsInf(column.Upper[0], 1) {
		return false, nil
	}
	reader := ExprReader{SCIP: s}
	for _, c := range s.originalConss() {
		if c.Kind() != "nonlinear" {
			continue
		}
		lhs, expr, rhs := s.AsNonlinear(c)
		if lhs != 0 && rhs != 0 || !slices.Contains(reader.Read(expr).Indices, int32(v.Index())) {
			continue
		}
		if err := check(C.dl_SCIPevalExpr(s.c, expr.c, sol.c, 0)); err != nil {
			return false, err
		}
		return math.Abs(float64(C.dl_SCIPexprGetEvalValue(expr.c))) <= s.Feastol()*max(1, math.Abs(s.Value(sol, v))), nil
	}
	return false, nil
}
