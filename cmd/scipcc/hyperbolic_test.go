package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// hyperbolic has the functions by their operators in a .nl file.
var hyperbolic = map[string]func(float64) float64{
	"o37": math.Tanh, "o40": math.Sinh, "o45": math.Cosh, "o47": math.Atanh, "o50": math.Asinh, "o52": math.Acosh,
}

// objectiveModel optimises an expression in prefix notation over v0, in [1, 2], and the integers v1 and v2, in [lo, hi].
func objectiveModel(maximize bool, expression string, lo, hi int) string {
	const header = "g3 1 1 0\n 3 0 1 0 0\n 0 1\n 0 0\n 0 3 0\n 0 0 0 1\n 0 0 0 0 2\n 0 3\n 0 0\n 0 0 0 0 0\n"
	sense := map[bool]int{false: 0, true: 1}[maximize]
	lines := strings.Join(strings.Fields(expression), "\n")
	return header + fmt.Sprintf("O0 %d\n%s\nb\n0 1 2\n0 %[3]d %[4]d\n0 %[3]d %[4]d\nk2\n0\n0\nG0 3\n0 0\n1 0.01\n2 -0.02\n", sense, lines, lo, hi)
}

// requireOptima compares both optima of objectiveModel with those of the same function in Go, which is linear in v0.
func (u *user) requireOptima(flags, expression string, lo, hi int, f func(v0, v1, v2 float64) float64) {
	u.Helper()
	least, most := math.Inf(1), math.Inf(-1)
	for v1 := float64(lo); v1 <= float64(hi); v1++ {
		for v2 := float64(lo); v2 <= float64(hi); v2++ {
			for _, v0 := range []float64{1, 2} {
				value := f(v0, v1, v2) + 0.01*v1 - 0.02*v2
				least, most = min(least, value), max(most, value)
			}
		}
	}
	for maximize, want := range map[bool]float64{false: least, true: most} {
		u.write("curve.nl", objectiveModel(maximize, expression, lo, hi))
		got := u.solve("curve.nl --time-limit 10 " + flags)
		if got.Status != "optimal" || !(math.Abs(float64(got.Objective)-want) <= 1e-5*max(1, math.Abs(want))) {
			u.Errorf("%s %s, maximize %v: %v at %v, want %v", flags, expression, maximize, got.Status, got.Objective, want)
		}
	}
}

func TestHyperbolicFunctionsAreRightAtAnyScale(t *testing.T) {
	u := newUser(t)
	for _, c := range []struct {
		operator string
		lo, hi   int
		scales   []float64
	}{
		{"o37", -3, 3, []float64{1e-3, 1, 7, 100, 1000, 1e7, 1e12}},
		{"o50", -3, 3, []float64{1e-3, 1, 1000, 1e5, 1e7, 1e8, 1e12}},
		{"o40", -3, 3, []float64{1e-3, 1, 3}},
		{"o45", -3, 3, []float64{1e-3, 1, 3}},
		{"o47", -3, 3, []float64{1e-3, 0.2222222}},
		{"o52", 2, 5, []float64{1.0 / 3, 1, 1e7, 1e12}},
	} {
		for _, scale := range c.scales {
			f := func(v1, v2 float64) float64 { return hyperbolic[c.operator](scale * (v1 + v2/2)) }
			term := fmt.Sprintf("%s o2 n%v o0 v1 o2 n0.5 v2", c.operator, scale)
			u.requireOptima("", term, c.lo, c.hi, func(_, v1, v2 float64) float64 { return f(v1, v2) })
			if c.operator == "o50" && scale > 1e8 {
				continue // SCIP's own bounds on a logarithm fail where its slope is below 1e-9
			}
			for _, flags := range []string{"", "--baseline"} { // the product stays with SCIP
				u.requireOptima(flags, "o2 v0 "+term, c.lo, c.hi, func(v0, v1, v2 float64) float64 { return v0 * f(v1, v2) })
			}
		}
	}
}

func TestSCIPEvaluatesHyperbolicFunctionsOverTheWholeRange(t *testing.T) {
	u := newUser(t)
	for operator, f := range hyperbolic {
		for _, size := range []float64{0, 1e-9, 0.5, 1 - 1e-8, 1, 18, 20, 44, 400, 1e5, 3e7, 1e11, 1e17, 9e19} {
			for _, x := range []float64{size, -size} {
				want := f(x)
				if !(math.Abs(want) < 1e20) {
					continue
				}
				u.write("point.nl", objectiveModel(true, fmt.Sprintf("%s o2 n%v v1", operator, x), 1, 1))
				got := u.solve("point.nl --baseline")
				if value := got.Solution["nlobjvar"]; got.Status != "optimal" || !(math.Abs(value-want) <= 1e-9*max(1, math.Abs(want))) {
					t.Errorf("%s at %v: %v with %v, want %v", operator, x, got.Status, value, want)
				}
			}
		}
	}
}

func TestTanhAndAsinhAreRecognisedAsSuch(t *testing.T) {
	u := newUser(t)
	for expression, want := range map[string]string{
		"o37 o1 v1 o2 n9 v2":                                   "tanh(z)",
		"o2 n3 o37 o0 n-40 o2 n9 o0 v1 v2":                     "tanh(z)",
		"o37 o0 n-30 o2 n9 o0 o39 o0 v1 v2 o39 o0 v1 o2 n2 v2": "a function around the sum was seen through",
		"o50 o0 v1 o2 n2000 v2":                                "asinh(z)",
		"o2 n-3 o50 o1 n4 o2 n300 o0 v1 v2":                    "asinh(z)",
		"o50 o2 n900 o39 o0 v1 v2":                             "asinh(900*z^0.5)",
		"o50 o2 n2000 o50 o2 n900 o0 v1 v2":                    "asinh(2000*asinh(z))",
	} {
		u.write("curve.nl", objectiveModel(true, expression, 0, 5))
		u.succeed("curve.nl --write curve.cip")
		u.contains(u.succeed("inspect curve.nl"), want)
		u.contains(u.succeed("curve.nl"), "took over 1 of 1")
		u.contains(u.succeed("curve.cip"), "took over 1 of 1")
	}
}

func TestAFunctionThatSCIPCannotExpressIsNamed(t *testing.T) {
	u := newUser(t)
	u.write("angle.nl", objectiveModel(true, "o0 o37 v1 o37 o49 v2", 0, 5))
	for _, line := range []string{"angle.nl", "angle -AMPL"} {
		_, stderr, status := u.run(line)
		u.contains(stderr, "angle.nl", "line 16: the function atan cannot be read: SCIP has no such operator")
		if status != 1 {
			t.Errorf("%s: status %d", line, status)
		}
	}
}
