package scipgo

// #include "bridge.h"
import "C"

import "slices"

// Literal says that a variable is at least, or else at most, a bound.
type Literal struct {
	Var     Var
	IsLower bool
	Bound   float64
}

// AsSOS reads a constraint of the kind "SOS1" or "SOS2". Its variables come by rising weight.
func (s *SCIP) AsSOS(c Cons) []Var {
	if c.Kind() == "SOS1" {
		return slices.Clone(view[Var](C.dl_SCIPgetVarsSOS1(s.c, c.c), C.dl_SCIPgetNVarsSOS1(s.c, c.c)))
	}
	return slices.Clone(view[Var](C.dl_SCIPgetVarsSOS2(s.c, c.c), C.dl_SCIPgetNVarsSOS2(s.c, c.c)))
}

// AsGate reads a constraint of the kind "and" or "or".
func (s *SCIP) AsGate(c Cons) (result Var, operands []Var) {
	if c.Kind() == "and" {
		operands = view[Var](C.dl_SCIPgetVarsAnd(s.c, c.c), C.dl_SCIPgetNVarsAnd(s.c, c.c))
		return Var{C.dl_SCIPgetResultantAnd(s.c, c.c)}, slices.Clone(operands)
	}
	operands = view[Var](C.dl_SCIPgetVarsOr(s.c, c.c), C.dl_SCIPgetNVarsOr(s.c, c.c))
	return Var{C.dl_SCIPgetResultantOr(s.c, c.c)}, slices.Clone(operands)
}

// AsXor reads a constraint of the kind "xor": the sum of the variables is odd, or else even.
func (s *SCIP) AsXor(c Cons) (vars []Var, isOdd bool) {
	vars = view[Var](C.dl_SCIPgetVarsXor(s.c, c.c), C.dl_SCIPgetNVarsXor(s.c, c.c))
	return slices.Clone(vars), C.dl_SCIPgetRhsXor(s.c, c.c) != 0
}

// AsBoundDisjunction reads a constraint of the kind "bounddisjunction": at least one of the literals holds.
func (s *SCIP) AsBoundDisjunction(c Cons) (literals []Literal) {
	n := C.dl_SCIPgetNVarsBounddisjunction(s.c, c.c)
	types := view[C.Enum](C.dl_SCIPgetBoundtypesBounddisjunction(s.c, c.c), n)
	bounds := view[C.double](C.dl_SCIPgetBoundsBounddisjunction(s.c, c.c), n)
	for i, v := range view[Var](C.dl_SCIPgetVarsBounddisjunction(s.c, c.c), n) {
		literals = append(literals, Literal{Var: v, IsLower: types[i] == C.kBOUNDTYPE_LOWER, Bound: s.fromSCIP(bounds[i])})
	}
	return literals
}
