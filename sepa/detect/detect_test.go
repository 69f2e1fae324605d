package detect

import (
	"errors"
	"math"
	"testing"
)

type tree struct {
	Node[*tree]
}

func variable(column int32) *tree { return &tree{Node[*tree]{Operator: "var", Index: column}} }

func apply(operator string, value float64, coefs []float64, children ...*tree) *tree {
	t := &tree{Node[*tree]{Operator: operator, Value: value, Index: -1, Coefs: coefs, Children: children, Shared: true}}
	for _, child := range children {
		t.Indices = append(t.Indices, child.Index)
	}
	return t
}

func form(a, b float64) *tree {
	return apply("sum", 0, []float64{a, b}, variable(0), variable(1))
}

func newDetector(reads *int) *Detector[*tree] {
	return &Detector[*tree]{
		Read:  func(t *tree) Node[*tree] { *reads++; return t.Node },
		Lower: []float64{0, 0}, Upper: []float64{2, 2}, Integral: []bool{true, true},
	}
}

func TestFunctionsOfOneFormAtAnyScaleBecomeOneTerm(t *testing.T) {
	// z^3 - 30 z^2 is concave on [0, 10], though its first part is not.
	e := apply("sum", 0, []float64{1, -7.5}, apply("pow", 3, nil, form(2, 3)), apply("pow", 2, nil, form(4, 6)))
	sum, err := newDetector(new(int)).Concave(e, 1)
	if err != nil || len(sum.Terms) != 1 {
		t.Fatalf("%+v, %v", sum, err)
	}
	term := sum.Terms[0]
	if got := term.Curve.Value(term.Form.Constant + term.Form.Coefs[0] + term.Form.Coefs[1]); math.Abs(got-(125-750)) > 1e-9 {
		t.Errorf("the value at (1, 1) is %v", got)
	}
	e.Children[1] = apply("pow", 2, nil, form(4, 6.000001))
	if _, err := newDetector(new(int)).Concave(e, 1); err == nil {
		t.Error("two forms that differ were merged")
	}
}

func TestWorkStaysLinearOnADeeplySharedExpression(t *testing.T) {
	e := apply("exp", 0, nil, form(1, 2))
	for range 80 {
		e = apply("sum", 0, []float64{0.5, 0.5}, e, e)
	}
	reads := 0
	d := newDetector(&reads)
	_, err := d.Concave(e, -1)
	pieces := d.Scan(e, func(*tree) (bool, bool) { return false, true })
	if !errors.Is(err, errTooShared) || len(pieces) != 1 || reads > 80*maxVisits {
		t.Errorf("%v and %d pieces after %d reads", err, len(pieces), reads)
	}
}

// The first release's Form and Scratch, which are now aliases.
var (
	_ = Form{Index: []int32{}, Coefs: []float64{}, Constant: 0}
	_ interface {
		AddScaled(Form, float64)
		At([]float64) float64
		Others(int) Form
		Range(lower, upper []float64) (lo, hi float64)
	} = &Form{}
	_ interface{ Merge(*Form) } = &Scratch{}
)
