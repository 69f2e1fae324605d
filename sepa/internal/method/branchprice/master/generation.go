package master

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

const (
	iterationsPerRow = 300
	firstRadius      = 0.02 // of the box around the multipliers, in typical prices
	// The master counts as solved within this many typical prices. A looser bound only
	// makes the threshold for columns grow a little further.
	closeEnough = 0.0001
	// extraColumns is how many columns a round may add beside each block's best.
	extraColumns = 200
	// priceRange is how many times the largest gain a multiplier may be. At a node without
	// a solution they would grow without end, and the LP solver does not survive that.
	priceRange = 1e9
)

// NodeState is where column generation stands at one node.
type NodeState struct {
	Centre, Best duals // with the least estimate, and with the least bound
	static       []float64
	Mix          []Weighted // of the master's last solution
	optimum      float64
	slackUsed    float64
	radius       float64 // in typical prices
	IsUnfinished bool    // for lack of budget
	isInexact    bool    // even the hardest pricing was cut short
}

func (r *NodeState) note(priced duals) {
	if priced.Estimate < r.Centre.Estimate {
		r.Centre = priced
	}
	if priced.Bound < r.Best.Bound {
		r.Best = priced
	}
}

// Precision is how far column generation goes at a node.
type Precision int

// The precisions, in rising order.
const (
	Roughly Precision = iota // for a guide to a good point
	Soundly                  // for a bound to branch by
	exactly                  // for the least bound
)

// generation is one run of column generation at the current node.
//
// The duals are stabilised by the box-step method of Marsten, Hogan and Blankenship: the master may buy
// and sell each row's resource at the best multiplier so far, the centre, plus or minus a radius.
type generation struct {
	master *Master
	state  *NodeState
	level  Precision

	typical, radius float64 // in units of the objective
	iterationsLeft  int
}

// converge generates columns until the node's bound prunes it or is near the least possible.
func (m *Master) converge(r *NodeState, level Precision, budget int) error {
	defer m.priceLightly()
	g := generation{master: m, state: r, level: level, typical: m.typicalPrice(r.Centre)}
	g.radius = max(r.radius, firstRadius) * g.typical
	g.iterationsLeft = int(m.Settings.Effort * iterationsPerRow * float64(len(m.LP.LHS)))
	limit := m.Work() + budget
	r.IsUnfinished, r.isInexact = false, false
	for r.Best.Bound > m.Cutoff() && m.isAffordable(r.Centre, g.radius) {
		r.radius = g.radius / g.typical
		r.IsUnfinished = m.Work() >= limit || g.iterationsLeft <= 0
		if r.IsUnfinished {
			return nil
		}
		duals, err := g.solveMaster()
		switch {
		case err != nil || m.Solver.Stopped():
			return err
		case duals == nil: // perhaps unbounded: the box must reach the prices of the static variables
			g.radius *= 10
		case !g.priceAt(duals):
			return nil
		}
	}
	return nil
}

// solveMaster returns no duals if the LP has no optimum.
func (g *generation) solveMaster() (duals []float64, err error) {
	m, r := g.master, g.state
	ms := m.LP
	if err := errors.Join(ms.flush(), ms.solver.SetProfits(ms.slackProfits(r.Centre.Rows, g.radius))); err != nil {
		return nil, err
	}
	duals, optimum, iterations, err := ms.solver.Solve(g.iterationsLeft)
	m.LPSteps += (iterations + 5) * StepsPerIteration(len(ms.LHS), ms.Entries/4)
	g.iterationsLeft -= iterations
	if err == nil && duals != nil {
		r.static, r.Mix, r.slackUsed = m.solution()
		r.optimum = optimum + ms.Constant
	}
	return duals, err
}

// priceAt prices at the master's duals, and gives it the new columns. It returns false if no more rounds would pay.
func (g *generation) priceAt(duals []float64) (goOn bool) {
	m, r := g.master, g.state
	// If no multipliers in the box do better than the centre, by convexity none do.
	promise := r.Centre.Estimate - r.optimum
	roundsAlike := m.Whole.Attainable(r.Best.Bound) <= r.optimum-promise
	isNearlyFeasible := r.slackUsed < tolerance.Fractional || g.level != exactly && r.slackUsed < 0.5
	if roundsAlike && isNearlyFeasible && r.optimum > m.Cutoff() {
		return false
	}
	multipliers := duals[:len(r.Centre.Rows)]
	if enough := g.enough(); promise <= enough {
		noise := tolerance.RoundOff * float64(len(m.Links.Terms)) // that pricing adds to the bound
		isProven := r.Best.Bound-r.optimum <= 2*(enough+noise)
		if g.level == Roughly || isProven {
			return false
		}
		if !m.priceHarder() {
			r.isInexact = true
			return false
		}
		multipliers = r.Centre.Rows // only its pricing was inexact
		r.Centre.Estimate = math.Inf(1)
	}
	hints := r.Centre.columns()
	for _, s := range r.Mix {
		hints[s.Block] = s.Column
	}
	priced, ok := m.price(multipliers, hints)
	if !ok {
		return false
	}
	gained := r.Centre.Estimate - priced.Estimate
	hasFewNew := 10*m.includeImproving(priced, duals) < len(m.Blocks)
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
	m, r := g.master, g.state
	room := r.optimum - m.Cutoff()
	enough := min(closeEnough*min(g.typical, g.radius/firstRadius), max(room, 0)/2+m.Tolerance()/10)
	switch {
	case r.slackUsed > tolerance.Fractional || g.level == exactly:
		return enough
	case linear.Finite(room):
		return max(enough, haste*room)
	}
	return max(enough, haste*(m.RootDuals.Bound-r.optimum))
}

// isAffordable reports whether all multipliers within the radius of the centre are in range.
func (m *Master) isAffordable(centre duals, radius float64) bool {
	for r, u := range centre.Rows {
		if !(math.Abs(u)*m.LP.Units[r]+radius < m.highestPrice) {
			return false
		}
	}
	return true
}

// sharePricing gives each of that many terms an equal share of a small part of the budget.
func (m *Master) sharePricing(terms int) {
	m.lightPricing = max(1000, m.StepLimit/20/terms)
	m.priceLightly()
}

func (m *Master) priceLightly() { m.pricingLimit = m.lightPricing }

// priceHarder gives pricing more steps, unless it has had its share.
func (m *Master) priceHarder() bool {
	m.pricingLimit = min(m.StepLimit, 4*m.pricingLimit)
	return m.pricingLimit < m.StepLimit
}

func (ms *restrictedLP) slackProfits(centre []float64, radius float64) (profits []float64) {
	for r, u := range centre {
		profits = append(profits, -u-radius/ms.Units[r], u-radius/ms.Units[r])
	}
	return profits
}

// includeImproving returns how many blocks had a new column that the master wants.
func (m *Master) includeImproving(priced duals, duals []float64) (blocks int) {
	ms := m.LP
	for b, q := range priced.Results {
		before := len(ms.pool)
		first := max(0, len(q.Columns)-1-extraColumns/len(m.Blocks))
		for _, column := range q.Columns[first:] {
			worth := m.Blocks[b].PricedValue(column, priced.Charges)
			reducedProfit := worth - duals[len(priced.Rows)+b]
			if reducedProfit > tolerance.Tie*(1+math.Abs(worth)) {
				m.include(b, column)
			}
		}
		blocks += min(1, len(ms.pool)-before)
	}
	return blocks
}
