package scipgo

// #include "bridge.h"
import "C"

// Moment is a point in a solve at which it may pause, or go on.
type Moment int

// The moments of which a [MomentWatcher] is told.
const (
	RoundEnded    Moment = C.kRoundEnded // of presolving, or of one of its timings
	PresolveEnded Moment = C.kPresolveEnded
	NodeFocused   Moment = C.kNodeFocused
	NodeSolved    Moment = C.kNodeSolved
	BoundMoved    Moment = C.kBoundMoved // the primal or the dual one
	// Returned follows a Solve, a Presolve or a Shell that was called from Go.
	Returned Moment = C.kReturned
	// Freeing comes before SCIP frees the working copy.
	Freeing Moment = C.kFreeing
)

// MomentWatcher is a [ConstraintHandler] that follows the solve, with or without constraints.
type MomentWatcher interface {
	Notice(moment Moment) error
}

//export scipgoMoment
func scipgoMoment(handle C.uintptr_t, moment C.int) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error { return h.handler.(MomentWatcher).Notice(Moment(moment)) })
}

// afterCall tells the watchers that a call has returned with this error.
func (s *SCIP) afterCall(err error) error {
	for _, watcher := range s.watchers {
		err = firstError(err, watcher.Notice(Returned))
	}
	return err
}
