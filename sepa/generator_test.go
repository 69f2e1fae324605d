package sepa_test

import (
	"math"
	"math/rand/v2"
	"slices"
)

// spelling is a way to write a function of z, which the generator shifts into [0, top].
type spelling struct {
	name   string
	rising bool
	write  func(z expr, top float64) expr
}

func saturating(z expr) expr { return plus(times(-1, call("exp", times(-1, z))), 1) }

var concaveSpellings = []spelling{
	{"exp", true, func(z expr, _ float64) expr { return saturating(z) }},
	{"base", true, func(z expr, _ float64) expr { return times(-1, raise(0.4, z)) }},
	{"log", true, func(z expr, _ float64) expr { return call("log", plus(z, 1)) }},
	{"root", true, func(z expr, _ float64) expr { return pow(plus(z, 0.25), 0.3) }},
	{"ratio", true, func(z expr, _ float64) expr { return div(z, plus(z, 2)) }},
	{"scaled ratio", true, func(z expr, _ float64) expr { return div(times(3, z), plus(times(0.7, z), 2)) }},
	{"one minus ratio", true, func(z expr, _ float64) expr { return add(num(1), div(num(-2), plus(z, 2))) }},
	{"facility", true, func(z expr, _ float64) expr { return div(mul(saturating(plus(z, 2)), z), plus(z, 2)) }},
	{"composition", true, func(z expr, _ float64) expr { return pow(call("log", plus(z, 1.5)), 0.5) }},
	{"logistic", true, func(z expr, _ float64) expr { return div(num(1), plus(call("exp", times(-1, z)), 1)) }},
	{"square", false, func(z expr, top float64) expr { return times(-0.25, pow(plus(z, -0.4*top), 2)) }},
	{"parabola", false, func(z expr, top float64) expr { return add(z, times(-1/top, pow(z, 2))) }},
	{"product", false, func(z expr, top float64) expr { return mul(z, plus(times(-1/top, z), 1.1)) }},
	{"abs", false, func(z expr, top float64) expr { return times(-1, call("abs", plus(z, -0.3*top))) }},
	{"entropy", false, func(z expr, _ float64) expr { return times(-0.25, mul(plus(z, 0.125), call("log", plus(z, 0.125)))) }},
	{"softplus", false, func(z expr, top float64) expr { return times(-1, call("log", plus(call("exp", plus(z, -top/2)), 1))) }},
	{"cubic cost", false, func(z expr, top float64) expr { return add(z, times(-1/top/top, pow(z, 3))) }},
}

// edgeSpellings reach the edge of their domain, or leave it.
var edgeSpellings = []spelling{
	{"root at zero", true, func(z expr, _ float64) expr { return pow(z, 0.5) }},
	{"log at zero", true, func(z expr, _ float64) expr { return call("log", z) }},
	{"log outside", true, func(z expr, _ float64) expr { return call("log", plus(z, -0.75)) }},
	{"root outside", true, func(z expr, _ float64) expr { return pow(plus(z, -1), 0.5) }},
	{"reliability", true, func(z expr, _ float64) expr { return call("log", saturating(z)) }},
	{"pole above", false, func(z expr, top float64) expr { return div(z, plus(z, -top)) }},
	{"pole below", true, func(z expr, _ float64) expr { return div(num(1), times(-1, z)) }},
	{"falling root", false, func(z expr, top float64) expr { return pow(plus(times(-1, z), top-0.5), 0.5) }},
}

var otherSpellings = []spelling{
	{"concave cost", false, func(z expr, _ float64) expr { return times(-1, pow(z, 0.5)) }},
	{"bell", false, func(z expr, top float64) expr { return call("exp", times(-1, pow(plus(z, -0.4*top), 2))) }},
	{"wave", false, func(z expr, _ float64) expr { return call("sin", times(1.5, z)) }},
	{"convex", false, func(z expr, top float64) expr { return times(0.25, pow(plus(z, -0.4*top), 2)) }},
	{"convex exp", false, func(z expr, top float64) expr { return call("exp", times(1/top, z)) }},
	{"cubic", false, func(z expr, top float64) expr { return pow(plus(times(2/top, z), -1.5), 3) }},
	{"sigmoid", false, func(z expr, top float64) expr { return div(num(2), plus(call("exp", plus(times(-1, z), top/2)), 1)) }},
}

var styles = []string{"separate", "epigraph", "minimise", "equation", "equations", "floor", "maxmin", "capped", "true equation", "bilinear"}

// sample is a small model with its optimum, found by enumeration.
type sample struct {
	problem
	rng        *rand.Rand
	integers   int
	top        []float64 // the true upper bounds, which the model may leave to its budget
	rows       []relation
	terms      []expr // in the integers and the one free continuous column
	written    []expr // the same, as the model spells them
	defined    map[int]expr
	continuous int // that column, or 0
	style      string
	level      float64
	// isPlain says that every nonlinear constraint should be taken over.
	isPlain, isTakenOver, unbounded bool
}

func (s *sample) chance(p float64) bool { return s.rng.Float64() < p }

// eighths draws a multiple of 1/8, so that forms hit the edges of domains exactly.
func (s *sample) eighths(lo, hi int) float64 { return float64(lo+s.rng.IntN(hi-lo+1)) / 8 }

func (s *sample) addVariable(lower, upper, objective float64) int {
	s.variables = append(s.variables, variable{lower: lower, upper: upper, objective: objective})
	return len(s.variables) - 1
}

func unit(column int, coef float64) []float64 { return append(make([]float64, column), coef) }

// newSample draws a model. Without oddities, it has only what the plugin takes over.
func newSample(seed uint64, oddities bool) *sample {
	s := &sample{rng: rand.New(rand.NewPCG(seed, 99)), isPlain: true, defined: map[int]expr{}}
	s.maximize, s.integers, s.style = true, 4+s.rng.IntN(4), styles[s.rng.IntN(len(styles)-2)]
	if oddities && s.chance(0.15) {
		s.style = styles[len(styles)-1-s.rng.IntN(2)]
		s.isPlain = false
	}
	binary := s.chance(0.4)
	s.drawIntegers(binary)
	if slices.Contains(styles[:3], s.style) && s.chance(0.2) {
		s.continuous = s.addVariable(0, s.eighths(4, 16), -s.eighths(0, 4))
	}
	count, disjoint := 1+s.rng.IntN(6), s.chance(0.35)
	if disjoint {
		count = s.integers / 2
	}
	for j := range count {
		var columns []int
		for i := range s.integers {
			if disjoint && i%count == j || !disjoint && (len(columns) < 2 || s.chance(0.8)) {
				columns = append(columns, i)
			}
		}
		s.drawTerm(columns, binary, oddities)
	}
	s.drawRows()
	s.assemble()
	if oddities && s.chance(0.02) {
		s.unbounded = true
		s.addVariable(0, inf, map[bool]float64{true: 1, false: -1}[s.maximize])
	}
	return s
}

func (s *sample) drawIntegers(binary bool) {
	for range s.integers {
		v := variable{integer: true, upper: 1}
		if !binary {
			v.lower = []float64{0, 0, 0, 1, -1, -2}[s.rng.IntN(6)]
			v.upper = v.lower + float64(1+s.rng.IntN(3-s.integers/6))
		}
		if s.chance(0.4) {
			v.objective = s.eighths(-4, 2)
		}
		s.variables = append(s.variables, v)
		s.top = append(s.top, v.upper)
	}
	if s.chance(0.2) { // twins, for symmetry handling
		s.variables[1] = s.variables[0]
		s.top[1] = s.top[0]
	}
}

func (s *sample) hasTwins() bool { return s.variables[0] == s.variables[1] }

func (s *sample) drawTerm(columns []int, binary, oddities bool) {
	weight := s.eighths(2, 40)
	if s.chance(0.2) {
		term := times(-weight, s.drawProduct(columns, binary))
		s.terms = append(s.terms, term)
		s.written = append(s.written, term)
		return
	}
	coefs := make([]float64, len(s.variables))
	summands := []expr{}
	shift := 0.0
	top := 0.0
	if s.continuous > 0 {
		columns = append(columns, s.continuous)
	}
	for k, i := range columns {
		coefs[i] = s.eighths(1, 16)
		if s.chance(0.15) {
			coefs[i] = -coefs[i]
		}
		if i == 1 && k == 1 && s.hasTwins() {
			coefs[1] = coefs[0]
		}
		a, b := coefs[i]*s.variables[i].lower, coefs[i]*s.variables[i].upper
		summands = append(summands, times(coefs[i], col(i)))
		shift -= min(a, b)
		top += math.Abs(a - b)
	}
	choices := concaveSpellings
	switch {
	case oddities && s.continuous == 0 && s.chance(0.06):
		choices, s.isPlain = otherSpellings, false
	case s.isPlain && !oddities && s.chance(0.2), s.chance(0.15) && slices.Contains([]string{"separate", "maxmin"}, s.style):
		choices = edgeSpellings
	}
	f := choices[s.rng.IntN(len(choices))]
	z := plus(add(summands...), shift)
	s.terms = append(s.terms, times(weight, f.write(z, top)))
	if s.continuous == 0 && s.chance(0.25) {
		column := s.addVariable(0, inf, 0)
		row := relation{lhs: -shift, rhs: -shift, linear: append(coefs, -1)}
		if f.rising && s.chance(0.5) && s.style != "true equation" && f.name != "facility" && f.name != "logistic" {
			row.rhs = inf
		}
		s.relations, s.defined[column], z = append(s.relations, row), z, col(column)
	}
	s.written = append(s.written, times(weight, f.write(z, top)))
}

// drawProduct writes a survival probability as a product.
func (s *sample) drawProduct(columns []int, binary bool) expr {
	var factors []expr
	kind := s.rng.IntN(3)
	for _, i := range columns {
		switch p := s.eighths(1, 7); {
		case binary && kind > 0:
			factors = append(factors, plus(times(-max(p, math.Floor(s.eighths(0, 9))), col(i)), 1))
		case kind == 1:
			factors = append(factors, call("exp", times(-p, col(i))))
		default:
			factors = append(factors, raise(0.5+p/2, col(i)))
		}
	}
	return mul(factors...)
}

func (s *sample) drawRows() {
	budget := relation{lhs: -inf, linear: make([]float64, s.integers)}
	least := 0.0
	most := 0.0
	for i := range s.integers {
		budget.linear[i] = s.eighths(6, 12)
		if i == 1 && s.hasTwins() {
			budget.linear[1] = budget.linear[0]
		}
		least, most = least+budget.linear[i]*s.variables[i].lower, most+budget.linear[i]*s.top[i]
	}
	budget.rhs = least + (most-least)*s.eighths(2, 6)
	s.rows = []relation{budget}
	switch last := s.integers - 1; s.rng.IntN(8) {
	case 0: // presolving aggregates one of these
		total := s.variables[last-1].lower + s.top[last]
		s.rows = append(s.rows, relation{lhs: total, rhs: total, linear: append(unit(last-1, 1), 1)})
	case 1: // perhaps infeasible
		s.rows = append(s.rows, relation{lhs: budget.rhs - s.eighths(0, 4), rhs: inf, linear: budget.linear})
	case 2:
		count := float64(1 + s.rng.IntN(3))
		s.rows = append(s.rows, relation{lhs: count, rhs: count, linear: slices.Repeat([]float64{1}, s.integers)})
	case 3: // a bound that only a row gives
		s.variables[last].upper = inf
		s.rows = append(s.rows, relation{lhs: -inf, rhs: 2*s.top[last] + s.variables[0].lower + 1, linear: append(unit(0, 1), unit(last-1, 2)...)})
	}
	s.relations = append(s.relations, s.rows...)
}

func (s *sample) assemble() {
	total := add(s.written...)
	relate := func(lhs float64, e expr, column int, rhs float64) {
		s.relations = append(s.relations, relation{lhs: lhs, rhs: rhs, linear: unit(column, -1), nonlinear: &e})
	}
	switch s.style {
	case "separate", "equations", "capped", "maxmin":
		s.level = s.eighths(0, 16)
		column := 0
		for j, term := range s.written {
			if s.style != "maxmin" || j == 0 {
				column = s.addVariable(-inf, map[bool]float64{true: s.level, false: inf}[s.style == "capped"], 1)
			}
			relate(0, term, column, map[bool]float64{true: 0, false: inf}[s.style == "equations"])
		}
	case "epigraph":
		relate(0, total, s.addVariable(-inf, inf, 1), inf)
	case "equation":
		relate(0, total, s.addVariable(-inf, inf, 1), 0)
	case "true equation":
		relate(0, total, s.addVariable(-inf, inf, -1), 0)
	case "bilinear":
		relate(0, add(total, mul(num(0.25), col(0), col(2))), s.addVariable(-inf, inf, 1), inf)
	case "minimise":
		s.maximize = false
		for i := range s.variables {
			s.variables[i].objective = 0 - s.variables[i].objective
		}
		relate(-inf, times(-1, total), s.addVariable(-inf, inf, 1), 0)
	case "floor":
		middle := make([]float64, len(s.variables))
		for i := range s.integers {
			middle[i] = math.Round((s.variables[i].lower + s.top[i]) / 2)
		}
		s.level = add(s.terms...).at(middle) - 0.0137
		if !(math.Abs(s.level) < inf) {
			s.level = 0.0137
		}
		s.relations = append(s.relations, relation{lhs: s.level, rhs: inf, nonlinear: &total})
	}
}

// worth is the objective at x, to be maximised, or -Inf.
func (s *sample) worth(x []float64) float64 {
	linear := 0.0
	sum := 0.0
	least := inf
	for i := range max(s.integers, s.continuous+1) {
		linear += x[i] * s.variables[i].objective * map[bool]float64{true: 1, false: -1}[s.maximize]
	}
	for _, term := range s.terms {
		value := term.at(x)
		if !(value > -inf) {
			return -inf
		}
		if s.style == "capped" {
			value = min(value, s.level)
		}
		sum += value
		least = min(least, value)
	}
	switch s.style {
	case "maxmin":
		return linear + least
	case "true equation":
		return linear - sum
	case "bilinear":
		return linear + sum + x[0]*x[2]/4
	case "floor":
		if sum < s.level {
			return -inf
		}
		return linear
	}
	return linear + sum
}

// bestOverContinuous maximises the concave worth over the continuous column.
func (s *sample) bestOverContinuous(x []float64) float64 {
	at := func(y float64) float64 {
		x[s.continuous] = y
		return s.worth(x)
	}
	const grid = 16 // the domains' edges are on it or between two of its points
	upper, centre := s.variables[s.continuous].upper, 0.0
	for step := upper / grid; step > 1e-11; step /= 4 {
		from, best := centre, at(centre)
		for k := -4.0; k <= 4 || step == upper/grid && k <= grid; k++ {
			if y := max(0, min(upper, from+k*step)); at(y) > best {
				centre, best = y, at(y)
			}
		}
	}
	return at(centre)
}

// enumerate returns the optimum in the model's own sense, and the worst feasible point.
func (s *sample) enumerate() (optimum float64, worst []float64) {
	best, least := -inf, inf
	x := make([]float64, len(s.variables))
	var visit func(i int)
	visit = func(i int) {
		if i < s.integers {
			for x[i] = s.variables[i].lower; x[i] <= s.top[i]; x[i]++ {
				visit(i + 1)
			}
			return
		}
		for _, row := range s.rows {
			activity := 0.0
			for column, coef := range row.linear {
				activity += coef * x[column]
			}
			if activity < row.lhs || activity > row.rhs {
				return
			}
		}
		value := s.worth(x)
		if s.continuous > 0 {
			value = s.bestOverContinuous(x)
		}
		best = max(best, value)
		if value > -inf && value < least {
			least, worst = value, slices.Clone(x)
		}
	}
	visit(0)
	if !s.maximize {
		return -best, worst
	}
	return best, worst
}

// complete fills in the helper variables of a feasible point.
func (s *sample) complete(x []float64) []float64 {
	for column, z := range s.defined {
		x[column] = z.at(x)
	}
	for column := max(s.integers, s.continuous+1); column < len(x); column++ {
		if _, isDefined := s.defined[column]; !isDefined {
			x[column] = s.variables[column].upper
		}
	}
	for _, r := range s.relations {
		if column := len(r.linear) - 1; r.nonlinear != nil && column >= 0 {
			x[column] = min(x[column], r.nonlinear.at(x))
		}
	}
	return x
}
