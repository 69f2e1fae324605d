// Package sepa is the SCIP plugin. It finds functions of integer sums, w <= f(a'x),
// in a model's nonlinear constraints, and solves them with the cuts of package lifting.
//
// [Include] registers the constraint handler, the separator and the branching rule
// "concave", the heuristic "concavesearch" and the relaxators "concavehull" and "concavetree". All are steered by
// ordinary SCIP parameters.
package sepa

import (
	"errors"
	"fmt"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/tree"
)

const (
	handlerName   = "concave"
	heuristicName = "concavesearch"
)

// Plugin is the plugin's state in one SCIP.
type Plugin struct {
	scip      *scipgo.SCIP
	conshdlr  *scipgo.Conshdlr
	heuristic scipgo.Heur
	stats     Statistics
	clock     *clock
	outer     *Plugin

	recognised bool        // recognition has run on this working copy
	assists    bool        // it found terms in constraints that stay with SCIP
	rejected   []rejection // the last points that Check turned down, to be repaired
	history    method.History
	run        *run
}

// Include adds the plugin to a SCIP. Calling it again returns the same plugin.
func Include(s *scipgo.SCIP) (*Plugin, error) {
	if p, ok := Find(s); ok {
		return p, nil
	}
	if s.IsTransformed() {
		return nil, errors.New("the plugin must be included before solving starts, or after the transformed problem is freed")
	}
	return include(s, nil)
}

// include takes the plugin on whose behalf s solves the inside of an objective, or nil.
func include(s *scipgo.SCIP, outer *Plugin) (*Plugin, error) {
	p := &Plugin{scip: s, outer: outer, clock: &clock{scip: s}, history: method.History{}, run: newRun()}
	if outer != nil {
		p.clock.outer = outer.clock
	}
	var err error
	// The priority is below that of SCIP's linear constraints, so a point has passed them when it gets here.
	p.conshdlr, err = s.IncludeConstraintHandler(scipgo.Plugin{
		Name: handlerName, Description: "w <= f(a'x) for concave f", Priority: -4_000_005,
	}, handler{p})
	if err != nil {
		return nil, err
	}
	err = s.IncludeSeparator(scipgo.Plugin{
		Name: handlerName, Description: "lifted cuts for w <= f(a'x) with concave f", Priority: 20, Frequency: 1,
	}, separator{p})
	if err != nil {
		return nil, err
	}
	err = s.IncludeBranchingRule(scipgo.Plugin{
		Name: handlerName, Description: "splits the range of a term that is not concave", Priority: 20_000,
	}, brancher{p})
	if err != nil {
		return nil, err
	}
	p.heuristic, err = s.IncludeHeuristic(scipgo.Plugin{
		Name: heuristicName, Description: "greedy, rounding and exchange search on concave terms", Priority: 74_321, Frequency: 10,
	}, 'w', searcher{p})
	if err != nil {
		return nil, err
	}
	if s.Role() != scipgo.SubProblem || outer != nil {
		err = errors.Join(
			p.conshdlr.GuardFormats(),
			s.IncludeRelaxator(scipgo.Plugin{Name: "concavehull", Description: "convex hull of concave terms on disjoint variables"}, relaxator{p}),
			s.IncludeRelaxator(scipgo.Plugin{Name: tree.Name, Description: "branch-and-bound without an LP for terms that share their variables"}, relaxator{p}),
			s.IncludeTable(scipgo.Plugin{Name: handlerName, Description: "cuts on concave terms", Priority: 9100}, p.table))
	}
	return p, errors.Join(err, addParameters(s))
}

// leads reports whether this SCIP has the whole task, and is no sub-MIP or worker.
func (p *Plugin) leads() bool { return p.outer != nil || p.scip.Role() == scipgo.Standalone }

// Find returns the plugin, if it was included in s.
func Find(s *scipgo.SCIP) (*Plugin, bool) {
	found, _ := s.ConstraintHandler(handlerName)
	h, ok := found.(handler)
	return h.Plugin, ok
}

// AddTerm adds the constraint w <= f(argument) to the original problem, for a
// function given as Go code. f must be concave for arguments from lo to hi, which
// the constraint also enforces; nothing checks that it is. With several threads f
// is called concurrently. A problem with such a term cannot be written to a file.
//
// A [curve.Function], from [curve.Analyse] or [curve.TrustPieces], may have any curvature.
func (p *Plugin) AddTerm(name string, w scipgo.Var, f lifting.Func, argument scipgo.Linear, lo, hi float64) error {
	switch {
	case !p.scip.HasProblem() || p.scip.IsTransformed():
		return errors.New("terms can be added only to a problem that is not being solved")
	case f == nil || !(lo <= hi):
		return fmt.Errorf("term %s needs a function and an interval with lo <= hi", name)
	case len(argument.Vars) != len(argument.Coefs):
		return fmt.Errorf("term %s has %d variables and %d coefficients", name, len(argument.Vars), len(argument.Coefs))
	}
	function := curve.Trust(f, lo, hi).Function()
	if known, ok := f.(*curve.Function); ok {
		function = known.Within(lo, hi)
	}
	// Slot 0 is w, and the term's own comes last.
	vars := append([]scipgo.Var{w}, argument.Vars...)
	term := model.Term{Curve: function, Form: linear.Form{Constant: argument.Constant}}
	for i, coef := range argument.Coefs {
		term.Form.Add(int32(1+i), coef)
	}
	sum := linear.Form{Index: []int32{0, int32(len(vars))}, Coefs: []float64{-1, 1}}
	return p.conshdlr.Add(name, newConstraint(model.NewConstraint(model.Unbounded(len(vars)), []model.Term{term}, sum, false), vars))
}
