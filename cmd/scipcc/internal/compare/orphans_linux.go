package compare

import (
	"os/exec"
	"runtime"
	"syscall"
)

// dieWithParent keeps a run from going on for its whole time limit after the comparison is killed.
// The kernel watches the thread that starts the command, which is held until the returned function is called.
func dieWithParent(cmd *exec.Cmd) (release func()) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread()
	return runtime.UnlockOSThread
}
