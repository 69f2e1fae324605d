package modeltest

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Builder writes a model by hand, as the bridge would read it. All columns must come before the first term.
type Builder struct{ *working.Model }

// NewBuilder starts with no columns.
func NewBuilder() Builder {
	m := working.New(lifting.Box{}, nil)
	m.MayDropWorse, m.MayDropEqual = true, true
	return Builder{m}
}

// Integer adds an integer column.
func (b Builder) Integer(lower, upper, profit float64) int32 {
	return b.column(lower, upper, profit, false)
}

// Real adds a continuous column.
func (b Builder) Real(lower, upper, profit float64) int32 {
	return b.column(lower, upper, profit, true)
}

func (b Builder) column(lower, upper, profit float64, isContinuous bool) int32 {
	column := b.AddColumn(lower, upper, isContinuous)
	b.Profit[column] = profit
	b.Unseen = append(b.Unseen, [2]int32{})
	return column
}

// AtMost adds the row form <= rhs.
func (b Builder) AtMost(form linear.Form, rhs float64) { b.AddRow(math.Inf(-1), form.Scaled(1), rhs) }

// Equal adds the row form = value.
func (b Builder) Equal(form linear.Form, value float64) { b.AddRow(value, form.Scaled(1), value) }

// Bound adds the constraint x[w] <= f(argument), for a formula f in z.
func (b Builder) Bound(w int32, formula string, argument linear.Form) {
	b.addTerm(w, formula, argument, false)
}

// Equate adds the constraint x[w] = f(argument).
func (b Builder) Equate(w int32, formula string, argument linear.Form) {
	b.addTerm(w, formula, argument, true)
}

func (b Builder) addTerm(w int32, formula string, argument linear.Form, isEquation bool) {
	given := len(b.Unseen)
	lo, hi := b.Range(argument)
	terms := []model.Term{{Curve: Function(formula, lo, hi), Form: argument.Scaled(1)}}
	sum := Sum(-1, w, 1, int32(given))
	columns := model.Compact(terms, sum, make([]int32, given))
	b.Add(model.NewConstraint(model.Restricted(b.Box, columns), terms, sum, isEquation), working.Placement{Columns: columns})
}

// Form seals the model, and returns its normal form.
func (b Builder) Form() *normal.Form {
	b.Seal()
	return normal.Of(b.Model)
}

// Function analyses a formula in z on an interval. It panics on one that it cannot.
func Function(formula string, lo, hi float64) *curve.Function {
	e, err := curve.Parse(formula)
	if err != nil {
		panic(err)
	}
	f, err := curve.Analyse(e, lo, hi)
	if err != nil {
		panic(err)
	}
	return f
}

// Sum takes a coefficient and a column in turn. A coefficient is an int or a float64.
func Sum(entries ...any) (form linear.Form) {
	for pair := range slices.Chunk(entries, 2) {
		coef, isReal := pair[0].(float64)
		if !isReal {
			coef = float64(pair[0].(int))
		}
		form.Add(pair[1].(int32), coef)
	}
	return form
}

// Over gives each of the columns a coefficient.
func Over(columns []int32, coef func() float64) (form linear.Form) {
	for _, column := range columns {
		form.Add(column, coef())
	}
	return form
}

// Best is the highest worth of any integer point of the box's first columns.
func Best(box lifting.Box, integers int, worth func(x []float64) float64) float64 {
	best := math.Inf(-1)
	for x := range Points(box, integers) {
		best = max(best, worth(x))
	}
	return best
}

// IsNear reports that two values agree to seven digits, or are the same infinity.
func IsNear(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-7*max(1, math.Abs(b)) && linear.Finite(b)
}
