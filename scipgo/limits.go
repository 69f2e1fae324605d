package scipgo

// #include "bridge.h"
import "C"

import "math"

// InheritLimits gives s what is left of the parent's time and memory.
func (s *SCIP) InheritLimits(parent *SCIP) error { return check(C.dl_SCIPcopyLimits(parent.c, s.c)) }

// InheritParams gives s the values of all the parameters that it shares with the parent.
func (s *SCIP) InheritParams(parent *SCIP) error {
	return check(C.dl_SCIPcopyParamSettings(parent.c, s.c))
}

const (
	megabyte  = 1 << 20
	blockSize = megabyte // of the ballast
)

// MemoryLimit is limits/memory in bytes, or the largest int if there is none.
func (s *SCIP) MemoryLimit() int {
	const unlimited = 1e12
	if limit := s.RealParam("limits/memory"); limit < unlimited {
		return int(limit * megabyte)
	}
	return math.MaxInt
}

// CountMemory makes that many bytes, held elsewhere, count toward limits/memory in
// place of the last call's. Set it back to 0 before the SCIP is freed.
func (s *SCIP) CountMemory(bytes int) {
	if s.MemoryLimit() == math.MaxInt {
		bytes = 0
	}
	memory, here := C.dl_SCIPblkmem(s.c), cText("scipgo")
	for len(s.ballast) > bytes/blockSize {
		block := s.ballast[len(s.ballast)-1]
		s.ballast = s.ballast[:len(s.ballast)-1]
		C.dl_BMSfreeBlockMemory_call(memory, &block, blockSize, here, 0)
	}
	for len(s.ballast) < bytes/blockSize {
		block := C.dl_BMSallocBlockMemory_call(memory, blockSize, here, 0)
		if block == nil {
			return
		}
		s.ballast = append(s.ballast, block)
	}
}

// MemoryUsed is the bytes that count toward limits/memory.
func (s *SCIP) MemoryUsed() int { return int(C.dl_SCIPgetMemUsed(s.c)) }

// MemoryCounted is the part of [SCIP.MemoryUsed] that comes from [SCIP.CountMemory].
func (s *SCIP) MemoryCounted() int { return len(s.ballast) * blockSize }
