package schedule

import "github.com/scipcc/scipcc/lifting"

// Family is a kind of cut on one term: one of package lifting's, or one of those below.
type Family int

// The families beside the paper's.
const (
	Greedy = Family(lifting.Tangent) + 1 + iota // of a convex term
	Hull                                        // any that holds on the term's convex hull
)

// CutCounts are by family.
type CutCounts [Hull + 1]int

// Total adds up the families.
func (c CutCounts) Total() (total int) {
	for _, count := range c {
		total += count
	}
	return total
}

func (c *CutCounts) add(other CutCounts) {
	for family, count := range other {
		c[family] += count
	}
}

// Families says which a method may use. The zero value allows all.
type Families struct{ IsOff [Greedy + 1]bool }

// Has allows the hull only with all of the paper's lifted families, since it implies them.
func (f Families) Has(family Family) bool {
	if family == Hull {
		return !f.IsOff[lifting.SinglePhase] && !f.IsOff[lifting.TwoPhaseI] && !f.IsOff[lifting.TwoPhaseII]
	}
	return !f.IsOff[family]
}
