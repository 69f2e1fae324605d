package normal_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestTheNormalFormKeepsEverySolutionsValue(t *testing.T) {
	for seed := range uint64(300) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Floors: seed%3 == 0})
		form := s.Form()
		for x, want := range s.Solutions(s.Box) {
			if got := form.Evaluate(form.Postsolve.Crush(x)); math.Abs(got-want) > 1e-9 {
				t.Fatalf("seed %d: %v is worth %v, want %v", seed, x, got, want)
			}
		}
	}
}

// bestAt gives the continuous columns that are left their best values.
func bestAt(form *normal.Form, x []float64) float64 {
	var free []int32
	for column := range form.GivenColumns() {
		if form.Continuous[column] && !form.IsFixed(column) {
			free = append(free, column)
		}
	}
	box := model.Restricted(form.Box, free)
	if math.IsInf(form.Evaluate(x), -1) || !form.Settle(x, free, box.Lower, box.Upper, 1e-9) {
		return math.Inf(-1)
	}
	return form.Objective(x)
}

func TestDefinitionsAreSubstitutedAndOnlyAPartialFormAllowsMore(t *testing.T) {
	whole := 0
	for seed := range uint64(400) {
		d := modeltest.DrawDefined(seed)
		form := d.Form()
		if slices.ContainsFunc(form.Terms[0].Form.Index, func(column int32) bool { return form.Continuous[column] }) {
			t.Fatalf("seed %d: the term is still of %v", seed, form.Terms[0].Form)
		}
		if form.IsWhole() {
			whole++
		}
		for x := range modeltest.Points(d.Box, d.Integers) {
			if got, want := bestAt(form, x), d.Worth(x); got < want-1e-8 || form.IsWhole() && !modeltest.IsNear(got, want) {
				t.Fatalf("seed %d: %v is worth %v, want %v", seed, x, got, want)
			}
		}
	}
	if whole < 100 {
		t.Errorf("only %d forms were whole", whole)
	}
}

func TestMakingAFormLeavesItsSourceAsItWas(t *testing.T) {
	for seed := range uint64(100) {
		d := modeltest.DrawDefined(seed)
		d.Seal()
		describe := func() string { return fmt.Sprint(d.Box, d.Profit, d.Constant, d.Rows, d.Terms, d.Implied, d.Ledger) }
		before := describe()
		if normal.Of(d.Model); describe() != before {
			t.Fatalf("seed %d: the source became\n%s\nfrom\n%s", seed, describe(), before)
		}
	}
}

func TestATermThatNothingUsesIsEmptied(t *testing.T) {
	b := modeltest.NewBuilder()
	x, report := b.Integer(0, 5, 1), b.Real(math.Inf(-1), math.Inf(1), 0)
	b.Bound(report, "log(1+z)", modeltest.Sum(1, x))
	if form := b.Form(); len(form.Terms[0].Form.Index) > 0 || !form.IsWhole() {
		t.Errorf("%+v is left", form.Terms[0])
	}
}

func TestOnlyTermsThatAreEqualAndOnlyAddToTheObjectiveAreMerged(t *testing.T) {
	b, inf := modeltest.NewBuilder(), math.Inf(1)
	x, y := b.Integer(0, 3, 0), b.Integer(0, 3, 0)
	plain, doubled, shifted := modeltest.Sum(1, x, 2, y), modeltest.Sum(2, x, 4, y), modeltest.Sum(1, x, 2, y)
	shifted.Constant = 1
	type term struct {
		w       int32
		formula string
		form    linear.Form
	}
	terms := []term{
		{b.Real(-inf, inf, 1), "sqrt(z)", plain},
		{b.Real(-inf, inf, 2), "sqrt(z)", plain}, // the one that goes
		{b.Real(-inf, inf, 3), "log(1+z)", plain},
		{b.Real(-inf, inf, 4), "sqrt(z)", doubled},
		{b.Real(-inf, inf, 5), "sqrt(z)", shifted},
		{b.Real(-inf, 2, 6), "sqrt(z)", plain},
		{b.Real(-inf, inf, 7), "sqrt(z)", plain},
	}
	b.AtMost(modeltest.Sum(-1, terms[6].w, -1, x), -1)
	for _, own := range terms {
		b.Bound(own.w, own.formula, own.form)
	}
	form := b.Form()
	if len(form.Terms) != len(terms)-1 {
		t.Errorf("%d terms are left of %d", len(form.Terms), len(terms))
	}
	for point := range modeltest.Points(form.Box, 2) {
		z := plain.At(point)
		want := (1+2+7)*math.Sqrt(z) + 3*math.Log1p(z) + 4*math.Sqrt(2*z) + 5*math.Sqrt(z+1) + 6*min(2, math.Sqrt(z))
		if got := form.Evaluate(point); !modeltest.IsNear(got, want) {
			t.Errorf("%v is worth %v, want %v", point[:2], got, want)
		}
	}
}
