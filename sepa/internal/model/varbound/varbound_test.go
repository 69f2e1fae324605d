package varbound_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestEverySpellingGivesTheSameSwitch(t *testing.T) {
	for name, spell := range modeltest.SwitchSpellings {
		b := modeltest.NewBuilder()
		x, y, w := b.Real(0, 5, 0), b.Integer(0, 1, -1), b.Real(math.Inf(-1), math.Inf(1), 1)
		spell(b, x, y)
		b.Bound(w, "-(z-2)^2", modeltest.Sum(1, x))
		b.Profit[x] = -0.1 // so that x need not go as far as its switch allows
		if !varbound.Derive(b.Draft.Model).IsControlled(x) {
			t.Errorf("%s: the amount is not controlled as it was read", name)
		}
		table := b.Form().VariableBounds()
		want := varbound.Switch{Indicator: varbound.Indicator{Binary: y}, On: varbound.Interval{Upper: 5}}
		if got := table.Assign().Of[x]; got != want {
			t.Errorf("%s: %+v, want %+v", name, got, want)
		}
		if shared := table.SharedBy(modeltest.Sum(1, x)); shared == nil || shared.Openness().At([]float64{0, 1}) != 1 {
			t.Errorf("%s: the term has the switch %+v", name, shared)
		}
	}
}

// drawRows has short rows and conditionals over two binaries, a general integer and two continuous columns.
func drawRows(seed uint64) modeltest.Builder {
	rng := rand.New(rand.NewPCG(seed, 1))
	b := modeltest.NewBuilder()
	columns := []int32{b.Integer(0, 1, 0), b.Integer(0, 1, 0), b.Integer(0, 2, 0), b.Real(0, 2, 0), b.Real(-1, 2, 0)}
	for range 1 + rng.IntN(3) {
		rng.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
		form := modeltest.Over(columns[:1+rng.IntN(3)], func() float64 { return []float64{1, 1, -1, -2, 3, -4}[rng.IntN(6)] })
		side := float64(rng.IntN(3) - 1)
		row := []linear.Row{linear.NewRow(math.Inf(-1), form, side), linear.NewRow(side, form, math.Inf(1)), linear.NewRow(side, form, side)}[rng.IntN(3)]
		if rng.IntN(4) > 0 {
			b.AddRow(row.LHS, row.Form, row.RHS)
		} else {
			b.Conditionals = append(b.Conditionals, model.Conditional{Row: row, Unless: model.Negation(linear.Single(0, 1))})
		}
	}
	return b
}

func isFeasible(m modeltest.Builder, x []float64) bool {
	isBroken := func(c model.Conditional) bool { return c.Unless.At(x) == 0 && !c.Row.HoldsAt(x, 0) }
	return m.Satisfies(x, 0) && !slices.ContainsFunc(m.Conditionals, isBroken)
}

func TestEveryBoundAndSwitchHoldsAtEverySolution(t *testing.T) {
	switches, opening := 0, 0
	for seed := range uint64(2000) {
		m := drawRows(seed)
		table := varbound.Derive(m.Draft.Model)
		for x := range modeltest.Points(m.Box, m.Columns()) {
			for column := int32(0); isFeasible(m, x) && int(column) < len(x); column++ {
				isWithin := func(i varbound.Interval) bool { return i.Lower <= x[column] && x[column] <= i.Upper }
				for _, b := range table.Of(column) {
					if x[b.Control] <= 1 && !isWithin(b.Limits[int(x[b.Control])]) {
						t.Fatalf("seed %d: %v breaks %+v", seed, x, b)
					}
					if b.Opens() {
						opening++
					}
					if b.IsWhole && b.Row != varbound.NoRow {
						if bounded, ok := table.BoundedBy(b.Control, b.Row); !ok || bounded != column {
							t.Fatalf("seed %d: the row of %+v bounds %d", seed, b, bounded)
						}
					}
				}
				for s := range table.SwitchesOf(column) {
					switches++
					if isOff := x[s.Binary] == s.Off; isOff && x[column] != s.Rest || !isOff && !isWithin(s.On) {
						t.Fatalf("seed %d: %v breaks %+v of column %d", seed, x, s, column)
					}
				}
			}
		}
	}
	if switches < 1000 || opening < 1000 {
		t.Errorf("only %d switches and %d opening bounds were checked", switches, opening)
	}
}

func TestASwitchActsThroughHelpers(t *testing.T) {
	b := modeltest.NewBuilder()
	y := b.Integer(0, 1, 0)
	x, inner, outer, beside := b.Real(0, 5, 0), b.Real(0, math.Inf(1), 0), b.Real(0, math.Inf(1), 0), b.Real(0, 5, 0)
	b.AtMost(modeltest.Sum(2, x, -1, inner), 0)
	b.AtMost(modeltest.Sum(1, inner, -1, outer), 0)
	b.AtMost(modeltest.Sum(1, outer, -8, y), 0)
	b.AtMost(modeltest.Sum(1, beside, -1, outer), 1)
	table := varbound.Derive(b.Draft.Model)
	want := varbound.Switch{Indicator: varbound.Indicator{Binary: y}, On: varbound.Interval{Upper: 4}}
	if got := slices.Collect(table.SwitchesOf(x)); !slices.Equal(got, []varbound.Switch{want}) || table.IsControlled(beside) {
		t.Errorf("the amount has %+v, and the column that keeps some room %+v", got, table.Of(beside))
	}
}
