package endtoend

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// startedNL maximises w + extra under w <= sqrt(x + 3y), from the start x = y = 1. extra is an expression in both variables, or a constant.
func startedNL(extra string, isConstant bool, leastW float64) string {
	counts := " 1 1\n 0 0\n 2 2 2\n 0 0 0 1\n 0 0 2 0 0\n"
	if isConstant {
		counts = " 1 0\n 0 0\n 2 0 0\n 0 0 0 1\n 0 0 0 2 0\n"
	}
	return "g3 1 1 0\n 3 1 1 0 0\n" + counts + " 3 1\n 0 0\n 0 0 0 0 0\n" +
		"C0\no39\no0\nv0\no2\nn3\nv1\nO0 1\n" + extra + "\nx2\n0 1\n1 1\nr\n2 0\n" +
		fmt.Sprintf("b\n0 0 3\n0 0 3\n0 %g 9\n", leastW) + "k2\n1\n2\nJ0 3\n0 0\n1 0\n2 -1\nG0 1\n2 1\n"
}

// isStored reports whether presolving leaves a solution with that objective.
func isStored(ctx context.Context, t *testing.T, s *scipgo.SCIP, objective float64) bool {
	t.Helper()
	ok(t, s.Presolve(ctx))
	return slices.ContainsFunc(s.Solutions(), func(sol scipgo.Sol) bool { return math.Abs(s.Objective(sol)-objective) < 1e-6 })
}

func TestTheStartOfAnNLFileIsCompleted(t *testing.T) {
	t.Parallel()
	const root = "o39\no0\nn1\no0\nv0\nv1" // sqrt(1 + x + y)
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"plain":                         {startedNL("n0", true, 0), 2},
		"a constant":                    {startedNL("n7", true, 0), 9},
		"a lower bound":                 {startedNL("n0", true, 0.5), 2},
		"a nonlinear objective":         {startedNL(root, false, 0), 2 + math.Sqrt(3)},
		"a nonlinear one, with a bound": {startedNL(root, false, 0.5), 2 + math.Sqrt(3)},
	} {
		s, _ := newSCIP(t)
		read(t, s, c.text, "nl")
		if !isStored(context.Background(), t, s, c.want) {
			t.Errorf("%s: no solution is worth %v", name, c.want)
		}
		ok(t, s.Free())
	}
}

// newStarted has the start x = y = 1, which is worth 2 + sqrt(3) once it is completed.
func newStarted(t *testing.T, w float64, options ...string) *scipgo.SCIP {
	t.Helper()
	s, _ := newSCIP(t, options...)
	read(t, s, generate.Model(threeIntegers+"\n[continuous] <u>: obj=1, original bounds=[1,9]",
		"[nonlinear] <f>: (<x>+3*<y>+<v>)^0.5-<w> >= 0;\n[nonlinear] <g>: (1+<x>+<y>)^0.5-<u> >= 0;"), "cip")
	ok(t, s.AddStart(varsNamed(t, s, "x", "y", "w"), []float64{1, 1, w}))
	return s
}

func TestOnlyAStartThatLeavesTheOthersOutIsCompletedAndOnlyWithinTheLimits(t *testing.T) {
	t.Parallel()
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for name, c := range map[string]struct {
		ctx         context.Context
		w           float64
		options     []string
		isCompleted bool
	}{
		"left out":    {context.Background(), 0, nil, true},
		"given":       {context.Background(), 1.5, nil, false},
		"out of time": {context.Background(), 0, []string{"limits/time=0"}, false},
		"interrupted": {cancelled, 0, nil, false},
	} {
		s := newStarted(t, c.w, c.options...)
		if isCompleted := isStored(c.ctx, t, s, 2+math.Sqrt(3)); isCompleted != c.isCompleted {
			t.Errorf("%s: completed is %v", name, isCompleted)
		}
		ok(t, s.Free())
	}
}

// Inspection transforms the problem, and SCIP drops the start then. The variables may change before the solve.
func TestAStartOutlastsAChangeOfTheModel(t *testing.T) {
	t.Parallel()
	s := newStarted(t, 0)
	defer s.Free()
	ok(t, s.Transform())
	ok(t, s.FreeTransform())
	must(s.AddVar("first", scipgo.Binary, 0, 1, -1))
	if !isStored(context.Background(), t, s, 2+math.Sqrt(3)) {
		t.Error("the start is lost")
	}
}
