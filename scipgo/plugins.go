package scipgo

// #include "bridge.h"
import "C"

import (
	"fmt"
	"runtime/cgo"
	"sync/atomic"
)

// Result is what a callback achieved. Each callback's comment lists its legal results.
type Result int

// The results of callbacks.
const (
	DidNotRun     Result = C.kDIDNOTRUN
	DidNotFind    Result = C.kDIDNOTFIND
	Feasible      Result = C.kFEASIBLE
	Violated      Result = C.kINFEASIBLE
	Cutoff        Result = C.kCUTOFF
	Separated     Result = C.kSEPARATED
	ReducedDomain Result = C.kREDUCEDDOM
	Branched      Result = C.kBRANCHED
	SolveLP       Result = C.kSOLVELP
	FoundSolution Result = C.kFOUNDSOL
	Success       Result = C.kSUCCESS
	DelayNode     Result = C.kDELAYNODE
)

// Separator adds cuts for the LP solution.
type Separator interface {
	// Separate returns DidNotRun, DidNotFind, Separated, ReducedDomain or Cutoff.
	Separate(allowLocal bool) (Result, error)
}

// Timing is the moment at which a heuristic is called.
type Timing int

// The moments at which heuristics are called.
const (
	BeforeNode   Timing = C.kHEURTIMING_BEFORENODE
	DuringLPLoop Timing = C.kHEURTIMING_DURINGLPLOOP
	AfterLPNode  Timing = C.kHEURTIMING_AFTERLPNODE
)

// Heuristic looks for solutions.
type Heuristic interface {
	// Search returns DidNotRun, DidNotFind or FoundSolution.
	Search(timing Timing) (Result, error)
}

// Heur identifies a heuristic as the finder of a solution.
type Heur struct{ c *C.SCIP_HEUR }

// Relaxator bounds a node before its LP is solved.
type Relaxator interface {
	// Relax returns a lower bound on the working objective, and DidNotRun,
	// Success, Separated, ReducedDomain or Cutoff.
	Relax() (bound float64, result Result, err error)
}

// Plugin holds the settings with which SCIP registers a plugin.
type Plugin struct {
	Name, Description string
	Priority          int
	Frequency         int // the depths at which it runs: 0 for the root only, -1 for none
}

// receiver is what a handle in one of SCIP's data slots stands for.
type receiver struct {
	scip   *SCIP
	plugin any
}

var liveHandles atomic.Int64

// LiveHandles counts the Go objects that C code holds. It is for finding leaks.
func LiveHandles() int { return int(liveHandles.Load()) }

func newHandle(value any) cgo.Handle {
	liveHandles.Add(1)
	return cgo.NewHandle(value)
}

func deleteHandle(handle cgo.Handle) {
	liveHandles.Add(-1)
	handle.Delete()
}

// register keeps a plugin alive until the SCIP is freed.
func (s *SCIP) register(plugin any) C.uintptr_t {
	handle := newHandle(receiver{s, plugin})
	s.handles = append(s.handles, handle)
	return C.uintptr_t(handle)
}

// callback runs a plugin's method for C. No error or panic crosses the boundary:
// both wait in the SCIP for the top-level call.
func callback[P any](handle C.uintptr_t, method func(*SCIP, P) error) (code C.Code) {
	r := cgo.Handle(handle).Value().(receiver)
	fail := func(err error) {
		code = C.kERROR
		r.scip.noteFailure(err)
		r.scip.top().noteFailure(err)
		if _, isRead := err.(readError); isRead { //nolint:errorlint // only an outermost readError marks a bad file
			code = C.kREADERROR
		}
		if !r.scip.top().inRun.Load() {
			C.reportError(cText("scipcc: " + err.Error() + "\n")) // a C or Python caller sees only the code
		}
	}
	defer func() {
		if cause := recover(); cause != nil {
			fail(fmt.Errorf("panic in a callback: %v", cause))
		}
	}()
	if r.scip.top().interrupted.Load() {
		r.scip.Interrupt() // sub-SCIPs do not see their parent's flag
	}
	if err := method(r.scip, r.plugin.(P)); err != nil {
		fail(err)
		return code
	}
	return C.kOKAY
}

// readError makes a callback fail with SCIP's code for a bad file.
type readError struct{ error }

func (e readError) Unwrap() error { return e.error }

// answer stores a callback's result and passes its error on.
func answer(out *C.Enum) func(Result, error) error {
	return func(result Result, err error) error {
		*out = C.Enum(result)
		return err
	}
}

// IncludeSeparator registers a separator.
func (s *SCIP) IncludeSeparator(p Plugin, separator Separator) error {
	var c *C.SCIP_SEPA
	return check(C.includeSepa(s.c, &c, cText(p.Name), cText(p.Description), C.int(p.Priority), C.int(p.Frequency), s.register(separator)))
}

//export scipgoSeparate
func scipgoSeparate(handle C.uintptr_t, allowLocal C.Bool, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, p Separator) error { return answer(result)(p.Separate(allowLocal != 0)) })
}

// IncludeHeuristic registers a heuristic, shown in the log by its letter.
func (s *SCIP) IncludeHeuristic(p Plugin, letter byte, heuristic Heuristic) (Heur, error) {
	var c *C.SCIP_HEUR
	err := check(C.includeHeur(s.c, &c, cText(p.Name), cText(p.Description), C.char(letter), C.int(p.Priority), C.int(p.Frequency),
		s.register(heuristic)))
	return Heur{c}, err
}

//export scipgoSearch
func scipgoSearch(handle C.uintptr_t, timing C.Enum, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, p Heuristic) error {
		for _, moment := range []Timing{BeforeNode, DuringLPLoop} {
			if Timing(timing)&moment != 0 {
				return answer(result)(p.Search(moment))
			}
		}
		return answer(result)(p.Search(AfterLPNode))
	})
}

// BranchingRule splits a node whose LP solution is fractional.
type BranchingRule interface {
	// Branch returns Branched, or DidNotRun to leave it to the next rule.
	Branch() (Result, error)
}

// IncludeBranchingRule registers a rule. SCIP's default has the priority 10000.
func (s *SCIP) IncludeBranchingRule(p Plugin, rule BranchingRule) error {
	return check(C.includeBranchrule(s.c, cText(p.Name), cText(p.Description), C.int(p.Priority), s.register(rule)))
}

//export scipgoBranch
func scipgoBranch(handle C.uintptr_t, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, p BranchingRule) error { return answer(result)(p.Branch()) })
}

// IncludeRelaxator registers a relaxator. With a priority of 0 or more it runs before the LP.
func (s *SCIP) IncludeRelaxator(p Plugin, relaxator Relaxator) error {
	return check(C.includeRelax(s.c, cText(p.Name), cText(p.Description), C.int(p.Priority), C.int(p.Frequency), s.register(relaxator)))
}

//export scipgoRelax
func scipgoRelax(handle C.uintptr_t, bound *C.double, result *C.Enum) C.Code {
	return callback(handle, func(s *SCIP, p Relaxator) error {
		value, outcome, err := p.Relax()
		*bound = s.toSCIP(value)
		return answer(result)(outcome, err)
	})
}

// IncludeReader registers a function that builds the problem from files with the extension.
func (s *SCIP) IncludeReader(p Plugin, extension string, read func(path string) error) error {
	return check(C.includeReader(s.c, cText(p.Name), cText(p.Description), cText(extension), s.register(read)))
}

//export scipgoRead
func scipgoRead(handle C.uintptr_t, path *C.Text, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, read func(string) error) error {
		if err := read(C.GoString(path)); err != nil {
			return readError{err}
		}
		*result = C.kSUCCESS
		return nil
	})
}

// IncludeTable adds the text that table returns to SCIP's statistics. The priority is its position.
func (s *SCIP) IncludeTable(p Plugin, table func() string) error {
	return check(C.includeTable(s.c, cText(p.Name), cText(p.Description), C.int(p.Priority), s.register(table)))
}

//export scipgoTable
func scipgoTable(handle C.uintptr_t, file *C.FILE) C.Code {
	return callback(handle, func(s *SCIP, table func() string) error {
		s.print(file, table())
		return nil
	})
}

// WatchBounds calls changed whenever the primal or the dual bound improves. Call it once, before solving.
func (s *SCIP) WatchBounds(changed func()) error {
	return check(C.includeBoundWatcher(s.c, cText("scipgobounds"), s.register(changed)))
}

//export scipgoEvent
func scipgoEvent(handle C.uintptr_t) C.Code {
	return callback(handle, func(_ *SCIP, changed func()) error {
		changed()
		return nil
	})
}

//export scipgoFinalize
func scipgoFinalize(handle C.uintptr_t) { cgo.Handle(handle).Value().(receiver).scip.finalize() }
