package scipgo

// #include "bridge.h"
import "C"

import (
	"fmt"
	"slices"
)

// AddCardinality lets at most that many of the variables be nonzero. Each may be so only where its
// indicator, a binary, is 1. If indicators is nil, SCIP makes them.
func (s *SCIP) AddCardinality(name string, vars, indicators []Var, most int) error {
	if indicators != nil && len(indicators) != len(vars) {
		return fmt.Errorf("constraint <%s> has %d variables and %d indicators", name, len(vars), len(indicators))
	}
	weights := make([]float64, len(vars)) // SCIP cannot copy the constraint without them
	for i := range weights {
		weights[i] = float64(i + 1)
	}
	var cons *C.SCIP_CONS
	code := C.dl_SCIPcreateConsBasicCardinality(s.c, &cons, cText(name), C.int(len(vars)), cVars(vars), C.int(most), cVars(indicators), first[C.double](weights))
	if err := check(code); err != nil {
		return err
	}
	return s.adopt(cons)
}

// Indicators are the binaries of a cardinality constraint.
type Indicators struct {
	// Vars has one for each variable of [SCIP.AsCardinality]. A binary variable may be its own.
	Vars []Var
	// AreGiven says that the user brought some. Those that SCIP made mean nothing outside its branching.
	AreGiven bool
}

// IndicatorsOf reads them. ok is false if this build of SCIP stores them in an unknown way.
func (s *SCIP) IndicatorsOf(c Cons) (indicators Indicators, ok bool) {
	vars, _ := s.AsCardinality(c)
	array := C.cardinalityIndicators(s.c, c.c)
	if array == nil {
		return indicators, len(vars) == 0
	}
	indicators.Vars = slices.Clone(view[Var](array, C.int(len(vars))))
	for i, indicator := range indicators.Vars {
		indicators.AreGiven = indicators.AreGiven || indicator != vars[i] && !isMadeBySCIP(indicator)
	}
	return indicators, true
}

// isMadeBySCIP tells an indicator by the flag that keeps it out of the first LP. Users' variables have that flag only in column generation.
func isMadeBySCIP(indicator Var) bool { return C.dl_SCIPvarIsInitial(indicator.c) == 0 }

// obeysIndicators reports whether a solution keeps to the indicators that the user has given a cardinality constraint.
func (s *SCIP) obeysIndicators(c Cons, sol Sol) bool {
	indicators, _ := s.IndicatorsOf(c)
	if !indicators.AreGiven {
		return true
	}
	vars, most := s.AsCardinality(c)
	feastol, count := s.Feastol(), 0
	for i, v := range vars {
		if s.Value(sol, indicators.Vars[i]) > 0.5 {
			count++
		} else if value := s.Value(sol, v); value < -feastol || value > feastol {
			return false
		}
	}
	return count <= most
}
