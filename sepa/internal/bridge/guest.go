// Package bridge turns SCIP's problem into a model and back: it reads the problem, gives the LP the
// model's columns and rows, checks and stores points, and keeps the parameters.
package bridge

import (
	"sync"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// HandlerName is that of the plugin's constraint handler, separator and branching rule.
const HandlerName = "concave"

// Guest is the plugin's standing in one SCIP.
type Guest struct {
	SCIP    *scipgo.SCIP
	Handler *scipgo.Conshdlr
	// Heuristic is credited with the points that the plugin stores.
	Heuristic     scipgo.Heur
	HeuristicName string
	Clock         *Clock
	// IsInner says that this SCIP solves a view of another's problem.
	IsInner bool
	// Known is nil unless the user has asked for the check against a solution.
	Known *Known
}

// Leads reports whether this SCIP has the whole task, and is no sub-MIP or worker.
func (g *Guest) Leads() bool { return g.IsInner || g.SCIP.Role() == scipgo.Standalone }

// HasTerms reports whether the problem has a constraint of the plugin's.
func (g *Guest) HasTerms() bool { return g.SCIP.HasConss(HandlerName) }

// Clock tells any goroutine whether SCIP has reached a limit, while SCIP waits for a callback.
type Clock struct {
	scip  *scipgo.SCIP
	outer *Clock
	mutex sync.Mutex
}

// NewClock takes the clock of the solve that this one serves, or nil.
func NewClock(s *scipgo.SCIP, outer *Clock) *Clock { return &Clock{scip: s, outer: outer} }

// Stopped also passes the outer solve's limits on. SCIP allows it only once presolving is under way.
func (c *Clock) Stopped() bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.outer != nil && c.outer.Stopped() {
		c.scip.Interrupt()
	}
	return c.scip.IsStopped()
}

// UsersNodeLimits are those of the outermost solve. An inner one's own only end its steps.
func (c *Clock) UsersNodeLimits() method.NodeLimits {
	if c.outer != nil {
		return c.outer.UsersNodeLimits()
	}
	return NodeLimits(c.scip)
}
