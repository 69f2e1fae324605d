// Package scipgo binds SCIP 10, which it loads at run time.
//
// A [SCIP] and its variables, constraints and solutions belong to one goroutine
// at a time; separate instances may solve in parallel. Infinite bounds are
// math.Inf on the Go side. Failures are errors, and a panic in a callback
// becomes the error of the call that reached it.
package scipgo

// #cgo CFLAGS: -std=gnu11 -O2 -Werror=incompatible-pointer-types
// #cgo linux LDFLAGS: -ldl
// #include "bridge.h"
import "C"

import (
	"context"
	"fmt"
	"math"
	"runtime/cgo"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// SCIP is one solver instance.
type SCIP struct {
	c           *C.SCIP
	owned       bool
	isCopy      bool
	parent      *SCIP // of a copy, or of one made by NewChild
	role        Role
	interrupted atomic.Bool           // its context is done
	inRun       atomic.Bool           // a top-level call from Go is under way
	failure     atomic.Pointer[error] // of a callback, until the top-level call reports it
	ballast     []unsafe.Pointer      // blocks that SCIP counts and nobody touches
	handles     []cgo.Handle
	watchers    []MomentWatcher
}

// instances finds the wrapper of a C pointer, so that each SCIP has one.
var instances sync.Map

var divertErrors = sync.OnceFunc(func() { C.divertErrors() })

// New creates a SCIP with its default plugins. Free it with [SCIP.Free].
func New() (*SCIP, error) {
	if _, err := Load(); err != nil {
		return nil, err
	}
	divertErrors()
	return create()
}

// createEmpty has none of SCIP's plugins.
func createEmpty() (*SCIP, error) {
	var pointer *C.SCIP
	if err := check(C.dl_SCIPcreate(&pointer)); err != nil {
		return nil, err
	}
	s, err := wrap(pointer)
	if err != nil {
		return nil, err
	}
	s.owned = true
	return s, nil
}

func create() (*SCIP, error) {
	s, err := createEmpty()
	if err != nil {
		return nil, err
	}
	err = check(C.dl_SCIPincludeDefaultPlugins(s.c))
	if err == nil {
		err = s.SetParam("misc/catchctrlc", "FALSE") // signals are Go's: see Solve
	}
	if err != nil {
		_ = s.Free() // the first error is the one to report
		return nil, err
	}
	noteBuiltInHeuristics(s)
	return s, nil
}

// NewChild creates an empty, silent SCIP that is interrupted along with s.
func (s *SCIP) NewChild() (*SCIP, error) {
	child, err := create()
	if err != nil {
		return nil, err
	}
	child.parent, child.role = s, SubProblem
	child.SetQuiet(true)
	return child, nil
}

// Attach wraps a SCIP* that belongs to a C or Python host, which frees it.
func Attach(pointer unsafe.Pointer) (*SCIP, error) {
	if err := loadFor(pointer); err != nil {
		return nil, err
	}
	return wrap((*C.SCIP)(pointer))
}

func wrap(pointer *C.SCIP) (*SCIP, error) {
	if known, ok := instances.Load(uintptr(unsafe.Pointer(pointer))); ok {
		return known.(*SCIP), nil
	}
	s := &SCIP{c: pointer}
	if s.IsTransformed() { // it takes no plugin now, so there is nothing to finalize
		return s, nil
	}
	if err := check(C.includeFinalizer(pointer, cText("scipgo"), s.register(nil))); err != nil {
		s.finalize()
		return nil, err
	}
	instances.Store(uintptr(unsafe.Pointer(pointer)), s)
	return s, nil
}

// finalize runs while SCIP frees its plugins, after the last callback.
func (s *SCIP) finalize() {
	instances.Delete(uintptr(unsafe.Pointer(s.c)))
	for _, handle := range s.handles {
		deleteHandle(handle)
	}
	s.handles = nil
}

// Free releases a SCIP made by [New]. Further calls do nothing.
func (s *SCIP) Free() error {
	if !s.owned || s.c == nil {
		return nil
	}
	pointer := s.c
	err := s.run(func() C.Code { return C.dl_SCIPfree(&pointer) })
	s.c = nil
	return err
}

// Read reads a problem or a solution. An empty format means the file's extension.
func (s *SCIP) Read(path, format string) error {
	var extension *C.char
	if format != "" {
		extension = cText(format)
	}
	return s.run(func() C.Code { return C.readOnLargeStack(s.c, cText(path), extension) })
}

// Write writes the original problem, or the presolved one, in the given format.
func (s *SCIP) Write(path, format string, transformed bool) error {
	return s.run(func() C.Code {
		if transformed {
			return C.dl_SCIPwriteTransProblem(s.c, cText(path), cText(format), 0)
		}
		return C.dl_SCIPwriteOrigProblem(s.c, cText(path), cText(format), 0)
	})
}

// Transform builds the working copy of the problem, without presolving it.
func (s *SCIP) Transform() error {
	return s.run(func() C.Code { return C.dl_SCIPtransformProb(s.c) })
}

// FreeTransform returns to the original problem, so that it can be changed.
func (s *SCIP) FreeTransform() error {
	return s.run(func() C.Code { return C.dl_SCIPfreeTransform(s.c) })
}

// Presolve stops after presolving.
func (s *SCIP) Presolve(ctx context.Context) error {
	defer s.interruptWhenDone(ctx)()
	return s.afterCall(s.run(func() C.Code { return C.dl_SCIPpresolve(s.c) }))
}

// Solve runs or resumes the solve. When ctx is done it stops with the status
// [Interrupted], which is no error.
func (s *SCIP) Solve(ctx context.Context) error {
	defer s.interruptWhenDone(ctx)()
	return s.afterCall(s.run(func() C.Code { return C.dl_SCIPsolve(s.c) }))
}

// Shell runs SCIP's own command line, arguments[0] being the program's name. It
// reads no scip.set. When ctx is done, every solve stops as interrupted.
func (s *SCIP) Shell(ctx context.Context, arguments []string) error {
	argv := make([]*C.char, len(arguments))
	for i, argument := range arguments {
		argv[i] = C.CString(argument)
		defer C.free(unsafe.Pointer(argv[i]))
	}
	defer s.interruptWhenDone(ctx)()
	defer C.flushOutput()
	// The shell goes on after errors, so they are printed as they come and not captured.
	return s.afterCall(check(C.dl_SCIPprocessShellArguments(s.c, C.int(len(argv)), unsafe.SliceData(argv), nil)))
}

// WriteAMPLSolution writes the .sol file beside the .nl file that was read.
func (s *SCIP) WriteAMPLSolution() error {
	return s.run(func() C.Code { return C.dl_SCIPwriteSolutionNl(s.c) })
}

// interruptWhenDone keeps interrupting, because a starting solve clears the flag.
func (s *SCIP) interruptWhenDone(ctx context.Context) (stop func()) {
	if ctx.Done() == nil {
		return func() {}
	}
	s.interrupted.Store(ctx.Err() != nil)
	done := make(chan struct{})
	var watcher sync.WaitGroup
	watcher.Go(func() {
		select {
		case <-done:
			return
		case <-ctx.Done():
			s.interrupted.Store(true)
		}
		for {
			s.Interrupt()
			select {
			case <-done:
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	})
	return func() {
		close(done)
		watcher.Wait()
		s.interrupted.Store(false)
	}
}

// Interrupt asks the solve to stop. It is safe beside a running solve.
func (s *SCIP) Interrupt() {
	if stage := s.stage(); stage >= C.kSTAGE_TRANSFORMED && stage <= C.kSTAGE_SOLVING && stage != C.kSTAGE_INITSOLVE {
		C.dl_SCIPinterruptSolve(s.c)
	}
}

func (s *SCIP) stage() C.Enum { return C.dl_SCIPgetStage(s.c) }

// HasProblem reports whether a problem was read or created.
func (s *SCIP) HasProblem() bool { return s.stage() >= C.kSTAGE_PROBLEM }

// IsTransformed reports whether the working copy of the problem exists.
func (s *SCIP) IsTransformed() bool { return s.stage() >= C.kSTAGE_TRANSFORMED }

// IsPresolving reports whether presolving is under way.
func (s *SCIP) IsPresolving() bool { return s.stage() == C.kSTAGE_PRESOLVING }

// IsSolving reports whether the tree search is under way.
func (s *SCIP) IsSolving() bool { return s.stage() == C.kSTAGE_SOLVING }

// IsStopped reports whether a limit or an interrupt asks a callback to return.
func (s *SCIP) IsStopped() bool {
	if s.top().interrupted.Load() {
		s.Interrupt()
	}
	return C.dl_SCIPisStopped(s.c) != 0
}

// FlushLog writes out what SCIP's log holds back, before Go prints beside it.
func (s *SCIP) FlushLog() { C.flushOutput() }

// SetQuiet turns the log off or on.
func (s *SCIP) SetQuiet(quiet bool) { C.dl_SCIPsetMessagehdlrQuiet(s.c, cBool(quiet)) }

// SetLogFile copies the log to the end of a file.
func (s *SCIP) SetLogFile(path string) { C.dl_SCIPsetMessagehdlrLogfile(s.c, cText(path)) }

// Logf writes a line to SCIP's log, at normal verbosity.
func (s *SCIP) Logf(format string, arguments ...any) {
	if s.IntParam("display/verblevel") >= C.kVERBLEVEL_NORMAL {
		s.print(nil, fmt.Sprintf(format, arguments...)+"\n")
	}
}

func (s *SCIP) print(file *C.FILE, text string) { C.printText(s.c, file, cText(text)) }

// PrintVersion writes SCIP's banner to the log.
func (s *SCIP) PrintVersion() { C.dl_SCIPprintVersion(s.c, nil) }

// PrintStatistics writes SCIP's statistics to the log.
func (s *SCIP) PrintStatistics() error {
	return s.run(func() C.Code { return C.dl_SCIPprintStatistics(s.c, nil) })
}

// toSCIP and fromSCIP translate infinity.
func (s *SCIP) toSCIP(value float64) C.double {
	if math.Abs(value) < 1e10 { // the least that numerics/infinity allows
		return C.double(value)
	}
	infinity := C.dl_SCIPinfinity(s.c)
	return max(-infinity, min(infinity, C.double(value)))
}

func (s *SCIP) fromSCIP(value C.double) float64 {
	if math.Abs(float64(value)) >= 1e10 && math.Abs(float64(value)) >= float64(C.dl_SCIPinfinity(s.c)) {
		return math.Inf(int(math.Copysign(1, float64(value))))
	}
	return float64(value)
}

// HasReader reports whether some reader takes files with this extension.
func (s *SCIP) HasReader(extension string) bool {
	for _, reader := range unsafe.Slice(C.dl_SCIPgetReaders(s.c), C.dl_SCIPgetNReaders(s.c)) {
		if C.dl_SCIPreaderCanRead(reader) != 0 && C.GoString(C.dl_SCIPreaderGetExtension(reader)) == extension {
			return true
		}
	}
	return false
}
