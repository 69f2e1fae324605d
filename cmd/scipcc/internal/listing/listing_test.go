package listing

import (
	"bytes"
	"errors"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"gonum.org/v1/gonum/floats"
)

func drawSet(t *testing.T) *lifting.Set {
	t.Helper()
	set, err := lifting.NewNormalSet(lifting.Exp{Scale: 1}, []float64{0.5, 1, 2.5}, []float64{2, 1, 1})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func points() (all [][]float64) {
	for code := range 12 {
		all = append(all, []float64{float64(code % 3), float64(code / 3 % 2), float64(code / 6)})
	}
	return all
}

func TestEachListedCutIsValidAndAFacetTouchesEnoughPoints(t *testing.T) {
	set := drawSet(t)
	cuts, err := set.Cuts(lifting.SinglePhase, lifting.TwoPhaseI, lifting.TwoPhaseII)
	entries, describeErr := Describe(set, cuts, 12)
	if err := errors.Join(err, describeErr); err != nil || len(entries) == 0 {
		t.Fatal(err)
	}
	for _, e := range entries {
		touched := 0
		for _, x := range points() {
			if slack := e.At(x) - set.Value(x); slack < -1e-9 {
				t.Fatalf("%+v cuts off %v", e, x)
			} else if slack < 1e-9 {
				touched++
			}
		}
		if e.Facet == nil || *e.Facet && touched < 4 {
			t.Errorf("%+v touches %d points", e, touched)
		}
	}
	if strings.Count(Text(entries), "w <= ") != len(entries) || strings.Count(LaTeX(entries), `w &\le`) != len(entries) {
		t.Errorf("not every cut is in\n%s\n%s", Text(entries), LaTeX(entries))
	}
}

func TestAConvexTermHasAGreedyCutForEachOrder(t *testing.T) {
	square := func(z float64) float64 { return z * z }
	a := []float64{4, -2, 1} // a term sorts its entries by falling size
	term := lifting.NewTerm(lifting.FuncOf(square), 0, []int32{0, 1, 2}, a)
	entries, err := Greedy(&term, lifting.Box{Lower: make([]float64, 3), Upper: []float64{2, 1, 1}, Continuous: make([]bool, 3)}, nil)
	if err != nil || len(entries) != 3*2 {
		t.Fatalf("%d cuts (%v)", len(entries), err)
	}
	for _, e := range entries {
		if slices.ContainsFunc(points(), func(x []float64) bool { return e.At(x) < square(floats.Dot(a, x))-1e-9 }) {
			t.Errorf("%+v is not valid", e)
		}
	}
}

func TestPlotsAreImages(t *testing.T) {
	lifted, liftedErr := Plot(drawSet(t), lifting.Seed{Step: 1}, 0.5, -2, 2, "png")
	envelope, envelopeErr := PlotEnvelope(math.Abs, func(float64) float64 { return 1 }, -1, 1, "png")
	for _, picture := range [][]byte{lifted, envelope} {
		if _, err := png.Decode(bytes.NewReader(picture)); err != nil {
			t.Error(errors.Join(liftedErr, envelopeErr, err))
		}
	}
}
