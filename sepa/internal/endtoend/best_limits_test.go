package endtoend

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// listEndlessly asks for 100,000 plans of an easy model, so that SCIP has no need to look at its limits.
func listEndlessly(ctx context.Context, t *testing.T, options ...string) (plans int, status scipgo.Status) {
	t.Helper()
	s, _ := newSCIP(t, options...)
	defer s.Free()
	read(t, s, generate.Model("[integer] <x>: obj=1, original bounds=[0,+inf]", "[linear] <cap>: <x> <= 100000;"), "cip")
	solutions, status, err := sepa.BestSolutions(ctx, s, 100_000)
	ok(t, err)
	for rank, solution := range solutions {
		if solution.Objective != float64(100_000-rank) {
			t.Fatalf("plan %d is worth %v", rank, solution.Objective)
		}
	}
	return len(solutions), status
}

func TestAListOfEasySolvesEndsAtTheTimeLimit(t *testing.T) {
	t.Parallel()
	if plans, status := listEndlessly(context.Background(), t, "limits/time=0"); status != scipgo.TimeLimit || plans > 0 {
		t.Errorf("%v with %d plans, in no time", status, plans)
	}
	if plans, status := listEndlessly(context.Background(), t, "limits/time=0.2"); status != scipgo.TimeLimit {
		t.Errorf("%v with %d plans", status, plans)
	}
}

func TestAListOfEasySolvesEndsWithItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if plans, status := listEndlessly(ctx, t); status != scipgo.Interrupted || plans > 0 {
		t.Errorf("%v with %d plans", status, plans)
	}
}

// It is not parallel, since the signal goes to the whole process.
func TestCtrlCEndsAListAndIsThenTheHostsAgain(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot send itself Ctrl-C")
	}
	hosts := make(chan os.Signal, 1)
	signal.Notify(hosts, os.Interrupt)
	defer signal.Stop(hosts)
	self := must(os.FindProcess(os.Getpid()))
	press := func() { ok(t, self.Signal(os.Interrupt)) }

	defer time.AfterFunc(time.Second, press).Stop()
	if plans, status := listEndlessly(context.Background(), t, "misc/catchctrlc=TRUE", "limits/time=20"); status != scipgo.Interrupted || len(hosts) > 0 {
		t.Fatalf("%v with %d plans, and the host has had %d signals", status, plans, len(hosts))
	}
	press()
	select {
	case <-hosts:
	case <-time.After(20 * time.Second):
		t.Error("the host no longer gets the signal")
	}
}

// SCIP's tolerance is relative, so no constraint can tell these values from their neighbours.
func TestAPlanOfHugeValuesIsNotRepeated(t *testing.T) {
	t.Parallel()
	s, _ := newSCIP(t)
	defer s.Free()
	read(t, s, generate.Model("[integer] <x>: obj=1, original bounds=[0,+inf]", "[linear] <cap>: <x> <= 5000000;"), "cip")
	solutions, _, err := sepa.BestSolutions(context.Background(), s, 3)
	if len(solutions) != 1 || err == nil || !strings.Contains(err.Error(), "numerics/feastol") {
		t.Errorf("the plans are %v (%v)", solutions, err)
	}
	ok(t, s.SetParam("numerics/feastol", "1e-8"))
	if solutions, _, err = sepa.BestSolutions(context.Background(), s, 3); err != nil || len(solutions) != 3 || solutions[2].Objective != 4999998 {
		t.Errorf("under a finer tolerance the plans are %v (%v)", solutions, err)
	}
}
