package master

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
)

// ErrLongColumns ends a root that was asked to give way.
var ErrLongColumns = errors.New("the columns are too long to price")

// isLikeTangents reports that pricing was cut short in a block that no row confines. Its
// columns are then so long that their hull is hardly tighter than the LP's tangents.
func (m *Master) isLikeTangents(priced duals) bool {
	for b, q := range priced.Results {
		isCutShort := q.Bound > q.Worth+tolerance.Slack(tolerance.Gap, q.Worth) && !m.Blocks[b].IsSide
		if isCutShort && !m.Blocks[b].IsConfined() {
			return true
		}
	}
	return false
}

// RelaxRoot generates columns at the root, from a solution if start is one. With mayGiveWay, it stops early where tangents are as tight.
func (m *Master) RelaxRoot(start []float64, mayGiveWay bool) (err error) {
	hints := make([]decomposition.Column, len(m.Blocks))
	for b := 0; start != nil && b < len(hints); b++ {
		hints[b] = m.Blocks[b].ColumnAt(start, 0)
	}
	givesWay := func(centre duals) bool { return mayGiveWay && m.isLikeTangents(centre) }
	centre, seen, ok := m.warmStart(hints, givesWay)
	if ok && givesWay(centre) {
		m.Bound = min(m.Bound, m.Whole.Attainable(centre.Bound))
		return ErrLongColumns
	}
	r := NodeState{Centre: centre, Best: centre}
	if ok && centre.Bound > m.Cutoff() && len(centre.Rows) > 0 {
		if err = m.openLP(); err != nil {
			return err
		}
		for _, columns := range seen {
			for b, column := range columns {
				if m.Blocks[b].Admits(column) {
					m.include(b, column)
				}
			}
		}
		r.IsUnfinished = true
	}
	m.AtRoot = r
	return m.ResumeRoot()
}

// ResumeRoot goes on with an unfinished root, and takes over its bound and duals.
func (m *Master) ResumeRoot() (err error) {
	r := &m.AtRoot
	if r.IsUnfinished {
		err = m.converge(r, exactly, m.StepLimit)
	}
	if r.Best.Results != nil && r.Best.Bound < math.Inf(1) {
		m.Bound = min(m.Bound, m.Whole.Attainable(r.Best.Bound))
		m.RootDuals = r.Best
	}
	return err
}

// isNearlyDone reports that the master has all but reached the bound.
func (m *Master) isNearlyDone(r *NodeState) bool {
	const nearly = 0.05 // typical prices
	return r.Mix != nil && r.Best.Bound-r.optimum < nearly*m.typicalPrice(r.Centre)
}

// lacksPricing reports that most of the distance from the master to the bound is what pricing has left unseen.
func (r *NodeState) lacksPricing() bool {
	return r.Best.Bound-r.Centre.Estimate > 2*(r.Centre.Estimate-r.optimum)
}

// pricedTerms counts those of alike blocks once.
func (m *Master) pricedTerms() (terms int) {
	for b := range m.Blocks {
		terms += max(1, len(m.Blocks[b].Terms))
	}
	return terms
}

// IsRootFarOff reports that column generation has run out of budget at the root, far from its bound.
func (m *Master) IsRootFarOff() bool {
	r := &m.AtRoot
	hasRunOut := r.isInexact || r.IsUnfinished
	return hasRunOut && (!m.isNearlyDone(r) || r.lacksPricing())
}

// DoubleBudget lets the root go on with twice the budget.
func (m *Master) DoubleBudget() {
	m.StepLimit *= 2
	m.sharePricing(m.pricedTerms())
	m.AtRoot.radius = 0 // inexact pricing has let it grow
	m.AtRoot.IsUnfinished = true
}
