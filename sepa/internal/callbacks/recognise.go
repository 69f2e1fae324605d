package callbacks

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/recognise"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate"
)

// recognise runs once, as presolving starts. A sub-MIP or a worker has a problem that was already looked at.
func (p *Plugin) recognise() error {
	s := p.scip
	if p.solve.isRecognised || s.Role() != scipgo.Standalone {
		return nil
	}
	p.solve.isRecognitionPutOff = false
	p.solve.tally.Terms = p.connection.CountTerms()
	uncheck, err := p.connection.CheckEnforced()
	if err != nil {
		return err
	}
	if listing := p.listing; listing != nil {
		p.listing = nil
		if err := p.list(listing); err != nil {
			return err
		}
	}
	if !s.BoolParam(bridge.ParamDetect) || !s.IsPlainSolve() || p.connection.HidesIndicators() {
		s.Logf("scipcc: recognition is off")
	} else if p.connection.HasOnlyGivenTerms() {
		p.logRecognition(nil, 0, 0)
	} else if err := p.takeOver(); err != nil {
		return err
	}
	if p.solve.isRecognitionPutOff {
		return uncheck()
	}
	p.solve.isRecognised = true
	if p.solve.tally.Terms == 0 && p.solve.restatement == nil && !p.solve.hasChangedProblem { // the solve is SCIP's own, with its starts
		p.starts = nil
		return uncheck()
	}
	return errors.Join(p.completeStarts(), p.connection.SpellOutCardinalities())
}

// mustPutOffRecognition needs a round of presolving in which to make up for it.
func (p *Plugin) mustPutOffRecognition() bool {
	return p.connection.Clock.StoppedEarly() && p.outer == nil && bridge.WatchesRounds(p.scip)
}

// prepare does all of recognition that changes nothing.
func (p *Plugin) prepare() (*bridge.Problem, []bridge.Decision, error) {
	problem, decisions, err := p.decide()
	if err != nil {
		return nil, nil, err
	}
	if err := p.checkRecognition(problem, decisions); err != nil {
		p.solve.lateError = err
		return nil, nil, nil //nolint:nilerr // it ends the solve later
	}
	p.solve.restatement, err = p.tryRestating(problem, decisions)
	return problem, decisions, err
}

func (p *Plugin) takeOver() (err error) {
	var problem *bridge.Problem
	var decisions []bridge.Decision
	isDone := p.connection.Checkpoint.Run(p.mustPutOffRecognition, func() { problem, decisions, err = p.prepare() })
	p.solve.isRecognitionPutOff = !isDone
	if problem == nil || err != nil {
		return err
	}
	if err := problem.TakeOver(decisions); err != nil {
		return err
	}
	taken, assisted := 0, 0
	for _, d := range decisions {
		p.solve.tally.Terms += len(d.Plan.Terms) + len(d.Assisted)
		assisted += len(d.Assisted)
		p.solve.hasChangedProblem = p.solve.hasChangedProblem || d.Plan.Reason == nil || len(d.Plan.Rows) > 0
		if d.Plan.Reason == nil {
			taken++
			p.solve.couplesAmounts = p.solve.couplesAmounts || slices.ContainsFunc(d.Plan.Terms, couplesAmounts)
		}
	}
	p.solve.assists = assisted > 0
	p.run.situation.HasTerms = taken > 0 // SCIP activates the new constraints only after this callback
	p.logRecognition(decisions, taken, assisted)
	if r := p.solve.restatement; r != nil {
		p.connection.Handler.NeedsConstraints(false) // propagation ends the solve, and delays the root
		p.solve.tally.Terms += len(r.problem.Found)
		p.scip.Logf("scipcc: an inner solve works on a restated copy of the model, in which %s", strings.Join(slices.Sorted(maps.Keys(r.problem.Rewrites)), "; "))
	}
	return nil
}

func couplesAmounts(t recognise.Summary) bool { return t.Switched > 1 }

// Decisions says what recognition would do. It transforms the problem, and changes nothing else.
func (p *Plugin) Decisions() ([]bridge.Decision, error) {
	if err := p.scip.Transform(); err != nil {
		return nil, err
	}
	uncheck, err := p.connection.CheckEnforced()
	if err != nil {
		return nil, err
	}
	_, decisions, err := p.decide()
	return decisions, errors.Join(err, uncheck())
}

func (p *Plugin) decide() (*bridge.Problem, []bridge.Decision, error) {
	problem, err := p.connection.Read()
	if err != nil {
		return nil, nil, err
	}
	var decisions []bridge.Decision
	err = p.try("recognition", func() error {
		decisions = problem.Decide(p.mayRestate(problem))
		return nil
	})
	return problem, decisions, err
}

// tryRestating returns nil if there is nothing to restate, or if that fails.
func (p *Plugin) tryRestating(problem *bridge.Problem, decisions []bridge.Decision) (r *restatement, err error) {
	err = p.try("restating", func() (err error) {
		r, err = p.restate(problem, decisions)
		return err
	})
	return r, err
}

// checkRecognition wants the known solution in the user's rows, and in all that is to replace a nonlinear constraint.
func (p *Plugin) checkRecognition(problem *bridge.Problem, decisions []bridge.Decision) error {
	if problem.Known == nil {
		return nil
	}
	if err := problem.CheckReading(debugsol.Step{Kind: debugsol.Transformation, Name: "the model as it was given"}); err != nil {
		return err
	}
	after, err := p.connection.ReadAfter(decisions)
	if err != nil {
		return err
	}
	if err := after.CheckReading(debugsol.Step{Kind: debugsol.Transformation, Name: "recognition"}); err != nil {
		return fmt.Errorf("%w. A solution that breaks one of the model's nonlinear constraints also ends here", err)
	}
	return nil
}

// Fit is a method's name, and why it does not fit, or nil.
type Fit struct {
	Name   string
	Misfit error
}

// Forecast is how a solve would start.
type Forecast struct {
	Form        *normal.Form
	GivenTerms  int                  // in the plugin's own constraints
	Restatement *restate.Restatement // or nil
	Expected    string               // the method that should do most of the work
	Fits        []Fit                // of the exact methods
}

// Foresee says what recognition would lead to. Like [Plugin.Decisions] it transforms the problem.
func (p *Plugin) Foresee() (decisions []bridge.Decision, forecast Forecast, err error) {
	if err := p.scip.Transform(); err != nil {
		return nil, forecast, err
	}
	uncheck, err := p.connection.CheckEnforced()
	if err != nil {
		return nil, forecast, err
	}
	defer func() { err = errors.Join(err, uncheck()) }()
	problem, decisions, err := p.decide()
	if err != nil {
		return nil, forecast, err
	}
	restatement, err := p.tryRestating(problem, decisions)
	if err != nil {
		return nil, forecast, err
	}
	problem, err = p.connection.ReadAfter(decisions)
	if err != nil {
		return nil, forecast, err
	}
	tools := p.tools()
	tools.Stopped = func() bool { return false } // no solve is under way
	snap := p.newSnapshot(problem, tools)
	defer func() { err = errors.Join(err, snap.close()) }()
	if restatement != nil {
		restatement.attachTo(snap)
		forecast.Restatement = restatement.problem.Restatement
	}
	for _, kind := range Kinds {
		if !kind.IsHeuristic {
			forecast.Fits = append(forecast.Fits, Fit{kind.Name, snap.scheduler.Fit(kind)})
		}
	}
	forecast.Expected = snap.expectedMethod()
	forecast.Form = normal.Of(snap.model)
	forecast.GivenTerms = p.connection.CountTerms()
	return decisions, forecast, nil
}
