package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"gonum.org/v1/gonum/floats"
)

func TestADraftLeavesItsSourceAsItWas(t *testing.T) {
	s := modeltest.Draw(1, modeltest.Shape{Functions: modeltest.Concave})
	source := s.Draft.Model
	describe := func() string {
		return fmt.Sprint(source.Box, source.Profit, source.Rows, source.Terms, source.Nonzeros(), source.InRows())
	}
	before := describe()
	d := source.Edit()
	added := d.AddColumn(0, 9, true)
	d.AddRow(0, modeltest.Sum(1, added, 2, added, 1, int32(0)), 1)
	d.Tighten(added, 11, 12)
	d.Remove(1)
	d.ClearRow(0)
	d.SetTerms(d.Terms[1:])
	if describe() != before {
		t.Errorf("the source became\n%s\nfrom\n%s", describe(), before)
	}
	if _, coefs := d.InRows().Of(added); !slices.Equal(coefs, []float64{3}) || d.Lower[added] != 9 || !d.IsFixed(1) || d.TermOf(source.Terms[0].W) >= 0 {
		t.Errorf("the draft has %v in %v", coefs, d.Box)
	}
}

func TestCutoffsAndAttainableBoundsLoseNoValueOfTheObjective(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 1))
		b, step := modeltest.NewBuilder(), []float64{1, 0.37}[seed%2]
		for range 3 {
			b.Integer(-1, 1, step*float64(1+rng.IntN(4)))
		}
		b.Constant = rng.NormFloat64()
		incumbent := b.Objective([]float64{0, 0, 0})
		bound := incumbent + 3*rng.Float64()
		for x := range modeltest.Points(b.Box, 3) {
			value := b.ObjectiveForm().At(x)
			isLost := value > incumbent+1e-6 && (value <= b.Cutoff(incumbent) || b.Closes(value, incumbent))
			if isLost || value <= bound && value > b.Attainable(bound)+1e-12 || value <= b.LeastObjective() {
				t.Fatalf("seed %d: the value %v is lost beside the incumbent %v and the bound %v", seed, value, incumbent, bound)
			}
		}
		if isWhole := step == 1; isWhole != (b.Cutoff(incumbent) > incumbent+0.9) {
			t.Fatalf("seed %d: the cutoff is %v above the incumbent", seed, b.Cutoff(incumbent)-incumbent)
		}
	}
}

func TestSettlingGivesASlackTheLeastThatItsRowNeeds(t *testing.T) {
	for _, isInteger := range []bool{false, true} {
		b := modeltest.NewBuilder()
		x, slack := b.Integer(0, 9, 0), b.Real(0, 4, -1)
		b.Continuous[slack] = !isInteger
		b.AtMost(modeltest.Sum(1.5, x, -1, slack), 3)
		for value := 0.0; value <= 9; value++ {
			want := max(0, 1.5*value-3)
			if isInteger {
				want = math.Ceil(want)
			}
			point := []float64{value, 2}
			if isFeasible := b.Settle(point, []int32{slack}, []float64{0}, []float64{4}, 1e-6); isFeasible != (want <= 4) || point[slack] != min(4, want) {
				t.Errorf("at %v the slack is %v, want %v", value, point[slack], want)
			}
		}
	}
}

func TestAFreeColumnGoesAsFarAsItsPolynomialAllows(t *testing.T) {
	b := modeltest.NewBuilder()
	x, y, area := b.Real(0, 5, 0), b.Real(0, 5, 0), b.Real(0, 100, 1)
	product := model.Product{Coef: 1, Factors: []linear.Form{linear.Single(x, 1), linear.Single(y, 1)}}
	b.Polynomials = []model.Polynomial{{Row: linear.NewRow(0, linear.Single(area, -1), math.Inf(1)), Products: []model.Product{product}}}
	for push, want := range map[bool]float64{true: 6, false: 1} {
		if point := []float64{2, 3, 1}; !b.SettlePolynomials(point, push) || point[area] != want {
			t.Errorf("the area is %v, want %v", point[area], want)
		}
	}
	if !slices.Equal(b.InFormsOrLogic(), []bool{true, true, true}) || !b.IsAloneInObjective(area) {
		t.Errorf("the logic holds %v", b.InLogic())
	}
}

func TestATermHelpsOnlyIfMoreOfItBreaksNoRow(t *testing.T) {
	for _, coef := range []float64{0, -1, 1} {
		m := model.New(model.Unbounded(2), []float64{0, 0})
		m.Continuous = []bool{false, true}
		term := model.Term{W: 1, Curve: modeltest.Function("sqrt(z)", 0, 9), Form: linear.Single(0, 1)}
		m.SetTerms([]model.Term{term})
		m.AddRow(math.Inf(-1), linear.Single(term.W, coef), 2)
		_, _, isInOneSum := m.SumOf(term)
		x := []float64{9, 0}
		m.Evaluate(x)
		if helps := m.Satisfies(x, 0); m.OnlyHelps(term) != helps || isInOneSum != helps || m.IsSeparable() != (coef == 0) || m.IsShared() {
			t.Errorf("with the coefficient %v, a large value keeps the row: %v", coef, helps)
		}
	}
}

func TestAndAndOrAllowJustTheirTruthTables(t *testing.T) {
	for _, isAnd := range []bool{true, false} {
		b := modeltest.NewBuilder()
		var forms []linear.Form
		for range 4 {
			forms = append(forms, linear.Single(b.Integer(0, 1, 0), 1))
		}
		add, result := b.AddOr, slices.Max[[]float64]
		if isAnd {
			add, result = b.AddAnd, slices.Min[[]float64]
		}
		add(forms[0], forms[1:])
		for x := range modeltest.Points(b.Box, 4) {
			if b.Satisfies(x, 0) != (x[0] == result(x[1:])) {
				t.Errorf("%v misjudge %v", b.Rows, x)
			}
		}
	}
}

func TestSetsAllowJustTheirPatternsOfNonzeros(t *testing.T) {
	const n = 6
	for _, areNeighbours := range []bool{true, false} {
		b := modeltest.NewBuilder()
		var zeros []linear.Row
		for range n {
			zeros = append(zeros, linear.NewRow(0, linear.Single(b.Integer(0, 1, 0), 1), 0))
		}
		if areNeighbours {
			b.AddAdjacency(zeros)
		} else {
			b.AddCardinality(zeros, 2)
		}
		for x := range modeltest.Points(b.Box, n) {
			isBroken := slices.ContainsFunc(b.Disjunctions, func(d model.Disjunction) bool {
				return len(slices.DeleteFunc(slices.Clone(d.Conditions), func(c model.Condition) bool { return !c.HoldsAt(x) })) < d.Least
			})
			count := floats.Sum(x)
			if want := count > 2 || areNeighbours && count == 2 && x[slices.Index(x, 1)+1] == 0; isBroken != want {
				t.Errorf("%v is misjudged", x)
			}
		}
	}
}
