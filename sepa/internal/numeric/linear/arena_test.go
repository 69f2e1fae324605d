package linear

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

func TestFormsInAnArenaStayAsTheyWereWhenOthersGrow(t *testing.T) {
	var arena Arena
	var given, kept []Form
	rng := rand.New(rand.NewPCG(1, 35))
	for range 500 {
		row := Row{}
		for column := range int32(2 + rng.IntN(3)) {
			row.Add(column, 1+rng.Float64())
		}
		k, side := rng.IntN(len(row.Index)), rng.Float64()
		given = append(given, row.Form, row.Solved(k, side))
		kept = append(kept, arena.Clone(row.Form), arena.Solved(row, k, side))
	}
	for _, form := range kept {
		form.Add(9, 9)
	}
	if !reflect.DeepEqual(given, kept) {
		t.Error("a form has changed")
	}
}
