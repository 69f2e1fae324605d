package sepa_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
)

// completer is kept from model to model, since creating a SCIP takes longer than a completion.
var completer = sync.OnceValue(func() *scipgo.SCIP {
	s := must(scipgo.New())
	s.SetQuiet(true)
	must(sepa.Include(s))
	if err := configure(s, []string{"limits/totalnodes=200", "heuristics/subnlp/freq=-1", "heuristics/multistart/freq=-1"}); err != nil {
		panic(err)
	}
	return s
})

// completeOptimum has a value for each variable, in SCIP's order. A solve finds those that the oracle leaves open.
// It is nil if there is no optimum, or if that solve does not reach the oracle's value.
func (tr trial) completeOptimum() []float64 {
	if tr.best == nil {
		return nil
	}
	s := completer()
	err := files.WithTemporary("model.cip", tr.text, func(path string) error { return s.Read(path, "") })
	for column, value := range tr.best {
		if v, _ := s.FindVar(fmt.Sprint("x", column)); !math.IsNaN(value) {
			err = errors.Join(err, s.SetBounds(v, value, value))
		}
	}
	for _, row := range tr.lazy {
		err = errors.Join(err, s.AddLinear("lazy", -inf, formOf(s, row), row.rhs))
	}
	if errors.Join(err, s.Solve(context.Background())) != nil {
		return nil
	}
	sol, isFound := s.BestSol()
	if !isFound || math.Abs(s.Objective(sol)-tr.optimum) > tr.tolerance/4 {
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
