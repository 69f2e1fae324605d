package presolve

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestPropagationAndImpliedRowsKeepEverySolution(t *testing.T) {
	narrowed, rows := 0, 0
	for seed := range uint64(400) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Floors: true})
		box := lifting.Box{Lower: slices.Clone(s.Lower), Upper: slices.Clone(s.Upper), Continuous: s.Continuous}
		isOpen, implied := Propagate(s.Draft.Model, box, 1e-6), Cardinalities(s.Draft.Model, 1e-6)
		for _, term := range s.Terms {
			if row, ok := DomainRow(term, s.Box); ok {
				implied = append(implied, row)
			}
		}
		for x := range s.Solutions(s.Box) {
			for column, value := range x {
				if !isOpen || value < box.Lower[column]-1e-9 || value > box.Upper[column]+1e-9 {
					t.Fatalf("seed %d: column %d lost the value %v", seed, column, value)
				}
			}
			for _, row := range implied {
				if activity := row.At(x); activity < row.LHS-1e-9 || activity > row.RHS+1e-9 {
					t.Fatalf("seed %d: %+v excludes %v", seed, row, x)
				}
			}
		}
		rows += len(implied)
		if !slices.Equal(box.Lower[:s.Integers], s.Lower[:s.Integers]) {
			narrowed++
		}
	}
	if narrowed < 10 || rows < 50 {
		t.Errorf("only %d boxes were narrowed and %d rows found", narrowed, rows)
	}
}

func TestDominanceKeepsAnOptimumAndAsksTheLedger(t *testing.T) {
	never, fixed := func() bool { return false }, 0
	for seed := range uint64(1500) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave[:4]})
		want, dominated := s.Optimum(), Dominated(s.Form(), 1e-6, never)
		s.Unseen[0][0]++
		if Dominated(s.Form(), 1e-6, never) != nil {
			t.Fatalf("seed %d: a lock from outside was ignored", seed)
		}
		for _, column := range dominated {
			s.Upper[column] = 0
			fixed++
		}
		if got := s.Optimum(); math.Abs(got-want) > 1e-9 {
			t.Fatalf("seed %d: %v without %v, want %v", seed, got, dominated, want)
		}
	}
	if fixed < 10 {
		t.Errorf("only %d columns were dominated", fixed)
	}
}
