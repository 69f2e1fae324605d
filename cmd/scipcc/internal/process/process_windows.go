package process

import (
	"errors"
	"os/exec"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Run is a started command.
type Run struct {
	job, process windows.Handle
	peak         uintptr
}

// Start puts the command in a job, which Windows ends when this program's handle to it is closed.
func Start(cmd *exec.Cmd) (*Run, error) {
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	r := &Run{}
	if err := r.adopt(uint32(cmd.Process.Pid)); err != nil {
		r.Release()
		return nil, errors.Join(err, cmd.Process.Kill(), cmd.Wait())
	}
	return r, nil
}

func (r *Run) adopt(id uint32) (err error) {
	const access = windows.PROCESS_QUERY_INFORMATION | windows.PROCESS_VM_READ | windows.PROCESS_SET_QUOTA | windows.PROCESS_TERMINATE
	r.process, err = windows.OpenProcess(access, false, id)
	if err != nil {
		return err
	}
	r.job, err = windows.CreateJobObject(nil, nil)
	if err != nil {
		return err
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err = windows.SetInformationJobObject(r.job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	_ = windows.AssignProcessToJobObject(r.job, r.process) // it may have ended already
	return err
}

// Release is for when the command has ended.
func (r *Run) Release() {
	_ = errors.Join(windows.CloseHandle(r.job), windows.CloseHandle(r.process)) // either may not be open
}

var getMemoryInfo = windows.NewLazySystemDLL("kernel32.dll").NewProc("K32GetProcessMemoryInfo")

// memoryCounters is PROCESS_MEMORY_COUNTERS.
type memoryCounters struct {
	size, _                    uint32
	peakWorkingSet, workingSet uintptr
	_                          [6]uintptr
}

// ResidentBytes is 0 if it is not known.
func (r *Run) ResidentBytes() float64 {
	var counters memoryCounters
	counters.size = uint32(unsafe.Sizeof(counters))
	_, _, _ = getMemoryInfo.Call(uintptr(r.process), uintptr(unsafe.Pointer(&counters)), uintptr(counters.size))
	r.peak = max(r.peak, counters.peakWorkingSet) // Wine forgets it when the command ends
	return float64(counters.workingSet)
}

// PeakBytes is for when the command has ended.
func (r *Run) PeakBytes() float64 {
	r.ResidentBytes()
	return float64(r.peak)
}
