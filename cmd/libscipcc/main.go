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

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

func main() {}

// withSCIP reports whether work succeeded. No panic may reach the host.
func withSCIP(pointer unsafe.Pointer, work func(*scipgo.SCIP) error) (ok bool) {
	var err error
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		ok = err == nil
		if !ok {
			fmt.Fprintln(os.Stderr, "scipcc:", err)
		}
	}()
	if pointer == nil {
		err = errors.New("the SCIP pointer is NULL")
		return false
	}
	s, err := scipgo.Attach(pointer)
	if err == nil {
		err = work(s)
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
