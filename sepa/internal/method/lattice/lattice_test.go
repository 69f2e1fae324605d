package lattice

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// leastSquares has its peak near the origin, and skewed columns. A row may rule out the points around the peak.
func leastSquares(seed uint64, reach float64) (*normal.Form, func(x []float64) float64) {
	const n, squares = 3, 5
	rng := rand.New(rand.NewPCG(seed, 1))
	b := modeltest.NewBuilder()
	columns := []int32{b.Integer(-reach, reach, 0.1), b.Integer(-reach, reach, 0), b.Integer(-reach, reach, 0)}
	for range squares {
		b.Real(math.Inf(-1), math.Inf(1), 1)
	}
	if seed%2 == 0 {
		b.AtMost(modeltest.Sum(1, columns[0], 1, columns[1]), -1)
	}
	rows := slices.Clone(b.Rows)
	peak := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
	var residuals []linear.Form
	for k := range int32(squares) {
		common := 3 * rng.NormFloat64()
		residual := modeltest.Over(columns, func() float64 { return common + rng.NormFloat64() })
		residual.Constant = -residual.At(peak)
		residuals = append(residuals, residual)
		b.Bound(n+k, "-z^2", residual)
	}
	return b.Form(), func(x []float64) float64 {
		if slices.ContainsFunc(rows, func(row linear.Row) bool { return !row.HoldsAt(x, 0) }) {
			return math.Inf(-1)
		}
		value := 0.1 * x[0]
		for _, residual := range residuals {
			value -= residual.At(x) * residual.At(x)
		}
		return value
	}
}

func TestTheSearchFindsTheOptimumOfEnumeration(t *testing.T) {
	proven := 0
	for seed := range uint64(100) {
		form, worth := leastSquares(seed, 8)
		optimum := modeltest.Best(form.Box, 3, worth)
		run := methodtest.Finish(t, methodtest.Start(t, Kind, form, methodtest.Tools(Kind, nil)), worth, optimum)
		if modeltest.IsNear(run.Bound, optimum) && modeltest.IsNear(run.Value, optimum) {
			proven++
		}
	}
	if proven < 95 {
		t.Errorf("only %d were proven", proven)
	}
}

func TestNarrowBoundsAndOtherFunctionsAreDeclined(t *testing.T) {
	narrow, _ := leastSquares(1, 1)
	other := modeltest.Draw(1, modeltest.Shape{Functions: modeltest.Concave[:2]}).Form()
	for cause, form := range map[string]*normal.Form{"bounds": narrow, "not a sum of squares": other} {
		if _, err := Kind.Start(form, methodtest.Tools(Kind, nil)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
