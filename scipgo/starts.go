package scipgo

// #include "bridge.h"
import "C"

// WatchStarts shows each start as the working copy is built, before SCIP judges it. The name is a plugin's.
func (s *SCIP) WatchStarts(name string, see func(Sol) error) error {
	return check(C.includeStartWatcher(s.c, cText(name), s.register(see)))
}

//export scipgoStart
func scipgoStart(handle C.uintptr_t, sol *C.SCIP_SOL) C.Code {
	return callback(handle, func(_ *SCIP, see func(Sol) error) error { return see(Sol{sol}) })
}
