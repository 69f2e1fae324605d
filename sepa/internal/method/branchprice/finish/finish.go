// Package finish closes the gap that the master leaves at the root. An [Enumerator] lists the columns that
// a better point could use, and chooses among them. Where those are too many, a [Brancher] dives and branches.
package finish

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Reporter passes on the points that the finishes find.
type Reporter struct {
	*master.Master
	Propose  func(x []float64) float64 // see [schedule.Turn]
	proposed float64                   // the best objective of a point that was proposed, accepted or not
}

// NewReporter needs its Propose set before a finish runs.
func NewReporter(m *master.Master) *Reporter { return &Reporter{Master: m, proposed: math.Inf(-1)} }

// IsProven also holds if only a point that the solver turned down keeps the gap open.
func (m *Reporter) IsProven() bool {
	return m.Bound <= max(m.Value, m.proposed)+m.Tolerance() && !math.IsInf(m.Bound, 1)
}

// proposeIfBetter proposes x, which may be nil, if it seems to exceed Value.
func (m *Reporter) proposeIfBetter(x []float64) {
	if x == nil {
		return
	}
	if value := m.Whole.Evaluate(x); value > m.Value {
		m.proposed = max(m.proposed, value)
		m.Value = max(m.Value, m.Propose(x))
	}
}

// proposeIfFeasible first gives the static variables their best values, since they would make use of any tolerance.
func (m *Reporter) proposeIfFeasible(x []float64) {
	static := slices.DeleteFunc(slices.Clone(m.Static), func(variable int32) bool {
		return m.Whole.TermOf(variable) >= 0 || m.Whole.InTerms().Count(variable) > 0
	})
	box := model.Restricted(m.Root, static)
	if linear.Finite(m.Whole.Evaluate(x)) && m.Whole.Settle(x, static, box.Lower, box.Upper, tolerance.Gap) {
		m.proposeIfBetter(x)
	}
}
