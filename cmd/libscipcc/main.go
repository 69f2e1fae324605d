// Command libscipcc is the plugin as a C shared library; scipcc.h declares it.
// Build it with -buildmode=c-shared.
package main

import "C"

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"unsafe"

	"github.com/scipcc/scipcc/internal/memory"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

func main() {}

func init() { memory.CollectOften() }

// guarded turns a panic into an error, since none may reach the host.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return work()
}

func attached(pointer unsafe.Pointer, work func(*scipgo.SCIP) error) error {
	if pointer == nil {
		return errors.New("the SCIP pointer is NULL")
	}
	return guarded(func() error {
		s, err := scipgo.Attach(pointer)
		if err != nil {
			return err
		}
		return work(s)
	})
}

// withSCIP reports whether work succeeded, and else prints why.
func withSCIP(pointer unsafe.Pointer, work func(*scipgo.SCIP) error) (ok bool) {
	err := attached(pointer, work)
	if err != nil {
		fmt.Fprintln(os.Stderr, "scipcc:", err)
	}
	return err == nil
}

//export scipccInclude
func scipccInclude(pointer unsafe.Pointer) C.int {
	const scipOkay, scipError = 1, 0
	if withSCIP(pointer, func(s *scipgo.SCIP) error {
		_, err := sepa.Include(s)
		return err
	}) {
		return scipOkay
	}
	return scipError
}

//export scipccStatistics
func scipccStatistics(pointer unsafe.Pointer, buffer *C.char, size C.int) C.int {
	var text []byte
	if !withSCIP(pointer, func(s *scipgo.SCIP) (err error) {
		if plugin, ok := sepa.Find(s); ok {
			text, err = json.Marshal(struct {
				sepa.Statistics
				sepa.Course
			}{plugin.Statistics(), sepa.CourseOf(s)})
		}
		return err
	}) || text == nil {
		return -1
	}
	if buffer != nil && size > 0 {
		out := unsafe.Slice((*byte)(unsafe.Pointer(buffer)), size)
		out[copy(out[:size-1], text)] = 0
	}
	return C.int(len(text))
}
