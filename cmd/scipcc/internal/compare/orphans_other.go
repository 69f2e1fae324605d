//go:build !linux

package compare

import "os/exec"

// dieWithParent needs Linux. Elsewhere the run of a killed comparison ends at its time limit.
func dieWithParent(*exec.Cmd) (release func()) { return func() {} }
