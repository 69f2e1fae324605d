package unionfind

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSetsAgreeWithRelabelling(t *testing.T) {
	const n = 40
	rng := rand.New(rand.NewPCG(1, 2))
	sets, labels := New(n), slices.Clone(New(n))
	for range 60 {
		element, into := rng.Int32N(n), rng.Int32N(n)
		sets.Join(element, into)
		old, joined := labels[element], labels[into]
		for i := range int32(n) {
			if labels[i] == old {
				labels[i] = joined
			}
			if sets.Find(i) != labels[i] {
				t.Fatalf("%d is in the set of %d, want %d", i, sets.Find(i), labels[i])
			}
		}
	}
}
