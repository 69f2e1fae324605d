package normal_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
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
