package program

import "sync"

// InParallel runs work(0) on the calling goroutine and work(1) to work(threads-1)
// beside it. A panic in any of them is raised again in the caller, where the
// solver's callback can turn it into an error.
func InParallel(threads int, work func(thread int)) {
	if threads <= 1 {
		work(0)
		return
	}
	var group sync.WaitGroup
	causes := make([]any, threads)
	guarded := func(thread int) {
		defer func() { causes[thread] = recover() }()
		work(thread)
	}
	for thread := 1; thread < threads; thread++ {
		group.Go(func() { guarded(thread) })
	}
	guarded(0)
	group.Wait()
	for _, cause := range causes {
		if cause != nil {
			panic(cause)
		}
	}
}
