package child

import (
	"errors"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

const lazyName = "concavelazy"

// lazy is the one constraint that holds an inner problem's lazy cuts. It has a variable for each column.
type lazy struct {
	cuts  reformulate.LazyCuts
	model *working.Model
	vars  []scipgo.Var
}

func (c lazy) Vars() []scipgo.Var                         { return c.vars }
func (c lazy) Locks() []scipgo.Lock                       { return bridge.Locks(c.cuts.Locks()) }
func (c lazy) WithVars(vars []scipgo.Var) scipgo.ConsData { return lazy{c.cuts, c.model, vars} }

// lazyHandler is the handler and the separator of that constraint. In a sub-MIP it has no connection, and stores no points.
type lazyHandler struct {
	scip       *scipgo.SCIP
	connection *bridge.Connection
}

func includeLazy(s *scipgo.SCIP, connection *bridge.Connection) (*scipgo.Conshdlr, error) {
	h := lazyHandler{s, connection}
	if err := s.IncludeSeparator(scipgo.Plugin{Name: lazyName, Priority: 30, Frequency: 1}, h); err != nil {
		return nil, err
	}
	handler, err := s.IncludeConstraintHandler(scipgo.Plugin{Name: lazyName, Priority: -4_000_004}, h)
	return handler, errors.Join(err, s.SetParam("separating/"+lazyName+"/expbackoff", "1"))
}

func (lazyHandler) IncludeIn(target *scipgo.SCIP) error {
	_, err := includeLazy(target, nil)
	return err
}

func (h lazyHandler) read(cons scipgo.Cons, sol scipgo.Sol) (c lazy, x []float64, err error) {
	c = cons.Data().(lazy)
	x = make([]float64, len(c.vars))
	return c, x, h.scip.Values(sol, c.vars, x)
}

func (h lazyHandler) Check(conss []scipgo.Cons, sol scipgo.Sol, _ bool) (bool, error) {
	if len(conss) == 0 {
		return true, nil
	}
	c, x, err := h.read(conss[0], sol)
	return err == nil && c.cuts.Holds(x), err
}

// Enforce lets a point pass that no cut can reach, unless that closes the node. The bound is then too high
// but valid, and the outer SCIP judges the point.
func (h lazyHandler) Enforce(sol scipgo.Sol, pseudo, _ bool) (scipgo.Result, error) {
	if holds, err := h.Check(h.scip.ConssOf(lazyName), sol, false); holds || err != nil {
		return scipgo.Feasible, err
	}
	if pseudo {
		return scipgo.SolveLP, nil
	}
	if result, err := h.separate(sol, 0); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	bound := -h.scip.WorkingObjective(sol)
	if h.connection != nil && bridge.IsClosed(h.scip, bound, bridge.LPResolution(h.scip)) {
		return scipgo.Cutoff, nil // nothing beats the point's true value by as much as the LP can tell apart
	}
	return scipgo.Feasible, nil
}

func (h lazyHandler) Separate(bool) (scipgo.Result, error) {
	const leastShare = 10 * tolerance.Violated // of a cut's size, by which it must be violated
	if !h.scip.HasConss(lazyName) {
		return scipgo.DidNotRun, nil
	}
	return h.separate(scipgo.Sol{}, leastShare)
}

func (h lazyHandler) separate(sol scipgo.Sol, share float64) (scipgo.Result, error) {
	c, x, err := h.read(h.scip.ConssOf(lazyName)[0], sol)
	if err != nil {
		return scipgo.DidNotFind, err
	}
	found := cuts.Finished(c.model, h.scip.Feastol(), c.cuts.Cuts(x, share), x)
	for i := range found {
		found[i].Opaque = true // MIR on them costs much and gains nothing
	}
	if h.connection == nil {
		return bridge.AddCuts(h.scip, c.vars, found, lazyName)
	}
	if err := h.connection.Known.CheckCuts(c.model, found, "a cut of an inner solve's own constraint"); err != nil {
		return scipgo.DidNotFind, err
	}
	if err := h.offerPoints(c, x); err != nil {
		return scipgo.DidNotFind, err
	}
	return bridge.AddCuts(h.scip, c.vars, found, lazyName)
}

// offerPoints overwrites the LP's point.
func (h lazyHandler) offerPoints(c lazy, x []float64) (err error) {
	if planner, isPlanner := c.cuts.(reformulate.Planner); isPlanner {
		if plan := planner.Plan(x); plan != nil {
			_, err = h.connection.Offer(c.vars, plan)
		}
	}
	if err == nil && linear.Finite(c.cuts.Round(x)) {
		_, err = h.connection.Offer(c.vars, x)
	}
	return err
}

// Enter keeps the variables such that a point can be set on them.
func (h lazyHandler) Enter(phase scipgo.Phase) error {
	if phase != scipgo.PresolveStarts || !h.scip.HasConss(lazyName) {
		return nil
	}
	return h.scip.ForbidMultiAggregation(h.scip.ConssOf(lazyName)[0].Data().Vars())
}

func (lazyHandler) Propagate() (scipgo.Result, error)                  { return scipgo.DidNotRun, nil }
func (lazyHandler) Presolve(*scipgo.Reductions) (scipgo.Result, error) { return scipgo.DidNotFind, nil }
func (lazyHandler) Parse(string) (scipgo.ConsData, error)              { return nil, errors.ErrUnsupported }
func (lazyHandler) Format(scipgo.ConsData) (string, error)             { return "", errors.ErrUnsupported }

func (lazyHandler) Describe(scipgo.Cons, scipgo.SymmetryGraph) (bool, error) { return false, nil }
