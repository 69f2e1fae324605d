// Package reformulate says what a reformulation returns: a new model, and the way back to the old one.
// Each reformulation is a package beneath it.
package reformulate

import (
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Result is a model that stands for another. The two have the same optimum, unless the new one's ledger says that it is a relaxation.
type Result struct {
	*model.Model
	// Lazy is a further constraint that a model cannot hold, or nil.
	Lazy      LazyCuts
	Postsolve Postsolve
}

// LazyCuts is a constraint that is known by its cuts.
type LazyCuts interface {
	// Holds judges an integer point.
	Holds(x []float64) bool
	// Cuts are forms that are at least zero wherever it holds, and that x violates by more than that share of their size.
	Cuts(x []float64, share float64) []linear.Form
	// Round makes x an integer point at which it holds, and returns the objective.
	Round(x []float64) float64
	// Locks has one entry for each column.
	Locks() []model.Lock
}

// Planner is [LazyCuts] that can find good points.
type Planner interface {
	// Plan makes one of an LP's point, or returns nil.
	Plan(guide []float64) []float64
}
