// Package callbacks is the plugin as SCIP sees it: a constraint handler, a separator, a branching rule,
// and a heuristic or a relaxator for each method. Each reads through package bridge, calls the
// package that does the mathematics, and writes back.
package callbacks

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Plugin is the plugin's state in one SCIP.
type Plugin struct {
	// API is the value that package sepa hands out for this plugin.
	API any

	scip       *scipgo.SCIP
	connection *bridge.Connection
	outer      *Plugin          // on whose behalf this SCIP solves, or nil
	rescue     *scipgo.Conshdlr // or nil
	veto       *scipgo.Conshdlr // likewise

	starts  []bridge.Start // that wait to be completed
	listing *Listing       // for the next solve, or nil

	overrides bridge.Overrides
	solve     *solve
	run       *run
}

// solve is what lasts as long as SCIP's working problem.
type solve struct {
	tally            Tally
	rejections       bridge.Rejections
	veto             bridge.Veto
	early            earlyState
	handover         handover
	restatement      *restatement // or nil
	restatingRefusal error        // why it is nil, if a restatement was looked for
	pastWork         int          // of branch-and-cut, in the runs before this one
	// lateError has come up where SCIP could not be freed after an error, and ends the solve at the next chance.
	lateError error

	isRecognised        bool
	isRecognitionPutOff bool // by a limit, until the solve is resumed
	hasChangedProblem   bool // recognition has replaced a constraint or added a row, even if that has left no term
	assists             bool // there are terms in constraints that stay with SCIP
	couplesAmounts      bool // some term has several, each behind a switch
	hasHadIndicator     bool
	hasHadLP            bool
	isReduced           bool // the reductions that must come before symmetry handling are made
	isRescaled          bool
	hasPlanned          bool // the primal search has built its first point
	hasSearched         bool // and has improved it
	hasLogged           bool // which methods run
}

func newSolve() *solve {
	return &solve{tally: Tally{Methods: schedule.Records{}, Dropped: map[string]error{}}}
}

// run is what a restart discards.
type run struct {
	snapshot   *snapshot
	relaxation *bridge.Relaxation
	symmetry   *bridge.Symmetry
	situation  bridge.Situation
	presolve   presolveState
	enforce    enforceState
	work       workState

	dualTolerance float64 // of the LP solver, or 0 for SCIP's own
}

func newRun(s *scipgo.SCIP) *run {
	return &run{relaxation: bridge.NewRelaxation(s), work: workState{rootBound: math.Inf(1), passedBound: math.Inf(1)}}
}

// Include adds the plugin to a SCIP that does not have it.
func Include(s *scipgo.SCIP) (*Plugin, error) { return include(s, nil) }

// Find returns the plugin, if it was included in s.
func Find(s *scipgo.SCIP) (*Plugin, bool) {
	found, _ := s.ConstraintHandler(bridge.HandlerName)
	h, ok := found.(handler)
	return h.plugin, ok
}

func include(s *scipgo.SCIP, outer *Plugin) (p *Plugin, err error) {
	connection := &bridge.Connection{SCIP: s, Clock: bridge.NewClock(s, nil), IsInner: outer != nil}
	if outer != nil {
		connection.Clock = bridge.NewClock(s, outer.connection.Clock)
	}
	p = &Plugin{scip: s, connection: connection, outer: outer, solve: newSolve(), run: newRun(s)}
	// The priority is below that of SCIP's linear constraints, so a point has passed them when it gets here.
	connection.Handler, err = s.IncludeConstraintHandler(scipgo.Plugin{
		Name: bridge.HandlerName, Description: "w <= f(a'x) for concave f", Priority: -4_000_005,
	}, handler{p})
	if err != nil {
		return nil, err
	}
	err = errors.Join(
		s.IncludeSeparator(scipgo.Plugin{
			Name: bridge.HandlerName, Description: "lifted cuts for w <= f(a'x) with concave f", Priority: 20, Frequency: 1,
		}, separator{p}),
		s.IncludeBranchingRule(scipgo.Plugin{
			Name: bridge.HandlerName, Description: "splits the range of a term that is not concave", Priority: 20_000,
		}, brancher{p}),
		p.includeMethods(),
		bridge.AddParameters(s, Kinds),
	)
	if p.isSubMIP() || err != nil {
		return p, err
	}
	table := scipgo.Plugin{Name: bridge.HandlerName, Description: "cuts on concave terms", Priority: 9100}
	if outer == nil {
		err = errors.Join(s.WatchStarts(bridge.HandlerName+"_starts", p.noteStart), s.WatchRounds(bridge.HandlerName, p.beforeRound), p.includeLPRescue(), p.includeLastCheck())
	}
	return p, errors.Join(err, connection.Handler.GuardFormats(), s.IncludeTable(table, p.table))
}

func (p *Plugin) isSubMIP() bool { return p.scip.Role() == scipgo.SubProblem && p.outer == nil }

// Connection is what the plugin holds of its SCIP.
func (p *Plugin) Connection() *bridge.Connection { return p.connection }

// Leave hands the counts of an inner solve to the outer one.
func (p *Plugin) Leave() { p.outer.solve.tally.add(&p.solve.tally) }

// endRun gives back all that the run has taken from SCIP.
func (p *Plugin) endRun() error {
	ended := p.run
	p.run = newRun(p.scip)
	p.solve.handover.takeFrom(ended.snapshot)
	p.solve.pastWork += ended.work.steps
	p.connection.Clock.CountMemory(0)
	err := errors.Join(ended.snapshot.close(), ended.relaxation.Close(), p.overrides.Release(p.scip))
	if ended.dualTolerance > 0 {
		err = errors.Join(err, p.scip.SetDualTolerance(p.scip.RealParam(paramDualTolerance)))
	}
	return err
}

// engage changes the parameters that the situation calls for.
func (p *Plugin) engage() error {
	now := &p.run.situation
	now.HasTerms = now.HasTerms || p.hasMethods() || p.solve.assists || p.solve.hasChangedProblem
	p.solve.hasHadIndicator = p.solve.hasHadIndicator || p.scip.HasConss("indicator")
	now.HasHadIndicator = p.solve.hasHadIndicator
	now.HasHadLP = p.solve.hasHadLP
	return p.overrides.Engage(p.scip, *now)
}
