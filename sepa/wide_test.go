package sepa_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/scipcc/scipcc/scipgo"
)

// solve says how the answer of a SCIP with its options set is wrong, and frees it. A solve
// that stays open is wrong only if its bounds are.
func (w *wide) solve(t *testing.T, s *scipgo.SCIP, optimum float64) (problem string, isOpen bool) {
	t.Helper()
	// SCIP 10.0.2 can relax a product of binaries wrongly.
	apply(t, s, []string{"limits/time=1", "limits/totalnodes=600", "constraints/nonlinear/reformbinprods=FALSE"})
	s.SetQuiet(*modelCount > 1)
	read(t, s, w.cip(), "cip")
	addLazyRows(t, s, w.lazy)
	if err := s.Solve(context.Background()); err != nil {
		return err.Error(), false // SCIP may crash if it is freed after an error
	}
	defer s.Free()
	status, p := s.Status(), s.Progress()
	tolerance := 1e-5 * max(1, math.Abs(optimum), w.size, w.objectiveScale)
	if math.IsInf(optimum, -1) {
		tolerance = 0
	}
	switch isOpen = status == scipgo.TimeLimit || status == scipgo.NodeLimit || status == scipgo.Interrupted || status == scipgo.Unknown; {
	case isOpen && p.Primal <= optimum+tolerance && p.Dual >= optimum-tolerance:
	case math.IsInf(optimum, -1) && (status == scipgo.Infeasible || status == scipgo.InfeasibleOrUnbounded):
	case status != scipgo.Optimal || !(math.Abs(p.Primal-optimum) <= tolerance):
		return fmt.Sprintf("%v at %.12g with the bound %.12g, want %.12g", status, p.Primal, p.Dual, optimum), isOpen
	default:
		best, _ := s.BestSol()
		if feasible, err := s.CheckOriginal(best); err != nil || !feasible && !w.isBeyondCheck {
			return fmt.Sprintf("the solution fails the check of the original problem (%v)", err), false
		}
	}
	return "", isOpen
}

func TestModelsThatBreakEveryAssumptionAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	shared, open, abandoned := 0, 0, 0
	for seed := *firstSeed; seed < *firstSeed+uint64(*modelCount); seed++ {
		w := newWide(seed)
		optimum, common := w.enumerate(), w.drawOptions(scipOptions)
		options := slices.Concat(common, w.drawOptions(ourOptions), strings.Fields(*extraOptions))
		s, _ := newSCIP(t, options...)
		watchdog := time.AfterFunc(time.Minute, func() { panic(fmt.Sprintf("seed %d ignores its limits", seed)) })
		problem, isOpen := w.solve(t, s, optimum)
		watchdog.Stop()
		if isOpen {
			open++
		}
		if problem == "" {
			continue
		}
		plain := must(scipgo.New())
		plain.SetQuiet(true)
		apply(t, plain, append(common, slices.DeleteFunc(strings.Fields(*extraOptions), func(option string) bool { return strings.Contains(option, "concave") })...))
		if its, _ := w.solve(t, plain, optimum); its != "" {
			shared++
			t.Logf("seed %d: %s; SCIP default fails too: %s\n%v", seed, problem, its, options)
		} else if strings.Contains(problem, " in LP ") {
			abandoned++
			t.Logf("seed %d: the LP solver gave up: %s\n%v", seed, problem, options)
		} else {
			t.Errorf("seed %d: %s\n%q\n%v", seed, problem, w.features, options)
		}
		if *modelCount == 1 {
			t.Logf("lazy rows %v\n%s", w.lazy, w.cip())
		}
	}
	t.Logf("%d models: %d stayed open with valid bounds, and SCIP default shares %d failures", *modelCount, open, shared)
	if abandoned > *modelCount/5000 {
		t.Errorf("the LP solver gave up on %d, which SCIP default solves", abandoned)
	}
	if open > 2+*modelCount/50 {
		t.Error("too many stayed open")
	}
}
