package restate

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"gonum.org/v1/gonum/floats"
)

// bestWith is the best point of a restatement whose first columns are those of x, and its objective.
func bestWith(r *Restatement, x []float64) (best []float64, value float64) {
	box := lifting.Box{Lower: slices.Clone(r.Lower), Upper: slices.Clone(r.Upper)}
	var free []int32
	for column := range int32(r.Columns()) {
		switch {
		case int(column) < len(x) && !r.IsFixed(column):
			box.Lower[column], box.Upper[column] = x[column], x[column]
		case r.Continuous[column]:
			box.Lower[column], box.Upper[column] = 0, 0
			if r.TermOf(column) < 0 && !r.IsFixed(column) {
				free = append(free, column)
			}
		}
	}
	limits := model.Restricted(r.Box, free)
	value = math.Inf(-1)
	for point := range modeltest.Points(box, r.Columns()) {
		if math.IsInf(r.Evaluate(point), -1) || !r.Settle(point, free, limits.Lower, limits.Upper, 1e-9) || r.Objective(point) <= value {
			continue
		}
		if slices.Equal(r.Postsolve.Point(point)[:len(x)], x) {
			best, value = point, r.Objective(point)
		}
	}
	return best, value
}

// requireSameValues compares a restatement with the oracle at each integer point of the source.
func requireSameValues(t *testing.T, name string, source *working.Model, r *Restatement, integers int, worth func(x []float64) float64) {
	t.Helper()
	if r == nil || len(r.Found) == 0 {
		t.Fatalf("%s was not restated", name)
	}
	for x := range modeltest.Points(source.Box, integers) {
		if _, got := bestWith(r, x[:integers]); !modeltest.IsNear(got, worth(x)) {
			t.Fatalf("%s: %v is worth %v, want %v", name, x[:integers], got, worth(x))
		}
	}
}

func TestTablesKeepTheirValues(t *testing.T) {
	for seed := range uint64(12) {
		d := modeltest.DrawTabled(seed)
		requireSameValues(t, fmt.Sprint("seed ", seed), d.Model, restated(d.Model, nil), d.Integers, d.Worth)
	}
}

// Each of three channels has a capped spend inside a response, and a second response on the same spend.
func TestATableInsideAFunctionIsJoinedWithIt(t *testing.T) {
	b, inf := modeltest.NewBuilder(), math.Inf(1)
	spends := []int32{b.Integer(0, 4, -0.1), b.Integer(0, 4, -0.2), b.Integer(0, 4, -0.3)}
	var columns [][3]int32
	for _, spend := range spends {
		bought := b.Real(0, inf, 0)
		b.AtMost(modeltest.Sum(1, bought, -1, spend), 0)
		b.AtMost(modeltest.Sum(1, bought, -0.25, spend), 1.1)
		columns = append(columns, [3]int32{bought, b.Real(-inf, inf, 1), b.Real(-inf, inf, 1)})
	}
	for k, c := range columns {
		b.Bound(c[1], "1-exp(-z)", modeltest.Sum(1, c[0]))
		b.Bound(c[2], "log(1+z)", modeltest.Sum(2, spends[k]))
	}
	b.Seal()
	r := restated(b.Model, nil)
	requireSameValues(t, "the chain", b.Model, r, 3, func(x []float64) (value float64) {
		for _, spend := range spends {
			value += b.Profit[spend]*x[spend] + 1 - math.Exp(-min(x[spend], 1.1+0.25*x[spend])) + math.Log(1+2*x[spend])
		}
		return value
	})
	if r.Rewrites["chains of functions were joined"] != 3 {
		t.Errorf("%v", r.Rewrites)
	}
}

// The squares c x^2 of shares that add up to one cost 1 / (the sum of 1 / c over the open ones).
func TestSharesBehindAnySpellingOfASwitchAreProjectedOut(t *testing.T) {
	costs := []float64{1, 2, 5}
	for name, spell := range modeltest.SwitchSpellings {
		b := modeltest.NewBuilder()
		switches := []int32{b.Integer(0, 1, -0.1), b.Integer(0, 1, -0.1), b.Integer(0, 1, -0.1)}
		var shares, values []int32
		for k, y := range switches {
			shares = append(shares, b.Real(0, 5, 0))
			values = append(values, b.Real(math.Inf(-1), math.Inf(1), costs[k]))
			spell(b, shares[k], y)
		}
		b.Equal(modeltest.Over(shares, func() float64 { return 1 }), 1)
		for k, share := range shares {
			b.Bound(values[k], "-z^2", modeltest.Sum(1, share))
		}
		b.Seal()
		r := restated(b.Model, nil)
		if name == "aggregated" { // the row has another column, which would lose its switch
			if r != nil {
				t.Errorf("%s was restated", name)
			}
			continue
		}
		requireSameValues(t, name, b.Model, r, 3, func(x []float64) float64 { return -0.1*floats.Sum(x[:3]) - 1/(x[0]+x[1]/2+x[2]/5) })
		point, _ := bestWith(r, []float64{1, 0, 1})
		if x := r.Postsolve.Point(point); !modeltest.IsNear(x[shares[0]], 5.0/6) || x[shares[1]] != 0 {
			t.Errorf("%s: the shares are in %v", name, x)
		}
	}
}

// A queue's length q obeys q (rate - load) >= load, where exclusive binaries may choose the rate.
func TestAMultipliedOutQueueBecomesATermForEachRate(t *testing.T) {
	for _, hasChoice := range []bool{false, true} {
		b := modeltest.NewBuilder()
		load := modeltest.Sum(1, b.Integer(0, 1, 2), 2, b.Integer(0, 1, 3), 3, b.Integer(0, 1, 4))
		rate := linear.Form{Constant: 5}
		if hasChoice {
			rate = modeltest.Sum(4, b.Integer(0, 1, -1), 7, b.Integer(0, 1, -2))
			b.AtMost(modeltest.Over(rate.Index, func() float64 { return 1 }), 1)
		}
		integers := b.Columns()
		q := linear.Single(b.Real(0, math.Inf(1), -1), 1)
		room := rate.Scaled(1)
		room.AddScaled(load, -1)
		p := model.Polynomial{Row: linear.NewRow(0, load.Scaled(-1), math.Inf(1))}
		p.AddScaled(q, room.Constant)
		for k, column := range room.Index {
			p.Products = append(p.Products, model.Product{Coef: room.Coefs[k], Factors: []linear.Form{q, linear.Single(column, 1)}})
		}
		new(linear.Scratch).Merge(&p.Form)
		b.Polynomials = []model.Polynomial{p}
		b.Seal()
		requireSameValues(t, fmt.Sprint("choice ", hasChoice), b.Model, restated(b.Model, nil), integers, func(x []float64) float64 {
			gain := floats.Dot(b.Profit[:integers], x[:integers])
			switch {
			case !b.Satisfies(x, 0) || load.At(x) > 0 && room.At(x) <= 0:
				return math.Inf(-1)
			case load.At(x) == 0:
				return gain
			}
			return gain - load.At(x)/room.At(x)
		})
	}
}

func TestRatiosOverGeneralIntegersKeepTheirValuesInBinaryDigits(t *testing.T) {
	b := modeltest.NewBuilder()
	x, y, level := b.Integer(0, 5, 0), b.Integer(1, 3, 0), b.Real(math.Inf(-1), math.Inf(1), 1)
	b.Seal()
	sum := []model.Ratio{
		{Numerator: modeltest.Sum(2, x), Denominator: modeltest.Sum(1, x, 1, y), Least: 1},
		{Numerator: modeltest.Sum(3, y, -1, x), Denominator: modeltest.Sum(0.5, x, 2, y), Least: 2},
	}
	r := restated(b.Model, []model.Fraction{{Row: linear.NewRow(0, linear.Single(level, -1), math.Inf(1)), Ratios: sum}})
	box, reached := lifting.Box{Lower: slices.Clone(r.Lower), Upper: slices.Clone(r.Upper)}, map[[2]float64]bool{}
	for column, isContinuous := range r.Continuous {
		if isContinuous {
			box.Lower[column], box.Upper[column] = 0, 0
		}
	}
	for point := range modeltest.Points(box, r.Columns()) {
		value := r.Lazy.Round(point)
		if math.IsInf(value, -1) {
			continue
		}
		reached[[2]float64(point)] = true
		if want := sum[0].Numerator.At(point)/sum[0].Denominator.At(point) + sum[1].Numerator.At(point)/sum[1].Denominator.At(point); !modeltest.IsNear(value, want) {
			t.Fatalf("%v is worth %v, want %v", point, value, want)
		}
	}
	if len(reached) != 6*3 {
		t.Errorf("the digits reach %v", reached)
	}
}

func TestTheExcessOverARatioIsPositiveJustWhereThePointIsBetter(t *testing.T) {
	b := modeltest.NewBuilder()
	x, y, level := b.Integer(0, 4, 0), b.Integer(1, 4, 0), b.Real(math.Inf(-1), math.Inf(1), 2)
	b.Seal()
	fraction := model.Fraction{
		Row:    linear.NewRow(0, linear.Single(level, -1), math.Inf(1)),
		Terms:  []model.Term{{Curve: modeltest.Function("sqrt(z)", 0, 4), Form: modeltest.Sum(1, x)}},
		Ratios: []model.Ratio{{Numerator: linear.Single(^0, 3), Denominator: modeltest.Sum(1, x, 1, y), Least: 1}}, IsObjective: true,
	}
	q := restated(b.Model, []model.Fraction{fraction}).Quotient
	excess, _ := q.Excess(0.9)
	for point := range modeltest.Points(excess.Box, 2) {
		want := 3 * math.Sqrt(point[x]) / (point[x] + point[y])
		q.Evaluate(excess, point)
		if !modeltest.IsNear(q.Objective(q.At(point)), 2*want) || excess.Objective(point) > 0 != (want > 0.9) {
			t.Errorf("%v has the ratio %v and the excess %v, want the ratio %v", point, q.At(point), excess.Objective(point), want)
		}
	}
}

// restated is nil if the model is refused.
func restated(m *working.Model, fractions []model.Fraction) *Restatement {
	r, _ := Of(m, fractions, 1e-6)
	return r
}
