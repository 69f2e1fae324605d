package sepa_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// amount is a variable of the oracle. The model has it as a column, rest + unit * amount.
type amount struct {
	lower, upper float64 // when it is on
	gate         int     // or -1
	isInteger    bool
	column       int
	rest, unit   float64
}

// mixedRow is onAmounts'u + onGates'y <= limit, or an equation.
type mixedRow struct {
	onAmounts, onGates []float64
	limit              float64
	isEquation         bool
}

// sparse is a model of amounts behind switches. It minimises outer(loss) + prices'y, under rows and a cap.
type sparse struct {
	problem
	rng      *rand.Rand
	features []string
	lazy     []relation

	amounts  []amount
	prices   []float64
	mostOpen int
	rows     []mixedRow
	loss     convex
	outer    func(loss float64) float64 // rises; nil is the loss itself
	caps     []convex                   // each is at most zero

	spelling  string
	isFlipped bool // a binary is 1 where its amounts are off
}

func amountsTrial(seed uint64) trial {
	s := &sparse{rng: rand.New(rand.NewPCG(seed, 25))}
	switch kind := s.rng.IntN(10); {
	case kind < 4:
		s.drawRegression()
	case kind < 7:
		s.drawPortfolio()
	case kind < 9:
		s.drawShares()
	default:
		return latticeTrial(s.rng)
	}
	return s.trial()
}

func (s *sparse) trial() trial {
	optimum, switches := s.optimum()
	size := max(1, math.Abs(optimum))
	return trial{
		text: s.cip(), lazy: s.lazy, optimum: optimum, best: s.columnsAt(switches), features: s.features,
		tolerance: 1e-6 * size, credit: 1e-4 * size, nodes: 20_000, seconds: 10,
	}
}

func (s *sparse) has(feature string, chance float64) bool {
	if s.rng.Float64() >= chance {
		return false
	}
	s.features = append(s.features, feature)
	return true
}

func (s *sparse) oneOf(features ...string) string {
	s.features = append(s.features, among(s.rng, features...))
	return s.features[len(s.features)-1]
}

func (s *sparse) between(lo, hi float64) float64 { return lo + (hi-lo)*s.rng.Float64() }

func (s *sparse) normals(count int) (values []float64) {
	for range count {
		values = append(values, math.Round(64*s.rng.NormFloat64())/64)
	}
	return values
}

// drawData has columns that are correlated, and may be dependent or nearly so.
func (s *sparse) drawData(rows int) (data [][]float64) {
	n := len(s.amounts)
	dependence := s.oneOf("independent", "independent", "singular", "nearly singular", "wide")
	if dependence == "wide" {
		rows = n - 2
	}
	for range rows {
		row := s.normals(n)
		for i := range n - 1 {
			row[i+1] += row[i] / 2
		}
		switch dependence {
		case "singular":
			row[2] = row[0] + row[1]
		case "nearly singular":
			row[2] = row[0] + row[1] + row[2]/4096
		}
		data = append(data, row)
	}
	return data
}

func (s *sparse) drawRegression() {
	f := among(s.rng, squareBowl, squareBowl, squareBowl, squareBowl, logisticBowl, logisticBowl, poissonBowl, absBowl)
	s.features = append(s.features, f.name)
	s.spelling = s.oneOf("big M", "big M", "big M", "indicator", "SOS1", "cardinality")
	most := among(s.rng, 0.5, 2, 2)
	if f.name == squareBowl.name && s.has("loose", 0.5) {
		most = among(s.rng, 100, 1e4, inf)
	}
	if s.spelling == "big M" {
		most = min(most, 1e4)
	}
	s.drawAmounts(6+s.rng.IntN(3), -most, most)
	if s.has("intercept", 0.3) {
		s.amounts = append(s.amounts, amount{lower: -most, upper: most, gate: -1})
	}
	truth := s.normals(3)
	for _, row := range s.drawData(12 + s.rng.IntN(8)) {
		t := bowlTerm{bowl: f, weight: 1, coefs: scaledBy(0.5, row), shift: s.rng.NormFloat64()/2 - dot(truth, row)/2}
		s.loss.terms = append(s.loss.terms, t)
	}
	s.drawOwnTerms()
	s.drawSwitchRules()
	s.writeAmounts()
	if f.name == squareBowl.name && s.has("outer function", 0.3) {
		s.writeOuter()
	} else {
		s.writeLoss(s.addColumn(-inf, inf, 1))
	}
}

func (s *sparse) drawPortfolio() {
	s.spelling = s.oneOf("big M", "big M", "indicator", "SOS1", "cardinality", "semi-continuous")
	least := 0.0
	if s.spelling == "semi-continuous" || s.spelling == "big M" && s.has("least holding", 0.5) {
		least = among(s.rng, 0.1875, 0.28125)
	}
	s.drawAmounts(6+s.rng.IntN(3), least, among(s.rng, 0.625, 1, 1))
	n := len(s.amounts)
	f := among(s.rng, squareBowl, squareBowl, missBowl)
	for _, row := range s.drawData(n + 3) {
		s.loss.terms = append(s.loss.terms, bowlTerm{bowl: f, weight: s.between(0.5, 2), coefs: row})
	}
	s.drawOwnTerms()
	s.drawSwitchRules()
	s.rows = append(s.rows, mixedRow{onAmounts: slices.Repeat([]float64{1}, n), limit: 1, isEquation: !s.has("cash", 0.2)})
	losses := scaledBy(-1, s.normals(n))
	use := s.oneOf("risk", "required return", "cap on risk", "cap beside the risk")
	switch use {
	case "required return":
		s.rows = append(s.rows, mixedRow{onAmounts: losses, limit: -0.1234})
	case "cap on risk":
		s.addCap(s.loss)
		s.loss = convex{slopes: losses}
	case "cap beside the risk":
		s.addCap(convex{terms: s.loss.terms[:3]})
		s.loss.terms = s.loss.terms[2:]
	}
	s.writeAmounts()
	s.writeLoss(s.addColumn(-inf, inf, 1))
}

// addCap lets the function be a little more than it is at equal shares.
func (s *sparse) addCap(f convex) {
	n := len(s.amounts)
	f.constant -= s.between(1, 2) * f.at(slices.Repeat([]float64{1 / float64(n)}, n), make([]float64, n))
	s.caps = append(s.caps, f)
}

// drawShares serves two customers from a few sites, and may break what lets their shares be projected out.
func (s *sparse) drawShares() {
	s.spelling = s.oneOf("big M", "big M", "indicator")
	sites, power := 3+s.rng.IntN(2), among(s.rng, 2, 2, 3, 1.5)
	s.mostOpen = 3
	for range sites {
		s.prices = append(s.prices, s.between(0.2, 3))
	}
	for range 2 {
		row := mixedRow{limit: among(s.rng, 1.0, 1, 2), isEquation: true}
		for site := range sites {
			i := len(s.amounts)
			s.amounts = append(s.amounts, amount{upper: among(s.rng, 2.0, 4), gate: site})
			row.onAmounts = with(row.onAmounts, i, among(s.rng, 1.0, 1, 2))
			s.loss.terms = append(s.loss.terms, bowlTerm{bowl: powerBowl(power), weight: math.Exp(s.between(-1, 3)), coefs: unit(i, 1)})
		}
		if s.has("at least the demand", 0.2) {
			row = mixedRow{onAmounts: scaledBy(-1, row.onAmounts), limit: -row.limit}
		}
		s.rows = append(s.rows, row)
	}
	switch s.oneOf("shares", "shares", "shares", "outside option", "narrow gate", "least share", "linear cost", "two powers", "capacity", "shifted cost", "cap on the cost") {
	case "outside option":
		s.amounts[0].gate = -1
	case "narrow gate":
		s.amounts[0].upper = 0.1875
	case "least share":
		s.amounts[0].lower = 0.4375
	case "linear cost":
		s.loss.slopes = unit(0, 2)
	case "two powers":
		s.loss.terms[0].bowl = powerBowl(power + 1)
	case "capacity":
		s.rows = append(s.rows, mixedRow{onAmounts: with(unit(0, 1), sites, 1), limit: 0.3})
	case "shifted cost":
		s.loss.terms[0].shift = 0.5
	case "cap on the cost":
		s.loss.constant = -s.between(2, 12)
		s.caps, s.loss = []convex{s.loss}, convex{}
	}
	s.drawLazyRows()
	s.writeAmounts()
	s.writeLoss(s.addColumn(-inf, inf, 1))
}

func (s *sparse) hasBinaries() bool {
	return s.spelling != "cardinality" && s.spelling != "semi-continuous"
}

func (s *sparse) drawAmounts(count int, lower, upper float64) {
	for gate := range count {
		s.amounts = append(s.amounts, amount{lower: lower, upper: upper, gate: gate})
	}
	if s.hasBinaries() && s.has("group", 0.2) {
		s.amounts[count-1].gate = 0
		count--
	}
	if upper == 2 && s.has("integer amount", 0.3) {
		s.amounts[1].isInteger = true
	}
	s.prices = make([]float64, count)
	s.mostOpen = 2 + s.rng.IntN(3)
	if s.spelling == "semi-continuous" {
		s.mostOpen = count
	}
}

func (s *sparse) drawOwnTerms() {
	f := squareBowl
	if !s.has("own terms", 0.4) {
		return
	}
	if s.amounts[0].upper <= 2 {
		f = among(s.rng, squareBowl, squareBowl, missBowl)
	}
	for i := range s.amounts {
		s.loss.terms = append(s.loss.terms, bowlTerm{bowl: f, weight: s.between(0.1, 2), coefs: unit(i, 1), shift: among(s.rng, 0, 0, 0.25)})
	}
}

func (s *sparse) drawSwitchRules() {
	if s.hasBinaries() && s.has("prices", 0.5) {
		for gate := range s.prices {
			s.prices[gate] = s.between(-0.1, 0.8)
		}
	}
	if s.hasBinaries() && s.has("rules", 0.3) {
		s.rows = append(s.rows, mixedRow{onGates: []float64{1, 1}, limit: 1}, mixedRow{onGates: []float64{0, 0, 1, -1}})
	}
	if s.hasBinaries() && s.has("budget with entry costs", 0.2) {
		s.rows = append(s.rows, mixedRow{onAmounts: s.normals(len(s.amounts)), onGates: scaledBy(0.25, s.normals(len(s.prices))), limit: 0.321})
	}
	s.drawLazyRows()
}

// drawLazyRows leaves their writing to writeAmounts.
func (s *sparse) drawLazyRows() {
	if s.hasBinaries() && s.has("lazy rule", 0.1) {
		s.lazy = append(s.lazy, relation{})
		s.rows = slices.Insert(s.rows, 0, mixedRow{onGates: []float64{1, 0, 1}, limit: 1})
	} else if s.has("lazy limit", 0.05) {
		s.lazy = append(s.lazy, relation{})
		s.rows = slices.Insert(s.rows, 0, mixedRow{onAmounts: []float64{1, 1}, limit: 0.234})
	}
}

// optimum enumerates the switches, and the integer amount.
func (s *sparse) optimum() (best float64, switches []float64) {
	const far = 1e7
	best = inf
	for y := range pointsOf(integers(1, s.prices...)) {
		if dot(y, y) > float64(s.mostOpen) {
			continue
		}
		p := convexProgram{objective: s.loss, limits: slices.Clone(s.caps)}
		for _, a := range s.amounts {
			open := 1.0
			if a.gate >= 0 {
				open = y[a.gate]
			}
			p.lower = append(p.lower, open*max(a.lower, -far))
			p.upper = append(p.upper, open*min(a.upper, far))
		}
		for _, row := range s.rows {
			f := convex{slopes: row.onAmounts, constant: dot(row.onGates, y) - row.limit}
			if row.isEquation {
				p.equations = append(p.equations, f)
			} else {
				p.limits = append(p.limits, f)
			}
		}
		if value := s.bestWith(p, best, dot(s.prices, y)); value < best {
			best, switches = value, slices.Clone(y)
		}
	}
	return best, switches
}

// columnsAt has the values that the switches decide, and NaN for the other columns.
func (s *sparse) columnsAt(switches []float64) []float64 {
	if switches == nil {
		return nil
	}
	x := slices.Repeat([]float64{math.NaN()}, len(s.variables))
	for gate := 0; s.hasBinaries() && gate < len(switches); gate++ {
		x[gate] = switches[gate]
		if s.isFlipped {
			x[gate] = 1 - switches[gate]
		}
	}
	for _, a := range s.amounts {
		if a.gate >= 0 && switches[a.gate] == 0 {
			x[a.column] = a.rest
		}
	}
	return x
}

func (s *sparse) bestWith(p convexProgram, best, price float64) float64 {
	if s.amounts[1].isInteger && p.lower[1] < p.upper[1] {
		for value, last := math.Ceil(p.lower[1]), p.upper[1]; value <= last; value++ {
			p.lower[1], p.upper[1] = value, value
			best = min(best, s.bestWith(p, best, price))
		}
		return best
	}
	if s.outer != nil {
		return s.outer(p.minimum(inf)) + price
	}
	return p.minimum(best-price) + price
}

func (s *sparse) addColumn(lower, upper, cost float64) int {
	s.variables = append(s.variables, variable{lower: lower, upper: upper, objective: cost})
	return len(s.variables) - 1
}

func (s *sparse) addExtra(kind, text string) {
	s.extras = append(s.extras, fmt.Sprintf("  [%s] <e%d>: %s;\n", kind, len(s.extras), text))
}
