// Package debugsol follows a known solution through a solve, as SCIP's debug builds do, and names the first step that loses it.
//
// A step that argues from feasibility, such as a cut or a propagation, must keep the solution in any case. One that argues
// from the incumbent, such as a pruned node, must keep it for as long as it is better than the incumbent.
//
// A nil [Solution] checks nothing, so callers need no switch of their own.
package debugsol

import (
	"fmt"
	"maps"
	"sync"
)

// Kind is what a step does.
type Kind string

// The kinds of step.
const (
	Transformation Kind = "transformation"
	Cut            Kind = "cut"
	Propagation    Kind = "propagation"
	Fixing         Kind = "fixing"
	Pruning        Kind = "pruned node"
	Bound          Kind = "bound"
	InnerSolve     Kind = "inner solve"
)

// Step is one place in the plugin. Its name is the subject of a message, as in "the tree's propagation".
type Step struct {
	Kind Kind
	Name string
}

// Loss is the error for a step that has lost the known solution.
type Loss struct {
	Step   Step
	Detail string
}

func (l *Loss) Error() string {
	return fmt.Sprintf("debugsol: %s loses the known solution: %s", l.Step.Name, l.Detail)
}

// Check holds the outcome for one solve and its inner solves. Any goroutine may use it.
type Check struct {
	mutex   sync.Mutex
	first   *Loss
	passed  map[Kind]int
	dropped string
}

// NewCheck has seen no step yet.
func NewCheck() *Check { return &Check{passed: map[Kind]int{}} }

// Err is the first [Loss], or nil.
func (c *Check) Err() error {
	if c == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.first == nil {
		return nil
	}
	return c.first
}

// Passed counts the steps that could have lost the solution, and have kept it.
func (c *Check) Passed() map[Kind]int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return maps.Clone(c.passed)
}

// NoteDrop records why the solution cannot be followed any further, through no fault of the plugin's.
func (c *Check) NoteDrop(reason string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.dropped == "" {
		c.dropped = reason
	}
}

// Dropped is the first such reason, or empty.
func (c *Check) Dropped() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.dropped
}

// judge takes what is wrong with a step, which is empty if it has kept the solution. It reports whether it has.
func (c *Check) judge(step Step, fault string) (isKept bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if fault == "" {
		c.passed[step.Kind]++
		return true
	}
	if c.first == nil {
		c.first = &Loss{step, fault}
	}
	return false
}
