package linearise_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/linearise"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// logicCase adds one logical constraint on all of a model's columns, and says where it holds.
type logicCase func(m *working.Model, rng *rand.Rand) (holds func(x []float64) bool)

func eachColumn[T any](m *working.Model, of func(linear.Form) T) (all []T) {
	for column := range int32(m.Columns()) {
		all = append(all, of(linear.Single(column, 1)))
	}
	return all
}

func isZero(form linear.Form) linear.Row  { return linear.NewRow(0, form, 0) }
func itself(form linear.Form) linear.Form { return form }

func nonzeros(x []float64) (columns []int) {
	for column, value := range x {
		if value != 0 {
			columns = append(columns, column)
		}
	}
	return columns
}

var onIntegers = map[string]logicCase{
	"cardinality": func(m *working.Model, rng *rand.Rand) func([]float64) bool {
		most := rng.IntN(m.Columns())
		m.AddCardinality(eachColumn(m, isZero), most)
		return func(x []float64) bool { return len(nonzeros(x)) <= most }
	},
	"indicated cardinality": func(m *working.Model, rng *rand.Rand) func([]float64) bool {
		pairs := m.Columns() / 2
		most := rng.IntN(pairs + 1)
		clear(m.Lower[pairs:])
		m.AddIndicatedCardinality(eachColumn(m, isZero)[:pairs], eachColumn(m, itself)[pairs:2*pairs], most)
		return func(x []float64) bool {
			isOff := func(column int) bool { return x[pairs+column] == 0 }
			return !slices.ContainsFunc(nonzeros(x[:pairs]), isOff) && len(nonzeros(x[pairs:2*pairs])) <= most
		}
	},
	"adjacency": func(m *working.Model, _ *rand.Rand) func([]float64) bool {
		m.AddAdjacency(eachColumn(m, isZero))
		return func(x []float64) bool {
			columns := nonzeros(x)
			return len(columns) == 0 || columns[len(columns)-1]-columns[0] <= 1
		}
	},
}

var onBinaries = map[string]logicCase{
	"and": func(m *working.Model, _ *rand.Rand) func([]float64) bool {
		forms := eachColumn(m, itself)
		m.AddAnd(forms[0], forms[1:])
		return func(x []float64) bool { return x[0] == slices.Min(x[1:]) }
	},
	"or": func(m *working.Model, _ *rand.Rand) func([]float64) bool {
		forms := eachColumn(m, itself)
		m.AddOr(forms[0], forms[1:])
		return func(x []float64) bool { return x[0] == slices.Max(x[1:]) }
	},
	"parity": func(m *working.Model, rng *rand.Rand) func([]float64) bool {
		odd := rng.IntN(2)
		m.AddParity(eachColumn(m, itself), odd == 1)
		return func(x []float64) bool { return len(nonzeros(x))%2 == odd }
	},
	"products": func(m *working.Model, rng *rand.Rand) func([]float64) bool {
		forms, lhs := eachColumn(m, itself), []float64{math.Inf(-1), 0, 1}[rng.IntN(3)]
		products := []model.Product{{Coef: 2, Factors: forms[:2]}, {Coef: -1, Factors: forms[1:]}}
		m.Polynomials = []model.Polynomial{{Row: linear.Row{LHS: lhs, RHS: 1}, Products: products}}
		return func(x []float64) bool {
			activity := 2*x[0]*x[1] - slices.Min(x[1:])
			return lhs <= activity && activity <= 1
		}
	},
}

func TestTheRowsAllowJustThePointsThatTheLogicDoes(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 5))
		for name, add := range onBinaries {
			checkLogic(t, name, drawBox(rng, 2+rng.IntN(5), 0), add, rng)
		}
		for name, add := range onIntegers {
			checkLogic(t, name, drawBox(rng, 2+rng.IntN(6), 1), add, rng)
		}
	}
}

func drawBox(rng *rand.Rand, columns, mostBelow int) lifting.Box {
	box := lifting.Box{Upper: slices.Repeat([]float64{1}, columns), Continuous: make([]bool, columns)}
	for range columns {
		box.Lower = append(box.Lower, -float64(rng.IntN(1+mostBelow)))
	}
	return box
}

func checkLogic(t *testing.T, name string, box lifting.Box, add logicCase, rng *rand.Rand) {
	t.Helper()
	given := len(box.Lower)
	m := working.New(box, make([]float64, given))
	holds := add(m, rng)
	m.Seal()
	rows, step := linearise.ToConditionals(m, nil)
	linearise.BigM(rows)
	for x := range modeltest.Points(rows.Box, rows.Columns()) {
		own := x[:given]
		if rows.Satisfies(x, 0) && !holds(own) || holds(own) && !rows.Satisfies(step.Crush(own), 0) {
			t.Fatalf("%s in %v: the rows %v misjudge %v", name, box, rows.Rows, x)
		}
	}
}

func TestEverySpellingOfASwitchBecomesRowsThatSayTheSame(t *testing.T) {
	for name, spell := range modeltest.SwitchSpellings {
		b := modeltest.NewBuilder()
		x, y := b.Real(0, 5, 0), b.Integer(0, 1, 0)
		spell(b, x, y)
		b.Seal()
		rows, step := linearise.ToConditionals(b.Model, nil)
		linearise.BigM(rows)
		for point := range modeltest.Points(b.Box, 2) {
			point = append(point[:2], b.Lower[2:]...)
			if want := point[x] == 0 || point[y] == 1; rows.Satisfies(step.Crush(point), 0) != want || len(rows.Conditionals) > 0 {
				t.Errorf("%s: the rows %v misjudge %v", name, rows.Rows, point)
			}
		}
	}
}
