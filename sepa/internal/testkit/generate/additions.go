package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Additions adds to a model what a project gains in its first week: rules, slack, and terms beside the others. Each addition is
// on a few integer columns, and says what it adds to the maximised objective at a point of those, or -Inf.
type Additions struct {
	*Problem
	Rng     *rand.Rand
	Columns []int
	Cost    float64 // a unit of the objective

	payoffs  []func(x []float64) float64
	lazy     []Relation
	features []string
}

func (r *Additions) draw(count int) {
	for range count {
		Among(r.Rng,
			r.Overtime, r.RisingCost, r.Conflicts, r.Rule, r.Adjacency, r.Parity, r.Either,
			r.Clashes, r.RiskCap, r.FreeInteger, r.FreeAmount, r.RuleWithoutBound, r.lazyRow,
		)()
	}
}

func (r *Additions) at(x []float64) (total float64) {
	for _, payoff := range r.payoffs {
		total += payoff(x)
	}
	return total
}

func (r *Additions) pay(feature string, payoff func(x []float64) float64) {
	r.features = append(r.features, feature)
	r.payoffs = append(r.payoffs, payoff)
}

func (r *Additions) demand(feature string, holds func(x []float64) bool) {
	r.pay(feature, func(x []float64) float64 {
		if holds(x) {
			return 0
		}
		return -Inf
	})
}

func (r *Additions) add(v Variable) int {
	r.Variables = append(r.Variables, v)
	return len(r.Variables) - 1
}

func (r *Additions) addExtra(kind, text string) {
	r.extras = append(r.extras, fmt.Sprintf("  [%s] <e%d>: %s;\n", kind, len(r.extras), text))
}

func (r *Additions) some(most int) (columns []int) {
	for _, k := range r.Rng.Perm(len(r.Columns))[:min(most, len(r.Columns))] {
		columns = append(columns, r.Columns[k])
	}
	return columns
}

// form has weights in eighths, and a level that it passes at some points. No point is within an eighth of that level.
func (r *Additions) form(most int) (coefs []float64, level float64) {
	reach := 0.0
	for _, column := range r.some(most) {
		coef, v := float64(4+r.Rng.IntN(9))/8, r.Variables[column]
		coefs = With(coefs, column, coef)
		level += coef * v.Lower
		reach += coef * (v.Upper - v.Lower)
	}
	return coefs, level + math.Floor(4*min(reach, 5)*r.Rng.Float64())/8 + 1.0/16
}

// binary is the column itself, or a new one that is 1 just where the column is above its lower bound.
func (r *Additions) binary(column int) (b int, at func(x []float64) float64) {
	v := r.Variables[column]
	at = func(x []float64) float64 { return min(1, x[column]-v.Lower) }
	if v.isBinary() {
		return column, at
	}
	b = r.add(Variable{Upper: 1, Integer: true})
	r.Relations = append(r.Relations,
		Relation{LHS: -Inf, RHS: v.Lower, Linear: With(Unit(column, 1), b, v.Lower-v.Upper)},
		Relation{LHS: v.Lower, RHS: Inf, Linear: With(Unit(column, 1), b, -1)})
	return b, at
}

// excess adds a variable that is at least the amount by which a form passes its level.
func (r *Additions) excess(v Variable) (over int, at func(x []float64) float64) {
	coefs, level := r.form(len(r.Columns))
	over = r.add(v)
	r.Relations = append(r.Relations, Relation{LHS: -Inf, RHS: level, Linear: With(coefs, over, -1)})
	return over, func(x []float64) float64 { return max(0, Dot(coefs, x)-level) }
}

// Overtime charges for the amount by which a sum passes its level.
func (r *Additions) Overtime() {
	v := Variable{Upper: Among(r.Rng, Inf, Inf, 1), Integer: r.Rng.IntN(4) == 0, Objective: -r.Cost}
	_, over := r.excess(v)
	r.pay("overtime", func(x []float64) float64 {
		switch {
		case over(x) > v.Upper:
			return -Inf
		case v.Integer:
			return -r.Cost * math.Ceil(over(x))
		}
		return -r.Cost * over(x)
	})
}

// RisingCost charges a power of the amount by which a sum passes its level.
func (r *Additions) RisingCost() {
	column, over := r.excess(Variable{Upper: Inf})
	power := Among(r.Rng, 2.0, 2, 1.5, 0.5)
	fine := r.add(Variable{Upper: Inf, Objective: -r.Cost / 2})
	r.Relations = append(r.Relations, Relation{LHS: -Inf, Linear: Unit(fine, -1), Nonlinear: new(Pow(Col(column), power))})
	r.pay("rising cost", func(x []float64) float64 { return -r.Cost / 2 * math.Pow(over(x), power) })
}

// Conflicts adds short knapsack rows.
func (r *Additions) Conflicts() {
	for range Among(r.Rng, 2, 5, 45) {
		coefs, _ := r.form(3)
		top := 0.0
		for column, coef := range coefs {
			if coef != 0 {
				top += coef * r.Variables[column].Upper
			}
		}
		level := top - float64(1+2*r.Rng.IntN(10))/16
		r.Relations = append(r.Relations, Relation{LHS: -Inf, RHS: level, Linear: coefs})
		r.demand("conflict", func(x []float64) bool { return Dot(coefs, x) <= level })
	}
}

func (r *Additions) addIndicator(binary, when int, entries []float64, rhs float64) {
	slack := r.add(Variable{Upper: Inf})
	r.Relations = append(r.Relations, Relation{LHS: -Inf, RHS: rhs, Linear: With(entries, slack, -1)})
	r.addExtra("indicator", fmt.Sprintf("<x%d> = %d -> <x%d> = 0 (<c%d>)", binary, when, slack, len(r.Relations)-1))
}

// Rule adds an indicator constraint.
func (r *Additions) Rule() {
	b, isOn := r.binary(r.some(1)[0])
	coefs, level := r.form(4)
	when := r.Rng.IntN(2)
	r.addIndicator(b, when, coefs, level)
	r.demand("rule", func(x []float64) bool { return isOn(x) != float64(when) || Dot(coefs, x) <= level })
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

// Adjacency adds an SOS1 or SOS2 constraint.
func (r *Additions) Adjacency() {
	columns, kind := r.some(3+r.Rng.IntN(5)), 1+r.Rng.IntN(2)
	r.addExtra(fmt.Sprint("SOS", kind), names(columns, true))
	r.demand(fmt.Sprint("SOS", kind), func(x []float64) bool {
		first := slices.IndexFunc(columns, func(column int) bool { return x[column] != 0 })
		return first < 0 || !slices.ContainsFunc(columns[min(len(columns), first+kind):], func(column int) bool { return x[column] != 0 })
	})
}

func (r *Additions) binaries(most int) (columns []int, count func(x []float64) float64) {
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

// Parity adds an xor constraint.
func (r *Additions) Parity() {
	columns, count := r.binaries(2 + r.Rng.IntN(4))
	odd := r.Rng.IntN(2)
	r.addExtra("xor", fmt.Sprintf("xor(%s) = %d", names(columns, false), odd))
	r.demand("parity", func(x []float64) bool { return int(count(x))%2 == odd })
}

// Either adds an or constraint or a bound disjunction.
func (r *Additions) Either() {
	if r.Rng.IntN(2) == 0 {
		columns, count := r.binaries(3)
		worth := r.Cost * Among(r.Rng, -1.0, -1, 1)
		r.addExtra("or", fmt.Sprintf("<x%d> == or(%s)", r.add(Variable{Upper: 1, Integer: true, Objective: worth}), names(columns, false)))
		r.pay("or", func(x []float64) float64 { return worth * min(1, count(x)) })
		return
	}
	c := r.some(2)
	least, most := r.Variables[c[0]].Lower+1, r.Variables[c[1]].Upper-1
	r.addExtra("bounddisjunction", fmt.Sprintf("bounddisjunction(<x%d> >= %g, <x%d> <= %g)", c[0], least, c[1], most))
	r.demand("bound disjunction", func(x []float64) bool { return x[c[0]] >= least || x[c[1]] <= most })
}

// Clashes charges for products of binaries.
func (r *Additions) Clashes() {
	var products []Expr
	for range 1 + r.Rng.IntN(3) {
		columns, count := r.binaries(2 + r.Rng.IntN(2))
		weight, factors := Among(r.Rng, 1.0, 2, -1), []Expr{}
		for _, column := range columns {
			factors = append(factors, Col(column))
		}
		products = append(products, Times(weight, Mul(factors...)))
		r.pay("clash", func(x []float64) float64 { return -r.Cost * weight * math.Floor(count(x)/float64(len(columns))) })
	}
	clash := r.add(Variable{Lower: -Inf, Upper: Inf, Objective: -r.Cost})
	r.Relations = append(r.Relations, Relation{LHS: -Inf, Linear: Unit(clash, -1), Nonlinear: new(Add(products...))})
}

// RiskCap has a level that no point is near, since the exponentials of multiples of an eighth are far apart.
func (r *Additions) RiskCap() {
	coefs, level := r.form(5)
	others, _ := r.form(5)
	risk := Add(Call("exp", Affine(coefs, 1, -level)), Times(0.01, Call("exp", Affine(others, 0.125, 0))))
	r.Relations = append(r.Relations, Relation{LHS: -Inf, RHS: 1.0137, Nonlinear: &risk})
	r.demand("risk cap", func(x []float64) bool { return risk.At(x) <= 1.0137 })
}

// distance adds the cost of a column's squared distance from a form, and returns the form.
func (r *Additions) distance(column int, weight float64) func(x []float64) float64 {
	coefs, level := r.form(3)
	shift := Among(r.Rng, 0.0, 0, 40) - level
	square := Pow(Add(Affine(coefs, 1, shift), Times(-1, Col(column))), 2)
	cost := r.add(Variable{Upper: Inf, Objective: -r.Cost * weight})
	r.Relations = append(r.Relations, Relation{LHS: -Inf, Linear: Unit(cost, -1), Nonlinear: &square})
	return func(x []float64) float64 { return Dot(coefs, x) + shift }
}

// FreeInteger adds an unbounded integer that pays for its distance from a sum.
func (r *Additions) FreeInteger() {
	target := r.distance(r.add(Variable{Lower: -Inf, Upper: Inf, Integer: true}), 2)
	r.pay("free integer", func(x []float64) float64 { return -2 * r.Cost * math.Pow(target(x)-math.Round(target(x)), 2) })
}

// FreeAmount adds an unbounded continuous variable that pays for its distances from two sums.
func (r *Additions) FreeAmount() {
	amount := r.add(Variable{Lower: -Inf, Upper: Inf})
	first, second := r.distance(amount, 1.0/64), r.distance(amount, 1.0/64)
	r.pay("free amount", func(x []float64) float64 { return -r.Cost / 128 * math.Pow(first(x)-second(x), 2) })
}

// RuleWithoutBound holds a free integer below zero wherever a binary is 1.
func (r *Additions) RuleWithoutBound() {
	free := r.add(Variable{Lower: -Inf, Upper: Inf, Integer: true})
	target := r.distance(free, 0.125)
	b, isOn := r.binary(r.some(1)[0])
	r.addIndicator(b, 1, Unit(free, 1), 0)
	r.pay("rule without a bound", func(x []float64) float64 {
		nearest := math.Round(target(x))
		if isOn(x) == 1 {
			nearest = min(0, nearest)
		}
		return -r.Cost / 8 * math.Pow(target(x)-nearest, 2)
	})
}

func (r *Additions) lazyRow() {
	coefs, level := r.form(4)
	r.lazy = append(r.lazy, Relation{LHS: -Inf, RHS: level, Linear: coefs})
	r.demand("lazy row", func(x []float64) bool { return Dot(coefs, x) <= level })
}
