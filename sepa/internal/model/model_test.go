package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestCompletingAndFoldingKeepEverySolutionsValue(t *testing.T) {
	for seed := range uint64(300) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Floors: seed%3 == 0})
		folded := s.Form()
		for x, want := range s.Solutions(s.Box) {
			if completed, inFold := s.Objective(x), folded.Evaluate(slices.Clone(x)); math.Abs(completed-want)+math.Abs(inFold-want) > 1e-9 {
				t.Fatalf("seed %d: %v completed and %v folded, want %v", seed, completed, inFold, want)
			}
		}
	}
}

// A falling term's lock must not hide another's in the same direction.
func TestTheLedgerShowsEachLockThatTheModelCannotAccountFor(t *testing.T) {
	c, _, err := model.Parse("<w> <= -z^2 for z in [-Inf, +Inf] where z = 0 +1<x>")
	if err != nil {
		t.Fatal(err)
	}
	for extra, whole := range []bool{true, false} {
		box := model.Unbounded(2)
		box.Continuous = []bool{true, false}
		m := working.New(box, []float64{1, 0})
		m.Unseen[0] = [2]int32{0, 1}
		m.Unseen[1] = [2]int32{1 + int32(extra), 2}
		m.CountRow(math.Inf(-1), linear.Single(1, 1), 4)
		for range 2 { // two rows for one constraint must not hide a lock
			m.AddRow(math.Inf(-1), linear.Single(1, 1), 4)
		}
		m.CountConstraint(c, working.Placement{Columns: []int32{0, 1}})
		if m.IsWhole() != whole || m.IsLockedUnseen(1, model.Down) == whole {
			t.Errorf("with %d more locks: %v", extra, m.Unseen)
		}
	}
}

var texts = []string{
	"<w> <= -2*exp(-z) for z in [-Inf, +Inf] where z = 0 +1.5<x> +2<y>",
	"<w> == log(z) for z in [0, +Inf] where z = 1 +2<x with y>",
	"1 -1<t> +1{1} +2{2} >= 0 with {1} = z^0.5 for z in [0, +Inf] where z = 0 +1<x> with {2} = z^3 for z in [-2, 4] where z = -2 +1<x> +3<y>",
	"0 -1<t> +1{2} == 0 with {1} = log(z) for z in [0, +Inf] where z = 1 +1<x> with {2} = exp(z) for z in [-Inf, +Inf] where z = 0 +2{1}",
}

func TestAConstraintIsWrittenAsItWasRead(t *testing.T) {
	for _, text := range texts {
		c, names, err := model.Parse(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if written, err := c.Format(func(i int32) string { return names[i] }); written != text {
			t.Errorf("%s (%v), want\n%s", written, err, text)
		}
	}
}

func TestABadConstraintIsRefusedWithTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"0 +1{2} >= 0 with {1} = z^2 for z in [0, 1] where z = 0 +1<x>": "a term for each number",
		"0 +1{1} >= 0 with {1} = z^2 for z in [0, 1] where z = 0 +1{1}": "no term {1} at this point",
		"<w> <= log(z) for z in [0, NaN] where z = 0 +1<x>":             "not a usable number",
		"<w> <= log(z) for z in [0, 1] where z = 0 +1<x> and more":      "a concave constraint reads",
	} {
		if _, _, err := model.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}

func FuzzConstraint(f *testing.F) {
	for _, text := range texts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, names, err := model.Parse(text)
		if err != nil {
			return
		}
		if residual := c.Residual(make([]float64, len(names)+len(c.Terms))); len(names) != c.Inputs() || residual.Magnitude < 0 {
			t.Errorf("%d names for %d inputs, and %+v", len(names), c.Inputs(), residual)
		}
	})
}

func TestATermThatIsAllButFixedKeepsCoefficientsThatAnLPCanSee(t *testing.T) {
	box := lifting.Box{Lower: []float64{2 - 1e-13, 0, 0}, Upper: []float64{2, 9, 9}}
	term := model.Term{Curve: curve.Trust(lifting.Log{Scale: 10}, 0, math.Inf(1)).Function(), Form: linear.Single(0, 1)}
	c := model.NewConstraint(box, []model.Term{term}, linear.Form{Index: []int32{1, 2, 3}, Coefs: []float64{-1, -1, 1}}, false)
	if coef := c.Sum.Coefs[2]; coef < 1e-6 {
		t.Errorf("the term's coefficient is %v", coef)
	}
}
