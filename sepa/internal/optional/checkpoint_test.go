package optional

import (
	"errors"
	"strings"
	"testing"
)

func alwaysStopped() bool { return true }

func TestWorkThatIsAlwaysStoppedGetsThroughInTheEnd(t *testing.T) {
	const steps = 100
	var checkpoint Checkpoint
	var reached []int
	for isDone := false; !isDone && len(reached) < steps; {
		step := 0
		isDone = checkpoint.Run(alwaysStopped, func() {
			_ = Run(func() error { // the stop passes through
				for ; step < steps; step++ {
					checkpoint.Pass(pollEvery)
				}
				return nil
			})
		})
		reached = append(reached, step)
	}
	if reached[0] != 0 || len(reached) > 8 || reached[len(reached)-1] != steps {
		t.Errorf("the attempts got as far as %v", reached)
	}
	checkpoint.Pass(steps * pollEvery) // outside of Run it must return
}

func TestAPanicPassesACheckpointWithItsPlace(t *testing.T) {
	var checkpoint Checkpoint
	err := Run(func() error {
		checkpoint.Run(alwaysStopped, func() { panic("a fault") })
		return nil
	})
	if !errors.As(err, new(*Panic)) || !strings.HasPrefix(err.Error(), "a fault, at optional/checkpoint_test.go:") {
		t.Errorf("got %v", err)
	}
}
