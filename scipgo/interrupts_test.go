package scipgo_test

import (
	"errors"
	"testing"
	"time"

	"github.com/scipcc/scipcc/scipgo"
)

func TestAnInterruptReachesASecondSolveThatIsUnderWay(t *testing.T) {
	s, err := scipgo.New()
	if err != nil {
		t.Fatal(err)
	}
	defer s.Free()
	s.SetQuiet(true)
	if err := errors.Join(s.CreateProblem("empty", true), s.Transform()); err != nil {
		t.Fatal(err)
	}
	ctx, stop := s.UntilInterrupted()
	defer stop()
	if ctx.Err() != nil {
		t.Fatal("the context has ended without an interrupt")
	}
	s.Interrupt()
	select {
	case <-ctx.Done():
	case <-time.After(20 * time.Second):
		t.Error("the context has outlasted the interrupt")
	}
}
