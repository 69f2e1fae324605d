package simplex

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// A feasible point and duals with the same objective prove each other optimal.
func TestTheOptimumMeetsTheBoundOfItsDuals(t *testing.T) {
	const n = 5
	solved, infeasible := 0, 0
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		rows := make([]linear.Row, 1+rng.IntN(5))
		for r := range rows {
			for column := range int32(n) {
				rows[r].Add(column, float64(rng.IntN(7)-3))
			}
			rows[r].LHS = float64(rng.IntN(12) - 8)
			rows[r].RHS = rows[r].LHS + float64(rng.IntN(4))
		}
		profit := make([]float64, n+len(rows))
		for column := range n {
			profit[column] = float64(rng.IntN(9) - 4)
		}
		s := New(make([]float64, n), slices.Repeat([]float64{2}, n), rows)
		err := s.Maximise(profit)
		if errors.Is(err, ErrInfeasible) {
			infeasible++
			continue
		}
		solved++
		bound, reduced := 0.0, slices.Clone(profit[:n])
		for r, row := range rows {
			dual := s.ReducedProfit(n + r)
			bound += max(dual*row.LHS, dual*row.RHS)
			floats.AddScaled(reduced, -dual, row.Coefs)
			if !row.HoldsAt(s.X, 1e-9) {
				t.Fatalf("seed %d: %v breaks %v", seed, s.X, row)
			}
		}
		for _, gain := range reduced {
			bound += max(0, 2*gain)
		}
		if value := floats.Dot(profit, s.X); err != nil || math.Abs(value-bound) > 1e-9 || slices.Min(s.X[:n]) < -1e-9 || slices.Max(s.X[:n]) > 2+1e-9 {
			t.Fatalf("seed %d: %v at %v, and the duals allow %v (%v)", seed, value, s.X, bound, err)
		}
	}
	if solved < 200 || infeasible < 20 {
		t.Errorf("%d were solved and %d infeasible", solved, infeasible)
	}
}

func TestARayIsReported(t *testing.T) {
	s := New([]float64{0, 0}, []float64{math.Inf(1), math.Inf(1)}, []linear.Row{{Form: linear.Form{Index: []int32{0, 1}, Coefs: []float64{1, -1}}, RHS: 1}})
	if err := s.Maximise([]float64{1, 0, 0}); !errors.Is(err, ErrUnbounded) {
		t.Errorf("got %v", err)
	}
}

// Rows come one at a time. Small whole numbers make many ties.
func TestTheDualMethodEndsWithAProofOfItsAnswer(t *testing.T) {
	const n = 8
	var s Simplex
	solved, infeasible := 0, 0
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 2))
		draw := func() (coefs []float64) {
			for range n {
				coefs = append(coefs, float64(rng.IntN(7)-3))
			}
			return coefs
		}
		profit := draw()
		s.Restart(profit, make([]float64, n), slices.Repeat([]float64{2}, n))
		var rows [][]float64
		boundOf := func(profit, multipliers []float64) (bound float64) {
			reduced := slices.Clone(profit)
			for r, multiplier := range multipliers {
				bound += max(multiplier*s.Lower[n+r], multiplier*s.Upper[n+r])
				floats.AddScaled(reduced, -multiplier, rows[r])
			}
			for _, gain := range reduced {
				bound += max(0, 2*gain)
			}
			return bound
		}
		for range 8 {
			lhs := float64(rng.IntN(12) - 8)
			rows = append(rows, draw())
			s.AddRow(lhs, rows[len(rows)-1], lhs+float64(rng.IntN(6)))
			err := s.Reoptimise(math.Inf(-1))
			if errors.Is(err, ErrInfeasible) {
				infeasible++
				if bound := boundOf(make([]float64, n), s.Ray()); bound > -1e-9 {
					t.Fatalf("seed %d: the ray %v leaves room for %v", seed, s.Ray(), bound)
				}
				break
			}
			solved++
			x := s.X[:n]
			if value, bound := floats.Dot(profit, x), boundOf(profit, s.Duals(nil)); err != nil || math.Abs(value-bound) > 1e-8 || slices.Min(x) < -1e-8 || slices.Max(x) > 2+1e-8 {
				t.Fatalf("seed %d: %v at %v, and the duals allow %v (%v)", seed, value, x, bound, err)
			}
			for r, row := range rows {
				if activity := floats.Dot(row, x); activity < s.Lower[n+r]-1e-8 || activity > s.Upper[n+r]+1e-8 {
					t.Fatalf("seed %d: %v breaks row %d", seed, x, r)
				}
			}
		}
	}
	if solved < 5000 || infeasible < 500 {
		t.Errorf("%d were solved and %d infeasible", solved, infeasible)
	}
}

func TestTheDualMethodStopsAtTheCutoff(t *testing.T) {
	var s Simplex
	s.Restart([]float64{1, 1}, []float64{0, 0}, []float64{1, 1})
	s.AddRow(math.Inf(-1), []float64{1, 0}, 0.1)
	s.AddRow(math.Inf(-1), []float64{0, 1}, 0.2)
	if err := s.Reoptimise(1.5); !errors.Is(err, ErrCutOff) {
		t.Errorf("got %v at %v", err, s.X)
	}
}

// The rows are the pieces of a curve that starts out straight, up to differences of 1e-10. A walk along them must still end exactly.
func TestNearlyParallelRowsLeaveNoRoundOffBehind(t *testing.T) {
	const pieces = 30
	curve := func(k float64) float64 { return 1 - k/pieces + 0.3*math.Exp(0.8*(k-pieces)) }
	var rows []linear.Row
	for k := 0.0; k < pieces; k++ {
		slope := curve(k+1) - curve(k)
		rows = append(rows, linear.Row{Form: linear.Form{Index: []int32{0, 1}, Coefs: []float64{-slope * pieces, 1}}, LHS: curve(k) - slope*k, RHS: math.Inf(1)})
	}
	s := New([]float64{0, 0}, []float64{1, 2}, rows)
	profit := make([]float64, len(s.X))
	for _, k := range []int{0, 3, 1, 8, 2, 28, 5, 29} {
		profit[0], profit[1] = -rows[k].Coefs[0], -1
		if err := s.Maximise(profit); err != nil || math.Abs(floats.Dot(profit, s.X)+rows[k].LHS) > 1e-9 {
			t.Fatalf("along piece %d the optimum is off by %v (%v)", k, floats.Dot(profit, s.X)+rows[k].LHS, err)
		}
	}
}
