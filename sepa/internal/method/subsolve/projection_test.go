package subsolve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestProjectionFindsTheBestSitesWithoutTheirOptions(t *testing.T) {
	const sites = 5
	for seed := range uint64(50) {
		rng := rand.New(rand.NewPCG(seed, 6))
		b := modeltest.NewBuilder()
		for range sites {
			b.Integer(0, 1, -0.4*rng.Float64())
		}
		var options []int32
		for site := range int32(sites) {
			options = append(options, b.Integer(0, 1, 0))
			b.AtMost(modeltest.Sum(1, options[site], -1, site), 0)
		}
		b.AtMost(modeltest.Over(options, func() float64 { return 1 }), 2)
		b.Bound(b.Real(math.Inf(-1), math.Inf(1), 1), "sqrt(z)", modeltest.Over(options, rng.Float64))
		form := b.Form()
		worth := func(x []float64) float64 {
			if !form.Satisfies(x, 0) {
				return math.Inf(-1)
			}
			return form.Evaluate(x)
		}
		optimum := modeltest.Best(form.Box, 2*sites, worth)
		started := methodtest.Start(t, Projection, form, methodtest.Tools(Projection, nil))
		if run := methodtest.Finish(t, started, worth, optimum); !modeltest.IsNear(run.Value, optimum) || run.Nodes > 1<<sites {
			t.Fatalf("seed %d: %+v, want %v", seed, run, optimum)
		}
		if err := started.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
