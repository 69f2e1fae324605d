package scipgo

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"unsafe"
)

// The changes here are to the problem as it was read. Each first ends a solve, as [SCIP.FreeTransform] does,
// after which the earlier solutions are starts, and their [Sol] values are void.

// FindCons looks a constraint of the original problem up by name.
func (s *SCIP) FindCons(name string) (Cons, bool) {
	if !s.HasProblem() {
		return Cons{}, false
	}
	c := C.dl_SCIPfindOrigCons(s.c, cText(name))
	return Cons{c}, c != nil
}

// SetSides changes those of a linear or nonlinear constraint, without the constant of a [Linear], which was moved into them.
func (s *SCIP) SetSides(c Cons, lhs, rhs float64) error {
	switch {
	case c.c == nil || !c.IsOriginal():
		return errors.New("only a constraint of the original problem can be changed")
	case !(lhs <= rhs) || math.IsInf(lhs, 1) || math.IsInf(rhs, -1):
		return fmt.Errorf("constraint <%s> cannot lie between %g and %g", c.Name(), lhs, rhs)
	case c.Kind() != "linear" && c.Kind() != "nonlinear":
		return fmt.Errorf("the %s constraint <%s> has no sides to change", c.Kind(), c.Name())
	}
	if err := s.FreeTransform(); err != nil {
		return err
	}
	open, left, right := s.toSCIP(math.Inf(-1)), s.toSCIP(lhs), s.toSCIP(rhs) // so that the sides never cross
	if c.Kind() == "linear" {
		return firstError(check(C.dl_SCIPchgLhsLinear(s.c, c.c, open)), check(C.dl_SCIPchgRhsLinear(s.c, c.c, right)), check(C.dl_SCIPchgLhsLinear(s.c, c.c, left)))
	}
	return firstError(check(C.dl_SCIPchgLhsNonlinear(s.c, c.c, open)), check(C.dl_SCIPchgRhsNonlinear(s.c, c.c, right)), check(C.dl_SCIPchgLhsNonlinear(s.c, c.c, left)))
}

// SetObjective changes an original variable's coefficient in the objective.
func (s *SCIP) SetObjective(v Var, coef float64) error {
	if math.IsNaN(coef) || math.IsInf(coef, 0) {
		return fmt.Errorf("the objective coefficient of <%s> cannot be %g", v.Name(), coef)
	}
	if err := s.FreeTransform(); err != nil {
		return err
	}
	return check(C.dl_SCIPchgVarObj(s.c, v.c, C.double(coef)))
}

// SetBounds changes those of an original variable.
func (s *SCIP) SetBounds(v Var, lower, upper float64) error {
	if !(lower <= upper) {
		return fmt.Errorf("variable <%s> cannot lie between %g and %g", v.Name(), lower, upper)
	}
	if err := s.FreeTransform(); err != nil {
		return err
	}
	old := s.Columns([]Var{v})
	err := check(C.dl_SCIPchgVarLb(s.c, v.c, s.toSCIP(min(lower, old.Lower[0])))) // so that the bounds never cross
	return firstError(err, check(C.dl_SCIPchgVarUb(s.c, v.c, s.toSCIP(upper))), check(C.dl_SCIPchgVarLb(s.c, v.c, s.toSCIP(lower))))
}

// Rename is for a variable of a problem that is not transformed.
func (s *SCIP) Rename(v Var, name string) error {
	return check(C.dl_SCIPchgVarName(s.c, v.c, cText(name)))
}

// AddBoundDisjunction demands that one of the literals hold.
func (s *SCIP) AddBoundDisjunction(name string, literals ...Literal) error {
	var vars []Var
	var sides []C.Enum
	var bounds []C.double
	for _, literal := range literals {
		side := C.Enum(C.kBOUNDTYPE_UPPER)
		if literal.IsLower {
			side = C.kBOUNDTYPE_LOWER
		}
		vars = append(vars, literal.Var)
		sides = append(sides, side)
		bounds = append(bounds, C.double(literal.Bound))
	}
	var cons *C.SCIP_CONS
	code := C.dl_SCIPcreateConsBasicBounddisjunction(s.c, &cons, cText(name), C.int(len(vars)), cVars(vars), unsafe.SliceData(sides), unsafe.SliceData(bounds))
	if err := check(code); err != nil {
		return err
	}
	return s.adopt(cons)
}

// OriginalVarsAt finds variables of the original problem by their addresses, which a C or Python host has. The error says which is none.
func (s *SCIP) OriginalVarsAt(addresses []uintptr) ([]Var, error) {
	known := map[uintptr]Var{}
	for _, v := range s.OriginalVars() {
		known[uintptr(unsafe.Pointer(v.c))] = v
	}
	vars := make([]Var, len(addresses))
	for i, address := range addresses {
		v, isKnown := known[address]
		if !isKnown {
			return nil, fmt.Errorf("entry %d is no variable of this model", i)
		}
		vars[i] = v
	}
	return vars, nil
}
