// Package child runs a second solver for the methods: an LP, a MIP or an inner solve. It is the one
// place that knows what a second SCIP inherits.
package child

import (
	"errors"
	"fmt"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
)

// Plugin is the plugin in an inner solve.
type Plugin interface {
	Connection() *bridge.Connection
	// Work is what it has done so far, in a method's units.
	Work() int
	// Leave is called before the solver is freed.
	Leave()
}

// Solvers serves the methods on one model.
type Solvers struct {
	parent  *bridge.Connection
	include func(*scipgo.SCIP) (Plugin, error)
	mip     *mip // kept between programs: creating it takes as long as solving a small one
}

// New takes the function that includes the plugin in an inner solve.
func New(parent *bridge.Connection, include func(*scipgo.SCIP) (Plugin, error)) *Solvers {
	return &Solvers{parent: parent, include: include}
}

// Close frees what was kept.
func (c *Solvers) Close() error {
	kept := c.mip
	if kept == nil {
		return nil
	}
	c.mip = nil
	return kept.scip.Free()
}

// tolerances are all that a MIP inherits.
var tolerances = []string{"numerics/feastol", "numerics/dualfeastol", "numerics/epsilon", "numerics/sumepsilon"}

// notInherited are the parameters in which an inner solve differs from its parent.
var notInherited = [][2]string{
	{"misc/catchctrlc", "FALSE"}, // or it would take the signal away from the parent
	{"constraints/countsols/active", "FALSE"},
	{"visual/vbcfilename", "-"},
	{"visual/bakfilename", "-"},
}

// limits are set anew before each solve. Those on gaps, objective values and solutions act through
// the parent, which hears of each new bound and solution.
var limits = []string{
	"time", "softtime", "memory", "gap", "absgap", "primal", "dual", "solutions", "bestsol", "nodes", "totalnodes", "stallnodes", "restarts",
}

func (c *Solvers) inheritTolerances(s *scipgo.SCIP) (err error) {
	for _, name := range tolerances {
		err = errors.Join(err, s.SetParam(name, c.parent.SCIP.ParamText(name)))
	}
	return err
}

func (c *Solvers) inheritSettings(s *scipgo.SCIP) error {
	err := s.InheritParams(c.parent.SCIP)
	for _, setting := range notInherited {
		err = errors.Join(err, s.UnfixParam(setting[0]), s.SetParam(setting[0], setting[1]))
	}
	for _, name := range limits {
		err = errors.Join(err, s.UnfixParam("limits/"+name))
	}
	return err
}

// inheritLimits gives s what is left of the parent's time and memory, on top of what it has used.
func (c *Solvers) inheritLimits(s *scipgo.SCIP) error {
	const noTimeLimit, noMemoryLimit, megabyte = 1e20, 1e12, 1 << 20
	if err := s.InheritLimits(c.parent.SCIP); err != nil || !s.IsTransformed() {
		return err
	}
	seconds := min(noTimeLimit, s.RealParam("limits/time")+s.Progress().Seconds)
	megabytes := min(noMemoryLimit, s.RealParam("limits/memory")+float64(s.MemoryUsed())/megabyte)
	return errors.Join(s.SetParam("limits/time", fmt.Sprint(seconds)), s.SetParam("limits/memory", fmt.Sprint(megabytes)))
}

// isSolversFault reports numerical trouble in a side problem, which proves nothing and ends nothing.
func isSolversFault(err error) bool { return errors.As(err, new(scipgo.Code)) }
