package callbacks

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/pool"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Listing asks the next solve to start with the tree's search for several best points.
type Listing struct {
	Size int
	Vars []scipgo.Var // all the original ones
	// AreDecisions marks the variables in which the points must differ.
	AreDecisions []bool
	// Points are over those, the best first. No point that is left out is better than one of them.
	// SCIP has not checked them, and the model may lack a constraint.
	Points [][]float64
	// IsComplete says that there are Size of them, or no more. The solve then stops.
	IsComplete bool
}

// List is for a SCIP that is not yet transformed.
func (p *Plugin) List(listing *Listing) { p.listing = listing }

// list runs ahead of recognition, where SCIP's limits and its handling of Ctrl-C are in force.
func (p *Plugin) list(listing *Listing) error {
	problem, decisions, err := p.decide()
	if err != nil || !bridge.MayRun(p.scip, tree.Kind) || problem.Model.LacksColumns {
		return err
	}
	problem, err = p.connection.ReadAfter(decisions)
	if err != nil {
		return err
	}
	originals, err := problem.Originals(listing.Vars)
	if originals == nil || len(problem.Model.Terms) == 0 {
		return err
	}
	normalised := normal.Of(problem.Model)
	best := pool.New(problem.Model, normalised, originals.Columns(listing.AreDecisions), listing.Size)
	if best == nil {
		return nil
	}
	bound := p.fill(best, normalised, listing.Size)
	for _, point := range best.Points {
		values := valuesOf(point, originals, problem.Model, best)
		if values == nil || !normalised.Closes(bound, point.Value) {
			return nil
		}
		listing.Points = append(listing.Points, values)
	}
	listing.IsComplete = bound <= best.Threshold() || len(listing.Points) == listing.Size
	if listing.IsComplete {
		p.scip.Interrupt()
	}
	return nil
}

// fill has the tree search for the pool's points, and returns a bound on those that it has not seen.
func (p *Plugin) fill(best *pool.Pool, normalised *normal.Form, size int) (bound float64) {
	var isSwamped atomic.Bool
	tools := p.tools()
	isStopped := tools.Stopped
	tools.Stopped = func() bool { return isSwamped.Load() || isStopped() }
	return tree.List(normalised, tools, size, func(x []float64) (threshold float64) {
		threshold = best.Keep(x)
		if best.IsSwamped() {
			isSwamped.Store(true)
		}
		return threshold
	})
}

// valuesOf is nil unless the whole model agrees with the normal form on what the point is.
func valuesOf(point pool.Point, originals *bridge.Originals, whole *working.Model, best *pool.Pool) []float64 {
	for _, push := range [2]bool{true, false} {
		x := slices.Clone(point.X[:whole.Columns()])
		if !whole.Complete(x, push) || !best.AreAlike(x, point.X) {
			continue
		}
		values, objective := originals.Complete(x, push)
		if math.Abs(objective-point.Value) <= whole.Resolution(tolerance.Indistinct, objective) {
			return values
		}
	}
	return nil
}
