package scipgo

// #include "bridge.h"
import "C"

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"unsafe"
)

// Code is a SCIP return code other than success. Use errors.Is to test for one.
type Code int

// The return codes that callers may want to tell apart.
const (
	ErrRead             Code = C.kREADERROR
	ErrNoFile           Code = C.kNOFILE
	ErrInvalidCall      Code = C.kINVALIDCALL
	ErrPluginNotFound   Code = C.kPLUGINNOTFOUND
	ErrUnknownParameter Code = C.kPARAMETERUNKNOWN
	ErrParameterValue   Code = C.kPARAMETERWRONGVAL
)

var codeTexts = map[Code]string{
	C.kERROR: "SCIP failed", C.kNOMEMORY: "out of memory", ErrRead: "read error", C.kWRITEERROR: "write error",
	ErrNoFile: "file not found", C.kFILECREATEERROR: "cannot create the file", C.kLPERROR: "the LP solver failed",
	C.kNOPROBLEM: "no problem exists", ErrInvalidCall: "the call is not allowed in this stage",
	C.kINVALIDDATA: "invalid data", ErrPluginNotFound: "a required plugin was not found",
	ErrUnknownParameter: "unknown parameter", C.kPARAMETERWRONGTYPE: "the parameter has another type",
	ErrParameterValue: "invalid parameter value",
}

func (c Code) Error() string {
	if text, ok := codeTexts[c]; ok {
		return text
	}
	return fmt.Sprintf("SCIP return code %d", int(c))
}

func check(code C.Code) error {
	if code == C.kOKAY {
		return nil
	}
	return Code(code)
}

// explained is a return code with the message that SCIP printed for it.
type explained struct {
	Code
	message string
}

func (e explained) Error() string { return e.message }
func (e explained) Unwrap() error { return e.Code }

var (
	sourcePosition = regexp.MustCompile(`\[[\w./\\:-]+:\d+\] ERROR: `)
	callTrace      = regexp.MustCompile(`^Error <-?\d+> in function call`)
)

// run makes a top-level call into SCIP. Its error is that of the first callback
// which failed, or else the return code with what SCIP printed.
func (s *SCIP) run(call func() C.Code) error {
	runtime.LockOSThread() // the capture is per thread
	defer runtime.UnlockOSThread()
	s.failure.Store(nil)
	defer s.inRun.Store(s.inRun.Swap(true))
	C.startCapture()
	code := call()
	printed := takeString(C.endCapture())
	C.flushOutput()
	if code == C.kOKAY {
		return nil
	}
	if failure := s.failure.Load(); failure != nil {
		return *failure
	}
	var lines []string
	for line := range strings.Lines(sourcePosition.ReplaceAllString(printed, "")) {
		line = strings.TrimSpace(line)
		if line != "" && !callTrace.MatchString(line) && !slices.Contains(lines, line) {
			lines = append(lines, shorten(line))
		}
	}
	if len(lines) == 0 {
		return Code(code)
	}
	return explained{Code(code), strings.Join(lines[:min(len(lines), 4)], "; ")}
}

// noteFailure keeps the first error. Concurrent workers may report theirs at once.
func (s *SCIP) noteFailure(err error) { s.failure.CompareAndSwap(nil, &err) }

// shorten bounds a line of SCIP's, which may quote a whole constraint or binary junk.
func shorten(line string) string {
	const limit = 200
	if len(line) > limit {
		line = line[:limit] + "..."
	}
	return strings.Map(func(r rune) rune {
		if r < ' ' {
			return ' '
		}
		return r
	}, strings.ToValidUTF8(line, "?"))
}

// takeString frees a C string and returns its copy.
func takeString(text *C.char) string {
	defer C.free(unsafe.Pointer(text))
	return C.GoString(text)
}

// cText is a C string in Go memory. It serves for arguments that SCIP copies.
func cText(text string) *C.char {
	return (*C.char)(unsafe.Pointer(unsafe.StringData(text + "\x00")))
}

func cBool(value bool) C.Bool {
	if value {
		return 1
	}
	return 0
}

// first points at a slice's elements, as the C type T of the same size.
func first[T, E any](slice []E) *T { return (*T)(unsafe.Pointer(unsafe.SliceData(slice))) }

// view is a C array as a slice of the Go type T of the same size.
func view[T, E any](array *E, n C.int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(array)), int(n))
}
