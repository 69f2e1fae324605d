package unwrap

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// wrapped maximises outer(log(1 + a'x) + log(1 + b'x)).
func wrapped(outer string, scale float64) (*normal.Form, func(x []float64) float64) {
	b := modeltest.NewBuilder()
	x, y, w := b.Integer(0, 3, 0), b.Integer(0, 3, 0), b.Real(math.Inf(-1), math.Inf(1), 2)
	inner, f := modeltest.Function("log(1+z)", 0, 20), modeltest.Function(outer, 0, 10)
	terms := []model.Term{
		{Curve: inner, Form: modeltest.Sum(1, x, 2, y)}, {Curve: inner, Form: modeltest.Sum(3, x, 0.5, y)},
		{Curve: f, Form: modeltest.Sum(scale, w+1, scale, w+2)},
	}
	b.Add(model.NewConstraint(b.Box, terms, modeltest.Sum(-1, w, 1, w+3), false), working.Placement{Columns: []int32{x, y, w}})
	return b.Form(), func(x []float64) float64 { return 2 * f.Value(scale*math.Log((1+x[0]+2*x[1])*(1+3*x[0]+0.5*x[1]))) }
}

func TestTheInnerObjectiveLeadsBackToTheOuterOne(t *testing.T) {
	for _, outer := range []string{"log(1+z)", "1-exp(-z)", "-z^2"} {
		for _, scale := range []float64{1, 0.001} {
			form, worth := wrapped(outer, scale)
			inner, ok := Of(form)
			if !ok || len(inner.Terms) != 2 {
				t.Fatalf("%s was not unwrapped", outer)
			}
			for x := range modeltest.Points(form.Box, 2) {
				if got := inner.Postsolve.Bound(inner.Evaluate(x)); !modeltest.IsNear(got, worth(x)) {
					t.Errorf("%s: %v has the bound %v, want %v", outer, x, got, worth(x))
				}
			}
		}
	}
}

func TestAnOuterFunctionThatTurnsIsKept(t *testing.T) {
	form, _ := wrapped("-(z-2)^2", 1)
	if _, ok := Of(form); ok {
		t.Error("it was unwrapped")
	}
}
