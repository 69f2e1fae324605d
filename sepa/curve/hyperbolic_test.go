package curve

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestOnlyTheExactSpellingsBecomeTanhAndAsinh(t *testing.T) {
	const tanh = "2/(1 + exp(38 - abs(X + 19 + abs(X + 19)))) - 1"
	const ofPart = "(log(1 + P) + log(1 - 1/(1 + P) + sqrt(2*(1/(1 + P) - 0.5)^2 + 0.5)))"
	positive := strings.ReplaceAll(ofPart, "P", "0.5*abs(X + abs(X))")
	negative := strings.ReplaceAll(ofPart, "P", "0.5*abs(-X + abs(X))")
	for spelling, want := range map[string]string{
		tanh:                                 "tanh(2*z - 3)",
		positive + "-" + negative:            "asinh(2*z - 3)",
		strings.Replace(tanh, "38", "37", 1): "",
		strings.Replace(tanh, "19", "18", 1): "",
		positive + "+" + negative:            "",
		positive + "-2*" + negative:          "",
		positive + "- log(1+z) - log(2+z)":   "",
	} {
		e, err := Parse(strings.ReplaceAll(spelling, "X", "(2*z - 3)"))
		if err != nil {
			t.Fatal(err)
		}
		if got := e.String(); want != "" && got != want || want == "" && !e.HasKinks() {
			t.Errorf("%s became %s", spelling, got)
		}
	}
}

func TestAsinhIsConvexAndThenConcave(t *testing.T) {
	e := asinh(argument)
	if _, err := Prove(e, 0, math.Inf(1)); err != nil {
		t.Errorf("above zero: %v", err)
	}
	if _, err := Prove(e, -1e19, 0); !errors.Is(err, ErrConvex) {
		t.Errorf("below zero: %v", err)
	}
	for _, z := range []float64{-1e7, -2, 0.5, 30} {
		step := 1e-4 * math.Abs(z)
		slope := (math.Asinh(z+step) - math.Asinh(z-step)) / (2 * step)
		bend := (math.Asinh(z+step) - 2*math.Asinh(z) + math.Asinh(z-step)) / (step * step)
		got := e.enclose(point(z))
		if math.Abs(got.slope.lo/slope-1) > 1e-6 || math.Abs(got.bend.lo/bend-1) > 1e-4 { // the differences are no better
			t.Errorf("at %v: %+v, want the slope %v and the bend %v", z, got, slope, bend)
		}
	}
}
