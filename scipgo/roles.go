package scipgo

// #include "bridge.h"
import "C"

import (
	"errors"
	"slices"
)

// Role says on whose behalf a SCIP solves.
type Role int

// The roles.
const (
	// Standalone is a SCIP that the user made, from nothing or as a copy.
	Standalone Role = iota
	// SubProblem serves a running solve: a heuristic's sub-MIP, a component, a child.
	SubProblem
	// Worker is one of the copies in a concurrent solve.
	Worker
)

// becomeCopyOf tells the roles apart by what the source is doing: only a running solve makes sub-MIPs.
func (s *SCIP) becomeCopyOf(source *SCIP) {
	s.parent, s.isCopy = source, true
	if s.owned { // made by Copy
		return
	}
	stage := source.stage()
	running := stage > C.kSTAGE_TRANSFORMED && stage <= C.kSTAGE_SOLVING && stage != C.kSTAGE_PRESOLVED
	if source.role == SubProblem || running && C.dl_SCIPgetStatus(source.c) == C.kSTATUS_UNKNOWN {
		s.role = SubProblem
	}
}

// Role is certain once solving has begun: SCIP makes its workers before it connects them.
func (s *SCIP) Role() Role {
	if s.role == Standalone && s.isCopy && C.dl_SCIPsyncstoreIsInitialized(C.dl_SCIPgetSyncstore(s.c)) != 0 {
		return Worker
	}
	return s.role
}

// IsCopy reports whether SCIP made this instance as a copy of another, in any role.
func (s *SCIP) IsCopy() bool { return s.isCopy }

// top is the SCIP whose caller waits for this one.
func (s *SCIP) top() *SCIP {
	switch s.Role() {
	case SubProblem:
		return s.parent.top()
	case Worker:
		return s.parent
	}
	return s
}

// Copy returns a silent SCIP with the original problem, the plugins and the parameters. Its variables are in the same order.
// isWhole is false if it lacks a constraint or a plugin that cannot be copied. Free it with [SCIP.Free].
func (s *SCIP) Copy() (twin *SCIP, isWhole bool, err error) {
	if !s.HasProblem() {
		return nil, false, errors.New("there is no problem to copy")
	}
	twin, err = createEmpty()
	if err != nil {
		return nil, false, err
	}
	twin.SetQuiet(true)
	var valid C.Bool
	err = twin.run(func() C.Code { return C.dl_SCIPcopyOrig(s.c, twin.c, nil, nil, cText(""), 0, 1, 0, &valid) })
	isAlike := func(a, b Var) bool { return a.Name() == b.Name() }
	if err == nil && !slices.EqualFunc(s.OriginalVars(), twin.OriginalVars(), isAlike) {
		err = errors.New("SCIP's copy of the problem has other variables")
	}
	if err != nil {
		return nil, false, firstError(err, twin.Free())
	}
	return twin, valid != 0, nil
}
