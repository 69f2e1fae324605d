package memory

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
)

// HeldByGo is the bytes that Go's runtime has from the system, garbage included.
func HeldByGo() int {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// Collect gives Go's garbage back to the system.
func Collect() { debug.FreeOSMemory() }

// CollectOften keeps the garbage small, unless the user has set GOGC. The heap is mostly large arrays without pointers, so that is cheap.
// It is for a program that has Go's runtime to itself.
func CollectOften() {
	const percent = 40
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}
