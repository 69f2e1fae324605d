package recognise

import (
	"errors"
	"strings"
	"testing"
)

// The columns x0 to x5 are integer, and x7 to x9 continuous.
func TestWhatSCIPRelaxesBetterStaysWithIt(t *testing.T) {
	const gain = "log(1 + x0 + 2*x1) - x6"
	for _, c := range []struct {
		formulas []string
		want     error // of the first
	}{
		{[]string{"pow(x7, 2) - pow(x0 + x1, 2) - pow(x1 - x2, 2)"}, errCone},
		{[]string{"pow(x3 + x4, 2) - pow(x0 + x1, 2) - pow(x1 - x2, 2)"}, nil},
		{[]string{"x7 - pow(x0 + x1, 2) - pow(x1 - x2, 2)"}, nil},
		{[]string{"pow(x7, 0.5) * (1 + x0 + x1) - x6"}, errProduct},
		{[]string{"pow(x7, 0.5) * (1 + x0 + x1) - 3"}, nil},
		{[]string{"pow(1 + x2 + x3, 0.5) * (1 + x0 + x1) - x6"}, nil},
		{[]string{"pow(x7, 0.5) * (1 + x0 + x1) - 3", "x7*x8 + x8*x9 - 2"}, errOutweighed},
		{[]string{gain, "x7*x8 + x8*x9 - 2"}, nil},
		{[]string{gain, "x7*x8 + x8*x9 - 2", "x7*x9 + x8*x9 - 2"}, ErrMinority},
		{[]string{gain, strings.Repeat("x3*x4*x5 - x4*x5 + ", 10) + "x3*x5 - 1"}, nil},
		{[]string{gain, strings.Repeat("x3*x4*x5 - x4*x5 + ", 60) + "x3*x5 - 1"}, ErrMinority},
	} {
		b := newModel()
		for range 3 {
			b.Real(1, 5, 0)
		}
		if got := plansFor(b, c.formulas...)[0].Reason; !errors.Is(got, c.want) {
			t.Errorf("%.80q: the reason is %v, want %v", c.formulas, got, c.want)
		}
	}
}
