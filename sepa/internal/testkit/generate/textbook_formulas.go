package generate

import (
	"math"
	"slices"
)

func formOver(coefs []float64) Expr {
	sum := []Expr{Num(0)}
	for column, coef := range coefs {
		if coef != 0 {
			sum = append(sum, Times(coef, Col(column)))
		}
	}
	return Add(sum...)
}

// bound adds a column of the objective that is at most the expression.
func (b *textbook) bound(e Expr, weight float64) {
	b.Relations = append(b.Relations, Relation{LHS: 0, Nonlinear: &e, Linear: Unit(b.addColumn(Variable{Lower: -Inf, Upper: Inf, Objective: weight}), -1), RHS: Inf})
}

// drawQuadratic is concave under its equation if it holds distances, and otherwise nowhere.
func (b *textbook) drawQuadratic() {
	b.drawDecisions(9+b.rng.IntN(2), 1, 0.4)
	if b.has("general integer", 0.15) {
		b.Variables[0].Upper = 2
	}
	if b.has("equation", 0.75) {
		b.rules[0] = Relation{LHS: 4, Linear: slices.Repeat([]float64{1}, b.decisions), RHS: 4}
	}
	if b.has("second equation", 0.25) {
		b.rules = append(b.rules, Relation{LHS: 1, Linear: b.someDecisions(4, func() float64 { return Among(b.rng, 1.0, 1, -1) }), RHS: 1})
	}
	kind := b.oneOf("distances", "distances", "squared distances", "any pairs")
	places := make([][2]float64, b.decisions)
	var products []Expr
	for i := range places {
		places[i] = [2]float64{b.eighths(0, 16), b.eighths(0, 16)}
		for k, other := range places[:i] {
			distance := math.Hypot(places[i][0]-other[0], places[i][1]-other[1])
			coef := map[string]float64{"distances": distance, "squared distances": distance * distance, "any pairs": b.eighths(-8, 16)}[kind]
			products = append(products, Mul(Num(coef), Col(i), Col(k)))
		}
	}
	sum := Add(products...)
	if b.has("cap", 0.2) {
		most := b.eighths(20, 60) + 1.0/1024
		b.Relations = append(b.Relations, Relation{LHS: -Inf, Nonlinear: &sum, RHS: most})
		for i := range b.decisions {
			b.Variables[i].Objective = b.eighths(0, 16)
		}
		b.worth = func(x []float64) float64 { return map[bool]float64{true: 0, false: -Inf}[sum.At(x) <= most] }
		return
	}
	b.bound(sum, 1)
	b.worth = sum.At
}

// defineAs adds a helper that an equation gives as a form of earlier columns and a constant.
func (b *textbook) defineAs(coefs []float64, constant, lower float64) int {
	helper := b.addColumn(Variable{Lower: lower, Upper: Inf})
	b.Relations = append(b.Relations, Relation{LHS: constant, Linear: withEntry(ScaledBy(-1, coefs), helper, 1), RHS: constant})
	return helper
}

func (b *textbook) addCone(bound int, sides ...int) {
	squares := []Expr{Times(-1, Mul(Col(bound), Col(bound)))}
	for _, side := range sides {
		squares = append(squares, Mul(Col(side), Col(side)))
	}
	sum := Add(squares...)
	b.Relations = append(b.Relations, Relation{LHS: -Inf, Nonlinear: &sum, RHS: 0})
}

// addRotated keeps a new cost above the sum of the squares of half the sides, as CVXPY writes that.
func (b *textbook) addRotated(sides ...int) {
	cost := b.addColumn(Variable{Lower: -Inf, Upper: Inf, Objective: -1})
	sign := Among(b.rng, 1.0, -1)
	b.addCone(b.defineAs(Unit(cost, 1), 1, 0), append(sides, b.defineAs(Unit(cost, sign), -sign, -Inf))...)
}

// drawCones pays for the length of a vector of misses, or for its square. One miss is constant, so that no norm is near its apex.
func (b *textbook) drawCones() {
	b.drawDecisions(6, Among(b.rng, 1.0, 2), 0.5)
	for i := range b.decisions {
		b.Variables[i].Objective = b.eighths(0, 12)
	}
	var misses []Expr
	var sides []int
	for k := range 4 + b.rng.IntN(3) {
		coefs, constant := b.someDecisions(min(k, 1)*(2+b.rng.IntN(4)), func() float64 { return b.eighths(-8, 12) }), -b.eighths(4, 16)
		misses = append(misses, Plus(formOver(coefs), constant))
		sides = append(sides, b.defineAs(coefs, constant, -Inf))
	}
	helper := &b.Variables[sides[1]]
	if b.has("helper with a bound", 0.2) {
		helper.Lower = -1
	}
	if b.has("helper with a profit", 0.15) {
		helper.Objective = 0.5
	}
	used, costOf := *helper, b.drawCostOfMisses(sides)
	b.worth = func(x []float64) float64 {
		squares := 0.0
		for _, miss := range misses {
			squares += miss.At(x) * miss.At(x)
		}
		if misses[1].At(x) < used.Lower {
			return -Inf
		}
		return used.Objective*misses[1].At(x) - costOf(math.Sqrt(squares))
	}
}

func (b *textbook) drawCostOfMisses(sides []int) (costOf func(length float64) float64) {
	spelling := b.oneOf("norm", "sum of squares", "square of a norm")
	if spelling == "sum of squares" {
		b.addRotated(sides...)
		return func(length float64) float64 { return length * length / 4 }
	}
	norm := Variable{Lower: Among(b.rng, -Inf, 0, 0, 2), Upper: Among(b.rng, Inf, Inf, Inf, 3.01), Objective: -1}
	if spelling == "square of a norm" {
		norm.Objective = Among(b.rng, 0, 0, 0, -0.5)
	}
	column := b.addColumn(norm)
	b.addCone(b.defineAs(Unit(column, 1), 0, 0), sides...)
	if spelling == "square of a norm" {
		b.addRotated(b.defineAs(Unit(column, 2), 0, -Inf))
	}
	return func(length float64) float64 {
		if length = max(length, norm.Lower); length > norm.Upper {
			return Inf
		}
		return -norm.Objective*length + map[bool]float64{true: length * length}[spelling == "square of a norm"]
	}
}

func hill(z Expr, half float64) Expr { return Div(Pow(z, 2), Plus(Pow(z, 2), half*half)) }

// drawRecursion carries a share of each week's stock over into the next.
func (b *textbook) drawRecursion() {
	b.drawDecisions(6, 2, 0.35)
	decay := Among(b.rng, 0.25, 0.5, 0.5, 0.75, 1, 2)
	respond := Among(b.rng, Saturating, func(z Expr) Expr { return Div(z, Plus(z, 1.5)) }, func(z Expr) Expr { return hill(z, 1.5) })
	var stocks, worths []Expr
	var columns []int
	for week := range b.decisions {
		coefs, stock := Unit(week, 1), Col(week)
		if week > 0 {
			coefs, stock = withEntry(coefs, columns[week-1], decay), Add(stock, Times(decay, stocks[week-1]))
		}
		stocks, columns = append(stocks, stock), append(columns, b.defineAs(coefs, 0, 0))
		own := &b.Variables[columns[week]]
		own.Upper = Among(b.rng, Inf, Inf, 200, 2.3)
		if b.has("stock with a cost", 0.1) {
			own.Objective = -0.125
			worths = append(worths, Times(own.Objective, stock))
		}
		if weight := b.eighths(4, 24); !b.has("idle week", 0.1) {
			b.bound(respond(Col(columns[week])), weight)
			worths = append(worths, Times(weight, respond(stock)))
		}
	}
	b.worth = func(x []float64) float64 {
		for week, stock := range stocks {
			if stock.At(x) > b.Variables[columns[week]].Upper {
				return -Inf
			}
		}
		return Add(append(worths, Num(0))...).At(x)
	}
}

// drawFlights splits a budget between at most two of some switched amounts, under S-curves. All curves rise, so
// the best split spends all that it can, and is found along a line.
func (b *textbook) drawFlights() {
	const channels, least, most = 5, 0.5, 2.0
	b.drawDecisions(channels, 1, 0)
	b.rules[0] = Relation{LHS: -Inf, Linear: slices.Repeat([]float64{1}, channels), RHS: 2}
	var spent []float64
	for range channels {
		spent = withEntry(spent, b.addColumn(Variable{Upper: most}), 1)
	}
	isIndirect := b.has("switch through a helper", 0.5)
	for channel := range channels {
		i, amount := float64(channel), float64(channels+channel)
		b.Relations = append(b.Relations, Relation{LHS: 0, Linear: entries(amount, 1, i, -least), RHS: Inf})
		if isIndirect {
			helper := float64(b.addColumn(Variable{Upper: Inf}))
			b.Relations = append(b.Relations, Relation{LHS: -Inf, Linear: entries(amount, 1, helper, -1), RHS: 0})
			amount = helper
		}
		b.Relations = append(b.Relations, Relation{LHS: -Inf, Linear: entries(amount, 1, i, -most), RHS: 0})
	}
	budget := b.eighths(12, 28)
	b.Relations = append(b.Relations, Relation{LHS: -Inf, Linear: spent, RHS: budget})
	respond := Among(b.rng, Saturating, func(z Expr) Expr { return hill(z, 1) }, func(z Expr) Expr { return hill(z, 2) })
	var responses []Expr
	for range 5 {
		coefs := slices.Concat(make([]float64, channels), b.someDecisions(2+b.rng.IntN(2), func() float64 { return b.eighths(2, 12) }))
		weight := b.eighths(4, 24)
		b.bound(respond(formOver(coefs)), weight)
		responses = append(responses, Times(weight, respond(formOver(coefs))))
	}
	b.worth = func(switches []float64) float64 {
		return bestSplit(Add(responses...), switches[:channels], least, most, budget)
	}
}

// bestSplit scans the line on ever finer grids. The amounts follow their switches among the columns.
func bestSplit(response Expr, switches []float64, least, most, budget float64) float64 {
	const points, zooms = 200, 4
	x := make([]float64, 2*len(switches))
	var on []int
	for i, value := range switches {
		if value > 0.5 {
			on = append(on, len(switches)+i)
			x[len(switches)+i] = min(most, budget)
		}
	}
	if len(on) < 2 {
		return response.At(x)
	}
	lo, hi := max(least, budget-most), min(most, budget-least)
	best, at := -Inf, lo
	for range zooms {
		step := (hi - lo) / points
		for k := range points + 1 {
			x[on[0]] = lo + step*float64(k)
			x[on[1]] = budget - x[on[0]]
			if value := response.At(x); value > best {
				best, at = value, x[on[0]]
			}
		}
		lo, hi = max(lo, at-step), min(hi, at+step)
	}
	return best
}
