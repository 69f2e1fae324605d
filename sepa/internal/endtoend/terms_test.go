package endtoend

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// arrayCurves are NaN outside of their domain.
var arrayCurves = []struct {
	formula string
	value   func(z float64) float64
}{
	{"1 - exp(-z)", func(z float64) float64 { return 1 - math.Exp(-z) }},
	{"sqrt(z)", math.Sqrt},
	{"log(z)", math.Log},
	{"z^2", func(z float64) float64 { return z * z }},
	{"z^3 - 4*z", func(z float64) float64 { return z*z*z - 4*z }},
	{"tanh(z - 1)", func(z float64) float64 { return math.Tanh(z - 1) }},
	{"table(z, -1, 2, 0, 0, 1, 3, 2, 3)", func(z float64) float64 { return max(-2*z, min(3*z, 3)) }},
}

// arrayModel maximises worth'w + prices'x over four integers from -1 to 2, whose sum is at most 3.
type arrayModel struct {
	sepa.Terms
	value         func(z float64) float64
	worth, prices []float64
}

func drawArrayModel(seed uint64) arrayModel { return drawArrayModelWith(seed, 0) }

func drawArrayModelWith(seed uint64, moreRows int) (m arrayModel) {
	rng := rand.New(rand.NewPCG(seed, 26))
	f := arrayCurves[rng.IntN(len(arrayCurves))]
	m.F, m.value = must(curve.Parse(f.formula)), f.value
	m.Sense = generate.Among(rng, "", sepa.AtMost, sepa.AtLeast, sepa.Equal)
	m.Starts = []int32{0}
	for range moreRows + 1 + rng.IntN(4) {
		for range rng.IntN(6) { // a row may be empty, or repeat a column
			m.Columns = append(m.Columns, rng.Int32N(4))
			m.Coefs = append(m.Coefs, float64(rng.IntN(24)-6)/16)
		}
		m.Starts = append(m.Starts, int32(len(m.Columns)))
		m.Offsets = append(m.Offsets, float64(1+2*rng.IntN(24))/32)
		worth := 0.5 + rng.Float64()
		if m.Sense == sepa.AtLeast || m.Sense == sepa.Equal && rng.IntN(2) == 0 {
			worth = -worth
		}
		m.worth = append(m.worth, worth)
	}
	for range 4 {
		m.prices = append(m.prices, rng.NormFloat64()/2)
	}
	return m
}

func (m arrayModel) optimum() float64 {
	best := -generate.Inf
	for code := range 4 * 4 * 4 * 4 {
		x := []float64{float64(code&3 - 1), float64(code>>2&3 - 1), float64(code>>4&3 - 1), float64(code>>6 - 1)}
		value := generate.Dot(m.prices, x)
		for j, z := range m.Offsets {
			for k := m.Starts[j]; k < m.Starts[j+1]; k++ {
				z += m.Coefs[k] * x[m.Columns[k]]
			}
			value += m.worth[j] * m.value(z)
		}
		if x[0]+x[1]+x[2]+x[3] <= 3 && value > best {
			best = value
		}
	}
	return best
}

// addVariables sets X and returns w.
func (m *arrayModel) addVariables(t *testing.T, s *scipgo.SCIP) (w []scipgo.Var) {
	t.Helper()
	ok(t, s.CreateProblem("arrays", true))
	for i, price := range m.prices {
		m.X = append(m.X, must(s.AddVar(fmt.Sprint("x", i), scipgo.Integer, -1, 2, price)))
	}
	for j, worth := range m.worth {
		w = append(w, must(s.AddVar(fmt.Sprint("w", j), scipgo.Continuous, -generate.Inf, generate.Inf, worth)))
	}
	ok(t, s.AddLinear("budget", -generate.Inf, scipgo.Linear{Vars: m.X, Coefs: []float64{1, 1, 1, 1}}, 3))
	return w
}

func TestTermsFromArraysAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	for seed := *firstSeed; seed < *firstSeed+uint64(*modelCount/2); seed++ {
		m := drawArrayModel(seed)
		s, plugin := newSCIP(t, generate.Among(rand.New(rand.NewPCG(seed, 1)), nil, bare)...)
		w := m.addVariables(t, s)
		if err := plugin.AddTerms("term", w, m.Terms); err != nil {
			// The logarithm has no least value next to its pole.
			if m.Sense == "" || m.Sense == sepa.AtMost || !math.IsInf(m.value(0), -1) || len(s.Conss()) != 1 {
				t.Errorf("seed %d: %v", seed, err)
			}
		} else {
			ok(t, s.Solve(context.Background()))
			if want := m.optimum(); !s.Status().IsFinal() || math.Abs(s.Progress().Primal-want) > 1e-5*max(1, math.Abs(want)) {
				t.Errorf("seed %d: %v at %v, want %v", seed, s.Status(), s.Progress().Primal, want)
			}
		}
		ok(t, s.Free())
	}
}

func TestBadArraysAddNothing(t *testing.T) {
	t.Parallel()
	for cause, spoil := range map[string]func(*sepa.Terms){
		"f is missing":        func(terms *sepa.Terms) { terms.F = nil },
		"sense must be":       func(terms *sepa.Terms) { terms.Sense = "<" },
		"starts of A":         func(terms *sepa.Terms) { terms.Starts = []int32{0, 3, 2} },
		"in column 4":         func(terms *sepa.Terms) { terms.Columns[1] = 4 },
		"row 1 of A has NaN":  func(terms *sepa.Terms) { terms.Coefs[1] = math.NaN() },
		"offset has 1":        func(terms *sepa.Terms) { terms.Offsets = []float64{1} },
		"offset 1 is +Inf":    func(terms *sepa.Terms) { terms.Offsets = []float64{1, generate.Inf} },
		"2 variables for 1 r": func(terms *sepa.Terms) { terms.Starts = []int32{0, 2} },
	} {
		m := arrayModel{worth: []float64{1, 1}, prices: make([]float64, 4)}
		m.Terms = sepa.Terms{F: must(curve.Parse("-exp(z)")), Starts: []int32{0, 1, 2}, Columns: []int32{0, 1}, Coefs: []float64{1, 2}}
		s, plugin := newSCIP(t)
		w := m.addVariables(t, s)
		spoil(&m.Terms)
		if err := plugin.AddTerms("term", w, m.Terms); err == nil || !strings.Contains(err.Error(), cause) || len(s.Conss()) != 1 {
			t.Errorf("want %q, but the error is %v and there are %d constraints", cause, err, len(s.Conss()))
		}
		ok(t, s.Free())
	}
}

func TestAChangedModelIsSolvedAgain(t *testing.T) {
	t.Parallel()
	s, _ := newSCIP(t)
	defer s.Free()
	read(t, s, generate.Model(threeIntegers, `[linear] <budget>: <x> +<y> +<v> <= 1;
[nonlinear] <utility>: <w> -log(1+<x>+2*<y>+3*<v>) <= 0;`), "cip")
	budget, _ := s.FindCons("budget")
	utility, _ := s.FindCons("utility")
	v, _ := s.FindVar("v")
	for _, step := range []struct {
		change func() error
		want   float64
	}{
		{func() error { return nil }, math.Log(4)},
		{func() error { return s.SetSides(budget, 4, 4) }, math.Log(12)},
		{func() error { return s.SetObjective(v, -1) }, math.Log(8)},
		{func() error { return s.SetSides(utility, -generate.Inf, 2) }, math.Log(8) + 2},
		{func() error { return s.SetBounds(v, 3, 3) }, math.Log(12) - 1},
	} {
		ok(t, step.change())
		ok(t, s.Solve(context.Background()))
		pool := s.Solutions()
		if s.Status() != scipgo.Optimal || math.Abs(s.Objective(pool[0])-step.want) > 1e-8 {
			t.Errorf("%v at %v, want %v", s.Status(), s.Objective(pool[0]), step.want)
		}
		for _, sol := range pool {
			if !must(s.CheckOriginal(sol)) || s.Objective(sol) > s.Objective(pool[0]) {
				t.Errorf("the pool has an infeasible or misplaced solution at %v", s.Objective(sol))
			}
		}
	}
	if _, isFound := s.FindCons("other"); isFound || s.SetSides(budget, 2, 1) == nil || s.SetObjective(v, generate.Inf) == nil {
		t.Error("a mistake was let through")
	}
}
