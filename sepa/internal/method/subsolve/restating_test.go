package subsolve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// The model is t <= N / D for two sums of binaries.
func TestDinkelbachsIterationFindsTheBestRatioAndKeepsAKnownOne(t *testing.T) {
	const n = 7
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 7))
		b := modeltest.NewBuilder()
		var items []int32
		for range n {
			items = append(items, b.Integer(0, 1, 0))
		}
		level := b.Real(math.Inf(-1), math.Inf(1), 1)
		b.AtMost(modeltest.Over(items, func() float64 { return 1 }), 3)
		b.Seal()
		ratio := model.Ratio{Numerator: modeltest.Over(items, rng.NormFloat64), Denominator: modeltest.Over(items, rng.Float64), Least: 1}
		ratio.Denominator.Constant = 1
		worth := func(x []float64) float64 {
			if !b.Satisfies(x, 0) {
				return math.Inf(-1)
			}
			return ratio.Numerator.At(x) / ratio.Denominator.At(x)
		}
		optimum := modeltest.Best(b.Box, n, worth)
		var known *debugsol.Solution
		for x := range modeltest.Points(b.Box, n) {
			if x[level] = optimum; worth(x) == optimum {
				known = debugsol.New(debugsol.NewCheck(), b.Model, x)
			}
		}
		fraction := model.Fraction{Row: linear.NewRow(0, linear.Single(level, -1), math.Inf(1)), Ratios: []model.Ratio{ratio}, IsObjective: true}
		restatement, err := restate.Of(b.Model, []model.Fraction{fraction}, 1e-6)
		if err != nil {
			t.Fatal(err)
		}
		started := NewRestating(restatement, methodtest.Solvers{}, known)
		run := methodtest.Finish(t, started, worth, optimum)
		if !modeltest.IsNear(run.Value, optimum) || !modeltest.IsNear(run.Bound, optimum) || known.Err() != nil || known.Check().Passed()[debugsol.InnerSolve] == 0 {
			t.Fatalf("seed %d: %+v, want %v (%v)", seed, run, optimum, known.Err())
		}
	}
}
