package modelling

import (
	"errors"
	"math"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
)

func TestABuiltModelSolvesAndAnErrorIsKept(t *testing.T) {
	s, err := scipgo.New()
	if err != nil {
		t.Fatal(err)
	}
	defer s.Free()
	s.SetQuiet(true)
	// The least of x + y with 1/x <= 0.3 and x + y >= 6.5 is 7.
	b := New(s, "test", false)
	x, y := b.Variable("x", scipgo.Integer, 1, 9, 1), b.Variable("y", scipgo.Integer, 0, 2, 1)
	b.AtMost("pole", Reciprocal(scipgo.Variable(x)), 0.3)
	b.Row("sum", 6.5, []scipgo.Var{x, y}, nil, math.Inf(1))
	if err := errors.Join(b.Err, s.Solve(t.Context())); err != nil || s.Progress().Primal != 7 {
		t.Fatalf("%+v (%v)", s.Progress(), err)
	}
	first := errors.New("an earlier step has failed")
	b.Err = first
	if b.Variable("late", scipgo.Integer, 0, 1, 0); !errors.Is(b.Err, first) || len(s.OriginalVars()) != 2 {
		t.Errorf("the error became %v", b.Err)
	}
}
