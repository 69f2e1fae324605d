// Package memory says how much of it this process can have, and how much Go holds.
package memory

import (
	"math"
	"os"
	"strconv"
	"strings"

	system "github.com/pbnjay/memory"
)

// Limit is the least of the machine's memory, a container's and the process's own limits, in bytes.
func Limit() int64 {
	limit := min(processLimit(), containerLimit(), math.MaxInt64)
	if total := system.TotalMemory(); total > 0 {
		limit = min(limit, total)
	}
	return int64(limit)
}

func containerLimit() uint64 {
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path) // no file is no limit
		if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
			return limit
		}
	}
	return math.MaxUint64
}
