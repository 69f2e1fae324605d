package scipgo

// #include "bridge.h"
import "C"

// WatchRounds calls starts ahead of all presolvers in each round of presolving. The name is a plugin's.
func (s *SCIP) WatchRounds(name string, starts func() error) error {
	return check(C.includeRoundWatcher(s.c, cText(name), s.register(starts)))
}

//export scipgoRoundStarts
func scipgoRoundStarts(handle C.uintptr_t) C.Code {
	return callback(handle, func(_ *SCIP, starts func() error) error { return starts() })
}

// HasProbed reports that SCIP's probing has run in some round of presolving.
func (s *SCIP) HasProbed() bool {
	probing := C.dl_SCIPfindProp(s.c, cText("probing"))
	return probing != nil && C.dl_SCIPpropGetNPresolCalls(probing) > 0
}
