package schedule

import (
	"errors"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// reporter proposes one point, and notes the values that it is told.
type reporter struct{ before, after float64 }

func (r *reporter) Step(turn Turn) (Findings, error) {
	r.before = turn.Value
	r.after = turn.Propose([]float64{10, 11, 12})
	return Findings{Bound: 7}, nil
}

func TestASubsolverSeesItsOwnModelAndTheSolverTheNew(t *testing.T) {
	r := &reporter{}
	postsolve := reformulate.Postsolve{reformulate.Renumber([]int32{2, -1, 0}, 3), reformulate.Rescale(2, 1)}
	a := attached{subsolver: &Subsolver{Method: r}, postsolve: postsolve}
	var proposed []float64
	findings, err := a.Step(Turn{Value: 5, Propose: func(x []float64) float64 {
		proposed = x
		return 9
	}})
	if err != nil || *r != (reporter{2, 4}) || findings.Bound != 15 || !slices.Equal(proposed, []float64{12, 0, 10}) {
		t.Errorf("it was told %+v, and gave the point %v and the bound %v (%v)", *r, proposed, findings.Bound, err)
	}
}

func (*reporter) Close() error { return nil }

// fixer has closed most of its gap, and fixes its first two columns.
type fixer struct{ closer }

func (*fixer) Fixings(value float64) []Fixing { return []Fixing{{0, value}, {1, 7}} }
func (*fixer) Cuts() []linear.Form            { return []linear.Form{{}} }

func TestAPortableMethodGoesOnAfterARestartWithItsBoundAndFixingsTranslated(t *testing.T) {
	records, f := Records{}, &fixer{closer{gap: 1, factor: 0.1}}
	kind := kindOf(f)
	kind.IsPortable = true
	before := newScheduler(records)
	if err := offer(before, kind, &limitedHost{nodes: 5000}); err != nil {
		t.Fatal(err)
	}
	handover, after := before.Detach([]Kind{kind}), newScheduler(records)
	after.Resume(handover, reformulate.Postsolve{reformulate.Renumber([]int32{-1, -1, 0}, 2), reformulate.Rescale(4, 0)})
	if before.Takes(kind) || !after.Takes(kind) || after.Bound != 4*before.Bound || after.Leader != kind.Name {
		t.Fatalf("the bound %v became %v", before.Bound, after.Bound)
	}
	err := after.Give(kind, &limitedHost{nodes: 5001}, func(m Method) error {
		if provider := m.(CutProvider); !slices.Equal(provider.Fixings(12), []Fixing{{2, 3}}) || provider.Cuts() != nil {
			t.Errorf("it fixes %v", provider.Fixings(12))
		}
		return nil
	})
	if err := errors.Join(err, after.Close()); err != nil || after.Bound != 4*f.gap || handover.subsolvers[0].boundHistory.bound() != f.gap || after.IsHelper(99) {
		t.Errorf("the bound is %v at the gap %v (%v)", after.Bound, f.gap, err)
	}
}
