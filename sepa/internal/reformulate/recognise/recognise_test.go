package recognise

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/exprtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// level is the column after those of the formulas. It is continuous, and makes the objective.
const level = 6

func newModel() modeltest.Builder {
	b := modeltest.NewBuilder()
	for _, upper := range exprtest.Box().Upper {
		b.Integer(0, upper, 0)
	}
	b.Real(math.Inf(-1), math.Inf(1), 1)
	return b
}

// plansFor takes each formula for one that is at least zero, or equal to it if it ends in "== 0".
func plansFor(b modeltest.Builder, formulas ...string) []Plan {
	b.Seal()
	var sources []Source[*exprtest.Expr]
	for _, formula := range formulas {
		source := Source[*exprtest.Expr]{RHS: math.Inf(1)}
		formula, isEquation := strings.CutSuffix(formula, "== 0")
		if isEquation {
			source.RHS = 0
		}
		source.Expr = exprtest.Parse(formula)
		sources = append(sources, source)
	}
	r := New(b.Model, exprtest.Read, 1e-6)
	r.MayRestate = true
	return r.Plans(sources)
}

func allows(plan Plan, x []float64) bool {
	slots := make([]float64, len(plan.Columns)+len(plan.Constraint.Terms))
	for i, column := range plan.Columns {
		slots[i] = x[column]
	}
	isBroken := func(row linear.Row) bool { return !row.HoldsAt(x, 1e-9) }
	return plan.Constraint.Residual(slots).Violation() <= 1e-9 && !slices.ContainsFunc(plan.Rows, isBroken)
}

func TestWhatReplacesAConstraintAllowsJustTheSamePoints(t *testing.T) {
	taken := 0
	for _, formula := range exprtest.Formulas {
		for _, relation := range []string{"", "== 0"} {
			plans, e := plansFor(newModel(), formula+" - x6"+relation), exprtest.Parse(formula)
			plan := plans[0].ToRestate()
			if plan.Reason != nil {
				continue
			}
			taken++
			for x := range modeltest.Points(exprtest.Box(), level) {
				value := e.At(x)
				for _, excess := range []float64{-0.01, 0, 0.01} {
					want := linear.Finite(value) && (excess == 0 || excess < 0 && relation == "")
					point := append(x, -100)
					if linear.Finite(value) {
						point[level] = value + excess
					}
					if allows(plan, point) != want {
						t.Fatalf("%s %s: %v is misjudged; it is feasible: %v", formula, relation, point, want)
					}
				}
			}
		}
	}
	if taken < 3*len(exprtest.Formulas)/2 {
		t.Errorf("only %d constraints were taken over", taken)
	}
}

func TestAPoleIsAvoidedOnlyByARowThatKeepsTheArgumentFromIt(t *testing.T) {
	for most, isTaken := range map[float64]bool{16: true, 18: true, 19: false} {
		b := newModel()
		b.AtMost(modeltest.Sum(4, int32(0), 6, int32(1)), most)
		plan := plansFor(b, "-1/(9 - 2*x0 - 3*x1) - x6")[0]
		if isTaken != (plan.Reason == nil) || !isTaken && !strings.Contains(plan.Reason.Error(), "denominator") {
			t.Errorf("up to %v: %v", most, plan.Reason)
		}
	}
}

func TestASummandMovesIntoTheExponentOnlyIfItMakesTheEventCertain(t *testing.T) {
	for weight, variables := range map[float64]int{1: 3, 0.5: 2} {
		b := newModel()
		b.Upper[level] = 1
		if plan := plansFor(b, fmt.Sprintf("1 - exp(-0.3*x0 - 0.7*x1) + %v*x3 - x6", weight))[0]; plan.Reason != nil || plan.Terms[0].Variables != variables {
			t.Errorf("the weight %v gave %+v", weight, plan)
		}
	}
}

func TestAFractionHasTheValueOfItsFormula(t *testing.T) {
	for _, formula := range []string{"(2*x0 + x1) / (1 + x0 + 3*x1)", "x3 / (1 + x3 + x4) + (x4 + 3*x5) / (2 + x3 + x5)", "(x0 + 2*x1) / pow(1 + x1 + x2, 0.5)"} {
		f, e := plansFor(newModel(), formula+" - x6")[0].Fraction, exprtest.Parse(formula)
		if f == nil {
			t.Fatalf("%s is no fraction", formula)
		}
		for x := range modeltest.Points(exprtest.Box(), level) {
			at := func(form linear.Form) float64 {
				value := form.Constant
				for k, column := range form.Index {
					if column < 0 {
						value += form.Coefs[k] * f.Terms[^column].Curve.Value(f.Terms[^column].Form.At(x))
					} else {
						value += form.Coefs[k] * append(x, e.At(x))[column]
					}
				}
				return value
			}
			slack := at(f.Form) - f.LHS
			for _, r := range f.Ratios {
				slack += at(r.Numerator) / at(r.Denominator)
				if at(r.Denominator) < r.Least-1e-9 {
					t.Fatalf("%s: the denominator at %v is below %v", formula, x, r.Least)
				}
			}
			if math.Abs(slack) > 1e-9 {
				t.Fatalf("%s: the row has the slack %v at %v", formula, slack, x)
			}
		}
	}
}

func TestADefiningEquationIsSubstitutedIntoItsUser(t *testing.T) {
	b := newModel()
	b.Real(0, 100, 0)
	plans := plansFor(b, "pow(x0 + 2*x1, 2) - x7== 0", "-exp(0.1*x7) - x6")
	for x := range modeltest.Points(exprtest.Box(), 2) {
		square := (x[0] + 2*x[1]) * (x[0] + 2*x[1])
		for _, excess := range []float64{-0.01, 0.01} {
			point := append(x, excess-math.Exp(0.1*square), square)
			if plans[0].Reason != nil || plans[1].Reason != nil || !allows(plans[0], point) || allows(plans[1], point) != (excess < 0) {
				t.Fatalf("%v is misjudged by %+v", point, plans)
			}
		}
	}
}

func TestAPolynomialHasTheValueOfItsFormula(t *testing.T) {
	e := exprtest.Parse("(1 - x3) * (x0 + 2*x1) * x4 - 3*pow(x2, 2) + x5 + 1")
	p, ok := Multiplied(2, e, math.Inf(1), exprtest.Read)
	for x := range modeltest.Points(exprtest.Box(), level) {
		if !ok || !modeltest.IsNear(p.At(x)-p.LHS, e.At(x)-2) {
			t.Fatalf("%+v is %v at %v, want %v", p, p.At(x), x, e.At(x))
		}
	}
	if _, ok := Multiplied(0, exprtest.Parse("x0 * exp(x1)"), 1, exprtest.Read); ok {
		t.Error("an exponential passes for a polynomial")
	}
}

func TestThePiecesOfAConstraintThatStaysAreItsConcaveSubexpressions(t *testing.T) {
	b := newModel()
	b.Seal()
	e := exprtest.Parse("sin(x2) * log(1 + x0 + 2*x1)")
	pieces := New(b.Model, exprtest.Read, 1e-6).Pieces(e, func(*exprtest.Expr) (bool, bool) { return true, true })
	if len(pieces) != 1 {
		t.Fatalf("%+v", pieces)
	}
	for x := range modeltest.Points(exprtest.Box(), 2) {
		if p := pieces[0]; !modeltest.IsNear(p.Sign*p.Node.At(x), p.Linear.At(x)+p.Term.Curve.Value(p.Term.Form.At(x))) {
			t.Errorf("%+v is wrong at %v", p, x)
		}
	}
}

func TestTermsShareOneAnalysisOfTheirFunction(t *testing.T) {
	box := exprtest.Box()
	for _, formula := range []string{"log(1+z)", "1/(1+exp(4-z))"} {
		f, _ := curve.Parse(formula)
		terms, err := TermsOf(f, []linear.Form{modeltest.Sum(1, int32(0)), modeltest.Sum(2, int32(1), 1, int32(3))}, box.Lower, box.Upper, false)
		if err != nil {
			t.Fatal(err)
		}
		if x := box.Upper; !modeltest.IsNear(terms[1].Curve.Value(terms[1].Form.At(x)), f.Value(7)) {
			t.Errorf("%s: %+v", formula, terms[1])
		}
	}
}

// Each of three players joins one team, so the mean of the teams' scores is a constant.
func TestWhatEquationsFixIsTakenOutOfAnArgument(t *testing.T) {
	b := modeltest.NewBuilder()
	var teams [3][]int32
	var excess []string
	for player := range 3 {
		for team := range teams {
			teams[team] = append(teams[team], b.Integer(0, 1, 0))
			excess = append(excess, fmt.Sprintf("%v*x%d", float64(player+1)*(float64(1-min(1, team))-0.25), teams[team][player]))
		}
		b.Equal(modeltest.Sum(1, teams[0][player], 1, teams[1][player], 1, teams[2][player]), 1)
	}
	cost := b.Real(math.Inf(-1), math.Inf(1), -1)
	square := "pow(" + strings.Join(excess, " + ") + ", 2)"
	plan := plansFor(b, fmt.Sprintf("x%d - %s", cost, square))[0]
	if plan.Reason != nil || len(plan.Constraint.Terms[0].Form.Index) != 3 {
		t.Fatalf("%+v", plan)
	}
	for x := range modeltest.Points(b.Box, 9) {
		for _, slack := range []float64{-0.01, 0.01} {
			if x[cost] = exprtest.Parse(square).At(x) + slack; b.Satisfies(x, 0) && allows(plan, x) != (slack > 0) {
				t.Fatalf("%v is misjudged", x)
			}
		}
	}
}

func TestAMultipliedOutSquareFarFromZeroIsResolvedNearItsVertex(t *testing.T) {
	b := newModel()
	b.Upper[0] = 1e6
	plan := plansFor(b, "-pow(x0, 2) + 1e6*x0 - 25e10 - x6")[0]
	for offset := -2.0; offset <= 2; offset++ {
		x := make([]float64, level+1)
		x[0], x[level] = 5e5+offset, -offset*offset-0.01
		isAllowed := plan.Reason == nil && allows(plan, x)
		if x[level] += 0.02; !isAllowed || allows(plan, x) {
			t.Errorf("%+v misjudges %v", plan, x)
		}
	}
}
