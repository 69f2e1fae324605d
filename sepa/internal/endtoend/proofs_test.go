package endtoend

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
	"gonum.org/v1/gonum/floats"
)

// leastCost asks for the cheapest integer point, within the rows, at which a sum reaches the target.
func leastCost(upper float64, costs []float64, sum generate.Expr, target float64, rows ...generate.Relation) *generate.Problem {
	return &generate.Problem{Variables: generate.Integers(upper, costs...), Relations: append(rows, generate.Relation{LHS: target, RHS: generate.Inf, Nonlinear: &sum})}
}

// No node of the hull has a solution here, so nothing holds its multipliers back.
func TestATargetOutOfReachIsInfeasible(t *testing.T) {
	t.Parallel()
	var gains []generate.Expr
	for i, rate := range []float64{0.64, 0.62, 0.49, 0.4} {
		gains = append(gains, generate.Times([]float64{7, 5, 7, 7}[i], generate.Call("log", generate.Plus(generate.Times(rate, generate.Col(i)), 1))))
	}
	budget := generate.Relation{LHS: -generate.Inf, RHS: 22, Linear: []float64{2, 1, 3, 1}}
	if o := solveText(t, leastCost(10, []float64{1, 5, 4, 5}, generate.Add(gains...), 27.943, budget).Cip()); o.status != scipgo.Infeasible {
		t.Errorf("%v at %v", o.status, o.Primal)
	}
}

// Two lists of patterns have the same length here, and only the second holds the optimum.
func TestTheHullSolvesEveryNewListOfPatterns(t *testing.T) {
	t.Parallel()
	rates := [][]float64{{.287, .701, .666}, {.293, .716, .679}, {.267, .653, .620}, {.272, .665, .631}, {.258, .630, .598}, {.266, .650, .617}}
	rows := []generate.Relation{{LHS: 3, RHS: 3, Linear: []float64{-1, 2, 0, -2, 1, 1, 1, -2, -1, 0, -1, 1, 2, 0, 0, 2, -1, -2}}}
	for j, most := range []float64{1, 2, 7} {
		supply := generate.Relation{LHS: -generate.Inf, RHS: most}
		for i := range rates {
			supply.Linear = generate.With(supply.Linear, 3*i+j, 1)
		}
		rows = append(rows, supply)
	}
	var z []generate.Expr
	for i, rate := range rates {
		before := make([]float64, 3*i)
		z = append(z, generate.Affine(append(before, rate...), 1, 0))
		rows = append(rows, generate.Relation{LHS: -generate.Inf, RHS: 3, Linear: append(before, 1, 1, 1)})
	}
	logistic := func(z generate.Expr) generate.Expr {
		return generate.Call("log", generate.Plus(generate.Call("exp", generate.Plus(generate.Times(-1, z), 1)), 1))
	}
	losses := generate.Add(generate.Pow(z[0], 1.5), generate.Call("abs", generate.Plus(z[1], -1)), logistic(z[3]), generate.Pow(z[4], 1.5), logistic(z[5]))
	sum := generate.Add(generate.Times(-10, losses), generate.Times(20, z[2]), generate.Times(-8, generate.Pow(z[2], 2)))
	costs := []float64{4, 3, 2, 3, 8, 5, 5, 5, 4, 3, 6, 3, 2, 8, 5, 1, 4, 7}
	solveText(t, leastCost(3, costs, sum, -47.6, rows...).Cip()).require(t, 4)
}

// The squares are multiplied out, so the solver sees -3e10 where the user sees a residual near 1.
func TestTheGapIsRelativeToTheObjectiveWithItsConstant(t *testing.T) {
	t.Parallel()
	const base = 5000
	a := [][]float64{{2, 3, 4, 5}, {0, 4, 5, 1}, {5, 2, 1, 4}, {2, 3, 3, 0}, {5, 4, 5, 3}, {1, 2, 4, 1}}
	aim := []float64{base + 1.3, base + 2.6, base + 0.4, base + 3.1}
	p := &generate.Problem{}
	var summands, squares []generate.Expr
	for _, row := range a {
		b := math.Round(10*generate.Dot(row, aim)) / 10
		p.Offset += b * b
		squares = append(squares, generate.Pow(generate.Affine(row, 1, -b), 2))
		for i, left := range row {
			summands = append(summands, generate.Times(-2*b*left, generate.Col(i)))
			for k, right := range row {
				summands = append(summands, generate.Mul(generate.Num(left*right), generate.Col(i), generate.Col(k)))
			}
		}
	}
	for range aim {
		p.Variables = append(p.Variables, generate.Variable{Lower: base, Upper: base + 4, Integer: true})
	}
	least := generate.Inf
	for x := range generate.PointsOf(p.Variables) {
		least = min(least, generate.Add(squares...).At(x))
	}
	p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
	p.Relations = []generate.Relation{{LHS: -generate.Inf, Linear: generate.Unit(len(aim), -1), Nonlinear: new(generate.Add(summands...))}}
	if o := solveText(t, p.Cip()); o.status != scipgo.Optimal || math.Abs(o.Primal-least) > 0.05 {
		t.Errorf("%v at %v, want %v", o.status, o.Primal, least)
	}
}

// minimiseOver makes the expression the objective, beside the variables' own costs, and enumerates the optimum.
func minimiseOver(p *generate.Problem, e generate.Expr) (least float64) {
	least = generate.Inf
	for x := range generate.PointsOf(p.Variables) {
		value := e.At(x)
		for i, v := range p.Variables {
			value += v.Objective * x[i]
		}
		isBroken := func(r generate.Relation) bool {
			return generate.Dot(r.Linear, x) < r.LHS || generate.Dot(r.Linear, x) > r.RHS
		}
		if !math.IsNaN(value) && !math.IsInf(value, 0) && !slices.ContainsFunc(p.Relations, isBroken) {
			least = min(least, value)
		}
	}
	p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: &e})
	p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
	return least
}

func drawRow(rng *rand.Rand, length, least, most int) (row []float64) {
	for range length {
		row = append(row, float64(least+rng.IntN(most-least+1)))
	}
	return row
}

func requireNear(t *testing.T, o outcome, optimum float64, about ...any) {
	t.Helper()
	if o.status != scipgo.Optimal || math.Abs(o.Primal-optimum) > 1e-6*max(1, math.Abs(optimum)) {
		t.Errorf("%v: %v at %.12g, want %.12g", about, o.status, o.Primal, optimum)
	}
}

// The sum under the root, or under the logarithm, is far beyond what an LP can hold.
func TestNormsAndLogSumExpAreRightInAnyUnits(t *testing.T) {
	t.Parallel()
	seeds := []uint64{29, 448, 949, 1174, 1767} // a sum beyond 1e27, a steep outer function, an argument that a row fixes
	for seed := range uint64(*modelCount / 20) {
		seeds = append(seeds, *firstSeed+seed)
	}
	for _, seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 21))
		units, degree := generate.Among(rng, 1e-3, 1, 100, 1000), generate.Among(rng, 2.0, 4, 6)
		var powers, exponentials []generate.Expr
		for range 3 {
			row, side := drawRow(rng, 4, -9, 9), float64(rng.IntN(10))
			powers = append(powers, generate.Pow(generate.Affine(row, units, -side*units), degree))
			exponentials = append(exponentials, generate.Call("exp", generate.Affine(row, 1, side)))
		}
		for name, e := range map[string]generate.Expr{"norm": generate.Pow(generate.Add(powers...), 1/degree), "log-sum-exp": generate.Times(units, generate.Call("log", generate.Add(exponentials...)))} {
			p := &generate.Problem{Variables: generate.Integers(3, generate.ScaledBy(units/10, drawRow(rng, 4, 1, 4))...)}
			p.Relations = []generate.Relation{{LHS: 4, RHS: 4, Linear: []float64{1, 1, 1, 1}}}
			optimum := minimiseOver(p, e)
			requireNear(t, solveText(t, p.Cip()), optimum, name, seed)
		}
	}
}

// Completing a square on the ridge alone would leave constants that cancel.
func TestATinyRidgeLeavesTheOptimum(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 22))
		a, ridge := drawRow(rng, 4, 1, 3), generate.Among(rng, 1e-12, 1e-11, 1e-10, 1e-8, 1e-6)
		summands := []generate.Expr{generate.Affine(drawRow(rng, 4, -150, 200), 1, 0)}
		for i, left := range a {
			summands = append(summands, generate.Times(left*left+ridge, generate.Pow(generate.Col(i), 2)))
			for k, right := range a[:i] {
				summands = append(summands, generate.Mul(generate.Num(2*left*right), generate.Col(i), generate.Col(k)))
			}
		}
		p := &generate.Problem{Variables: generate.Integers(4, 0, 0, 0, 0)}
		optimum := minimiseOver(p, generate.Add(summands...))
		requireNear(t, solveText(t, p.Cip()), optimum, seed)
	}
}

func TestTwoLogarithmsOfZeroDoNotCancel(t *testing.T) {
	t.Parallel()
	p := &generate.Problem{Variables: generate.Integers(1, 0, 0, 0, 0)}
	logOf := func(coefs ...float64) generate.Expr { return generate.Call("log", generate.Affine(coefs, 1, 0)) }
	optimum := minimiseOver(p, generate.Add(logOf(3, 5, 8, 2), generate.Times(-1, logOf(7, 4, 3, 1))))
	solveText(t, p.Cip()).require(t, optimum)
}

// separateGains has the terms gain(i, x[i]) under one budget. Taking the best unit each time is optimal for concave gains.
func separateGains(count int, budget float64, gain func(i int, x generate.Expr) generate.Expr) (gains []generate.Expr, optimum float64) {
	var steps []float64
	for i := range count {
		gains = append(gains, gain(i, generate.Col(i)))
		at := func(x float64) float64 { return gain(i, generate.Num(x)).At(nil) }
		optimum += at(0)
		for x := range int(budget) {
			steps = append(steps, at(float64(x+1))-at(float64(x)))
		}
	}
	slices.Sort(steps)
	return gains, optimum + floats.Sum(steps[len(steps)-int(budget):])
}

// Most groups want less than the least that they can have, so the first steps point the budget's price the wrong way.
func TestTheHullPricesAnEquationInEitherDirectionAndAnyUnits(t *testing.T) {
	t.Parallel()
	const groups, seats = 150, 200
	for _, units := range []float64{1e-6, 1, 1e6} {
		wishes := rand.New(rand.NewPCG(1, 23))
		wanted := make([]float64, groups)
		for i := range wanted {
			wanted[i] = 7*wishes.ExpFloat64() - 5
		}
		gains, optimum := separateGains(groups, seats, func(i int, x generate.Expr) generate.Expr {
			return generate.Times(-units, generate.Pow(generate.Plus(x, -wanted[i]), 2))
		})
		p := &generate.Problem{Maximize: true, Variables: append(generate.Integers(seats, make([]float64, groups)...), generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})}
		p.Relations = []generate.Relation{
			{LHS: seats, RHS: seats, Linear: slices.Repeat([]float64{1}, groups)},
			{RHS: generate.Inf, Linear: generate.Unit(groups, -1), Nonlinear: new(generate.Add(gains...))},
		}
		solveText(t, p.Cip()).requireBy(t, "concavehull", optimum)
	}
}

// Each argument is a helper below one variable. The budget bounds that variable, but does not define it.
func TestAHelperIsNotChainedThroughABudget(t *testing.T) {
	t.Parallel()
	const count, budget = 30, 400
	gain := func(i int, u generate.Expr) generate.Expr {
		return generate.Times(float64(50+3*i), generate.Saturating(generate.Times(0.01*float64(1+i%7), u)))
	}
	_, optimum := separateGains(count, budget, gain)
	p := &generate.Problem{Maximize: true, Variables: generate.Integers(budget, make([]float64, count)...)}
	var gains []generate.Expr
	for i := range count {
		p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, Linear: generate.With(generate.Unit(count+i, 1), i, -1)})
		p.Variables = append(p.Variables, generate.Variable{Upper: budget})
		gains = append(gains, gain(i, generate.Col(count+i)))
	}
	p.Relations = append(p.Relations,
		generate.Relation{LHS: -generate.Inf, RHS: budget, Linear: slices.Repeat([]float64{1}, count)},
		generate.Relation{RHS: generate.Inf, Linear: generate.Unit(2*count, -1), Nonlinear: new(generate.Add(gains...))})
	p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
	solveText(t, p.Cip()).requireBy(t, "concavehull", optimum)
}

func TestACardinalityKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"integer", "continuous"} {
		t.Run(kind, func(t *testing.T) {
			variables := declare("binary p 0.1 0 1", "binary q 0.1 0 1", "integer u 0 0 4", kind+" a 0 0 2", kind+" b 0 0 2", "continuous t 1 0 40")
			constraints := "[nonlinear] <f>: log(1+3*<a>+<b>+<u>)-<t> >= 0;\n[linear] <one>: <a> +<b> <= 1;\n[cardinality] <c>: <a> (1), <b> (2) <= 1;\n" +
				"[linear] <room>: <u> +<p> +<q> <= 4;\n[linear] <some>: <p> +<q> >= 1;"
			requireNear(t, solveText(t, generate.Model(variables, constraints)), math.Log(7)+0.1)
		})
	}
}

func TestASearchWithoutPropagationOrCutsEnds(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 24))
	const jobs, plants = 4, 3
	p := &generate.Problem{Variables: generate.Integers(1, drawRow(rng, jobs*plants, 0, 3)...)}
	loads, sizes := make([][]float64, plants), drawRow(rng, jobs, 1, 8)
	for job, size := range sizes {
		p.Relations = append(p.Relations, generate.Relation{LHS: 1, RHS: 1, Linear: append(make([]float64, job*plants), 1, 1, 1)})
		for plant := range loads {
			loads[plant] = generate.With(loads[plant], job*plants+plant, size)
		}
	}
	var costs []generate.Expr
	for _, load := range loads {
		costs = append(costs, generate.Times(2, generate.Pow(generate.Affine(load, 1, 0), 0.5)), generate.Call("log", generate.Affine(load[:2*plants], 0.1, 1)))
	}
	optimum := minimiseOver(p, generate.Add(costs...))
	options := append([]string{"propagating/maxrounds=0", "separating/maxrounds=0", "separating/maxroundsroot=0", "limits/nodes=20000"}, bare...)
	requireNear(t, solveText(t, p.Cip(), options...), optimum)
}
