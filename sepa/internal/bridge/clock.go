package bridge

import (
	"sync"

	"github.com/scipcc/scipcc/internal/memory"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Clock tells any goroutine whether SCIP has reached a limit, while SCIP waits for a callback.
// It also makes the plugin's memory count toward limits/memory.
type Clock struct {
	scip  *scipgo.SCIP
	outer *Clock
	mutex sync.Mutex

	heapAtStart int // Go's, as the solve began
	estimate    int // of the bytes that the model and the methods hold
}

// NewClock takes the clock of the solve that this one serves, or nil.
func NewClock(s *scipgo.SCIP, outer *Clock) *Clock { return &Clock{scip: s, outer: outer} }

// Start marks the beginning of a solve.
func (c *Clock) Start() { c.heapAtStart = memory.HeldByGo() }

// Stopped also passes the outer solve's limits on. SCIP allows it only once presolving is under way.
func (c *Clock) Stopped() bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.outer != nil && c.outer.Stopped() {
		c.scip.Interrupt()
	}
	c.isOutOfMemory()
	return c.scip.IsStopped()
}

// StoppedEarly stands in for [Clock.Stopped] ahead of presolving. It knows of time, memory and interrupts.
func (c *Clock) StoppedEarly() bool {
	return c.scip.IsInterrupted() || c.scip.SecondsLeft() <= 0 || c.isOutOfMemory()
}

// CountMemory takes a new estimate of the bytes that the plugin holds. It must be 0 before the SCIP is freed.
func (c *Clock) CountMemory(estimate int) {
	c.estimate = estimate
	c.scip.CountMemory(estimate)
}

// isOutOfMemory measures, since the estimate knows nothing of garbage, or of what a step is building just now.
// If Go's heap has outgrown the limit, and collecting does not help, it has SCIP count that.
func (c *Clock) isOutOfMemory() bool {
	const (
		headroom = 1.1 // with less, the collector would run all the time
		mostOff  = 8   // growth beyond that many times the solve's known size is another's in this process
	)
	if c.outer != nil || c.scip.Role() != scipgo.Standalone {
		return false
	}
	limit, scips := c.scip.MemoryLimit(), c.scip.MemoryUsed()-c.scip.MemoryCounted()
	grown := func() int { return min(memory.HeldByGo()-c.heapAtStart, mostOff*(c.estimate+scips)) }
	if scips+grown() <= limit {
		return false
	}
	memory.Collect()
	needed := int(headroom * float64(grown()))
	if scips+needed <= limit {
		return false
	}
	c.scip.CountMemory(max(c.estimate, needed))
	return true
}

// UsersNodeLimits are those of the outermost solve. An inner one's own only end its steps.
func (c *Clock) UsersNodeLimits() schedule.NodeLimits {
	if c.outer != nil {
		return c.outer.UsersNodeLimits()
	}
	return NodeLimits(c.scip)
}
