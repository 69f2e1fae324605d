package scipgo

// #include "bridge.h"
import "C"

import (
	"context"
	"sync"
	"time"
)

// ctrlCCatchers counts the calls of [CatchCtrlC] that have not been stopped. They share one signal handler.
var ctrlCCatchers struct {
	sync.Mutex
	count int
}

// CatchCtrlC returns a context that Ctrl-C ends, and stop gives the signal back to the host. It stands in for
// misc/catchctrlc over a series of solves: SCIP misses a signal between two solves, and forgets one that comes as a solve ends.
// Package os/signal cannot serve, because it gives a C or Python host its handler back with other flags.
func CatchCtrlC(parent context.Context) (ctx context.Context, stop func()) {
	ctrlCCatchers.Lock()
	defer ctrlCCatchers.Unlock()
	before := C.ctrlCCount()
	if ctrlCCatchers.count == 0 {
		C.catchCtrlC()
	}
	ctrlCCatchers.count++
	ctx, stopPolling := cancelWhen(parent, func() bool { return C.ctrlCCount() != before })
	return ctx, func() {
		stopPolling()
		ctrlCCatchers.Lock()
		defer ctrlCCatchers.Unlock()
		ctrlCCatchers.count--
		if ctrlCCatchers.count == 0 {
			C.releaseCtrlC()
		}
	}
}

// UntilInterrupted returns a context that ends when the solve of s is interrupted. It is for a
// second solve within a callback of s, which must call stop before it returns.
func (s *SCIP) UntilInterrupted() (ctx context.Context, stop func()) {
	return cancelWhen(context.Background(), s.IsInterrupted)
}

// IsInterrupted reports an interrupt that the solve has not yet acted on. Unlike [SCIP.IsStopped], it may be asked as presolving starts.
func (s *SCIP) IsInterrupted() bool {
	return s.top().interrupted.Load() || C.dl_SCIPisSolveInterrupted(s.c) != 0
}

// cancelWhen polls isDue, from now until stop has returned.
func cancelWhen(parent context.Context, isDue func() bool) (ctx context.Context, stop func()) {
	const period = 5 * time.Millisecond
	ctx, cancel := context.WithCancel(parent)
	if isDue() {
		cancel()
	}
	var poller sync.WaitGroup
	poller.Go(func() {
		defer cancel()
		for ctx.Err() == nil && !isDue() {
			select {
			case <-ctx.Done():
			case <-time.After(period):
			}
		}
	})
	return ctx, func() {
		cancel()
		poller.Wait()
	}
}
