package branchprice

import (
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestTheMethodFindsTheOptimumWithAnyOfItsFinishes(t *testing.T) {
	started, proven := 0, 0
	for seed, c := range modeltest.Decomposable(400) {
		tools := methodtest.Tools(Kind, methodtest.Parameters{paramList: seed%4 > 0, paramTable: seed%5 > 1, paramBranch: seed%4 != 1})
		m := methodtest.Start(t, Kind, c.Form, tools)
		if m == nil {
			continue
		}
		started++
		optimum := c.Optimum()
		run := methodtest.Finish(t, m, c.Worth, optimum)
		if modeltest.IsNear(run.Value, optimum) && modeltest.IsNear(run.Bound, optimum) {
			proven++
		}
		for _, f := range m.(schedule.CutProvider).Fixings(optimum + 1) {
			if int(f.Column) >= c.Integers {
				t.Fatalf("seed %d: %+v fixes no integer variable", seed, f)
			}
		}
		if err := m.Close(); err != nil {
			t.Fatal(err)
		}
	}
	// Without listing, alike blocks are only dived in.
	if started < 200 || 10*proven < 9*started {
		t.Errorf("%d of %d models were proven", proven, started)
	}
}
