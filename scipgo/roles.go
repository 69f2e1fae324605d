package scipgo

// #include "bridge.h"
import "C"

import (
	"errors"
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

// Copy is a silent SCIP with another's original problem, plugins and parameters. Free it with [SCIP.Free].
type Copy struct {
	*SCIP
	// Vars are its own for each of the other's [SCIP.OriginalVars]. It may list them in another order itself.
	Vars []Var
	// IsWhole is false if it lacks a constraint or a plugin that cannot be copied.
	IsWhole bool
}

// Copy makes one.
func (s *SCIP) Copy() (twin Copy, err error) {
	if !s.HasProblem() {
		return twin, errors.New("there is no problem to copy")
	}
	twin.SCIP, err = createEmpty()
	if err != nil {
		return twin, err
	}
	twin.SetQuiet(true)
	twin.Vars = s.OriginalVars()
	var valid C.Bool
	err = twin.run(func() C.Code { return C.copyOriginal(s.c, twin.c, cVars(twin.Vars), C.int(len(twin.Vars)), &valid) })
	if err != nil {
		return Copy{}, firstError(err, twin.Free())
	}
	twin.IsWhole = valid != 0
	return twin, nil
}
