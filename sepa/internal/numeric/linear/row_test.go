package linear

import (
	"math"
	"testing"
)

func TestAHugeBoundDoesNotSwampTheOthers(t *testing.T) {
	inf := math.Inf(1)
	row := Row{Form{Index: []int32{0, 1, 2}, Coefs: []float64{1, 1, -2}}, -inf, 10}
	for _, far := range []float64{1e18, inf} {
		var got [3]float64
		row.Narrow([]float64{-far, 3, 0}, []float64{inf, inf, 1}, func(column int32, _, hi float64) { got[column] = hi })
		if math.Abs(got[0]-9) > 1e-12 || got[1] < far || got[2] != inf {
			t.Errorf("with a bound of %v the upper bounds are %v", -far, got)
		}
	}
}

func TestARowOfTinyCoefficientsIsMagnifiedExactly(t *testing.T) {
	row := Row{Form{Index: []int32{0, 1}, Coefs: []float64{3e-12, 1e-10}}, 6e-12, math.Inf(1)}.Visible()
	if row.Coefs[0] < 1e-6 || row.LHS != 2*row.Coefs[0] {
		t.Errorf("%+v", row)
	}
}
