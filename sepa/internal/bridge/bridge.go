// Package bridge turns SCIP's problem into a model and back: it reads the problem, gives the LP the
// model's columns and rows, checks and stores points, and keeps the parameters.
package bridge

import (
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/optional"
)

// HandlerName is that of the plugin's constraint handler, separator and branching rule.
const HandlerName = "concave"

// Connection is what the plugin holds of one SCIP.
type Connection struct {
	SCIP    *scipgo.SCIP
	Handler *scipgo.Conshdlr
	// Heuristic is credited with the points that the plugin stores.
	Heuristic     scipgo.Heur
	HeuristicName string
	Clock         *Clock
	// Checkpoint lets a limit end recognition.
	Checkpoint optional.Checkpoint
	// IsInner says that this SCIP solves a view of another's problem.
	IsInner bool
	// WorkLimit ends an inner solve, unless it is 0.
	WorkLimit int
	// Known is nil unless the user has asked for the check against a solution.
	Known *Known

	kept          keptConstraints
	offersAmounts bool // the plugin's points have continuous values from an LP or a search, with their tolerances
}

// Leads reports whether this SCIP has the whole task, and is no sub-MIP or worker.
func (conn *Connection) Leads() bool { return conn.IsInner || conn.SCIP.Role() == scipgo.Standalone }

// HasTerms reports whether the problem has a constraint of the plugin's.
func (conn *Connection) HasTerms() bool { return conn.SCIP.HasConss(HandlerName) }
