package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Amount is a variable of the oracle. The model has it as a column, rest + unit * amount.
type Amount struct {
	Lower, Upper float64 // when it is on
	Gate         int     // or -1
	isInteger    bool
	column       int
	rest, unit   float64
}

// MixedRow is onAmounts'u + onGates'y <= limit, or an equation.
type MixedRow struct {
	OnAmounts, onGates []float64
	Limit              float64
	IsEquation         bool
}

// Sparse is a model of amounts behind switches. It minimises outer(loss) + prices'y, under rows and a cap.
type Sparse struct {
	Problem
	Rng      *rand.Rand
	features []string
	lazy     []Relation

	Amounts  []Amount
	Prices   []float64
	MostOpen int
	Rows     []MixedRow
	Loss     convex
	outer    func(loss float64) float64 // rises; nil is the loss itself
	caps     []convex                   // each is at most zero

	Spelling  string
	isFlipped bool // a binary is 1 where its amounts are off
}

func amountsTrial(seed uint64) Trial {
	s := &Sparse{Rng: rand.New(rand.NewPCG(seed, 25))}
	switch kind := s.Rng.IntN(10); {
	case kind < 4:
		s.drawRegression()
	case kind < 7:
		s.drawPortfolio()
	case kind < 9:
		s.drawShares()
	default:
		return latticeTrial(s.Rng)
	}
	return s.trial()
}

func (s *Sparse) trial() Trial {
	optimum, switches := s.Optimum()
	size := max(1, math.Abs(optimum))
	return Trial{
		Text: s.Cip(), Lazy: s.lazy, Optimum: optimum, Best: s.columnsAt(switches), Features: s.features,
		Tolerance: 1e-6 * size, Credit: 1e-4 * size, Nodes: 20_000, Seconds: 10,
	}
}

func (s *Sparse) has(feature string, chance float64) bool {
	if s.Rng.Float64() >= chance {
		return false
	}
	s.features = append(s.features, feature)
	return true
}

func (s *Sparse) oneOf(features ...string) string {
	s.features = append(s.features, Among(s.Rng, features...))
	return s.features[len(s.features)-1]
}

// Between draws a uniform number.
func (s *Sparse) Between(lo, hi float64) float64 { return lo + (hi-lo)*s.Rng.Float64() }

// Normals draws normal numbers, rounded to 64ths.
func (s *Sparse) Normals(count int) (values []float64) {
	for range count {
		values = append(values, math.Round(64*s.Rng.NormFloat64())/64)
	}
	return values
}

// drawData has columns that are correlated, and may be dependent or nearly so.
func (s *Sparse) drawData(rows int) (data [][]float64) {
	n := len(s.Amounts)
	dependence := s.oneOf("independent", "independent", "singular", "nearly singular", "wide")
	if dependence == "wide" {
		rows = n - 2
	}
	for range rows {
		row := s.Normals(n)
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

func (s *Sparse) drawRegression() {
	f := Among(s.Rng, SquareBowl, SquareBowl, SquareBowl, SquareBowl, LogisticBowl, LogisticBowl, poissonBowl, absBowl)
	s.features = append(s.features, f.Name)
	s.Spelling = s.oneOf("big M", "big M", "big M", "indicator", "SOS1", "cardinality")
	most := Among(s.Rng, 0.5, 2, 2)
	if f.Name == SquareBowl.Name && s.has("loose", 0.5) {
		most = Among(s.Rng, 100, 1e4, Inf)
	}
	if s.Spelling == "big M" {
		most = min(most, 1e4)
	}
	s.drawAmounts(6+s.Rng.IntN(3), -most, most)
	if s.has("intercept", 0.3) {
		s.Amounts = append(s.Amounts, Amount{Lower: -most, Upper: most, Gate: -1})
	}
	truth := s.Normals(3)
	for _, row := range s.drawData(12 + s.Rng.IntN(8)) {
		t := BowlTerm{Bowl: f, Weight: 1, Coefs: ScaledBy(0.5, row), Shift: s.Rng.NormFloat64()/2 - Dot(truth, row)/2}
		s.Loss.Terms = append(s.Loss.Terms, t)
	}
	s.drawOwnTerms()
	s.drawSwitchRules()
	s.WriteAmounts()
	if f.Name == SquareBowl.Name && s.has("outer function", 0.3) {
		s.writeOuter()
	} else {
		s.WriteLoss(s.AddColumn(-Inf, Inf, 1))
	}
}

func (s *Sparse) drawPortfolio() {
	s.Spelling = s.oneOf("big M", "big M", "indicator", "SOS1", "cardinality", "semi-continuous")
	least := 0.0
	if s.Spelling == "semi-continuous" || s.Spelling == "big M" && s.has("least holding", 0.5) {
		least = Among(s.Rng, 0.1875, 0.28125)
	}
	s.drawAmounts(6+s.Rng.IntN(3), least, Among(s.Rng, 0.625, 1, 1))
	n := len(s.Amounts)
	f := Among(s.Rng, SquareBowl, SquareBowl, MissBowl)
	for _, row := range s.drawData(n + 3) {
		s.Loss.Terms = append(s.Loss.Terms, BowlTerm{Bowl: f, Weight: s.Between(0.5, 2), Coefs: row})
	}
	s.drawOwnTerms()
	s.drawSwitchRules()
	s.Rows = append(s.Rows, MixedRow{OnAmounts: slices.Repeat([]float64{1}, n), Limit: 1, IsEquation: !s.has("cash", 0.2)})
	losses := ScaledBy(-1, s.Normals(n))
	use := s.oneOf("risk", "required return", "cap on risk", "cap beside the risk")
	switch use {
	case "required return":
		s.Rows = append(s.Rows, MixedRow{OnAmounts: losses, Limit: -0.1234})
	case "cap on risk":
		s.addCap(s.Loss)
		s.Loss = convex{slopes: losses}
	case "cap beside the risk":
		s.addCap(convex{Terms: s.Loss.Terms[:3]})
		s.Loss.Terms = s.Loss.Terms[2:]
	}
	s.WriteAmounts()
	s.WriteLoss(s.AddColumn(-Inf, Inf, 1))
}

// addCap lets the function be a little more than it is at equal shares.
func (s *Sparse) addCap(f convex) {
	n := len(s.Amounts)
	f.constant -= s.Between(1, 2) * f.at(slices.Repeat([]float64{1 / float64(n)}, n), make([]float64, n))
	s.caps = append(s.caps, f)
}

// drawShares serves two customers from a few sites, and may break what lets their shares be projected out.
func (s *Sparse) drawShares() {
	s.Spelling = s.oneOf("big M", "big M", "indicator")
	sites, power := 3+s.Rng.IntN(2), Among(s.Rng, 2, 2, 3, 1.5)
	s.MostOpen = 3
	for range sites {
		s.Prices = append(s.Prices, s.Between(0.2, 3))
	}
	for range 2 {
		row := MixedRow{Limit: Among(s.Rng, 1.0, 1, 2), IsEquation: true}
		for site := range sites {
			i := len(s.Amounts)
			s.Amounts = append(s.Amounts, Amount{Upper: Among(s.Rng, 2.0, 4), Gate: site})
			row.OnAmounts = With(row.OnAmounts, i, Among(s.Rng, 1.0, 1, 2))
			s.Loss.Terms = append(s.Loss.Terms, BowlTerm{Bowl: powerBowl(power), Weight: math.Exp(s.Between(-1, 3)), Coefs: Unit(i, 1)})
		}
		if s.has("at least the demand", 0.2) {
			row = MixedRow{OnAmounts: ScaledBy(-1, row.OnAmounts), Limit: -row.Limit}
		}
		s.Rows = append(s.Rows, row)
	}
	switch s.oneOf("shares", "shares", "shares", "outside option", "narrow gate", "least share", "linear cost", "two powers", "capacity", "shifted cost", "cap on the cost") {
	case "outside option":
		s.Amounts[0].Gate = -1
	case "narrow gate":
		s.Amounts[0].Upper = 0.1875
	case "least share":
		s.Amounts[0].Lower = 0.4375
	case "linear cost":
		s.Loss.slopes = Unit(0, 2)
	case "two powers":
		s.Loss.Terms[0].Bowl = powerBowl(power + 1)
	case "capacity":
		s.Rows = append(s.Rows, MixedRow{OnAmounts: With(Unit(0, 1), sites, 1), Limit: 0.3})
	case "shifted cost":
		s.Loss.Terms[0].Shift = 0.5
	case "cap on the cost":
		s.Loss.constant = -s.Between(2, 12)
		s.caps, s.Loss = []convex{s.Loss}, convex{}
	}
	s.drawLazyRows()
	s.WriteAmounts()
	s.WriteLoss(s.AddColumn(-Inf, Inf, 1))
}

func (s *Sparse) hasBinaries() bool {
	return s.Spelling != "cardinality" && s.Spelling != "semi-continuous"
}

func (s *Sparse) drawAmounts(count int, lower, upper float64) {
	for gate := range count {
		s.Amounts = append(s.Amounts, Amount{Lower: lower, Upper: upper, Gate: gate})
	}
	if s.hasBinaries() && s.has("group", 0.2) {
		s.Amounts[count-1].Gate = 0
		count--
	}
	if upper == 2 && s.has("integer amount", 0.3) {
		s.Amounts[1].isInteger = true
	}
	s.Prices = make([]float64, count)
	s.MostOpen = 2 + s.Rng.IntN(3)
	if s.Spelling == "semi-continuous" {
		s.MostOpen = count
	}
}

func (s *Sparse) drawOwnTerms() {
	f := SquareBowl
	if !s.has("own terms", 0.4) {
		return
	}
	if s.Amounts[0].Upper <= 2 {
		f = Among(s.Rng, SquareBowl, SquareBowl, MissBowl)
	}
	for i := range s.Amounts {
		s.Loss.Terms = append(s.Loss.Terms, BowlTerm{Bowl: f, Weight: s.Between(0.1, 2), Coefs: Unit(i, 1), Shift: Among(s.Rng, 0, 0, 0.25)})
	}
}

func (s *Sparse) drawSwitchRules() {
	if s.hasBinaries() && s.has("prices", 0.5) {
		for gate := range s.Prices {
			s.Prices[gate] = s.Between(-0.1, 0.8)
		}
	}
	if s.hasBinaries() && s.has("rules", 0.3) {
		s.Rows = append(s.Rows, MixedRow{onGates: []float64{1, 1}, Limit: 1}, MixedRow{onGates: []float64{0, 0, 1, -1}})
	}
	if s.hasBinaries() && s.has("budget with entry costs", 0.2) {
		s.Rows = append(s.Rows, MixedRow{OnAmounts: s.Normals(len(s.Amounts)), onGates: ScaledBy(0.25, s.Normals(len(s.Prices))), Limit: 0.321})
	}
	s.drawLazyRows()
}

// drawLazyRows leaves their writing to writeAmounts.
func (s *Sparse) drawLazyRows() {
	if s.hasBinaries() && s.has("lazy rule", 0.1) {
		s.lazy = append(s.lazy, Relation{})
		s.Rows = slices.Insert(s.Rows, 0, MixedRow{onGates: []float64{1, 0, 1}, Limit: 1})
	} else if s.has("lazy limit", 0.05) {
		s.lazy = append(s.lazy, Relation{})
		s.Rows = slices.Insert(s.Rows, 0, MixedRow{OnAmounts: []float64{1, 1}, Limit: 0.234})
	}
}

// Optimum enumerates the switches, and the integer amount.
func (s *Sparse) Optimum() (best float64, switches []float64) {
	const far = 1e7
	best = Inf
	for y := range PointsOf(Integers(1, s.Prices...)) {
		if Dot(y, y) > float64(s.MostOpen) {
			continue
		}
		p := convexProgram{objective: s.Loss, limits: slices.Clone(s.caps)}
		for _, a := range s.Amounts {
			open := 1.0
			if a.Gate >= 0 {
				open = y[a.Gate]
			}
			p.lower = append(p.lower, open*max(a.Lower, -far))
			p.upper = append(p.upper, open*min(a.Upper, far))
		}
		for _, row := range s.Rows {
			f := convex{slopes: row.OnAmounts, constant: Dot(row.onGates, y) - row.Limit}
			if row.IsEquation {
				p.equations = append(p.equations, f)
			} else {
				p.limits = append(p.limits, f)
			}
		}
		if value := s.bestWith(p, best, Dot(s.Prices, y)); value < best {
			best, switches = value, slices.Clone(y)
		}
	}
	return best, switches
}

// columnsAt has the values that the switches decide, and NaN for the other columns.
func (s *Sparse) columnsAt(switches []float64) []float64 {
	if switches == nil {
		return nil
	}
	x := slices.Repeat([]float64{math.NaN()}, len(s.Variables))
	for gate := 0; s.hasBinaries() && gate < len(switches); gate++ {
		x[gate] = switches[gate]
		if s.isFlipped {
			x[gate] = 1 - switches[gate]
		}
	}
	for _, a := range s.Amounts {
		if a.Gate >= 0 && switches[a.Gate] == 0 {
			x[a.column] = a.rest
		}
	}
	return x
}

func (s *Sparse) bestWith(p convexProgram, best, price float64) float64 {
	if s.Amounts[1].isInteger && p.lower[1] < p.upper[1] {
		for value, last := math.Ceil(p.lower[1]), p.upper[1]; value <= last; value++ {
			p.lower[1], p.upper[1] = value, value
			best = min(best, s.bestWith(p, best, price))
		}
		return best
	}
	if s.outer != nil {
		return s.outer(p.minimum(Inf)) + price
	}
	return p.minimum(best-price) + price
}

// AddColumn adds a continuous variable, and returns its index.
func (s *Sparse) AddColumn(lower, upper, cost float64) int {
	s.Variables = append(s.Variables, Variable{Lower: lower, Upper: upper, Objective: cost})
	return len(s.Variables) - 1
}

func (s *Sparse) addExtra(kind, text string) {
	s.extras = append(s.extras, fmt.Sprintf("  [%s] <e%d>: %s;\n", kind, len(s.extras), text))
}
