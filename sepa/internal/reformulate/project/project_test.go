package project

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

const sites, options = 4, 5

// customer has the sites' columns, then one for each option, and then its term's.
func customer(rng *rand.Rand, limit float64) *model.Draft {
	const n = sites + options + 1
	m := model.New(lifting.Box{Lower: make([]float64, n), Upper: make([]float64, n), Continuous: make([]bool, n)}, make([]float64, n))
	term := model.Term{W: n - 1, Curve: curve.Trust(lifting.Power{Scale: 1, Exponent: 0.5}, 0, math.Inf(1)).Function()}
	total := linear.Row{LHS: math.Inf(-1), RHS: limit}
	for column := range int32(sites) {
		m.Upper[column] = float64(1 + rng.IntN(2))
		m.Lower[column] = float64(min(column, rng.Int32N(6)/5))
	}
	for y := int32(sites); y < term.W; y++ {
		m.Upper[y] = 1
		total.Add(y, 1)
		term.Form.Add(y, 0.1+rng.Float64())
		control := min(y-sites, rng.Int32N(sites)) // so that one option can be closed
		m.AddRow(math.Inf(-1), linear.Form{Index: []int32{control, y}, Coefs: []float64{-1, 1}}, 0)
	}
	m.Upper[term.W] = 9
	m.Continuous[term.W] = true
	m.Profit[term.W] = 1
	m.AddRow(total.LHS, total.Form, total.RHS)
	m.Terms = []model.Term{term}
	return m
}

// bestChoice tries every set of options.
func bestChoice(m *model.Draft, open []float64) (best float64) {
	best = math.Inf(-1)
	for set := range 1 << options {
		x := append(open[:sites:sites], make([]float64, options+1)...)
		for k := range options {
			x[sites+k] = float64(set >> k & 1)
		}
		if m.Satisfies(x, 0) {
			best = max(best, m.Evaluate(x))
		}
	}
	return best
}

// overrated credits the one choice of a projection's point with too much.
func overrated(x []float64) []float64 { return append(slices.Clone(x[:len(x)-1]), 99) }

func TestChoicesHaveTheirTrueWorthAndCutsAreValidAndTight(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		m := customer(rng, float64(1+rng.IntN(3)))
		p, err := newProjection(normal.Freeze(m))
		if err != nil {
			t.Fatal(err)
		}
		fractional := make([]float64, p.Columns())
		for column := range fractional {
			fractional[column] = p.Lower[column] + rng.Float64()*(p.Upper[column]-p.Lower[column])/2
		}
		cuts := p.Cuts(overrated(fractional), 0)
		for code := range 81 {
			open := make([]float64, m.Columns())
			for column, units := range []int{code % 3, code / 3 % 3, code / 9 % 3, code / 27} {
				open[column] = max(m.Lower[column], min(float64(units), m.Upper[column]))
			}
			x := p.crush(open)
			own, want := p.Cuts(overrated(x), 0), bestChoice(m, open)
			worth, original := p.Objective(x), p.postsolve(x)
			if math.Abs(worth-want)+math.Abs(m.Evaluate(original)-want) > 1e-12 || !m.Satisfies(original, 0) || !p.Holds(x) ||
				!slices.Equal(original[:sites], open[:sites]) {
				t.Fatalf("%v is worth %v, want %v", x, worth, want)
			}
			if len(cuts) != 1 || len(own) != 1 || cuts[0].At(x) < -1e-12 || math.Abs(own[0].At(x)) > 1e-9 {
				t.Fatalf("at %v the cuts are %v and %v", x, cuts, own)
			}
		}
	}
}

func TestAControlIsSplitIntoABinaryAndTheRestWhichRowsAddUp(t *testing.T) {
	m := customer(rand.New(rand.NewPCG(1, 2)), 1)
	m.Upper[0], m.Profit[0] = 7, -2
	m.Rows = append(m.Rows, linear.NewRow(math.Inf(-1), linear.Form{Index: []int32{0, 1}, Coefs: []float64{3, 1}}, 20))
	p, err := newProjection(normal.Freeze(m))
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(p.Upper[:2], []float64{1, 6}) || !slices.Equal(p.Profit[:2], []float64{-2, -2}) || !slices.Equal(p.Rows[0].Coefs[:3], []float64{3, 3, 1}) {
		t.Errorf("bounds %v, profits %v, rows %v", p.Upper, p.Profit, p.Rows)
	}
}

func TestOptionsThatAreNotPrivateOrMustBeTakenAreKept(t *testing.T) {
	for name, change := range map[string]func(m *model.Draft){
		"a cost":       func(m *model.Draft) { m.Profit[sites] = -1 },
		"a floor":      func(m *model.Draft) { m.Rows[options].LHS = 1 },
		"a second row": func(m *model.Draft) { m.Rows = append(m.Rows, linear.NewRow(0, linear.Single(sites, 1), 1)) },
		"a harm":       func(m *model.Draft) { m.Terms[0].Form.Coefs[1] = -0.01 },
	} {
		m := customer(rand.New(rand.NewPCG(1, 2)), 2)
		change(m)
		if _, err := newProjection(normal.Freeze(m)); err == nil {
			t.Errorf("%s was projected out", name)
		}
	}
}

func TestTheLocksSayThatOpeningNeverHarms(t *testing.T) {
	result, err := Of(normal.Freeze(customer(rand.New(rand.NewPCG(1, 2)), 2)))
	if err != nil {
		t.Fatal(err)
	}
	locks := result.Lazy.Locks()
	if last := len(locks) - 1; locks[last] != model.Up || slices.Contains(locks[:last], model.Up) || !slices.Contains(locks, model.Down) {
		t.Errorf("the locks are %v", locks)
	}
}
