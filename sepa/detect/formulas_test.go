package detect_test

import (
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/exprtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func newDetector() *detect.Detector[*exprtest.Expr] {
	box := exprtest.Box()
	return &detect.Detector[*exprtest.Expr]{Read: exprtest.Read, Lower: box.Lower, Upper: box.Upper, Integral: slices.Repeat([]bool{true}, len(box.Lower))}
}

func valueOf(p detect.Parts, x []float64) float64 {
	sum := p.Linear.At(x)
	for _, part := range p.Parts {
		value := part.Function.Value(part.Form.At(x))
		if part.Floor != 0 {
			value = max(value, part.Floor)
		}
		sum += value
	}
	if p.Outer == nil {
		return sum
	}
	return p.Around.At(x) + p.Outer.Value(sum)
}

// requireSame compares two functions wherever the formula has a value.
func requireSame(t *testing.T, formula string, got func(x []float64) float64) {
	t.Helper()
	e := exprtest.Parse(formula)
	for x := range modeltest.Points(exprtest.Box(), 6) {
		if want := e.At(x); linear.Finite(want) && !modeltest.IsNear(got(x), want) {
			t.Errorf("%s at %v became %v, want %v", formula, x, got(x), want)
			return
		}
	}
}

func TestThePartsOfAFormulaAddUpToIt(t *testing.T) {
	for _, formula := range exprtest.Formulas {
		parts, err := newDetector().Split(exprtest.Parse(formula))
		if err != nil {
			t.Errorf("%s: %v", formula, err)
			continue
		}
		requireSame(t, formula, func(x []float64) float64 { return valueOf(parts, x) })
	}
}

func TestTermsThatAreCalledConcaveAreSoAndAddUpToTheFormula(t *testing.T) {
	accepted := 0
	for _, formula := range exprtest.Formulas {
		sum, err := newDetector().Concave(exprtest.Parse(formula), 1)
		if err != nil {
			continue
		}
		accepted++
		requireSame(t, formula, func(x []float64) float64 {
			value := sum.Linear.At(x)
			for _, term := range sum.Terms {
				value += term.Curve.Value(term.Form.At(x))
			}
			return value
		})
		for _, term := range sum.Terms {
			for step, z := (term.Hi-term.Lo)/16, term.Lo; z+2*step <= term.Hi; z += step {
				if f := term.Curve; f.Value(z)+f.Value(z+2*step) > 2*f.Value(z+step)+1e-9 {
					t.Errorf("%s: a term is convex at %v", formula, z+step)
				}
			}
		}
	}
	if accepted < 10 {
		t.Errorf("only %d formulas were concave", accepted)
	}
}

func TestRatiosOfTwoSumsAddUpToTheFormula(t *testing.T) {
	for _, formula := range []string{"x2 + (2*x0 + x1) / (1 + x0 + 3*x1)", "x3 / (1 + x3 + x4) - 2 * pow(x0 + x1, 0.5) / (2 + x2 + x5)"} {
		rest, ratios, ok := newDetector().Ratios(exprtest.Parse(formula))
		if !ok {
			t.Fatalf("%s has no ratio", formula)
		}
		requireSame(t, formula, func(x []float64) float64 {
			value := valueOf(rest, x)
			for _, r := range ratios {
				value += valueOf(r.Numerator, x) / valueOf(r.Denominator, x)
			}
			return value
		})
	}
}

func TestWhatIsNoSumOfTermsIsRefused(t *testing.T) {
	for _, formula := range []string{"sin(2*x0) * sin(2*x1)", "exp(x0*x1) * log(1 + x2) + exp(x1*x2)", "log(-1) + x0"} {
		if parts, err := newDetector().Split(exprtest.Parse(formula)); err == nil {
			t.Errorf("%s became %+v", formula, parts)
		}
	}
}

func TestAColumnThatAnEquationDefinesIsComposedIntoItsFunction(t *testing.T) {
	square, _ := curve.Parse("z^2")
	d := newDetector()
	d.Known = map[int32]detect.Part{2: {Function: square, Form: modeltest.Sum(1, int32(0), -0.5, int32(1))}}
	parts, err := d.Split(exprtest.Parse("-exp(0.1*x2)"))
	if err != nil || !parts.Parts[0].Composed {
		t.Fatalf("%+v, %v", parts, err)
	}
	requireSame(t, "-exp(0.1*pow(x0 - 0.5*x1, 2))", func(x []float64) float64 { return valueOf(parts, x) })
}
