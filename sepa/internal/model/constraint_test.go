package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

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

// A constraint turns and scales its terms, which must change neither its value nor the directions in which it may break.
func TestAConstraintKeepsItsValueAndLocksEveryHarmfulMove(t *testing.T) {
	formulas := slices.Concat(modeltest.Concave[:7], modeltest.Other)
	box := lifting.Box{Lower: make([]float64, 3), Upper: []float64{2, 2, 2}}
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		f := modeltest.Function(formulas[rng.IntN(len(formulas))], 0, 8)
		argument := modeltest.Sum(rng.Float64(), int32(0), -rng.Float64(), int32(1))
		argument.Constant = 2
		weight := math.Pow(10, float64(rng.IntN(13)-6)) * float64(2*rng.IntN(2)-1)
		want := func(x []float64) float64 { return weight*f.Value(argument.At(x)) - x[2] }
		c := model.NewConstraint(box, []model.Term{{Curve: f, Form: argument.Scaled(1)}}, modeltest.Sum(-1, int32(2), weight, int32(3)), false)
		for x := range modeltest.Points(box, 3) {
			if r := c.Residual(append(slices.Clone(x), 0)); !modeltest.IsNear(r.Slack, want(x)) || r.Violation() > 1e-6 && r.IsTight(1e-6) {
				t.Fatalf("seed %d: %+v at %v, want %v", seed, r, x, want(x))
			}
			for input := range 3 {
				next := slices.Clone(x)
				next[input] = min(2, next[input]+1)
				if change := want(next) - want(x); change < 0 && c.Locks[input]&model.Up == 0 || change > 0 && c.Locks[input]&model.Down == 0 {
					t.Fatalf("seed %d: input %d has the lock %v, and changes the sum by %v", seed, input, c.Locks[input], change)
				}
			}
		}
	}
}
