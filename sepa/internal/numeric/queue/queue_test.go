package queue

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The oracle is a slice that is kept in order by a stable sort, so that its last node is the best and newest.
func TestTheQueueAgreesWithASortedList(t *testing.T) {
	type node struct {
		id    int
		bound float64
	}
	rng := rand.New(rand.NewPCG(1, 2))
	var q Queue[node]
	var list []node
	for id := range 5000 {
		switch action := rng.IntN(20); {
		case action < 12 || len(list) < 3:
			list = append(list, node{id, float64(rng.IntN(30))})
			q.Push(list[len(list)-1], list[len(list)-1].bound)
			slices.SortStableFunc(list, func(a, b node) int { return cmp.Compare(a.bound, b.bound) })
		case action < 18:
			if got, want := q.Pop(), list[len(list)-1]; got != want {
				t.Fatalf("popped %v, want %v", got, want)
			}
			list = list[:len(list)-1]
		case action < 19:
			if got := q.PopWorst(2); !slices.Equal(got, []node{list[1], list[0]}) {
				t.Fatalf("the worst are %v, of %v", got, list)
			}
			list = list[2:]
		default:
			q.Prune(4)
			list = slices.DeleteFunc(list, func(n node) bool { return n.bound <= 4 })
		}
		if q.Len() != len(list) || len(list) > 0 && (q.Bound() != list[len(list)-1].bound || q.Nodes()[0] != list[len(list)-1]) {
			t.Fatalf("%v, want %v", q.Nodes(), list)
		}
	}
	if q.Prune(math.Inf(1)); !math.IsInf(q.Bound(), -1) {
		t.Errorf("an empty queue has the bound %v", q.Bound())
	}
}
