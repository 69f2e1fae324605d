package sepa_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/scipgo"
)

// leastCost asks for the cheapest integer point, within the rows, at which a sum reaches the target.
func leastCost(upper float64, costs []float64, sum expr, target float64, rows ...relation) *problem {
	return &problem{variables: integers(upper, costs...), relations: append(rows, relation{lhs: target, rhs: inf, nonlinear: &sum})}
}

// No node of the hull has a solution here, so nothing holds its multipliers back.
func TestATargetOutOfReachIsInfeasible(t *testing.T) {
	t.Parallel()
	var gains []expr
	for i, rate := range []float64{0.64, 0.62, 0.49, 0.4} {
		gains = append(gains, times([]float64{7, 5, 7, 7}[i], call("log", plus(times(rate, col(i)), 1))))
	}
	budget := relation{lhs: -inf, rhs: 22, linear: []float64{2, 1, 3, 1}}
	if o := solveText(t, leastCost(10, []float64{1, 5, 4, 5}, add(gains...), 27.943, budget).cip()); o.status != scipgo.Infeasible {
		t.Errorf("%v at %v", o.status, o.Primal)
	}
}

// Two lists of patterns have the same length here, and only the second holds the optimum.
func TestTheHullSolvesEveryNewListOfPatterns(t *testing.T) {
	t.Parallel()
	rates := [][]float64{{.287, .701, .666}, {.293, .716, .679}, {.267, .653, .620}, {.272, .665, .631}, {.258, .630, .598}, {.266, .650, .617}}
	rows := []relation{{lhs: 3, rhs: 3, linear: []float64{-1, 2, 0, -2, 1, 1, 1, -2, -1, 0, -1, 1, 2, 0, 0, 2, -1, -2}}}
	for j, most := range []float64{1, 2, 7} {
		supply := relation{lhs: -inf, rhs: most}
		for i := range rates {
			supply.linear = with(supply.linear, 3*i+j, 1)
		}
		rows = append(rows, supply)
	}
	var z []expr
	for i, rate := range rates {
		before := make([]float64, 3*i)
		z = append(z, affine(append(before, rate...), 1, 0))
		rows = append(rows, relation{lhs: -inf, rhs: 3, linear: append(before, 1, 1, 1)})
	}
	logistic := func(z expr) expr { return call("log", plus(call("exp", plus(times(-1, z), 1)), 1)) }
	losses := add(pow(z[0], 1.5), call("abs", plus(z[1], -1)), logistic(z[3]), pow(z[4], 1.5), logistic(z[5]))
	sum := add(times(-10, losses), times(20, z[2]), times(-8, pow(z[2], 2)))
	costs := []float64{4, 3, 2, 3, 8, 5, 5, 5, 4, 3, 6, 3, 2, 8, 5, 1, 4, 7}
	solveText(t, leastCost(3, costs, sum, -47.6, rows...).cip()).require(t, 4)
}

// The squares are multiplied out, so the solver sees -3e10 where the user sees a residual near 1.
func TestTheGapIsRelativeToTheObjectiveWithItsConstant(t *testing.T) {
	t.Parallel()
	const base = 5000
	a := [][]float64{{2, 3, 4, 5}, {0, 4, 5, 1}, {5, 2, 1, 4}, {2, 3, 3, 0}, {5, 4, 5, 3}, {1, 2, 4, 1}}
	aim := []float64{base + 1.3, base + 2.6, base + 0.4, base + 3.1}
	p := &problem{}
	var summands, squares []expr
	for _, row := range a {
		b := math.Round(10*dot(row, aim)) / 10
		p.offset += b * b
		squares = append(squares, pow(affine(row, 1, -b), 2))
		for i, left := range row {
			summands = append(summands, times(-2*b*left, col(i)))
			for k, right := range row {
				summands = append(summands, mul(num(left*right), col(i), col(k)))
			}
		}
	}
	for range aim {
		p.variables = append(p.variables, variable{lower: base, upper: base + 4, integer: true})
	}
	least := inf
	for x := range pointsOf(p.variables) {
		least = min(least, add(squares...).at(x))
	}
	p.variables = append(p.variables, variable{lower: -inf, upper: inf, objective: 1})
	p.relations = []relation{{lhs: -inf, linear: unit(len(aim), -1), nonlinear: new(add(summands...))}}
	if o := solveText(t, p.cip()); o.status != scipgo.Optimal || math.Abs(o.Primal-least) > 0.05 {
		t.Errorf("%v at %v, want %v", o.status, o.Primal, least)
	}
}

// minimiseOver makes the expression the objective, beside the variables' own costs, and enumerates the optimum.
func minimiseOver(p *problem, e expr) (least float64) {
	least = inf
	for x := range pointsOf(p.variables) {
		value := e.at(x)
		for i, v := range p.variables {
			value += v.objective * x[i]
		}
		isBroken := func(r relation) bool { return dot(r.linear, x) < r.lhs || dot(r.linear, x) > r.rhs }
		if !math.IsNaN(value) && !math.IsInf(value, 0) && !slices.ContainsFunc(p.relations, isBroken) {
			least = min(least, value)
		}
	}
	p.relations = append(p.relations, relation{lhs: -inf, linear: unit(len(p.variables), -1), nonlinear: &e})
	p.variables = append(p.variables, variable{lower: -inf, upper: inf, objective: 1})
	return least
}

func integers(upper float64, costs ...float64) (variables []variable) {
	for _, cost := range costs {
		variables = append(variables, variable{upper: upper, objective: cost, integer: true})
	}
	return variables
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
		units, degree := among(rng, 1e-3, 1, 100, 1000), among(rng, 2.0, 4, 6)
		var powers, exponentials []expr
		for range 3 {
			row, side := drawRow(rng, 4, -9, 9), float64(rng.IntN(10))
			powers = append(powers, pow(affine(row, units, -side*units), degree))
			exponentials = append(exponentials, call("exp", affine(row, 1, side)))
		}
		for name, e := range map[string]expr{"norm": pow(add(powers...), 1/degree), "log-sum-exp": times(units, call("log", add(exponentials...)))} {
			p := &problem{variables: integers(3, scaledBy(units/10, drawRow(rng, 4, 1, 4))...)}
			p.relations = []relation{{lhs: 4, rhs: 4, linear: []float64{1, 1, 1, 1}}}
			optimum := minimiseOver(p, e)
			requireNear(t, solveText(t, p.cip()), optimum, name, seed)
		}
	}
}

// Completing a square on the ridge alone would leave constants that cancel.
func TestATinyRidgeLeavesTheOptimum(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 22))
		a, ridge := drawRow(rng, 4, 1, 3), among(rng, 1e-12, 1e-11, 1e-10, 1e-8, 1e-6)
		summands := []expr{affine(drawRow(rng, 4, -150, 200), 1, 0)}
		for i, left := range a {
			summands = append(summands, times(left*left+ridge, pow(col(i), 2)))
			for k, right := range a[:i] {
				summands = append(summands, mul(num(2*left*right), col(i), col(k)))
			}
		}
		p := &problem{variables: integers(4, 0, 0, 0, 0)}
		optimum := minimiseOver(p, add(summands...))
		requireNear(t, solveText(t, p.cip()), optimum, seed)
	}
}

func TestTwoLogarithmsOfZeroDoNotCancel(t *testing.T) {
	t.Parallel()
	p := &problem{variables: integers(1, 0, 0, 0, 0)}
	logOf := func(coefs ...float64) expr { return call("log", affine(coefs, 1, 0)) }
	optimum := minimiseOver(p, add(logOf(3, 5, 8, 2), times(-1, logOf(7, 4, 3, 1))))
	solveText(t, p.cip()).require(t, optimum)
}

// separateGains has the terms gain(i, x[i]) under one budget. Taking the best unit each time is optimal for concave gains.
func separateGains(count int, budget float64, gain func(i int, x expr) expr) (gains []expr, optimum float64) {
	var steps []float64
	for i := range count {
		gains = append(gains, gain(i, col(i)))
		at := func(x float64) float64 { return gain(i, num(x)).at(nil) }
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
		gains, optimum := separateGains(groups, seats, func(i int, x expr) expr { return times(-units, pow(plus(x, -wanted[i]), 2)) })
		p := &problem{maximize: true, variables: append(integers(seats, make([]float64, groups)...), variable{lower: -inf, upper: inf, objective: 1})}
		p.relations = []relation{
			{lhs: seats, rhs: seats, linear: slices.Repeat([]float64{1}, groups)},
			{rhs: inf, linear: unit(groups, -1), nonlinear: new(add(gains...))},
		}
		solveText(t, p.cip()).requireBy(t, "concavehull", optimum)
	}
}

// Each argument is a helper below one variable. The budget bounds that variable, but does not define it.
func TestAHelperIsNotChainedThroughABudget(t *testing.T) {
	t.Parallel()
	const count, budget = 30, 400
	gain := func(i int, u expr) expr { return times(float64(50+3*i), saturating(times(0.01*float64(1+i%7), u))) }
	_, optimum := separateGains(count, budget, gain)
	p := &problem{maximize: true, variables: integers(budget, make([]float64, count)...)}
	var gains []expr
	for i := range count {
		p.relations = append(p.relations, relation{lhs: -inf, linear: with(unit(count+i, 1), i, -1)})
		p.variables = append(p.variables, variable{upper: budget})
		gains = append(gains, gain(i, col(count+i)))
	}
	p.relations = append(p.relations,
		relation{lhs: -inf, rhs: budget, linear: slices.Repeat([]float64{1}, count)},
		relation{rhs: inf, linear: unit(2*count, -1), nonlinear: new(add(gains...))})
	p.variables = append(p.variables, variable{lower: -inf, upper: inf, objective: 1})
	solveText(t, p.cip()).requireBy(t, "concavehull", optimum)
}

func TestACardinalityKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"integer", "continuous"} {
		t.Run(kind, func(t *testing.T) {
			variables := declare("binary p 0.1 0 1", "binary q 0.1 0 1", "integer u 0 0 4", kind+" a 0 0 2", kind+" b 0 0 2", "continuous t 1 0 40")
			constraints := "[nonlinear] <f>: log(1+3*<a>+<b>+<u>)-<t> >= 0;\n[linear] <one>: <a> +<b> <= 1;\n[cardinality] <c>: <a> (1), <b> (2) <= 1;\n" +
				"[linear] <room>: <u> +<p> +<q> <= 4;\n[linear] <some>: <p> +<q> >= 1;"
			requireNear(t, solveText(t, model(variables, constraints)), math.Log(7)+0.1)
		})
	}
}

func TestASearchWithoutPropagationOrCutsEnds(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 24))
	const jobs, plants = 4, 3
	p := &problem{variables: integers(1, drawRow(rng, jobs*plants, 0, 3)...)}
	loads, sizes := make([][]float64, plants), drawRow(rng, jobs, 1, 8)
	for job, size := range sizes {
		p.relations = append(p.relations, relation{lhs: 1, rhs: 1, linear: append(make([]float64, job*plants), 1, 1, 1)})
		for plant := range loads {
			loads[plant] = with(loads[plant], job*plants+plant, size)
		}
	}
	var costs []expr
	for _, load := range loads {
		costs = append(costs, times(2, pow(affine(load, 1, 0), 0.5)), call("log", affine(load[:2*plants], 0.1, 1)))
	}
	optimum := minimiseOver(p, add(costs...))
	options := append([]string{"propagating/maxrounds=0", "separating/maxrounds=0", "separating/maxroundsroot=0", "limits/nodes=20000"}, bare...)
	requireNear(t, solveText(t, p.cip(), options...), optimum)
}
