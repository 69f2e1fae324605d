package curve

import (
	"math"
	"testing"
)

// From the left 1/z falls to minus infinity, but at zero itself it evaluates to plus infinity.
func TestALevelIsNotReachedAtAPoleOfTheOtherSign(t *testing.T) {
	f, err := Analyse(Pow(Line(1, 0), -1), -3, 0)
	if err != nil {
		t.Fatal(err)
	}
	if from, to := f.Above(-2, -3, 0); from != -3 || math.Abs(to+0.5) > 1e-12 {
		t.Errorf("got [%v, %v], want [-3, -0.5]", from, to)
	}
}
