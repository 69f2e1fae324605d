// Package method is the shape of whatever works on a model beside branch-and-cut,
// and the scheduler that gives each its turns.
package method

import (
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Kind is a method that has not met a model yet.
type Kind struct {
	Name string
	// Start takes a folded model. Its error tells a modeller why the method does not fit.
	Start func(folded *model.Model) (Method, error)
	// Window is the work of its first turn, for each nonzero of the model, and Least that on any model.
	Window, Least int
}

// Method works on one model, a step at a time. Work is counted, in steps of about ten
// nanoseconds, and never timed, so that results can be repeated.
type Method interface {
	Step(turn Turn) (Findings, error)
	Close() error
}

// Turn is what a method is told before a step.
type Turn struct {
	Value     float64   // that a point must exceed to be of use
	Incumbent []float64 // or nil
	Guide     []float64 // an LP's point, or nil
	Budget    int       // of work, which a step may exceed if it cannot be split
	IsFirst   bool      // the method has done no work in this solve
}

// State says whether a method can go on.
type State int

// The states after a step.
const (
	Working State = iota
	Resting       // until the search has moved on
	Done
)

// Findings are the result of a step.
type Findings struct {
	Points  [][]float64 // only their integer columns and those that follow from nothing count
	Bound   float64     // on the objective of any point that exceeds the turn's value; +Inf if there is none
	Work    int
	Forgone int // work that it left undone to let branch-and-cut go first, and waits as if it had done
	Bytes   int // that the method now holds
	State   State
	Note    string // for the log, to follow the bound
}

// Fixing is the value that a column has in every point better than the incumbent.
type Fixing struct {
	Column int32
	At     float64
}

// Informant is a method that has something to tell branch-and-cut when its turn ends.
type Informant interface {
	// Fixings hold for points that exceed value.
	Fixings(value float64) []Fixing
	// Cuts are forms that are at least zero when each term has its true value.
	Cuts() []linear.Form
}
