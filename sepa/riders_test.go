package sepa_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// riders adds to a model what a project gains in its first week: rules, slack, and terms beside the others. Each rider is
// on a few integer columns, and says what it adds to the maximised objective at a point of those, or -Inf.
type riders struct {
	*problem
	rng     *rand.Rand
	columns []int
	cost    float64 // a unit of the objective

	payoffs  []func(x []float64) float64
	lazy     []relation
	features []string
}

func (r *riders) draw(count int) {
	for range count {
		among(r.rng,
			r.overtime, r.risingCost, r.conflicts, r.rule, r.adjacency, r.parity, r.either,
			r.clashes, r.riskCap, r.freeInteger, r.freeAmount, r.ruleWithoutBound, r.lazyRow,
		)()
	}
}

func (r *riders) at(x []float64) (total float64) {
	for _, payoff := range r.payoffs {
		total += payoff(x)
	}
	return total
}

func (r *riders) pay(feature string, payoff func(x []float64) float64) {
	r.features = append(r.features, feature)
	r.payoffs = append(r.payoffs, payoff)
}

func (r *riders) demand(feature string, holds func(x []float64) bool) {
	r.pay(feature, func(x []float64) float64 {
		if holds(x) {
			return 0
		}
		return -inf
	})
}

func (r *riders) add(v variable) int {
	r.variables = append(r.variables, v)
	return len(r.variables) - 1
}

func (r *riders) addExtra(kind, text string) {
	r.extras = append(r.extras, fmt.Sprintf("  [%s] <e%d>: %s;\n", kind, len(r.extras), text))
}

func (r *riders) some(most int) (columns []int) {
	for _, k := range r.rng.Perm(len(r.columns))[:min(most, len(r.columns))] {
		columns = append(columns, r.columns[k])
	}
	return columns
}

// form has weights in eighths, and a level that it passes at some points. No point is within an eighth of that level.
func (r *riders) form(most int) (coefs []float64, level float64) {
	reach := 0.0
	for _, column := range r.some(most) {
		coef, v := float64(4+r.rng.IntN(9))/8, r.variables[column]
		coefs = with(coefs, column, coef)
		level += coef * v.lower
		reach += coef * (v.upper - v.lower)
	}
	return coefs, level + math.Floor(4*min(reach, 5)*r.rng.Float64())/8 + 1.0/16
}

// binary is the column itself, or a new one that is 1 just where the column is above its lower bound.
func (r *riders) binary(column int) (b int, at func(x []float64) float64) {
	v := r.variables[column]
	at = func(x []float64) float64 { return min(1, x[column]-v.lower) }
	if v.isBinary() {
		return column, at
	}
	b = r.add(variable{upper: 1, integer: true})
	r.relations = append(r.relations,
		relation{lhs: -inf, rhs: v.lower, linear: with(unit(column, 1), b, v.lower-v.upper)},
		relation{lhs: v.lower, rhs: inf, linear: with(unit(column, 1), b, -1)})
	return b, at
}

// excess adds a variable that is at least the amount by which a form passes its level.
func (r *riders) excess(v variable) (over int, at func(x []float64) float64) {
	coefs, level := r.form(len(r.columns))
	over = r.add(v)
	r.relations = append(r.relations, relation{lhs: -inf, rhs: level, linear: with(coefs, over, -1)})
	return over, func(x []float64) float64 { return max(0, dot(coefs, x)-level) }
}

func (r *riders) overtime() {
	v := variable{upper: among(r.rng, inf, inf, 1), integer: r.rng.IntN(4) == 0, objective: -r.cost}
	_, over := r.excess(v)
	r.pay("overtime", func(x []float64) float64 {
		switch {
		case over(x) > v.upper:
			return -inf
		case v.integer:
			return -r.cost * math.Ceil(over(x))
		}
		return -r.cost * over(x)
	})
}

func (r *riders) risingCost() {
	column, over := r.excess(variable{upper: inf})
	power := among(r.rng, 2.0, 2, 1.5, 0.5)
	fine := r.add(variable{upper: inf, objective: -r.cost / 2})
	r.relations = append(r.relations, relation{lhs: -inf, linear: unit(fine, -1), nonlinear: new(pow(col(column), power))})
	r.pay("rising cost", func(x []float64) float64 { return -r.cost / 2 * math.Pow(over(x), power) })
}

func (r *riders) conflicts() {
	for range among(r.rng, 2, 5, 45) {
		coefs, _ := r.form(3)
		top := 0.0
		for column, coef := range coefs {
			if coef != 0 {
				top += coef * r.variables[column].upper
			}
		}
		level := top - float64(1+2*r.rng.IntN(10))/16
		r.relations = append(r.relations, relation{lhs: -inf, rhs: level, linear: coefs})
		r.demand("conflict", func(x []float64) bool { return dot(coefs, x) <= level })
	}
}

func (r *riders) addIndicator(binary, when int, entries []float64, rhs float64) {
	slack := r.add(variable{upper: inf})
	r.relations = append(r.relations, relation{lhs: -inf, rhs: rhs, linear: with(entries, slack, -1)})
	r.addExtra("indicator", fmt.Sprintf("<x%d> = %d -> <x%d> = 0 (<c%d>)", binary, when, slack, len(r.relations)-1))
}

func (r *riders) rule() {
	b, isOn := r.binary(r.some(1)[0])
	coefs, level := r.form(4)
	when := r.rng.IntN(2)
	r.addIndicator(b, when, coefs, level)
	r.demand("rule", func(x []float64) bool { return isOn(x) != float64(when) || dot(coefs, x) <= level })
}

func names(columns []int, weighted bool) string {
	var parts []string
	for k, column := range columns {
		parts = append(parts, fmt.Sprintf("<x%d>", column))
		if weighted {
			parts[k] += fmt.Sprintf(" (%d)", k+1)
		}
	}
	return strings.Join(parts, ",")
}

func (r *riders) adjacency() {
	columns, kind := r.some(3+r.rng.IntN(5)), 1+r.rng.IntN(2)
	r.addExtra(fmt.Sprint("SOS", kind), names(columns, true))
	r.demand(fmt.Sprint("SOS", kind), func(x []float64) bool {
		first := slices.IndexFunc(columns, func(column int) bool { return x[column] != 0 })
		return first < 0 || !slices.ContainsFunc(columns[min(len(columns), first+kind):], func(column int) bool { return x[column] != 0 })
	})
}

func (r *riders) binaries(most int) (columns []int, count func(x []float64) float64) {
	var values []func(x []float64) float64
	for _, column := range r.some(most) {
		b, at := r.binary(column)
		columns = append(columns, b)
		values = append(values, at)
	}
	return columns, func(x []float64) (total float64) {
		for _, at := range values {
			total += at(x)
		}
		return total
	}
}

func (r *riders) parity() {
	columns, count := r.binaries(2 + r.rng.IntN(4))
	odd := r.rng.IntN(2)
	r.addExtra("xor", fmt.Sprintf("xor(%s) = %d", names(columns, false), odd))
	r.demand("parity", func(x []float64) bool { return int(count(x))%2 == odd })
}

func (r *riders) either() {
	if r.rng.IntN(2) == 0 {
		columns, count := r.binaries(3)
		worth := r.cost * among(r.rng, -1.0, -1, 1)
		r.addExtra("or", fmt.Sprintf("<x%d> == or(%s)", r.add(variable{upper: 1, integer: true, objective: worth}), names(columns, false)))
		r.pay("or", func(x []float64) float64 { return worth * min(1, count(x)) })
		return
	}
	c := r.some(2)
	least, most := r.variables[c[0]].lower+1, r.variables[c[1]].upper-1
	r.addExtra("bounddisjunction", fmt.Sprintf("bounddisjunction(<x%d> >= %g, <x%d> <= %g)", c[0], least, c[1], most))
	r.demand("bound disjunction", func(x []float64) bool { return x[c[0]] >= least || x[c[1]] <= most })
}

func (r *riders) clashes() {
	var products []expr
	for range 1 + r.rng.IntN(3) {
		columns, count := r.binaries(2 + r.rng.IntN(2))
		weight, factors := among(r.rng, 1.0, 2, -1), []expr{}
		for _, column := range columns {
			factors = append(factors, col(column))
		}
		products = append(products, times(weight, mul(factors...)))
		r.pay("clash", func(x []float64) float64 { return -r.cost * weight * math.Floor(count(x)/float64(len(columns))) })
	}
	clash := r.add(variable{lower: -inf, upper: inf, objective: -r.cost})
	r.relations = append(r.relations, relation{lhs: -inf, linear: unit(clash, -1), nonlinear: new(add(products...))})
}

// riskCap has a level that no point is near, since the exponentials of multiples of an eighth are far apart.
func (r *riders) riskCap() {
	coefs, level := r.form(5)
	others, _ := r.form(5)
	risk := add(call("exp", affine(coefs, 1, -level)), times(0.01, call("exp", affine(others, 0.125, 0))))
	r.relations = append(r.relations, relation{lhs: -inf, rhs: 1.0137, nonlinear: &risk})
	r.demand("risk cap", func(x []float64) bool { return risk.at(x) <= 1.0137 })
}

// distance adds the cost of a column's squared distance from a form, and returns the form.
func (r *riders) distance(column int, weight float64) func(x []float64) float64 {
	coefs, level := r.form(3)
	shift := among(r.rng, 0.0, 0, 40) - level
	square := pow(add(affine(coefs, 1, shift), times(-1, col(column))), 2)
	cost := r.add(variable{upper: inf, objective: -r.cost * weight})
	r.relations = append(r.relations, relation{lhs: -inf, linear: unit(cost, -1), nonlinear: &square})
	return func(x []float64) float64 { return dot(coefs, x) + shift }
}

func (r *riders) freeInteger() {
	target := r.distance(r.add(variable{lower: -inf, upper: inf, integer: true}), 2)
	r.pay("free integer", func(x []float64) float64 { return -2 * r.cost * math.Pow(target(x)-math.Round(target(x)), 2) })
}

func (r *riders) freeAmount() {
	amount := r.add(variable{lower: -inf, upper: inf})
	first, second := r.distance(amount, 1.0/64), r.distance(amount, 1.0/64)
	r.pay("free amount", func(x []float64) float64 { return -r.cost / 128 * math.Pow(first(x)-second(x), 2) })
}

// ruleWithoutBound holds a free integer below zero wherever a binary is 1.
func (r *riders) ruleWithoutBound() {
	free := r.add(variable{lower: -inf, upper: inf, integer: true})
	target := r.distance(free, 0.125)
	b, isOn := r.binary(r.some(1)[0])
	r.addIndicator(b, 1, unit(free, 1), 0)
	r.pay("rule without a bound", func(x []float64) float64 {
		nearest := math.Round(target(x))
		if isOn(x) == 1 {
			nearest = min(0, nearest)
		}
		return -r.cost / 8 * math.Pow(target(x)-nearest, 2)
	})
}

func (r *riders) lazyRow() {
	coefs, level := r.form(4)
	r.lazy = append(r.lazy, relation{lhs: -inf, rhs: level, linear: coefs})
	r.demand("lazy row", func(x []float64) bool { return dot(coefs, x) <= level })
}
