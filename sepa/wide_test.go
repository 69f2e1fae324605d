package sepa_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
)

// solve says how the answer of a SCIP with its options set differs from the optimum, and frees it.
func (w *wide) solve(t *testing.T, s *scipgo.SCIP, optimum float64) (problem string, isOpen bool) {
	t.Helper()
	defer s.Free()
	ok(t, s.SetParam("limits/time", "2"))
	ok(t, s.SetParam("constraints/nonlinear/reformbinprods", "FALSE")) // which relaxes products wrongly in SCIP 10.0.2
	read(t, s, w.cip(), "cip")
	addLazyRows(t, s, w.lazy)
	if err := s.Solve(context.Background()); err != nil {
		return err.Error(), false
	}
	status, p := s.Status(), s.Progress()
	tolerance := 1e-5 * max(1, math.Abs(optimum), w.size, w.objectiveScale)
	if !w.isScaled && !s.HasConss("nonlinear") {
		tolerance /= 5
	}
	switch isOpen = status == scipgo.TimeLimit || status == scipgo.Interrupted; {
	case math.IsInf(optimum, -1) && (status == scipgo.Infeasible || status == scipgo.InfeasibleOrUnbounded):
	case status != scipgo.Optimal || !(math.Abs(p.Primal-optimum) <= tolerance) || math.IsInf(optimum, -1):
		return fmt.Sprintf("%v at %.12g, want %.12g", status, p.Primal, optimum), isOpen
	default:
		best, _ := s.BestSol()
		if feasible, err := s.CheckOriginal(best); err != nil || !feasible && !w.isBeyondCheck {
			return fmt.Sprintf("the solution fails the check of the original problem (%v)", err), false
		}
	}
	return "", false
}

func TestModelsThatBreakEveryAssumptionAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	shared := 0
	for seed := *firstSeed; seed < *firstSeed+uint64(*modelCount); seed++ {
		w := newWide(seed)
		optimum, common := w.enumerate(), w.drawOptions(scipOptions)
		options := slices.Concat(common, w.drawOptions(ourOptions), strings.Fields(*extraOptions))
		s, _ := newSCIP(t, options...)
		problem, _ := w.solve(t, s, optimum)
		if problem == "" {
			continue
		}
		plain := must(scipgo.New())
		plain.SetQuiet(true)
		apply(t, plain, common)
		if its, isOpen := w.solve(t, plain, optimum); its != "" && (!isOpen || strings.HasPrefix(problem, string(scipgo.TimeLimit))) {
			shared++
			t.Logf("seed %d: %s; SCIP default fails too: %s\n%v", seed, problem, its, options)
		} else {
			t.Errorf("seed %d: %s\n%q\n%v", seed, problem, w.features, options)
		}
		if *modelCount == 1 {
			t.Logf("lazy rows %v\n%s", w.lazy, w.cip())
		}
	}
	t.Logf("%d models, and %d failures that SCIP default shares", *modelCount, shared)
}
