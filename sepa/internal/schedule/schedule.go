// Package schedule shares the time between branch-and-cut and the methods, and says what a method is.
// Neither it nor any method knows SCIP.
package schedule

import (
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Kind is how a method describes itself, before it has met a model.
type Kind struct {
	Name        string // in parameters and statistics
	Label       string // in the log and in the table of statistics
	Description string
	Parameters  []Parameter
	// Switch names one of the Parameters that turns the method off, as a negative frequency does.
	Switch string
	// Obeys names a method that turns this one off too, so that older parameter files keep their meaning.
	Obeys string

	// IsHeuristic says that it only looks for points. The others prove bounds, and may discard all but one optimum.
	IsHeuristic bool
	// IsEarly lets it start ahead of the solver's presolving, which on the models that it suits takes longer than it does.
	IsEarly bool
	// IsPortable says that it needs no solvers, and so can go on with its model after the solver's has changed.
	IsPortable bool
	// HasOwnModel says that it comes to a scheduler as a [Subsolver]. Start is then called only if it is neither attached nor declined.
	HasOwnModel bool
	// RunsHeuristics says that it has them work on its own model, so that they need no turns between its steps.
	RunsHeuristics bool
	// WantsIncumbent has the heuristics improve their first point before the method's first turn, if the model is small.
	WantsIncumbent bool

	// Window is the work of its first turn, for each nonzero of the model, and Least that on any model.
	Window, Least int
	// Effort names one of the Parameters that multiplies the Window.
	Effort string

	// Start has an error that tells a modeller why the method does not fit, and what would help.
	Start func(form *normal.Form, tools Tools) (Method, error)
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
	Nodes     int       // that the user's limits leave
	IsFirst   bool      // the method has done no work in this solve

	// Propose has the solver check a point, and returns the Value from then on. The model may lack a
	// constraint, so a method prunes on no other value. Only the goroutine of the step may call it.
	Propose func(x []float64) float64
	// Prove passes a bound on in the middle of a long step, with the work of that step so far. It reports whether the turn goes on.
	Prove func(bound float64, work int) (goOn bool)
}

// State says whether a method can go on.
type State int

// The states after a step.
const (
	Working State = iota // the policy decides whether it keeps the turn
	Resting              // it gives the turn up
	Done
)

// Findings are the result of a step.
type Findings struct {
	Bound    float64 // on the objective of any point that exceeds the last Value; +Inf if there is none
	State    State
	Work     int
	Deferred int // work that it has put off to let others go first. It waits as if it had done that.
	// Remaining estimates the work that a proof still needs. It is 0 if the method cannot tell.
	Remaining float64
	Nodes     int       // of this step
	Cuts      CutCounts // the inequalities that make up the bound
	Bytes     int       // that the method now holds
	Note      string    // for the log, to follow the bound
}

// Fixing is the value that a column has in every point better than the incumbent.
type Fixing struct {
	Column int32
	At     float64
}

// WellSuited is the suitability from which a method is expected to beat branch-and-cut.
const WellSuited = 0.9

// EffortEstimator is a method that can tell from its model how much effort it is worth.
type EffortEstimator interface {
	// Suitability is from 0 to 1, and scales its first turn and its share of the time.
	Suitability() float64
}

// Contender is a method that can tell from its model whether its relaxation is stronger than the solver's.
// That earns it a head start, after which it is judged by its progress.
type Contender interface {
	IsStronger() bool
}

// CutProvider is a method that has something to tell branch-and-cut when its turn ends.
type CutProvider interface {
	// Fixings hold for points that exceed value.
	Fixings(value float64) []Fixing
	// Cuts are forms that are at least zero when each term has its true value, or its upper bound in the normal form if that is less.
	Cuts() []linear.Form
}
