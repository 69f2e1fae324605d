package sepa_test

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
)

// leastCost asks for the cheapest integer point, within the rows, at which a sum reaches the target.
func leastCost(upper float64, costs []float64, sum expr, target float64, rows ...relation) *problem {
	p := &problem{relations: append(rows, relation{lhs: target, rhs: inf, nonlinear: &sum})}
	for _, cost := range costs {
		p.variables = append(p.variables, variable{upper: upper, objective: cost, integer: true})
	}
	return p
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
