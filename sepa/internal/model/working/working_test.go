package working_test

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestCompletingAPointGivesItItsTrueValue(t *testing.T) {
	for seed := range uint64(300) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Floors: seed%3 == 0})
		for x, want := range s.Solutions(s.Box) {
			aliased := slices.Clone(x)
			s.FillAliases(aliased)
			if !modeltest.IsNear(s.Objective(x), want) || !s.Satisfies(aliased, 1e-9) {
				t.Fatalf("seed %d: %v is worth %v, want %v", seed, x, s.Objective(x), want)
			}
		}
	}
}

func TestImpliedTermsSeeThroughEveryKindOfDefinition(t *testing.T) {
	for seed := range uint64(200) {
		d := modeltest.DrawDefined(seed)
		d.Seal()
		implied := d.Implied[0]
		if slices.ContainsFunc(implied.Form.Index, func(column int32) bool { return d.Continuous[column] }) || len(d.DefinedColumns()) == 0 {
			t.Fatalf("seed %d: %+v still has a continuous column", seed, implied)
		}
		for x := range modeltest.Points(d.Box, d.Integers) {
			want := d.Worth(x)
			if math.IsInf(want, -1) {
				continue
			}
			if !d.Complete(x, true) || d.Objective(x) > want+1e-9 || implied.Curve.Value(implied.Form.At(x)) < x[implied.W]-1e-9 {
				t.Fatalf("seed %d: %v is worth %v, and at most %v; its implied term is %+v", seed, x, d.Objective(x), want, implied)
			}
			if d.IsExpandedExactly(0) && !modeltest.IsNear(d.Objective(x), want) {
				t.Fatalf("seed %d: %v is worth %v, want %v", seed, x, d.Objective(x), want)
			}
		}
	}
}

func TestAShrunkConstraintAgreesWithTheWholeOne(t *testing.T) {
	const text = "3 -1<t> +1{1} +2{2} >= 0 with {1} = z^0.5 for z in [0, +Inf] where z = 0 +2<a> with {2} = -z^2 for z in [-Inf, +Inf] where z = -1 +1<a> +3<b> -1<c>"
	whole, _, err := model.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	// a is fixed at 2, and presolving has replaced c by 1 - b.
	b := modeltest.NewBuilder()
	placement := working.Placement{Columns: []int32{b.Integer(-9, 9, 1), b.Integer(2, 2, 0), b.Integer(0, 1, 0), ^0}}
	placement.Replaced = []linear.Form{model.Negation(linear.Single(2, 1))}
	shrunk, columns := b.Shrunk(whole, placement, make([]int32, 3))
	if len(shrunk.Terms) != 1 || len(columns) != 2 {
		t.Fatalf("%+v is over %v", shrunk, columns)
	}
	for x := range modeltest.Points(b.Box, 3) {
		got := shrunk.Residual([]float64{x[columns[0]], x[columns[1]], 0})
		if want := whole.Residual([]float64{x[0], x[1], x[2], 1 - x[2], 0, 0}); !modeltest.IsNear(got.Slack, want.Slack) {
			t.Errorf("at %v the slack is %v, want %v", x, got.Slack, want.Slack)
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
		m.CountConstraint(c.Locks, working.Placement{Columns: []int32{0, 1}})
		if m.IsWhole() != whole || m.IsLockedUnseen(1, model.Down) == whole {
			t.Errorf("with %d more locks: %v", extra, m.Unseen)
		}
	}
}

func TestARecursionIsFollowedAtAnyLength(t *testing.T) {
	const weeks, decay = 9, 0.5
	b := modeltest.NewBuilder()
	var spends, stocks, worths []int32
	for range weeks {
		spends = append(spends, b.Integer(0, 1, 0))
	}
	for week := range weeks {
		stocks, worths = append(stocks, b.Real(0, 2, 0)), append(worths, b.Real(math.Inf(-1), math.Inf(1), 1))
		balance := modeltest.Sum(1, spends[week], -1, stocks[week])
		if week > 0 {
			balance.Add(stocks[week-1], decay)
		}
		b.Equal(balance, 0)
	}
	for week := 0; week < weeks; week += 2 { // the others only pass the stock on
		b.Bound(worths[week], "log(1+z)", modeltest.Sum(1, stocks[week]))
	}
	b.Seal()
	for x := range modeltest.Points(b.Box, weeks) {
		if !b.Complete(x, true) {
			t.Fatalf("%v cannot be completed", x)
		}
		stock := 0.0
		for week := range weeks {
			stock = x[week] + decay*stock
			implied := b.Implied[week/2].Form
			if !modeltest.IsNear(x[stocks[week]], stock) || week%2 == 0 && (len(implied.Index) != week+1 || !modeltest.IsNear(implied.At(x), stock)) {
				t.Fatalf("week %d of %v has the stock %v and the form %v, want %v", week, x[:weeks], x[stocks[week]], implied, stock)
			}
		}
	}
}

func TestAPointOnTheEdgeOfADomainMovesInOnlyIfItHasAValueThere(t *testing.T) {
	for formula, hasValue := range map[string]bool{"sqrt(z)": true, "log(z)": false} {
		b := modeltest.NewBuilder()
		amount, w := b.Real(0, 2, 0), b.Real(math.Inf(-1), math.Inf(1), 1)
		argument := modeltest.Sum(1, amount)
		argument.Constant = -0.75
		b.Bound(w, formula, argument)
		b.Seal()
		x := make([]float64, b.Columns())
		x[amount] = 0.75
		if got := b.Complete(x, true); got != hasValue || (x[amount] > 0.75) != hasValue {
			t.Errorf("%s: completed %v, at %v", formula, got, x[amount])
		}
	}
}

func TestCompletingAPointTurnsOffAnAmountWhoseSwitchIsRounded(t *testing.T) {
	b := modeltest.NewBuilder()
	isOff := b.Integer(0, 1, 0)
	amount := b.Real(-1e4, 1e4, 0)
	value := b.Real(math.Inf(-1), math.Inf(1), 1)
	b.AtMost(modeltest.Sum(1e4, isOff, 1, amount), 1e4)
	b.AtMost(modeltest.Sum(1e4, isOff, -1, amount), 1e4)
	b.Bound(value, "-(z-1)^2", modeltest.Sum(1, amount))
	b.Seal()
	x := make([]float64, b.Columns())
	x[isOff] = 1 - 1e-6
	x[amount] = 0.01
	if !b.Complete(x, false) || x[amount] != 0 || x[value] > -1 {
		t.Errorf("got %v", x)
	}
}
