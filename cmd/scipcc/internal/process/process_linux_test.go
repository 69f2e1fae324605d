package process

import (
	"errors"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestTheMemoryOfACommandIsKnownWhileItRunsAndAfter(t *testing.T) {
	cmd := exec.Command("cat")
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	run, err := Start(cmd)
	if err := errors.Join(inErr, outErr, err); err != nil {
		t.Fatal(err)
	}
	defer run.Release()
	// Its echo shows that it runs.
	_, writeErr := in.Write([]byte{1})
	_, readErr := out.Read([]byte{0})
	resident, early := run.ResidentBytes(), run.PeakBytes()
	if err := errors.Join(writeErr, readErr, in.Close(), cmd.Wait()); err != nil || resident == 0 || early != 0 || run.PeakBytes() == 0 || run.ResidentBytes() != 0 {
		t.Errorf("%v bytes were resident, and %v at the peak (%v)", resident, run.PeakBytes(), err)
	}
}

func TestAMissingCommandIsAnError(t *testing.T) {
	if _, err := Start(exec.Command(filepath.Join(t.TempDir(), "missing"))); err == nil {
		t.Error("it has started")
	}
}
