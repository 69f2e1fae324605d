package hull

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const (
	iterationsPerRow = 300
	firstRadius      = 0.02 // of the box around the multipliers, in typical prices
	// The master counts as solved within this many typical prices. A looser bound only
	// makes the allowance for patterns grow a little further.
	closeEnough = 1e-4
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
		if q.bound > q.worth+model.Slack(model.Gap, q.worth) && !slices.ContainsFunc(m.blocks[b].cells, cell.isConfined) {
			return true
		}
	}
	return false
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

// converge generates columns at the current node, until its bound prunes it or is near the least possible.
//
// The duals are stabilised by the box-step method: the master may buy and sell
// each row's resource at the best multiplier so far, plus or minus a radius.
func (m *Method) converge(r *relaxation, level care, budget int) error {
	const haste = 0.3 // the share of a node's distance from the cutoff that its bound may miss
	ms := m.master
	typical := m.typicalPrice(r.centre)
	limit := m.work() + budget
	radius := max(r.radius, firstRadius) * typical
	iterationsLeft := int(m.settings.Effort * iterationsPerRow * float64(len(ms.lhs)))
	defer m.priceLightly()
	for r.isUnfinished = false; r.best.bound > m.cutoff() && m.isAffordable(r.centre, radius); {
		r.isUnfinished = m.work() >= limit || iterationsLeft <= 0
		r.radius = radius / typical
		if r.isUnfinished {
			break
		}
		if err := errors.Join(ms.flush(), ms.lp.SetProfits(ms.traderProfits(r.centre.rows, radius))); err != nil {
			return err
		}
		duals, optimum, iterations, err := ms.lp.Solve(iterationsLeft)
		m.lpSteps += (iterations + 5) * stepsPerIteration(len(ms.lhs), ms.entries/4)
		iterationsLeft -= iterations
		if err != nil || m.solver.Stopped() {
			return err
		}
		if duals == nil { // perhaps unbounded: the box must reach the prices of the loose columns
			radius *= 10
			continue
		}
		r.loose, r.shares, r.traded = m.solution()
		r.optimum = optimum + ms.constant
		// If no multipliers in the box do better than the centre, by convexity none do.
		room, promise := r.optimum-m.cutoff(), r.centre.estimate-r.optimum
		enough := min(closeEnough*min(typical, radius/firstRadius), max(room, 0)/2+m.Tolerance()/10)
		switch {
		case r.traded < 0.5 && m.whole.Attainable(r.best.bound) <= r.optimum-promise && room > 0:
			return nil // a lower bound would be rounded to the same
		case r.traded > model.Fractional:
		case level == exactly:
		case linear.Finite(room):
			enough = max(enough, haste*room)
		default:
			enough = max(enough, haste*(m.best.bound-r.optimum))
		}
		multipliers := duals[:len(r.centre.rows)]
		if promise <= enough {
			if level == roughly || r.best.bound-r.optimum <= 2*enough || !m.priceHarder() {
				break
			}
			multipliers = r.centre.rows
			r.centre.estimate = math.Inf(1)
		}
		hints := r.centre.patterns()
		for _, s := range r.shares {
			hints[s.block] = s.pattern
		}
		priced, ok := m.price(multipliers, hints)
		if !ok {
			break
		}
		gained := r.centre.estimate - priced.estimate
		added := m.includeImproving(priced, duals)
		r.note(priced)
		if 10*added < len(m.blocks) || gained > promise/2 && linear.Finite(gained) {
			radius *= 1.5 // the master knows the box well
		}
	}
	return nil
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

func (m *Method) priceLightly() { m.pricingLimit = max(1000, m.stepLimit/20/len(m.model.Terms)) }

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
		for _, pat := range q.patterns[max(0, len(q.patterns)-1-extraColumns/len(m.blocks)):] {
			if worth := m.blocks[b].worth(pat, priced.column); worth-duals[len(priced.rows)+b] > 1e-11*(1+math.Abs(worth)) {
				m.include(b, pat)
			}
		}
		blocks += min(1, len(ms.pool)-before)
	}
	return blocks
}
