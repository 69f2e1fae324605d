package sepa

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/choice"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const (
	projectionName = "concaveprojection"
	choicesName    = "concavechoices"
)

// projectionKind is the inner solve of a model without its private variables.
func (pr *problem) projectionKind() method.Kind {
	return method.Kind{Name: projectionName, Window: 1, Start: func(folded *model.Model) (method.Method, error) {
		p, err := choice.Project(folded)
		if err != nil {
			return nil, err
		}
		return pr.newInnerSolve(view{
			name: projectionName, where: "without the private variables", Model: p.Model, lift: p.Lift,
			bound: func(inner float64) float64 { return p.Constant + inner },
			equip: func(child *problem) error { return pr.equipProjection(child, p) },
		}), nil
	}}
}

// equipProjection gives the inner solve its choices, and a start: the primal search needs the private
// variables, so it can run only out here. Beside that start, RENS costs a quarter of the solve and finds little.
func (pr *problem) equipProjection(child *problem, p *choice.Projection) error {
	s := child.scip
	handler, err := includeChoices(s, child.Plugin)
	if err != nil {
		return err
	}
	if err := errors.Join(handler.Add(choicesName, choices{p, child.vars}), pr.searchFromScratch()); err != nil {
		return err
	}
	sol, ok := pr.scip.BestSol()
	if !ok {
		return nil
	}
	x, err := pr.point(sol)
	start := p.Shadow(x)
	if err != nil || !linear.Finite(floats.Sum(start)) {
		return err
	}
	if rens := "heuristics/rens/freq"; !s.IsParamFixed(rens) {
		err = s.SetParam(rens, "-1")
	}
	return errors.Join(err, s.AddStart(child.vars, start))
}

// choices is the one constraint that holds a projection's choices. It has a variable for each column.
type choices struct {
	*choice.Projection
	vars []scipgo.Var
}

func (c choices) Vars() []scipgo.Var { return c.vars }

func (c choices) Locks() []scipgo.Lock { return scipLocks(c.Projection.Locks()) }

func (c choices) WithVars(vars []scipgo.Var) scipgo.ConsData { return choices{c.Projection, vars} }

// chooser is the handler and the separator of that constraint. In a sub-MIP it has no plugin, and stores no points.
type chooser struct {
	scip   *scipgo.SCIP
	plugin *Plugin
}

func includeChoices(s *scipgo.SCIP, plugin *Plugin) (*scipgo.Conshdlr, error) {
	h := chooser{s, plugin}
	if err := s.IncludeSeparator(scipgo.Plugin{Name: choicesName, Priority: 30, Frequency: 1}, h); err != nil {
		return nil, err
	}
	handler, err := s.IncludeConstraintHandler(scipgo.Plugin{Name: choicesName, Priority: -4_000_004}, h)
	return handler, errors.Join(err, s.SetParam("separating/"+choicesName+"/expbackoff", "1"))
}

func (chooser) IncludeIn(target *scipgo.SCIP) error {
	_, err := includeChoices(target, nil)
	return err
}

func (h chooser) read(cons scipgo.Cons, sol scipgo.Sol) (c choices, x []float64, err error) {
	c = cons.Data().(choices)
	x = make([]float64, len(c.vars))
	return c, x, h.scip.Values(sol, c.vars, x)
}

func (h chooser) Check(conss []scipgo.Cons, sol scipgo.Sol, _ bool) (bool, error) {
	if len(conss) == 0 {
		return true, nil
	}
	c, x, err := h.read(conss[0], sol)
	return err == nil && c.Holds(x), err
}

// Enforce lets a point pass that no cut can reach, unless that closes the node. The bound is then too high
// but valid, and the outer SCIP judges the point.
func (h chooser) Enforce(sol scipgo.Sol, pseudo, _ bool) (scipgo.Result, error) {
	if holds, err := h.Check(h.scip.ConssOf(choicesName), sol, false); holds || err != nil {
		return scipgo.Feasible, err
	} else if pseudo {
		return scipgo.SolveLP, nil
	}
	result, err := h.separate(sol, 0)
	switch {
	case err != nil || result != scipgo.DidNotFind:
		return result, err
	case h.plugin != nil && h.isClosed(h.scip.WorkingObjective(sol)):
		return scipgo.Cutoff, nil // nothing beats the point's true value by as much as the LP can tell apart
	}
	return scipgo.Feasible, nil
}

// isClosed compares a node's bound with the incumbent, at the finer scale of the inner and the outer objective.
func (h chooser) isClosed(bound float64) bool {
	s := h.scip
	outer := s.ConssOf(choicesName)[0].Data().(choices).Constant + s.OriginalObjective(bound)
	return bound >= s.CutoffBound()-model.Slack(lpResolution(s), min(math.Abs(bound), math.Abs(outer)))
}

func (h chooser) Separate(bool) (scipgo.Result, error) {
	const share = 1e-4
	if !h.scip.HasConss(choicesName) {
		return scipgo.DidNotRun, nil
	}
	return h.separate(scipgo.Sol{}, share)
}

func (h chooser) separate(sol scipgo.Sol, share float64) (scipgo.Result, error) {
	c, x, err := h.read(h.scip.ConssOf(choicesName)[0], sol)
	if err != nil {
		return scipgo.DidNotFind, err
	}
	found := cuts.Finished(c.Model, h.scip.Feastol(), c.Cuts(x, share), x)
	for i := range found {
		found[i].Opaque = true // MIR on them costs much and gains nothing
	}
	if h.plugin != nil && linear.Finite(c.Round(x)) {
		if _, err := offer(h.scip, h.plugin.heuristic, c.vars, x); err != nil {
			return scipgo.DidNotFind, err
		}
	}
	return addCuts(h.scip, c.vars, found, choicesName)
}

// Enter keeps the variables such that a point can be set on them.
func (h chooser) Enter(phase scipgo.Phase) error {
	if phase != scipgo.PresolveStarts || !h.scip.HasConss(choicesName) {
		return nil
	}
	return h.scip.ForbidMultiAggregation(h.scip.ConssOf(choicesName)[0].Data().Vars())
}

func (chooser) Propagate() (scipgo.Result, error)                  { return scipgo.DidNotRun, nil }
func (chooser) Presolve(*scipgo.Reductions) (scipgo.Result, error) { return scipgo.DidNotFind, nil }
func (chooser) Parse(string) (scipgo.ConsData, error)              { return nil, errors.ErrUnsupported }
func (chooser) Format(scipgo.ConsData) (string, error)             { return "", errors.ErrUnsupported }

func (chooser) Describe(scipgo.Cons, scipgo.SymmetryGraph) (bool, error) { return false, nil }
