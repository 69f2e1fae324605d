package process

import (
	"os/exec"
	"syscall"
)

// Run is a started command.
type Run struct{ cmd *exec.Cmd }

// Start cannot tie the command to this program on macOS, where it ends at its own time limit.
func Start(cmd *exec.Cmd) (*Run, error) { return &Run{cmd}, cmd.Start() }

// Release is for when the command has ended.
func (r *Run) Release() {}

// ResidentBytes is not known.
func (r *Run) ResidentBytes() float64 { return 0 }

// PeakBytes is for when the command has ended.
func (r *Run) PeakBytes() float64 {
	if r.cmd.ProcessState == nil {
		return 0
	}
	return float64(r.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
}
