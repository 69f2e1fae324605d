package hull

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

const (
	iterationsPerRow = 300
	firstRadius      = 0.02 // of the box around the multipliers, in typical prices
	// The master counts as solved within this many typical prices. A looser bound only
	// makes the allowance for patterns grow a little further.
	closeEnough = 0.0001
	// extraColumns is how many patterns a round may add beside each block's best.
	extraColumns = 200
	// priceRange is how many times the largest gain a multiplier may be. At a node without
	// a solution they would grow without end, and the LP solver does not survive that.
	priceRange = 1e9
)

// relaxation is where column generation stands at one node.
type relaxation struct {
	centre, best prices // with the least estimate, and with the least bound
	loose        []float64
	shares       []share // of the master's last solution
	optimum      float64
	traded       float64
	radius       float64 // in typical prices
	isUnfinished bool    // for lack of budget
	isInexact    bool    // even the hardest pricing was cut short
}

func (r *relaxation) note(priced prices) {
	if priced.estimate < r.centre.estimate {
		r.centre = priced
	}
	if priced.bound < r.best.bound {
		r.best = priced
	}
}

// errLongPatterns ends a root that was asked to give way.
var errLongPatterns = errors.New("the patterns are too long to price")

// isLikeTangents reports that pricing was cut short in a block that no row confines. Its
// patterns are then so long that their hull is hardly tighter than the LP's tangents.
func (m *Method) isLikeTangents(priced prices) bool {
	for b, q := range priced.results {
		isCutShort := q.bound > q.worth+tolerance.Slack(tolerance.Gap, q.worth) && !m.blocks[b].isSide
		if isCutShort && !m.blocks[b].isConfined() {
			return true
		}
	}
	return false
}

// isConfined takes any row for that in alike blocks, such as a team's size, since tangents are blind among those.
func (b *block) isConfined() bool {
	return slices.ContainsFunc(b.cells, func(c cell) bool { return c.isConfined() || len(b.open) > 1 && len(c.limits) > 0 })
}

func (m *Method) relaxRoot(start []float64, mayGiveWay bool) (err error) {
	hints := make([]pattern, len(m.blocks))
	for b := 0; start != nil && b < len(hints); b++ {
		hints[b] = m.blocks[b].patternAt(start, 0)
	}
	givesWay := func(centre prices) bool { return mayGiveWay && m.isLikeTangents(centre) }
	centre, seen, ok := m.warmStart(hints, givesWay)
	if ok && givesWay(centre) {
		m.Bound = min(m.Bound, m.whole.Attainable(centre.bound))
		return errLongPatterns
	}
	r := relaxation{centre: centre, best: centre}
	if ok && centre.bound > m.cutoff() && len(centre.rows) > 0 {
		if err = m.openLP(); err != nil {
			return err
		}
		for _, patterns := range seen {
			for b, pat := range patterns {
				if m.blocks[b].admits(pat) {
					m.include(b, pat)
				}
			}
		}
		r.isUnfinished = true
	}
	m.tree.atRoot = r
	return m.resumeRoot()
}

func (m *Method) resumeRoot() (err error) {
	r := &m.tree.atRoot
	if r.isUnfinished {
		err = m.converge(r, exactly, m.stepLimit)
	}
	if r.best.results != nil && r.best.bound < math.Inf(1) {
		m.Bound = min(m.Bound, m.whole.Attainable(r.best.bound))
		m.best = r.best
	}
	return err
}

// care is how far column generation goes at a node.
type care int

const (
	roughly care = iota // for a guide to a good point
	soundly             // for a bound to branch by
	exactly             // for the least bound
)

// generation is one run of column generation at the current node.
//
// The duals are stabilised by the box-step method of Marsten, Hogan and Blankenship: the master may buy
// and sell each row's resource at the best multiplier so far, the centre, plus or minus a radius.
type generation struct {
	hull  *Method
	state *relaxation
	level care

	typical, radius float64 // in units of the objective
	iterationsLeft  int
}

// converge generates columns until the node's bound prunes it or is near the least possible.
func (m *Method) converge(r *relaxation, level care, budget int) error {
	defer m.priceLightly()
	g := generation{hull: m, state: r, level: level, typical: m.typicalPrice(r.centre)}
	g.radius = max(r.radius, firstRadius) * g.typical
	g.iterationsLeft = int(m.settings.Effort * iterationsPerRow * float64(len(m.master.lhs)))
	limit := m.work() + budget
	r.isUnfinished, r.isInexact = false, false
	for r.best.bound > m.cutoff() && m.isAffordable(r.centre, g.radius) {
		r.radius = g.radius / g.typical
		r.isUnfinished = m.work() >= limit || g.iterationsLeft <= 0
		if r.isUnfinished {
			return nil
		}
		duals, err := g.solveMaster()
		switch {
		case err != nil || m.solver.Stopped():
			return err
		case duals == nil: // perhaps unbounded: the box must reach the prices of the loose columns
			g.radius *= 10
		case !g.priceAt(duals):
			return nil
		}
	}
	return nil
}

// solveMaster returns no duals if the LP has no optimum.
func (g *generation) solveMaster() (duals []float64, err error) {
	m, r := g.hull, g.state
	ms := m.master
	if err := errors.Join(ms.flush(), ms.lp.SetProfits(ms.traderProfits(r.centre.rows, g.radius))); err != nil {
		return nil, err
	}
	duals, optimum, iterations, err := ms.lp.Solve(g.iterationsLeft)
	m.lpSteps += (iterations + 5) * stepsPerIteration(len(ms.lhs), ms.entries/4)
	g.iterationsLeft -= iterations
	if err == nil && duals != nil {
		r.loose, r.shares, r.traded = m.solution()
		r.optimum = optimum + ms.constant
	}
	return duals, err
}

// priceAt prices at the master's duals, and gives it the new columns. It returns false if no more rounds would pay.
func (g *generation) priceAt(duals []float64) (goOn bool) {
	m, r := g.hull, g.state
	// If no multipliers in the box do better than the centre, by convexity none do.
	promise := r.centre.estimate - r.optimum
	roundsAlike := m.whole.Attainable(r.best.bound) <= r.optimum-promise
	if roundsAlike && r.traded < 0.5 && r.optimum > m.cutoff() {
		return false
	}
	multipliers := duals[:len(r.centre.rows)]
	if enough := g.enough(); promise <= enough {
		isProven := r.best.bound-r.optimum <= 2*enough
		if g.level == roughly || isProven {
			return false
		}
		if !m.priceHarder() {
			r.isInexact = true
			return false
		}
		multipliers = r.centre.rows // only its pricing was inexact
		r.centre.estimate = math.Inf(1)
	}
	hints := r.centre.patterns()
	for _, s := range r.shares {
		hints[s.block] = s.pattern
	}
	priced, ok := m.price(multipliers, hints)
	if !ok {
		return false
	}
	gained := r.centre.estimate - priced.estimate
	hasFewNew := 10*m.includeImproving(priced, duals) < len(m.blocks)
	keptPromise := gained > promise/2 && linear.Finite(gained)
	r.note(priced)
	if hasFewNew || keptPromise {
		g.radius *= 1.5 // the master knows the box well
	}
	return true
}

// enough is the gap between the master and the centre at which the multipliers count as optimal.
func (g *generation) enough() float64 {
	const haste = 0.3 // the share of a node's distance from the cutoff that its bound may miss
	m, r := g.hull, g.state
	room := r.optimum - m.cutoff()
	enough := min(closeEnough*min(g.typical, g.radius/firstRadius), max(room, 0)/2+m.Tolerance()/10)
	switch {
	case r.traded > tolerance.Fractional || g.level == exactly:
		return enough
	case linear.Finite(room):
		return max(enough, haste*room)
	}
	return max(enough, haste*(m.best.bound-r.optimum))
}

// isNearlyDone reports that the master has all but reached the bound.
func (m *Method) isNearlyDone(r *relaxation) bool {
	const nearly = 0.05 // typical prices
	return r.shares != nil && r.best.bound-r.optimum < nearly*m.typicalPrice(r.centre)
}

// lacksPricing reports that most of the distance from the master to the bound is what pricing has left unseen.
func (r *relaxation) lacksPricing() bool {
	return r.best.bound-r.centre.estimate > 2*(r.centre.estimate-r.optimum)
}

// isAffordable reports whether all multipliers within the radius of the centre are in range.
func (m *Method) isAffordable(centre prices, radius float64) bool {
	for r, u := range centre.rows {
		if !(math.Abs(u)*m.master.units[r]+radius < m.highestPrice) {
			return false
		}
	}
	return true
}

// sharePricing gives each of that many terms an equal share of a small part of the budget.
func (m *Method) sharePricing(terms int) {
	m.lightPricing = max(1000, m.stepLimit/20/terms)
	m.priceLightly()
}

// pricedTerms counts those of alike blocks once.
func (m *Method) pricedTerms() (terms int) {
	for b := range m.blocks {
		terms += max(1, len(m.blocks[b].terms))
	}
	return terms
}

func (m *Method) priceLightly() { m.pricingLimit = m.lightPricing }

// priceHarder gives pricing more steps, unless it has had its share.
func (m *Method) priceHarder() bool {
	m.pricingLimit = min(m.stepLimit, 4*m.pricingLimit)
	return m.pricingLimit < m.stepLimit
}

func (ms *master) traderProfits(centre []float64, radius float64) (profits []float64) {
	for r, u := range centre {
		profits = append(profits, -u-radius/ms.units[r], u-radius/ms.units[r])
	}
	return profits
}

// includeImproving returns how many blocks had a new pattern that the master wants.
func (m *Method) includeImproving(priced prices, duals []float64) (blocks int) {
	ms := m.master
	for b, q := range priced.results {
		before := len(ms.pool)
		first := max(0, len(q.patterns)-1-extraColumns/len(m.blocks))
		for _, pat := range q.patterns[first:] {
			worth := m.blocks[b].worth(pat, priced.column)
			reducedProfit := worth - duals[len(priced.rows)+b]
			if reducedProfit > tolerance.Tie*(1+math.Abs(worth)) {
				m.include(b, pat)
			}
		}
		blocks += min(1, len(ms.pool)-before)
	}
	return blocks
}
