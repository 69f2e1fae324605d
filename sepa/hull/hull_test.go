package hull_test

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/sepa/hull"
	"github.com/scipcc/scipcc/sepa/internal/released"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// noSolver implements the released interfaces, and solves nothing.
type noSolver struct{}

func (noSolver) NewLP(_, _ []float64) (hull.LP, error)      { return noSolver{}, nil }
func (noSolver) Add([]hull.Column) error                    { return nil }
func (noSolver) SetProfits([]float64) error                 { return nil }
func (noSolver) Solve(int) ([]float64, float64, int, error) { return nil, 0, 0, nil }
func (noSolver) Free() error                                { return nil }
func (noSolver) Stopped() bool                              { return false }

func (noSolver) SolveMIP(_, _ []float64, _ []hull.Column, _ float64, _ int) (hull.Outcome, error) {
	return hull.Outcome{Values: nil, Proven: false, Work: 1}, nil
}

// These conversions pin the released fields and their order.
var (
	_ = hull.Column(struct {
		Profit, Lower, Upper float64
		Integer              bool
		Rows                 []int32
		Coefs                []float64
	}{})
	_ = hull.Settings(struct {
		Threads             int
		Effort              float64
		List, Table, Branch bool
		Feastol             float64
	}{})
)

func TestTheReleasedNamesStillRunTheMethod(t *testing.T) {
	if kind := hull.Kind(noSolver{}, hull.Settings{Effort: 2}); kind.Name != "concavehull" || kind.Window != 2*hull.Kind(noSolver{}, hull.Settings{Effort: 1}).Window {
		t.Errorf("%+v", kind)
	}
	bounded := 0
	for seed := range uint64(50) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Disjoint: true})
		m := hull.New(&released.Program{Form: s.Form()}, noSolver{}, 1, 1)
		if m == nil {
			continue
		}
		if err := m.Relax(nil, math.Inf(-1)); err != nil || math.IsInf(m.Bound, 0) {
			continue
		}
		bounded++
		err := m.Finish(func([]float64) error { return nil })
		cut := m.Cut(0)
		if err != nil || m.Bound < s.Optimum()-m.Tolerance() || m.Solved() || m.Rounds == 0 || m.Patterns < 0 || len(cut.Index) != len(cut.Coef) {
			t.Errorf("seed %d: the bound is %v, the value %v and the cut's constant %v (%v)", seed, m.Bound, m.Value, cut.Constant, err)
		}
		for _, fixing := range m.Fixings() {
			t.Errorf("seed %d: without a point, column %d is fixed at %v", seed, fixing.Column, fixing.At)
		}
	}
	if bounded < 20 {
		t.Errorf("only %d models had a bound", bounded)
	}
}
