package scipgo

// #include "bridge.h"
import "C"

import "slices"

// isOnlyEnforced reports a global constraint that SCIP's search keeps to, but that its check of a solution skips.
func (c Cons) isOnlyEnforced() bool {
	flags := C.flagsOf(c.c)
	return flags.enforce != 0 && flags.check == 0 && flags.local == 0
}

// OnlyEnforced lists the global constraints of the current problem that SCIP enforces and does not check.
func (s *SCIP) OnlyEnforced() []Cons {
	return slices.DeleteFunc(s.Conss(), func(c Cons) bool { return !c.isOnlyEnforced() })
}

// SetChecked says whether solutions are checked against a constraint. One that is checked also locks its variables.
func (s *SCIP) SetChecked(c Cons, isChecked bool) error {
	return check(C.dl_SCIPsetConsChecked(s.c, c.c, cBool(isChecked)))
}

// CheckEnforced makes SCIP check each global constraint that it only enforces. A solution then
// satisfies them wherever it comes from, as the end of a search by the LP does.
func (s *SCIP) CheckEnforced() error {
	for _, c := range s.OnlyEnforced() {
		if err := s.SetChecked(c, true); err != nil {
			return err
		}
	}
	return nil
}

// obeysEnforced judges a solution of the original problem by what SCIP enforces and does not check.
func (s *SCIP) obeysEnforced(sol Sol) (bool, error) {
	cardinality := C.dl_SCIPfindConshdlr(s.c, cText("cardinality"))
	for _, c := range s.originalConss() {
		if C.dl_SCIPconsGetHdlr(c.c) == cardinality && C.dl_SCIPconsIsEnforced(c.c) != 0 && !s.obeysIndicators(c, sol) {
			return false, nil
		}
		if !c.isOnlyEnforced() {
			continue
		}
		var result C.Enum
		if err := check(C.dl_SCIPcheckCons(s.c, c.c, sol.c, 1, 1, 0, &result)); err != nil || result != C.kFEASIBLE {
			return false, err
		}
	}
	return true, nil
}
