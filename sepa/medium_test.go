package sepa_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// medium is a model of 20 to 120 integers, on which the methods have to branch. Its oracle is
// a dynamic programme over blocks, or an enumeration of the few choices that a count allows.
type medium struct {
	problem
	rng      *rand.Rand
	features []string
	lazy     []relation
	optimum  float64   // of the maximised objective, before disguise
	best     []float64 // the first columns of a point that has it
}

// consider keeps a point if it is the best so far. Only then does it ask for its columns.
func (m *medium) consider(value float64, columns func() []float64) {
	if value > m.optimum {
		m.optimum, m.best = value, columns()
	}
}

// countsOf is the point at which these of the sites are taken.
func countsOf(taken []int, sites int) []float64 {
	x := make([]float64, sites)
	for _, site := range taken {
		x[site]++
	}
	return x
}

func (m *medium) chance(p float64) bool { return m.rng.Float64() < p }

func (m *medium) between(lo, hi int) int { return lo + m.rng.IntN(hi-lo+1) }

func among[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func mediumTrial(seed uint64) trial {
	m := &medium{rng: rand.New(rand.NewPCG(seed, 21))}
	m.maximize = true
	switch kind := m.rng.IntN(12); {
	case kind >= 10:
		m.drawSpelledSelection()
	case kind < 6:
		m.drawBlocks(among(m.rng, "sum", "sum", "target", "target", "product", "norm", "worst"))
	case kind < 9:
		m.drawSelection(among(m.rng, "sum", "sum", "sum", "root", "target", "floor", "worst"))
	default:
		m.drawCustomers()
	}
	size := max(1, math.Abs(m.optimum))
	unit := m.disguise()
	return trial{
		text: m.cip(), lazy: m.lazy, optimum: m.optimum, best: m.best, isMaximised: m.maximize, features: m.features,
		tolerance: max(2e-7, 1e-6*unit*size), credit: max(2e-7, 1e-5*unit*size), nodes: 20_000, seconds: 10,
	}
}

// disguise changes the objective's unit, constant and sense, and returns the factor.
func (m *medium) disguise() float64 {
	factor := among(m.rng, 1.0, 1, 1, 1e-3, 1e4)
	if m.chance(0.5) {
		factor, m.maximize = -factor, false
	}
	for i := range m.variables {
		m.variables[i].objective *= factor
	}
	m.offset = factor * among(m.rng, 0, 0, 1e6, -math.Round(max(-1e9, m.optimum)))
	m.optimum = factor*m.optimum + m.offset
	return math.Abs(factor)
}

// bound adds a variable of the objective below the expression.
func (m *medium) bound(e expr, weight float64) {
	m.relations = append(m.relations, relation{rhs: inf, linear: unit(len(m.variables), -1), nonlinear: &e})
	m.variables = append(m.variables, variable{lower: -inf, upper: inf, objective: weight})
}

// drawRiders often adds some on these columns, and returns what they add to the objective at a point.
func (m *medium) drawRiders(columns []int) func(x []float64) float64 {
	r := riders{problem: &m.problem, rng: m.rng, columns: columns, cost: among(m.rng, 0.03125, 0.25, 1)}
	r.draw(among(m.rng, 0, 0, 1, 2, 3))
	m.lazy = r.lazy
	m.features = append(m.features, r.features...)
	return r.at
}

// usage is what some blocks take of the two rows that link them, what they cost, and the values of the columns that riders are on.
type usage struct {
	budget, balance, cost int
	marked                [5]int8
}

// block is a few integers with at most one term.
type block struct {
	first int // column
	uses  []usage
	upper int
	limit int // on its integers together
	term  *expr
	mark  int // one more than the place of its first column among the marked ones, or 0
}

func (m *medium) drawBlock(rng *rand.Rand, use string, hasBalance, isCoarse bool) block {
	b := block{first: len(m.variables), upper: among(rng, 1, 1, 2, 3), limit: 2 + rng.IntN(4)}
	coefs, top := make([]float64, b.first), 0.0
	for range 2 + rng.IntN(2) {
		u := usage{budget: 1 + rng.IntN(3), cost: 1 + rng.IntN(5)}
		if hasBalance {
			u.balance = rng.IntN(3) - 1
		}
		coef := 0.2 + rng.Float64()
		if isCoarse { // for ties
			coef = math.Ceil(2*coef) / 2
		}
		b.uses = append(b.uses, u)
		coefs = append(coefs, coef)
		top += coef * float64(b.upper)
		m.variables = append(m.variables, variable{upper: float64(b.upper), integer: true})
	}
	own := append(make([]float64, b.first), slices.Repeat([]float64{1}, len(b.uses))...)
	m.relations = append(m.relations, relation{lhs: -inf, rhs: float64(b.limit), linear: own})
	z := affine(coefs, 1, 0)
	switch use {
	case "product":
		b.term = new(saturating(plus(z, 1)))
	case "norm":
		b.term = new(call("abs", times(300, plus(z, -0.5*top))))
	case "worst":
		b.term = new(times(float64(2+rng.IntN(3)), among(rng, concaveSpellings[:10]...).write(z, top)))
	default:
		f := among(rng, among(rng, concaveSpellings, concaveSpellings, concaveSpellings, otherSpellings[:1], otherSpellings[6:])...)
		b.term = new(times(float64(2+rng.IntN(8)), f.write(z, top)))
		if rng.IntN(20) == 0 {
			b.term = new(add(*b.term, carriedOver(rng, b)))
		}
	}
	return b
}

// carriedOver is more terms on a block's integers than one search for patterns takes.
func carriedOver(rng *rand.Rand, b block) expr {
	var terms []expr
	for range 9 {
		coefs := make([]float64, b.first)
		for range b.uses {
			coefs = append(coefs, 0.1+rng.Float64())
		}
		terms = append(terms, times(0.5, saturating(affine(coefs, 1, 0))))
	}
	return add(terms...)
}

// plan has a pattern for each of the first blocks, and what they are worth.
type plan struct {
	value   float64
	pattern []float64 // of the last
	before  *plan
}

func (p *plan) columns() []float64 {
	if p.before == nil {
		return nil
	}
	return append(p.before.columns(), p.pattern...)
}

// fold is the dynamic programme. For each usage it keeps the best that combine makes of the blocks' terms.
func (m *medium) fold(blocks []block, budget int, costMatters bool, start float64, combine func(sofar, term float64, cost int) float64) map[usage]*plan {
	best, x := map[usage]*plan{{}: {value: start}}, make([]float64, len(m.variables))
	for _, b := range blocks {
		next := map[usage]*plan{}
		for pattern := range pointsOf(m.variables[b.first:][:len(b.uses)]) {
			var own usage
			count := 0
			for i, value := range pattern {
				own.budget += int(value) * b.uses[i].budget
				own.balance += int(value) * b.uses[i].balance
				own.cost += int(value) * b.uses[i].cost
				count += int(value)
			}
			if count > b.limit {
				continue
			}
			pattern = slices.Clone(pattern)
			copy(x[b.first:], pattern)
			term := 0.0
			if b.term != nil {
				term = b.term.at(x)
			}
			for before, sofar := range best {
				after := usage{budget: before.budget + own.budget, balance: before.balance + own.balance, marked: before.marked}
				if b.mark > 0 {
					after.marked[b.mark-1] = int8(pattern[0])
				}
				if costMatters {
					after.cost = before.cost + own.cost
				}
				value := combine(sofar.value, term, own.cost)
				if rival := next[after]; after.budget <= budget && (rival == nil || value > rival.value) {
					next[after] = &plan{value, pattern, sofar}
				}
			}
		}
		best = next
	}
	return best
}

func (m *medium) drawBlocks(use string) {
	costMatters := use == "target" || use == "norm"
	count, budget := m.between(10, 40), m.between(12, 45)
	hasBalance := m.chance(0.5)
	isCoarse := m.chance(0.3)
	kinds := among(m.rng, 100, 100, 100, 4)
	if costMatters && hasBalance {
		count = m.between(10, 14)
		budget = m.between(8, 16)
	} else if use == "worst" {
		count = m.between(10, 14)
	}
	var blocks []block
	var terms []expr
	spend := relation{lhs: -inf, rhs: float64(budget)}
	balance := relation{}
	seed := m.rng.Uint64()
	for i := range count {
		b := m.drawBlock(rand.New(rand.NewPCG(seed, uint64(i%kinds))), use, hasBalance, isCoarse)
		if (use == "sum" || use == "target") && i == 0 && m.chance(0.5) {
			b.term = nil
		} else {
			terms = append(terms, *b.term)
		}
		for _, u := range b.uses {
			spend.linear, balance.linear = append(spend.linear, float64(u.budget)), append(balance.linear, float64(u.balance))
		}
		blocks = append(blocks, b)
	}
	wanted := 0
	if hasBalance {
		wanted = m.between(-3, 3)
		balance.lhs, balance.rhs = float64(wanted), float64(wanted)
		m.relations = append(m.relations, balance)
	}
	m.relations = append(m.relations, spend)
	m.features = append(m.features, "blocks", use)
	price, start, combine, finish := m.stateObjective(use, terms)
	for _, b := range blocks {
		for i, u := range b.uses {
			m.variables[b.first+i].objective = -price * float64(u.cost)
		}
	}
	var marked []int
	for k := 0; !costMatters && k < len(usage{}.marked); k++ { // the last blocks, so that the states stay few until then
		b := &blocks[len(blocks)-1-k]
		b.mark = 1 + k
		marked = append(marked, b.first)
	}
	states := m.fold(blocks, budget, costMatters, start, combine)
	var reached []usage // in an order of their own, so that ties fall the same way in every run
	var values []float64
	for u, p := range states {
		if u.balance == wanted {
			reached = append(reached, u)
			values = append(values, p.value)
		}
	}
	slices.SortFunc(reached, func(a, b usage) int {
		return cmp.Or(a.budget-b.budget, a.cost-b.cost, slices.Compare(a.marked[:], b.marked[:]))
	})
	if use == "target" {
		finish = m.demandTarget(add(terms...), values)
	}
	x, riding := make([]float64, len(m.variables)), func([]float64) float64 { return 0 }
	if marked != nil {
		riding = m.drawRiders(marked)
	}
	m.optimum = -inf
	for _, u := range reached {
		for k, column := range marked {
			x[column] = float64(u.marked[k])
		}
		m.consider(finish(states[u].value)-price*float64(u.cost)+riding(x), states[u].columns)
	}
}

// stateObjective writes the objective, and returns the price of the costs and what the dynamic programme makes of the terms.
func (m *medium) stateObjective(use string, terms []expr) (price, start float64, combine func(float64, float64, int) float64, finish func(float64) float64) {
	same := func(value float64) float64 { return value }
	switch use {
	case "target":
		return 1, 0, func(sofar, term float64, _ int) float64 { return sofar + term }, nil
	case "product":
		m.bound(mul(terms...), 100)
		return 0, 100, func(sofar, term float64, _ int) float64 { return sofar * term }, same
	case "norm":
		power := among(m.rng, 2.0, 3, 4)
		for i := range terms {
			terms[i] = pow(terms[i], power)
		}
		m.bound(times(-1, pow(add(terms...), 1/power)), 1)
		root := func(value float64) float64 { return -math.Pow(-value, 1/power) }
		return among(m.rng, 0.0, 5), 0, func(sofar, term float64, _ int) float64 { return sofar - math.Pow(term, power) }, root
	case "worst":
		m.bound(terms[0], 1)
		for i := range terms[1:] {
			m.relations = append(m.relations, relation{rhs: inf, linear: unit(len(m.variables)-1, -1), nonlinear: &terms[1+i]})
		}
		return 0, inf, func(sofar, term float64, _ int) float64 { return min(sofar, term) }, same
	}
	if m.chance(0.5) {
		m.bound(add(terms...), 1)
	} else {
		for _, term := range terms {
			m.bound(term, 1)
		}
	}
	price = among(m.rng, 0, 0.125, 0.25)
	return price, 0, func(sofar, term float64, cost int) float64 { return sofar + term - price*float64(cost) }, same
}

// demandTarget asks for a level of the sum, now and then just out of reach, and clear of the values that it can take.
// It returns what a value adds to the objective.
func (m *medium) demandTarget(sum expr, values []float64) func(float64) float64 {
	const clearance = 1e-4
	level := 1.0
	if len(values) > 0 {
		least, most := slices.Min(values), slices.Max(values)
		level = most - (most-least)*among(m.rng, -0.002, 0.002, 0.05, 0.2, 0.5)*m.rng.Float64()
	}
	for slices.ContainsFunc(values, func(value float64) bool { return math.Abs(value-level) < clearance }) {
		level += clearance
	}
	m.relations = append(m.relations, relation{lhs: level, rhs: inf, nonlinear: &sum})
	return func(value float64) float64 {
		if value < level {
			return -inf
		}
		return 0
	}
}

// drawSites adds integers of which only a few may be taken, and returns how many.
func (m *medium) drawSites(count int, upper, price float64) (most int) {
	for range count {
		m.variables = append(m.variables, variable{upper: upper, integer: true, objective: -price * float64(m.between(1, 4))})
	}
	most = 2
	if count <= 26 {
		most = 4
	} else if count <= 50 {
		most = 3
	}
	m.relations = append(m.relations, relation{lhs: -inf, rhs: float64(most), linear: slices.Repeat([]float64{1}, count)})
	return most
}

// selections calls visit with each way to take at most that many of the sites, and its cost.
func selections(sites []variable, most int, visit func(taken []int, cost float64)) {
	var extend func(taken []int, cost float64)
	extend = func(taken []int, cost float64) {
		visit(taken, cost)
		for site := 0; len(taken) < most && site < len(sites); site++ {
			again := slices.Index(taken, site)
			if len(taken) == 0 || site > taken[len(taken)-1] || site == taken[len(taken)-1] && float64(len(taken)-again) < sites[site].upper {
				extend(append(taken, site), cost-sites[site].objective)
			}
		}
	}
	extend(nil, 0)
}

func (m *medium) drawSelection(use string) {
	count := among(m.rng, m.between(20, 26), m.between(20, 50), m.between(20, 120))
	price := map[string]float64{"sum": among(m.rng, 0, 0.1), "target": 1}[use]
	most := m.drawSites(count, among(m.rng, 1.0, 1, 2), price)
	sites, isCoarse := slices.Clone(m.variables), m.chance(0.3)
	var terms, functions []expr
	var forms [][]float64
	for range m.between(6, 24) {
		form := make([]float64, count)
		for site := range form {
			form[site] = 3 * math.Pow(m.rng.Float64(), 3)
			if isCoarse || form[site] < 0.01 {
				form[site] = math.Round(form[site])
			}
		}
		form[m.rng.IntN(count)]++
		f, weight := among(m.rng, concaveSpellings...), float64(m.between(1, 5))
		if use == "root" {
			f = among(m.rng, concaveSpellings[0], concaveSpellings[2], concaveSpellings[4])
		}
		forms = append(forms, form)
		terms = append(terms, times(weight, f.write(affine(form, 1, 0), 8)))
		functions = append(functions, times(weight, f.write(col(0), 8)))
	}
	half := len(terms) / 2
	riding := m.drawRiders(m.rng.Perm(count)[:count/2])
	var firsts, seconds, costs []float64 // the sums of the two halves of the terms
	var choices [][]int
	x, z := make([]float64, count), make([]float64, 1)
	selections(sites, most, func(taken []int, cost float64) {
		clear(x)
		for _, site := range taken {
			x[site]++
		}
		var halves [2]float64
		for j, form := range forms {
			z[0] = 0
			for _, site := range taken {
				z[0] += form[site]
			}
			halves[min(1, j/half)] += functions[j].at(z)
		}
		firsts = append(firsts, halves[0])
		seconds = append(seconds, halves[1])
		costs = append(costs, cost-riding(x))
		choices = append(choices, slices.Clone(taken))
	})
	finish := m.stateSelection(use, terms[:half], terms[half:], firsts, seconds)
	m.optimum = -inf
	m.features = append(m.features, "selection", use)
	for i, cost := range costs {
		m.consider(finish(firsts[i], seconds[i])-cost, func() []float64 { return countsOf(choices[i], count) })
	}
}

// stateSelection writes the objective from two sums of terms, whose values at all selections it is given. It returns what they are worth.
func (m *medium) stateSelection(use string, first, second []expr, firsts, seconds []float64) func(a, b float64) float64 {
	total := add(slices.Concat(first, second)...)
	switch use {
	case "target":
		meets := m.demandTarget(total, floats.AddTo(make([]float64, len(firsts)), firsts, seconds))
		return func(a, b float64) float64 { return meets(a + b) }
	case "root":
		m.bound(pow(plus(total, 1), 0.5), 1)
		return func(a, b float64) float64 { return math.Sqrt(a + b + 1) }
	case "floor":
		m.bound(total, 1)
		meets := m.demandTarget(add(first...), firsts)
		return func(a, b float64) float64 { return a + b + meets(a) }
	case "worst":
		m.bound(add(first...), 1)
		m.relations = append(m.relations, relation{rhs: inf, linear: unit(len(m.variables)-1, -1), nonlinear: new(add(second...))})
		return math.Min
	}
	m.bound(total, 1)
	return func(a, b float64) float64 { return a + b }
}

// drawCustomers lets each take the best few of the open sites among those that it knows.
func (m *medium) drawCustomers() {
	count := m.between(20, 26)
	most := m.drawSites(count, 1, among(m.rng, 0, 0.05))
	sites := slices.Clone(m.variables)
	limit := m.between(1, 2)
	isBinary := m.chance(0.5)
	var appeals [][]float64
	for range m.between(20, 36) {
		appeal := make([]float64, count)
		var form, own []float64
		for _, site := range m.rng.Perm(count)[:m.between(6, 12)] {
			y := len(m.variables)
			appeal[site] = 0.2 + m.rng.Float64()
			m.variables = append(m.variables, variable{upper: 1, integer: isBinary})
			m.relations = append(m.relations, relation{lhs: -inf, linear: with(unit(y, 1), site, -1)})
			form = with(form, y, appeal[site])
			own = with(own, y, 1)
		}
		m.relations = append(m.relations, relation{lhs: -inf, rhs: float64(limit), linear: own})
		m.bound(saturating(affine(form, 1, 0)), 1)
		appeals = append(appeals, appeal)
	}
	m.optimum = -inf
	m.features = append(m.features, "customers")
	selections(sites, most, func(taken []int, cost float64) {
		total := -cost
		for _, appeal := range appeals {
			first, second := 0.0, 0.0
			for _, site := range taken {
				second = max(second, min(first, appeal[site]))
				first = max(first, appeal[site])
			}
			total += 1 - math.Exp(-first-float64(limit-1)*second)
		}
		m.consider(total, func() []float64 { return countsOf(taken, count) })
	})
}

// drawSpelledSelection has tables in linear rows, or ratios of two sums.
func (m *medium) drawSpelledSelection() {
	count, areTables := m.between(20, 40), m.chance(0.6)
	most := m.drawSites(count, 1, among(m.rng, 0, 0.1))
	sites := slices.Clone(m.variables)
	drawForm := func() []float64 {
		form := make([]float64, count)
		for site := range form {
			form[site] = math.Round(3000*math.Pow(m.rng.Float64(), 3)) / 1024
		}
		return form
	}
	var values []expr
	for range m.between(6, 16) {
		form := drawForm()
		if areTables {
			f := among(m.rng, formulations[:8]...)
			t := tabulator{problem: &m.problem, rng: m.rng, input: form, graph: drawGraph(m.rng, 12, f.needsConcave, false), scale: func() float64 { return 1 }}
			w := t.write(f)
			m.variables[w].objective = 1
			values = append(values, tabulated(t.graph, affine(form, 1, 0)))
			continue
		}
		revenue := floats.MulTo(make([]float64, count), form, drawForm())
		values = append(values, div(affine(revenue, 1, 0), affine(form, 1, among(m.rng, 0.5, 2))))
		m.bound(values[len(values)-1], 1)
	}
	riding, total := m.drawRiders(m.rng.Perm(count)[:count/2]), add(values...)
	m.optimum = -inf
	m.features = append(m.features, "spelled selection", map[bool]string{true: "tables", false: "ratios"}[areTables])
	x := make([]float64, count)
	selections(sites, most, func(taken []int, cost float64) {
		clear(x)
		for _, site := range taken {
			x[site]++
		}
		m.consider(total.at(x)-cost+riding(x), func() []float64 { return slices.Clone(x) })
	})
}
