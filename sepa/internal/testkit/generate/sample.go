package generate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// spelling is a way to write a function of z, which the generator shifts into [0, top].
type spelling struct {
	name   string
	rising bool
	write  func(z Expr, top float64) Expr
}

// Saturating is 1 - exp(-z).
func Saturating(z Expr) Expr { return Plus(Times(-1, Call("exp", Times(-1, z))), 1) }

var concaveSpellings = []spelling{
	{"exp", true, func(z Expr, _ float64) Expr { return Saturating(z) }},
	{"base", true, func(z Expr, _ float64) Expr { return Times(-1, Raise(0.4, z)) }},
	{"log", true, func(z Expr, _ float64) Expr { return Call("log", Plus(z, 1)) }},
	{"root", true, func(z Expr, _ float64) Expr { return Pow(Plus(z, 0.25), 0.3) }},
	{"ratio", true, func(z Expr, _ float64) Expr { return Div(z, Plus(z, 2)) }},
	{"scaled ratio", true, func(z Expr, _ float64) Expr { return Div(Times(3, z), Plus(Times(0.7, z), 2)) }},
	{"one minus ratio", true, func(z Expr, _ float64) Expr { return Add(Num(1), Div(Num(-2), Plus(z, 2))) }},
	{"facility", true, func(z Expr, _ float64) Expr { return Div(Mul(Saturating(Plus(z, 2)), z), Plus(z, 2)) }},
	{"composition", true, func(z Expr, _ float64) Expr { return Pow(Call("log", Plus(z, 1.5)), 0.5) }},
	{"logistic", true, func(z Expr, _ float64) Expr { return Div(Num(1), Plus(Call("exp", Times(-1, z)), 1)) }},
	{"square", false, func(z Expr, top float64) Expr { return Times(-0.25, Pow(Plus(z, -0.4*top), 2)) }},
	{"parabola", false, func(z Expr, top float64) Expr { return Add(z, Times(-1/top, Pow(z, 2))) }},
	{"product", false, func(z Expr, top float64) Expr { return Mul(z, Plus(Times(-1/top, z), 1.1)) }},
	{"abs", false, func(z Expr, top float64) Expr { return Times(-1, Call("abs", Plus(z, -0.3*top))) }},
	{"entropy", false, func(z Expr, _ float64) Expr { return Times(-0.25, Mul(Plus(z, 0.125), Call("log", Plus(z, 0.125)))) }},
	{"softplus", false, func(z Expr, top float64) Expr { return Times(-1, Call("log", Plus(Call("exp", Plus(z, -top/2)), 1))) }},
	{"cubic cost", false, func(z Expr, top float64) Expr { return Add(z, Times(-1/top/top, Pow(z, 3))) }},
}

// edgeSpellings reach the edge of their domain, or leave it.
var edgeSpellings = []spelling{
	{"root at zero", true, func(z Expr, _ float64) Expr { return Pow(z, 0.5) }},
	{"log at zero", true, func(z Expr, _ float64) Expr { return Call("log", z) }},
	{"log outside", true, func(z Expr, _ float64) Expr { return Call("log", Plus(z, -0.75)) }},
	{"root outside", true, func(z Expr, _ float64) Expr { return Pow(Plus(z, -1), 0.5) }},
	{"reliability", true, func(z Expr, _ float64) Expr { return Call("log", Saturating(z)) }},
	{"pole above", false, func(z Expr, top float64) Expr { return Div(z, Plus(z, -top)) }},
	{"pole below", true, func(z Expr, _ float64) Expr { return Div(Num(1), Times(-1, z)) }},
	{"falling root", false, func(z Expr, top float64) Expr { return Pow(Plus(Times(-1, z), top-0.5), 0.5) }},
}

var otherSpellings = []spelling{
	{"concave cost", false, func(z Expr, _ float64) Expr { return Times(-1, Pow(z, 0.5)) }},
	{"bell", false, func(z Expr, top float64) Expr { return Call("exp", Times(-1, Pow(Plus(z, -0.4*top), 2))) }},
	{"wave", false, func(z Expr, _ float64) Expr { return Call("sin", Times(1.5, z)) }},
	{"convex", false, func(z Expr, top float64) Expr { return Times(0.25, Pow(Plus(z, -0.4*top), 2)) }},
	{"convex exp", false, func(z Expr, top float64) Expr { return Call("exp", Times(1/top, z)) }},
	{"cubic", false, func(z Expr, top float64) Expr { return Pow(Plus(Times(2/top, z), -1.5), 3) }},
	{"sigmoid", false, func(z Expr, top float64) Expr { return Div(Num(2), Plus(Call("exp", Plus(Times(-1, z), top/2)), 1)) }},
}

var styles = []string{"separate", "epigraph", "minimise", "equation", "equations", "floor", "maxmin", "capped", "true equation", "bilinear"}

// Sample is a small model with its optimum, found by enumeration.
type Sample struct {
	Problem
	rng        *rand.Rand
	integers   int
	top        []float64 // the true upper bounds, which the model may leave to its budget
	rows       []Relation
	terms      []Expr // in the integers and the one free continuous column
	written    []Expr // the same, as the model spells them
	defined    map[int]Expr
	Continuous int // that column, or 0
	Style      string
	level      float64
	// IsPlain says that every nonlinear constraint should be taken over.
	IsPlain, IsTakenOver, Unbounded bool
}

func (s *Sample) chance(p float64) bool { return s.rng.Float64() < p }

// Eighths draws a multiple of 1/8, so that forms hit the edges of domains exactly.
func (s *Sample) Eighths(lo, hi int) float64 { return float64(lo+s.rng.IntN(hi-lo+1)) / 8 }

func (s *Sample) addVariable(lower, upper, objective float64) int {
	s.Variables = append(s.Variables, Variable{Lower: lower, Upper: upper, Objective: objective})
	return len(s.Variables) - 1
}

// Unit is a dense row with a single entry.
func Unit(column int, coef float64) []float64 { return append(make([]float64, column), coef) }

// NewSample draws a model. Without oddities, it has only what the plugin takes over.
func NewSample(seed uint64, oddities bool) *Sample {
	s := &Sample{rng: rand.New(rand.NewPCG(seed, 99)), IsPlain: true, defined: map[int]Expr{}}
	s.Maximize, s.integers, s.Style = true, 4+s.rng.IntN(4), styles[s.rng.IntN(len(styles)-2)]
	if oddities && s.chance(0.15) {
		s.Style = styles[len(styles)-1-s.rng.IntN(2)]
		s.IsPlain = false
	}
	binary := s.chance(0.4)
	s.drawIntegers(binary)
	if slices.Contains(styles[:3], s.Style) && s.chance(0.2) {
		s.Continuous = s.addVariable(0, s.Eighths(4, 16), -s.Eighths(0, 4))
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
		s.Unbounded = true
		s.addVariable(0, Inf, map[bool]float64{true: 1, false: -1}[s.Maximize])
	}
	return s
}

func (s *Sample) drawIntegers(binary bool) {
	for range s.integers {
		v := Variable{Integer: true, Upper: 1}
		if !binary {
			v.Lower = []float64{0, 0, 0, 1, -1, -2}[s.rng.IntN(6)]
			v.Upper = v.Lower + float64(1+s.rng.IntN(3-s.integers/6))
		}
		if s.chance(0.4) {
			v.Objective = s.Eighths(-4, 2)
		}
		s.Variables = append(s.Variables, v)
		s.top = append(s.top, v.Upper)
	}
	if s.chance(0.2) { // twins, for symmetry handling
		s.Variables[1] = s.Variables[0]
		s.top[1] = s.top[0]
	}
}

func (s *Sample) hasTwins() bool { return s.Variables[0] == s.Variables[1] }

func (s *Sample) drawTerm(columns []int, binary, oddities bool) {
	weight := s.Eighths(2, 40)
	if s.chance(0.2) {
		term := Times(-weight, s.drawProduct(columns, binary))
		s.terms = append(s.terms, term)
		s.written = append(s.written, term)
		return
	}
	coefs := make([]float64, len(s.Variables))
	summands := []Expr{}
	shift := 0.0
	top := 0.0
	if s.Continuous > 0 {
		columns = append(columns, s.Continuous)
	}
	for k, i := range columns {
		coefs[i] = s.Eighths(1, 16)
		if s.chance(0.15) {
			coefs[i] = -coefs[i]
		}
		if i == 1 && k == 1 && s.hasTwins() {
			coefs[1] = coefs[0]
		}
		a, b := coefs[i]*s.Variables[i].Lower, coefs[i]*s.Variables[i].Upper
		summands = append(summands, Times(coefs[i], Col(i)))
		shift -= min(a, b)
		top += math.Abs(a - b)
	}
	choices := concaveSpellings
	switch {
	case oddities && s.Continuous == 0 && s.chance(0.06):
		choices, s.IsPlain = otherSpellings, false
	case s.IsPlain && !oddities && s.chance(0.2), s.chance(0.15) && slices.Contains([]string{"separate", "maxmin"}, s.Style):
		choices = edgeSpellings
	}
	f := choices[s.rng.IntN(len(choices))]
	z := Plus(Add(summands...), shift)
	s.terms = append(s.terms, Times(weight, f.write(z, top)))
	if s.Continuous == 0 && s.chance(0.25) {
		column := s.addVariable(0, Inf, 0)
		row := Relation{LHS: -shift, RHS: -shift, Linear: append(coefs, -1)}
		if f.rising && s.chance(0.5) && s.Style != "true equation" && f.name != "facility" && f.name != "logistic" {
			row.RHS = Inf
		}
		s.Relations, s.defined[column], z = append(s.Relations, row), z, Col(column)
	}
	s.written = append(s.written, Times(weight, f.write(z, top)))
}

// drawProduct writes a survival probability as a product.
func (s *Sample) drawProduct(columns []int, binary bool) Expr {
	var factors []Expr
	kind := s.rng.IntN(3)
	for _, i := range columns {
		switch p := s.Eighths(1, 7); {
		case binary && kind > 0:
			factors = append(factors, Plus(Times(-max(p, math.Floor(s.Eighths(0, 9))), Col(i)), 1))
		case kind == 1:
			factors = append(factors, Call("exp", Times(-p, Col(i))))
		default:
			factors = append(factors, Raise(0.5+p/2, Col(i)))
		}
	}
	return Mul(factors...)
}

func (s *Sample) drawRows() {
	budget := Relation{LHS: -Inf, Linear: make([]float64, s.integers)}
	least := 0.0
	most := 0.0
	for i := range s.integers {
		budget.Linear[i] = s.Eighths(6, 12)
		if i == 1 && s.hasTwins() {
			budget.Linear[1] = budget.Linear[0]
		}
		least, most = least+budget.Linear[i]*s.Variables[i].Lower, most+budget.Linear[i]*s.top[i]
	}
	budget.RHS = least + (most-least)*s.Eighths(2, 6)
	s.rows = []Relation{budget}
	switch last := s.integers - 1; s.rng.IntN(8) {
	case 0: // presolving aggregates one of these
		total := s.Variables[last-1].Lower + s.top[last]
		s.rows = append(s.rows, Relation{LHS: total, RHS: total, Linear: append(Unit(last-1, 1), 1)})
	case 1: // perhaps infeasible
		s.rows = append(s.rows, Relation{LHS: budget.RHS - s.Eighths(0, 4), RHS: Inf, Linear: budget.Linear})
	case 2:
		count := float64(1 + s.rng.IntN(3))
		s.rows = append(s.rows, Relation{LHS: count, RHS: count, Linear: slices.Repeat([]float64{1}, s.integers)})
	case 3: // a bound that only a row gives
		s.Variables[last].Upper = Inf
		s.rows = append(s.rows, Relation{LHS: -Inf, RHS: 2*s.top[last] + s.Variables[0].Lower + 1, Linear: append(Unit(0, 1), Unit(last-1, 2)...)})
	}
	s.Relations = append(s.Relations, s.rows...)
}

func (s *Sample) assemble() {
	total := Add(s.written...)
	relate := func(lhs float64, e Expr, column int, rhs float64) {
		s.Relations = append(s.Relations, Relation{LHS: lhs, RHS: rhs, Linear: Unit(column, -1), Nonlinear: &e})
	}
	switch s.Style {
	case "separate", "equations", "capped", "maxmin":
		s.level = s.Eighths(0, 16)
		column := 0
		for j, term := range s.written {
			if s.Style != "maxmin" || j == 0 {
				column = s.addVariable(-Inf, map[bool]float64{true: s.level, false: Inf}[s.Style == "capped"], 1)
			}
			relate(0, term, column, map[bool]float64{true: 0, false: Inf}[s.Style == "equations"])
		}
	case "epigraph":
		relate(0, total, s.addVariable(-Inf, Inf, 1), Inf)
	case "equation":
		relate(0, total, s.addVariable(-Inf, Inf, 1), 0)
	case "true equation":
		relate(0, total, s.addVariable(-Inf, Inf, -1), 0)
	case "bilinear":
		relate(0, Add(total, Mul(Num(0.25), Col(0), Col(2))), s.addVariable(-Inf, Inf, 1), Inf)
	case "minimise":
		s.Maximize = false
		for i := range s.Variables {
			s.Variables[i].Objective = 0 - s.Variables[i].Objective
		}
		relate(-Inf, Times(-1, total), s.addVariable(-Inf, Inf, 1), 0)
	case "floor":
		middle := make([]float64, len(s.Variables))
		for i := range s.integers {
			middle[i] = math.Round((s.Variables[i].Lower + s.top[i]) / 2)
		}
		s.level = Add(s.terms...).At(middle) - 0.0137
		if !(math.Abs(s.level) < Inf) {
			s.level = 0.0137
		}
		s.Relations = append(s.Relations, Relation{LHS: s.level, RHS: Inf, Nonlinear: &total})
	}
}

// worth is the objective at x, to be maximised, or -Inf.
func (s *Sample) worth(x []float64) float64 {
	linear := 0.0
	sum := 0.0
	least := Inf
	for i := range max(s.integers, s.Continuous+1) {
		linear += x[i] * s.Variables[i].Objective * map[bool]float64{true: 1, false: -1}[s.Maximize]
	}
	for _, term := range s.terms {
		value := term.At(x)
		if !(value > -Inf) {
			return -Inf
		}
		if s.Style == "capped" {
			value = min(value, s.level)
		}
		sum += value
		least = min(least, value)
	}
	switch s.Style {
	case "maxmin":
		return linear + least
	case "true equation":
		return linear - sum
	case "bilinear":
		return linear + sum + x[0]*x[2]/4
	case "floor":
		if sum < s.level {
			return -Inf
		}
		return linear
	}
	return linear + sum
}

// bestOverContinuous maximises the concave worth over the continuous column.
func (s *Sample) bestOverContinuous(x []float64) float64 {
	at := func(y float64) float64 {
		x[s.Continuous] = y
		return s.worth(x)
	}
	const grid = 16 // the domains' edges are on it or between two of its points
	upper, centre := s.Variables[s.Continuous].Upper, 0.0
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

// Enumerate returns the optimum in the model's own sense, and the worst feasible point.
func (s *Sample) Enumerate() (optimum float64, worst []float64) {
	best, least := -Inf, Inf
	x := make([]float64, len(s.Variables))
	var visit func(i int)
	visit = func(i int) {
		if i < s.integers {
			for x[i] = s.Variables[i].Lower; x[i] <= s.top[i]; x[i]++ {
				visit(i + 1)
			}
			return
		}
		for _, row := range s.rows {
			activity := 0.0
			for column, coef := range row.Linear {
				activity += coef * x[column]
			}
			if activity < row.LHS || activity > row.RHS {
				return
			}
		}
		value := s.worth(x)
		if s.Continuous > 0 {
			value = s.bestOverContinuous(x)
		}
		best = max(best, value)
		if value > -Inf && value < least {
			least, worst = value, slices.Clone(x)
		}
	}
	visit(0)
	if !s.Maximize {
		return -best, worst
	}
	return best, worst
}

// Complete fills in the helper variables of a feasible point.
func (s *Sample) Complete(x []float64) []float64 {
	for column, z := range s.defined {
		x[column] = z.At(x)
	}
	for column := max(s.integers, s.Continuous+1); column < len(x); column++ {
		if _, isDefined := s.defined[column]; !isDefined {
			x[column] = s.Variables[column].Upper
		}
	}
	for _, r := range s.Relations {
		if column := len(r.Linear) - 1; r.Nonlinear != nil && column >= 0 {
			x[column] = min(x[column], r.Nonlinear.At(x))
		}
	}
	return x
}
