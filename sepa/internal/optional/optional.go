// Package optional runs work that a solve can do without, such as a reformulation or a method, so that a panic in it, or a limit, ends only that work.
package optional

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// Panic is the error for work that has panicked.
type Panic struct {
	Cause any
	Place string // the file and line, for a bug report
}

func (p *Panic) Error() string { return fmt.Sprintf("%v, at %s", p.Cause, p.Place) }

// Run returns the work's own error, or a [Panic].
func Run(work func() error) (err error) {
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case abandoned{}:
			panic(cause) // on its way to the checkpoint
		default:
			err = placed(cause)
		}
	}()
	return work()
}

// placed must be called by the deferred function that has recovered.
func placed(cause any) *Panic {
	if known, isPlaced := cause.(*Panic); isPlaced {
		return known
	}
	return &Panic{Cause: cause, Place: placeOfPanic()}
}

func placeOfPanic() string {
	const own = 4 // frames: runtime.Callers, this function, placed and the deferred one
	var counters [16]uintptr
	frames := runtime.CallersFrames(counters[:runtime.Callers(own, counters[:])])
	for {
		frame, hasMore := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") || !hasMore {
			folder, file := path.Split(frame.File)
			return fmt.Sprintf("%s/%s:%d", path.Base(folder), file, frame.Line)
		}
	}
}
