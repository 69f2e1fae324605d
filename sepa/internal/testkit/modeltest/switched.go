package modeltest

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// SwitchSpellings has each way in which a model may say that the amount x, from 0 to 5, is zero unless the binary y is 1.
// A test that ranges over them covers a new one as soon as it is added here.
var SwitchSpellings = map[string]func(b Builder, x, y int32){
	"big-M":                 func(b Builder, x, y int32) { b.AtMost(Sum(1, x, -5, y), 0) },
	"flipped":               func(b Builder, x, y int32) { b.AddRow(0, Sum(-2, x, 10, y), math.Inf(1)) },
	"beside a fixed column": func(b Builder, x, y int32) { b.AtMost(Sum(1, x, -5, y, 1, b.Real(2, 2, 0)), 2) },
	"aggregated":            func(b Builder, x, y int32) { b.AtMost(Sum(1, x, 1, b.Real(0, 1, 0), -6, y), 0) },
	"indicator": func(b Builder, x, y int32) {
		slack := b.Real(0, math.Inf(1), 0)
		b.AtMost(Sum(1, x, -1, slack), 0)
		b.either(linear.NewRow(1, Sum(1, y), math.Inf(1)), linear.NewRow(math.Inf(-1), Sum(1, slack), 0))
	},
	"bound disjunction": func(b Builder, x, y int32) {
		b.either(linear.NewRow(1, Sum(1, y), math.Inf(1)), linear.NewRow(math.Inf(-1), Sum(1, x), 0))
	},
}

func (b Builder) either(first, second linear.Row) {
	b.Disjunctions = append(b.Disjunctions, model.Disjunction{Conditions: []model.Condition{{first}, {second}}, Least: 1})
}
