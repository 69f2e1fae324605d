package reformulate

import (
	"math"
	"slices"
	"testing"
)

// stack drops the middle one of three columns, which is the sum of the others, and halves the objective.
var stack = Postsolve{
	Fill(func(x []float64) { x[1] = x[0] + x[2] }),
	Renumber([]int32{1, -1, 0}, 2),
	Rescale(2, 3),
	Rescale(0.5, -1),
}

func TestPostsolveUndoesCrushing(t *testing.T) {
	x := []float64{2, 7, 5}
	crushed := stack.Crush(x)
	if back := stack.Point(crushed); !slices.Equal(back, x) || !slices.Equal(crushed, []float64{5, 2}) || stack.Crush(nil) != nil {
		t.Errorf("%v became %v and then %v", x, crushed, back)
	}
	for column, value := range crushed {
		if old, isKept := stack.Column(int32(column)); !isKept || x[old] != value {
			t.Errorf("column %d leads back to %d", column, old)
		}
	}
	if _, isKept := stack.Column(2); isKept {
		t.Error("a column that the step does not know is kept")
	}
}

func TestTheLastStepIsUndoneFirst(t *testing.T) {
	if bound := stack.Bound(10); bound != 2*(0.5*10-1)+3 || stack.Cutoff(bound) != 10 {
		t.Errorf("the bound 10 becomes %v, and that the cutoff %v", bound, stack.Cutoff(bound))
	}
}

func TestAStepWithoutAnInversePassesNoCutoffOn(t *testing.T) {
	if cutoff := append(Postsolve{{Bound: math.Exp}}, stack...).Cutoff(1); !math.IsInf(cutoff, -1) {
		t.Errorf("got %v", cutoff)
	}
}

func TestAPointIsNotOverwritten(t *testing.T) {
	if x := []float64{1, 0, 1}; stack[:1].Point(x)[1] != 2 || x[1] != 0 {
		t.Errorf("the argument became %v", x)
	}
}
