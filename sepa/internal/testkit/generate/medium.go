package generate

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
	Problem
	rng      *rand.Rand
	features []string
	lazy     []Relation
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

// Among draws one of the choices.
func Among[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func mediumTrial(seed uint64) Trial {
	m := &medium{rng: rand.New(rand.NewPCG(seed, 21))}
	m.Maximize = true
	switch kind := m.rng.IntN(12); {
	case kind >= 10:
		m.drawSpelledSelection()
	case kind < 6:
		m.drawBlocks(Among(m.rng, "sum", "sum", "target", "target", "product", "norm", "worst"))
	case kind < 9:
		m.drawSelection(Among(m.rng, "sum", "sum", "sum", "root", "target", "floor", "worst"))
	default:
		m.drawCustomers()
	}
	size := max(1, math.Abs(m.optimum))
	unit := m.disguise()
	return Trial{
		Text: m.Cip(), Lazy: m.lazy, Optimum: m.optimum, Best: m.best, IsMaximised: m.Maximize, Features: m.features,
		Tolerance: max(2e-7, 1e-6*unit*size), Credit: max(2e-7, 1e-5*unit*size), Nodes: 20_000, Seconds: 10,
	}
}

// disguise changes the objective's unit, constant and sense, and returns the factor.
func (m *medium) disguise() float64 {
	factor := Among(m.rng, 1.0, 1, 1, 1e-3, 1e4)
	if m.chance(0.5) {
		factor, m.Maximize = -factor, false
	}
	for i := range m.Variables {
		m.Variables[i].Objective *= factor
	}
	m.Offset = factor * Among(m.rng, 0, 0, 1e6, -math.Round(max(-1e9, m.optimum)))
	m.optimum = factor*m.optimum + m.Offset
	return math.Abs(factor)
}

// bound adds a variable of the objective below the expression.
func (m *medium) bound(e Expr, weight float64) {
	m.Relations = append(m.Relations, Relation{RHS: Inf, Linear: Unit(len(m.Variables), -1), Nonlinear: &e})
	m.Variables = append(m.Variables, Variable{Lower: -Inf, Upper: Inf, Objective: weight})
}

// drawAdditions often adds some on these columns, and returns what they add to the objective at a point.
func (m *medium) drawAdditions(columns []int) func(x []float64) float64 {
	r := Additions{Problem: &m.Problem, Rng: m.rng, Columns: columns, Cost: Among(m.rng, 0.03125, 0.25, 1)}
	r.draw(Among(m.rng, 0, 0, 1, 2, 3))
	m.lazy = r.lazy
	m.features = append(m.features, r.features...)
	return r.at
}

// usage is what some blocks take of the two rows that link them, what they cost, and the values of the columns that additions are on.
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
	term  *Expr
	mark  int // one more than the place of its first column among the marked ones, or 0
}

func (m *medium) drawBlock(rng *rand.Rand, use string, hasBalance, isCoarse bool) block {
	b := block{first: len(m.Variables), upper: Among(rng, 1, 1, 2, 3), limit: 2 + rng.IntN(4)}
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
		m.Variables = append(m.Variables, Variable{Upper: float64(b.upper), Integer: true})
	}
	own := append(make([]float64, b.first), slices.Repeat([]float64{1}, len(b.uses))...)
	m.Relations = append(m.Relations, Relation{LHS: -Inf, RHS: float64(b.limit), Linear: own})
	z := Affine(coefs, 1, 0)
	switch use {
	case "product":
		b.term = new(Saturating(Plus(z, 1)))
	case "norm":
		b.term = new(Call("abs", Times(300, Plus(z, -0.5*top))))
	case "worst":
		b.term = new(Times(float64(2+rng.IntN(3)), Among(rng, concaveSpellings[:10]...).write(z, top)))
	default:
		f := Among(rng, Among(rng, concaveSpellings, concaveSpellings, concaveSpellings, otherSpellings[:1], otherSpellings[6:])...)
		b.term = new(Times(float64(2+rng.IntN(8)), f.write(z, top)))
		if rng.IntN(20) == 0 {
			b.term = new(Add(*b.term, carriedOver(rng, b)))
		}
	}
	return b
}

// carriedOver is more terms on a block's integers than one search for patterns takes.
func carriedOver(rng *rand.Rand, b block) Expr {
	var terms []Expr
	for range 9 {
		coefs := make([]float64, b.first)
		for range b.uses {
			coefs = append(coefs, 0.1+rng.Float64())
		}
		terms = append(terms, Times(0.5, Saturating(Affine(coefs, 1, 0))))
	}
	return Add(terms...)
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
	best, x := map[usage]*plan{{}: {value: start}}, make([]float64, len(m.Variables))
	for _, b := range blocks {
		next := map[usage]*plan{}
		for pattern := range PointsOf(m.Variables[b.first:][:len(b.uses)]) {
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
				term = b.term.At(x)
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
	kinds := Among(m.rng, 100, 100, 100, 4)
	if costMatters && hasBalance {
		count = m.between(10, 14)
		budget = m.between(8, 16)
	} else if use == "worst" {
		count = m.between(10, 14)
	}
	var blocks []block
	var terms []Expr
	spend := Relation{LHS: -Inf, RHS: float64(budget)}
	balance := Relation{}
	seed := m.rng.Uint64()
	for i := range count {
		b := m.drawBlock(rand.New(rand.NewPCG(seed, uint64(i%kinds))), use, hasBalance, isCoarse)
		if (use == "sum" || use == "target") && i == 0 && m.chance(0.5) {
			b.term = nil
		} else {
			terms = append(terms, *b.term)
		}
		for _, u := range b.uses {
			spend.Linear, balance.Linear = append(spend.Linear, float64(u.budget)), append(balance.Linear, float64(u.balance))
		}
		blocks = append(blocks, b)
	}
	wanted := 0
	if hasBalance {
		wanted = m.between(-3, 3)
		balance.LHS, balance.RHS = float64(wanted), float64(wanted)
		m.Relations = append(m.Relations, balance)
	}
	m.Relations = append(m.Relations, spend)
	m.features = append(m.features, "blocks", use)
	price, start, combine, finish := m.stateObjective(use, terms)
	for _, b := range blocks {
		for i, u := range b.uses {
			m.Variables[b.first+i].Objective = -price * float64(u.cost)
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
		finish = m.demandTarget(Add(terms...), values)
	}
	x, riding := make([]float64, len(m.Variables)), func([]float64) float64 { return 0 }
	if marked != nil {
		riding = m.drawAdditions(marked)
	}
	m.optimum = -Inf
	for _, u := range reached {
		for k, column := range marked {
			x[column] = float64(u.marked[k])
		}
		m.consider(finish(states[u].value)-price*float64(u.cost)+riding(x), states[u].columns)
	}
}

// stateObjective writes the objective, and returns the price of the costs and what the dynamic programme makes of the terms.
func (m *medium) stateObjective(use string, terms []Expr) (price, start float64, combine func(float64, float64, int) float64, finish func(float64) float64) {
	same := func(value float64) float64 { return value }
	switch use {
	case "target":
		return 1, 0, func(sofar, term float64, _ int) float64 { return sofar + term }, nil
	case "product":
		m.bound(Mul(terms...), 100)
		return 0, 100, func(sofar, term float64, _ int) float64 { return sofar * term }, same
	case "norm":
		power := Among(m.rng, 2.0, 3, 4)
		for i := range terms {
			terms[i] = Pow(terms[i], power)
		}
		m.bound(Times(-1, Pow(Add(terms...), 1/power)), 1)
		root := func(value float64) float64 { return -math.Pow(-value, 1/power) }
		return Among(m.rng, 0.0, 5), 0, func(sofar, term float64, _ int) float64 { return sofar - math.Pow(term, power) }, root
	case "worst":
		m.bound(terms[0], 1)
		for i := range terms[1:] {
			m.Relations = append(m.Relations, Relation{RHS: Inf, Linear: Unit(len(m.Variables)-1, -1), Nonlinear: &terms[1+i]})
		}
		return 0, Inf, func(sofar, term float64, _ int) float64 { return min(sofar, term) }, same
	}
	if m.chance(0.5) {
		m.bound(Add(terms...), 1)
	} else {
		for _, term := range terms {
			m.bound(term, 1)
		}
	}
	price = Among(m.rng, 0, 0.125, 0.25)
	return price, 0, func(sofar, term float64, cost int) float64 { return sofar + term - price*float64(cost) }, same
}

// demandTarget asks for a level of the sum, now and then just out of reach, and clear of the values that it can take.
// It returns what a value adds to the objective.
func (m *medium) demandTarget(sum Expr, values []float64) func(float64) float64 {
	const clearance = 1e-4
	level := 1.0
	if len(values) > 0 {
		least, most := slices.Min(values), slices.Max(values)
		level = most - (most-least)*Among(m.rng, -0.002, 0.002, 0.05, 0.2, 0.5)*m.rng.Float64()
	}
	for slices.ContainsFunc(values, func(value float64) bool { return math.Abs(value-level) < clearance }) {
		level += clearance
	}
	m.Relations = append(m.Relations, Relation{LHS: level, RHS: Inf, Nonlinear: &sum})
	return func(value float64) float64 {
		if value < level {
			return -Inf
		}
		return 0
	}
}

// drawSites adds integers of which only a few may be taken, and returns how many.
func (m *medium) drawSites(count int, upper, price float64) (most int) {
	for range count {
		m.Variables = append(m.Variables, Variable{Upper: upper, Integer: true, Objective: -price * float64(m.between(1, 4))})
	}
	most = 2
	if count <= 26 {
		most = 4
	} else if count <= 50 {
		most = 3
	}
	m.Relations = append(m.Relations, Relation{LHS: -Inf, RHS: float64(most), Linear: slices.Repeat([]float64{1}, count)})
	return most
}

// selections calls visit with each way to take at most that many of the sites, and its cost.
func selections(sites []Variable, most int, visit func(taken []int, cost float64)) {
	var extend func(taken []int, cost float64)
	extend = func(taken []int, cost float64) {
		visit(taken, cost)
		for site := 0; len(taken) < most && site < len(sites); site++ {
			again := slices.Index(taken, site)
			if len(taken) == 0 || site > taken[len(taken)-1] || site == taken[len(taken)-1] && float64(len(taken)-again) < sites[site].Upper {
				extend(append(taken, site), cost-sites[site].Objective)
			}
		}
	}
	extend(nil, 0)
}

func (m *medium) drawSelection(use string) {
	count := Among(m.rng, m.between(20, 26), m.between(20, 50), m.between(20, 120))
	price := map[string]float64{"sum": Among(m.rng, 0, 0.1), "target": 1}[use]
	most := m.drawSites(count, Among(m.rng, 1.0, 1, 2), price)
	sites, isCoarse := slices.Clone(m.Variables), m.chance(0.3)
	var terms, functions []Expr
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
		f, weight := Among(m.rng, concaveSpellings...), float64(m.between(1, 5))
		if use == "root" {
			f = Among(m.rng, concaveSpellings[0], concaveSpellings[2], concaveSpellings[4])
		}
		forms = append(forms, form)
		terms = append(terms, Times(weight, f.write(Affine(form, 1, 0), 8)))
		functions = append(functions, Times(weight, f.write(Col(0), 8)))
	}
	half := len(terms) / 2
	riding := m.drawAdditions(m.rng.Perm(count)[:count/2])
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
			halves[min(1, j/half)] += functions[j].At(z)
		}
		firsts = append(firsts, halves[0])
		seconds = append(seconds, halves[1])
		costs = append(costs, cost-riding(x))
		choices = append(choices, slices.Clone(taken))
	})
	finish := m.stateSelection(use, terms[:half], terms[half:], firsts, seconds)
	m.optimum = -Inf
	m.features = append(m.features, "selection", use)
	for i, cost := range costs {
		m.consider(finish(firsts[i], seconds[i])-cost, func() []float64 { return countsOf(choices[i], count) })
	}
}

// stateSelection writes the objective from two sums of terms, whose values at all selections it is given. It returns what they are worth.
func (m *medium) stateSelection(use string, first, second []Expr, firsts, seconds []float64) func(a, b float64) float64 {
	total := Add(slices.Concat(first, second)...)
	switch use {
	case "target":
		meets := m.demandTarget(total, floats.AddTo(make([]float64, len(firsts)), firsts, seconds))
		return func(a, b float64) float64 { return meets(a + b) }
	case "root":
		m.bound(Pow(Plus(total, 1), 0.5), 1)
		return func(a, b float64) float64 { return math.Sqrt(a + b + 1) }
	case "floor":
		m.bound(total, 1)
		meets := m.demandTarget(Add(first...), firsts)
		return func(a, b float64) float64 { return a + b + meets(a) }
	case "worst":
		m.bound(Add(first...), 1)
		m.Relations = append(m.Relations, Relation{RHS: Inf, Linear: Unit(len(m.Variables)-1, -1), Nonlinear: new(Add(second...))})
		return math.Min
	}
	m.bound(total, 1)
	return func(a, b float64) float64 { return a + b }
}

// drawCustomers lets each take the best few of the open sites among those that it knows.
func (m *medium) drawCustomers() {
	count := m.between(20, 26)
	most := m.drawSites(count, 1, Among(m.rng, 0, 0.05))
	sites := slices.Clone(m.Variables)
	limit := m.between(1, 2)
	isBinary := m.chance(0.5)
	var appeals [][]float64
	for range m.between(20, 36) {
		appeal := make([]float64, count)
		var form, own []float64
		for _, site := range m.rng.Perm(count)[:m.between(6, 12)] {
			y := len(m.Variables)
			appeal[site] = 0.2 + m.rng.Float64()
			m.Variables = append(m.Variables, Variable{Upper: 1, Integer: isBinary})
			m.Relations = append(m.Relations, Relation{LHS: -Inf, Linear: With(Unit(y, 1), site, -1)})
			form = With(form, y, appeal[site])
			own = With(own, y, 1)
		}
		m.Relations = append(m.Relations, Relation{LHS: -Inf, RHS: float64(limit), Linear: own})
		m.bound(Saturating(Affine(form, 1, 0)), 1)
		appeals = append(appeals, appeal)
	}
	m.optimum = -Inf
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
	most := m.drawSites(count, 1, Among(m.rng, 0, 0.1))
	sites := slices.Clone(m.Variables)
	drawForm := func() []float64 {
		form := make([]float64, count)
		for site := range form {
			form[site] = math.Round(3000*math.Pow(m.rng.Float64(), 3)) / 1024
		}
		return form
	}
	var values []Expr
	for range m.between(6, 16) {
		form := drawForm()
		if areTables {
			f := Among(m.rng, Formulations[:8]...)
			t := Tabulator{Problem: &m.Problem, Rng: m.rng, Input: form, Graph: drawGraph(m.rng, 12, f.needsConcave, false), Scale: func() float64 { return 1 }}
			w := t.Write(f)
			m.Variables[w].Objective = 1
			values = append(values, tabulated(t.Graph, Affine(form, 1, 0)))
			continue
		}
		revenue := floats.MulTo(make([]float64, count), form, drawForm())
		values = append(values, Div(Affine(revenue, 1, 0), Affine(form, 1, Among(m.rng, 0.5, 2))))
		m.bound(values[len(values)-1], 1)
	}
	riding, total := m.drawAdditions(m.rng.Perm(count)[:count/2]), Add(values...)
	m.optimum = -Inf
	m.features = append(m.features, "spelled selection", map[bool]string{true: "tables", false: "ratios"}[areTables])
	x := make([]float64, count)
	selections(sites, most, func(taken []int, cost float64) {
		clear(x)
		for _, site := range taken {
			x[site]++
		}
		m.consider(total.At(x)-cost+riding(x), func() []float64 { return slices.Clone(x) })
	})
}
