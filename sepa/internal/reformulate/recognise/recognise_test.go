package recognise

import (
	"math"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

type node = *detect.Node[any]

func apply(operator string, value float64, coefs []float64, children ...node) node {
	n := &detect.Node[any]{Operator: operator, Value: value, Index: -1, Coefs: coefs}
	for _, child := range children {
		n.Children = append(n.Children, child)
		n.Indices = append(n.Indices, child.Index)
	}
	return n
}

func column(index int32) node { return &detect.Node[any]{Operator: "var", Index: index} }

// planFor takes x0 and x1 from 0 to 4, a whole x2 from 0 to 1, and x3 up to 1. It plans for expression >= 0.
func planFor(expression node, rows ...linear.Row) Plan {
	box := lifting.Box{Lower: []float64{0, 0, 0, math.Inf(-1)}, Upper: []float64{4, 4, 1, 1}, Continuous: []bool{false, false, false, true}}
	m := working.New(box, []float64{0, 0, 0, 1})
	for _, row := range rows {
		m.AddRow(row.LHS, row.Form, row.RHS)
	}
	m.Seal()
	r := New(m, func(e any) detect.Node[any] { return *e.(node) }, 1e-6)
	return r.Plans([]Source[any]{{Expr: expression, RHS: math.Inf(1)}})[0]
}

func TestAPoleIsAvoidedOnlyByARowThatKeepsTheArgumentFromIt(t *testing.T) {
	room := apply("sum", 9, []float64{-2, -3}, column(0), column(1))
	queue := apply("sum", 0, []float64{-1, -1}, apply("pow", -1, nil, room), column(3))
	for most, isTaken := range map[float64]bool{16: true, 18: true, 19: false} {
		plan := planFor(queue, linear.NewRow(math.Inf(-1), linear.Form{Index: []int32{0, 1}, Coefs: []float64{4, 6}}, most))
		if isTaken != (plan.Reason == nil) || !isTaken && !strings.Contains(plan.Reason.Error(), "denominator") {
			t.Errorf("up to %v: %v", most, plan.Reason)
		}
	}
}

func TestASummandMovesIntoTheExponentOnlyIfItMakesTheEventCertain(t *testing.T) {
	missed := apply("exp", 0, nil, apply("sum", 0, []float64{-0.3, -0.7}, column(0), column(1)))
	for weight, variables := range map[float64]int{1: 3, 0.5: 2} {
		plan := planFor(apply("sum", 1, []float64{-1, weight, -1}, missed, column(2), column(3)))
		if plan.Reason != nil || plan.Terms[0].Variables != variables {
			t.Errorf("the weight %v gave %+v", weight, plan)
		}
	}
}
