package process

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

// Run is a started command.
type Run struct{ cmd *exec.Cmd }

// Start holds the calling thread until [Run.Release], since that thread is what the kernel watches.
func Start(cmd *exec.Cmd) (*Run, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread()
	if err := cmd.Start(); err != nil {
		runtime.UnlockOSThread()
		return nil, err
	}
	return &Run{cmd}, nil
}

// Release is for when the command has ended.
func (r *Run) Release() { runtime.UnlockOSThread() }

// ResidentBytes is 0 if it is not known.
func (r *Run) ResidentBytes() float64 {
	var size, pages float64
	statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", r.cmd.Process.Pid))
	_, _ = fmt.Sscan(string(statm), &size, &pages) // an ended command has none
	return pages * float64(os.Getpagesize())
}

// PeakBytes is for when the command has ended.
func (r *Run) PeakBytes() float64 {
	if r.cmd.ProcessState == nil {
		return 0
	}
	return 1024 * float64(r.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
}
