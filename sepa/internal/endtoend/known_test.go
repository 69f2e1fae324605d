package endtoend

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// completer is kept from model to model, since creating a SCIP takes longer than a completion.
var completer = sync.OnceValue(func() *scipgo.SCIP {
	s := must(scipgo.New())
	s.SetQuiet(true)
	must(sepa.Include(s))
	// With the integers fixed, SCIP's nonlinear handler gets the terms. Its finer LP tolerances would make SoPlex print.
	options := []string{"limits/totalnodes=200", "heuristics/subnlp/freq=-1", "heuristics/multistart/freq=-1", "constraints/nonlinear/tightenlpfeastol=FALSE"}
	if err := configure(s, options); err != nil {
		panic(err)
	}
	return s
})

// completerInUse lets parallel tests take turns.
var completerInUse sync.Mutex

// completeOptimum has a value for each variable, in SCIP's order. A solve finds those that the oracle leaves open.
// It is nil if there is no optimum, or if no such solve reaches the oracle's value.
func completeOptimum(tr generate.Trial) []float64 {
	if tr.Best == nil {
		return nil
	}
	// The plugin's values are the more exact. SCIP's own are for where the plugin is at fault.
	if values := completeWith(tr, "constraints/concave/detect=TRUE"); values != nil {
		return values
	}
	return completeWith(tr, "constraints/concave/detect=FALSE")
}

func completeWith(tr generate.Trial, option string) []float64 {
	completerInUse.Lock()
	defer completerInUse.Unlock()
	s := completer()
	err := errors.Join(configure(s, []string{option}), files.WithTemporary("model.cip", tr.Text, func(path string) error { return s.Read(path, "") }))
	for column, value := range tr.Best {
		if v, _ := s.FindVar(fmt.Sprint("x", column)); !math.IsNaN(value) {
			err = errors.Join(err, s.SetBounds(v, value, value))
		}
	}
	for _, row := range tr.Lazy {
		err = errors.Join(err, s.AddLinear("lazy", -generate.Inf, formOf(s, row), row.RHS))
	}
	if errors.Join(err, s.Solve(context.Background())) != nil {
		return nil
	}
	sol, isFound := s.BestSol()
	if !isFound || math.Abs(s.Objective(sol)-tr.Optimum) > tr.Tolerance/4 {
		return nil
	}
	if isFeasible, err := s.CheckOriginal(sol); err != nil || !isFeasible && !tr.IsBeyondCheck {
		return nil
	}
	vars := s.OriginalVars()
	values := make([]float64, len(vars))
	if s.Values(sol, vars, values) != nil {
		return nil
	}
	return values
}

// solveAgainst has each step checked against a solution, unless that is nil.
func solveAgainst(s *scipgo.SCIP, values []float64) error {
	if values == nil {
		return s.Solve(context.Background())
	}
	var text strings.Builder
	for i, v := range s.OriginalVars() {
		fmt.Fprintln(&text, v.Name(), values[i])
	}
	return files.WithTemporary("known.sol", text.String(), func(path string) error {
		return errors.Join(s.SetParam("constraints/concave/debugsol", path), s.Solve(context.Background()))
	})
}

// checkCoverage counts on how many of a soak's models the check has run.
type checkCoverage struct {
	feasible, checked int
	byKind            map[debugsol.Kind]int
}

func (c *checkCoverage) add(v verdict) {
	if c.byKind == nil {
		c.byKind = map[debugsol.Kind]int{}
	}
	if v.HasOptimum {
		c.feasible++
	}
	if len(v.Checked) > 0 {
		c.checked++
	}
	for kind := range v.Checked {
		c.byKind[kind]++
	}
}

// require allows for the few optima that are known only to a tolerance too wide for the check.
func (c *checkCoverage) require(t *testing.T) {
	t.Helper()
	const few = 20 // models, of which a share says nothing
	t.Logf("%d of %d optima were followed; models with a step of each kind: %v", c.checked, c.feasible, c.byKind)
	if c.feasible >= few && 10*c.checked < 8*c.feasible {
		t.Error("too few solves were checked against their optimum")
	}
}

// solveAgainstText returns the SCIP too, which is freed with the test.
func solveAgainstText(t *testing.T, cip, solution string) (*scipgo.SCIP, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "known.sol")
	ok(t, os.WriteFile(path, []byte(solution), 0o600))
	s, _ := newSCIP(t, "constraints/concave/debugsol="+path)
	t.Cleanup(func() { ok(t, s.Free()) })
	read(t, s, cip, "cip")
	return s, s.Solve(context.Background())
}

// An equation that holds wherever a switch and its amounts agree lets its multiplier grow without limit.
func TestAHugeMultiplierLeavesThePerspectiveBoundValid(t *testing.T) {
	t.Parallel()
	s, err := solveAgainstText(t, fixture("cancelling-multiplier.cip"), fixture("cancelling-multiplier.sol"))
	if want := 7.31775562691; err != nil || math.Abs(s.Progress().Primal-want) > 1e-6 {
		t.Errorf("%v at %v, want %v", err, s.Progress().Primal, want)
	}
}

func TestTheCheckSaysWhatIsWrongWithItsSolution(t *testing.T) {
	t.Parallel()
	cip := generate.Model(declare("integer x -0.3 0 9", "integer y -0.4 0 9", freeT), "[nonlinear] <c>: (<x>+3*<y>)^0.5-<t> >= 0;\n[linear] <d>: <x> +<y> <= 5;")
	for solution, cause := range map[string]string{
		"x 1\ny 1\nt 2.5": "recognition loses the known solution",
		"x 3\ny 3\nt 0":   "the model as it was given loses the known solution",
		"x 1\nw 2":        `known.sol:2: the model has no variable "w"`,
	} {
		if _, err := solveAgainstText(t, cip, solution); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives %v", solution, err)
		}
	}
	for _, solution := range []string{fmt.Sprint("y 5\nt ", math.Sqrt(15)), "x 1\ny 1\nt 2"} { // the optimum, and a worse one
		if s, err := solveAgainstText(t, cip, solution); err != nil || math.Abs(s.Progress().Primal-(math.Sqrt(15)-2)) > 1e-9 {
			t.Errorf("%q gives %v at %v", solution, err, s.Progress().Primal)
		}
	}
}

func TestTheCheckDoesNotChangeASolve(t *testing.T) {
	t.Parallel()
	for seed := range uint64(40) {
		a, tr := assignment{}, generate.SmallTrial(seed)
		var courses [2]string
		for i, known := range [2][]float64{nil, completeOptimum(tr)} {
			s := must(a.load(tr, nil))
			ok(t, solveAgainst(s, known))
			courses[i] = fmt.Sprint(s.Status(), s.Progress().Primal, s.Nodes(), s.LPIterations(), sepa.CourseOf(s).Methods["concavetree"].Nodes)
			ok(t, s.Free())
		}
		if courses[0] != courses[1] {
			t.Errorf("seed %d: %s without the check, and %s with it", seed, courses[0], courses[1])
		}
	}
}
