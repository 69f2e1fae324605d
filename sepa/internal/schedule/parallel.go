package schedule

import (
	"sync"
	"sync/atomic"
)

// InParallel calls work for each i below n, on up to that many threads. Thread 0
// is the calling goroutine. A panic in any of them is raised again in the caller,
// where the solver's callback can turn it into an error.
func InParallel(threads, n int, work func(thread, i int)) {
	threads = min(threads, n)
	if threads <= 1 {
		for i := range n {
			work(0, i)
		}
		return
	}
	var group sync.WaitGroup
	var next atomic.Int64
	causes := make([]any, threads)
	drain := func(thread int) {
		defer func() { causes[thread] = recover() }()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(thread, i)
		}
	}
	for thread := 1; thread < threads; thread++ {
		group.Go(func() { drain(thread) })
	}
	drain(0)
	group.Wait()
	for _, cause := range causes {
		if cause != nil {
			panic(cause)
		}
	}
}
