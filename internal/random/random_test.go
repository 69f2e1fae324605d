package random

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestAStreamRepeatsAndHasItsMoments(t *testing.T) {
	const n = 20_000
	source, again := New(7), New(7)
	var uniform, normal []float64
	for range n {
		uniform = append(uniform, source.Uniform(2, 4))
		normal = append(normal, source.Normal(5, 3))
		if again.Uniform(2, 4) != uniform[len(uniform)-1] || again.Normal(5, 3) != normal[len(normal)-1] {
			t.Fatal("two streams of one seed differ")
		}
	}
	mean, deviation := stat.MeanStdDev(normal, nil)
	if slices.Min(uniform) <= 2 || slices.Max(uniform) >= 4 || math.Abs(stat.Mean(uniform, nil)-3) > 0.02 || math.Abs(mean-5)+math.Abs(deviation-3) > 0.1 {
		t.Errorf("the means are %v and %v, and the deviation %v", stat.Mean(uniform, nil), mean, deviation)
	}
}

func TestRoundingHidesTheLastBit(t *testing.T) {
	if rounded := Rounded(math.Pi); rounded != Rounded(math.Nextafter(math.Pi, 4)) || math.Abs(rounded-math.Pi) > 1e-8 {
		t.Errorf("got %v", rounded)
	}
}
