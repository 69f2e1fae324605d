package tables

import (
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/linearise"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestEachFormulationBecomesATermWithTheSameValuesAndAWayBack(t *testing.T) {
	for seed := range uint64(60) {
		d := modeltest.DrawTabled(seed)
		m, _ := linearise.ToConditionals(d.Model, nil)
		written := m.Edit()
		linearise.BigM(written)
		found := Replace(m, nil, 1e-6)
		if len(found) != 3 || len(m.Conditionals) > 0 || slices.ContainsFunc(m.Rows, func(row linear.Row) bool { return len(row.Index) > 0 }) {
			t.Fatalf("seed %d: %d tables, and the rows %v", seed, len(found), m.Rows)
		}
		for x := range modeltest.Points(m.Box, d.Integers) {
			got := m.Evaluate(x)
			for _, table := range found {
				table.Complete(x)
			}
			if want := d.Worth(x); !modeltest.IsNear(got, want) || !modeltest.IsNear(written.Objective(x), want) || !written.Satisfies(x, 1e-9) {
				t.Fatalf("seed %d: %v is worth %v, and %v in the rows, want %v", seed, x, got, written.Objective(x), want)
			}
		}
	}
}

func TestAPinnedHelperKeepsItsTable(t *testing.T) {
	d := modeltest.DrawTabled(0)
	if found := Replace(d.Edit(), []int32{int32(d.Integers)}, 1e-6); len(found) != 2 {
		t.Errorf("%d tables were replaced", len(found))
	}
}
