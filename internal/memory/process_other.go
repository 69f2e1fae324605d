//go:build !unix

package memory

import "math"

func processLimit() uint64 { return math.MaxUint64 }
