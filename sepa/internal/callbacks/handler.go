package callbacks

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
)

// handler is the plugin in its role as constraint handler.
type handler struct{ plugin *Plugin }

// IncludeIn is called before SCIP copies its parameters. A user's copy of a paused solve gets the user's values.
func (h handler) IncludeIn(target *scipgo.SCIP) (err error) {
	if _, isIncluded := Find(target); !isIncluded {
		_, err = Include(target)
	}
	if target.Role() == scipgo.Standalone {
		err = errors.Join(err, h.plugin.overrides.Release(h.plugin.scip))
	}
	return err
}

func (h handler) Enter(phase scipgo.Phase) error {
	p := h.plugin
	if err := p.endRun(); err != nil {
		return err
	}
	switch phase {
	case scipgo.Transformed:
		p.solve = newSolve()
		p.connection.Clock.Start()
		p.connection.ForgetKept()
		p.solve.lateError = p.connection.LoadKnown()
	case scipgo.PresolveStarts:
		return p.startPresolving()
	case scipgo.SolveStarts:
		p.callBystanders(p.hasHadTerms()) // some heuristics run before the root is announced
		return p.connection.FillNLP()
	case scipgo.SolveEnds:
		p.solve.rejections.Forget()
		p.solve.early.endRun()
	}
	return nil
}

func (p *Plugin) startPresolving() error {
	if err := errors.Join(p.recognise(), p.connection.KeepSettable()); err != nil {
		return err
	}
	p.considerSkippingPresolving()
	return p.engage()
}

// Notice keeps SCIP's parameters changed only while the solve goes on.
func (h handler) Notice(moment scipgo.Moment) error {
	p := h.plugin
	if p.solve.lateError != nil && (moment == scipgo.NodeFocused || moment == scipgo.Returned) {
		return p.solve.lateError
	}
	switch moment {
	case scipgo.RoundEnded:
		return p.afterRound()
	case scipgo.PresolveEnded:
		return p.afterPresolving()
	case scipgo.NodeFocused:
		return p.beforeNode()
	case scipgo.NodeSolved:
		return p.afterNode()
	case scipgo.BoundMoved:
		if p.run.situation.HasTerms && p.scip.IsSolving() && bridge.HaveBoundsMet(p.scip) {
			return p.overrides.Release(p.scip)
		}
	case scipgo.Freeing:
		p.connection.Handler.NeedsConstraints(true)
		p.callBystanders(false)
		return p.solve.restatement.close()
	case scipgo.Returned:
		if p.scip.IsSolving() || p.scip.Status().IsFinal() { // before that, it would resume without a word
			return p.overrides.Release(p.scip)
		}
	}
	return nil
}

// beforeRound comes ahead of all presolvers in each round.
func (p *Plugin) beforeRound() error {
	if p.solve.isRecognitionPutOff {
		p.connection.Clock.CountMemory(0)
		return p.startPresolving()
	}
	if p.solve.lateError != nil || !p.run.situation.HasTerms {
		return p.solve.lateError
	}
	return p.engage()
}

func (p *Plugin) beforeNode() error {
	if !p.overrides.IsEngaged() {
		if err := p.engage(); err != nil {
			return err
		}
	}
	if p.solve.early == earlyDue {
		if err := p.runEarly(); err != nil || !p.scip.IsStopped() {
			return err
		}
		return p.overrides.Release(p.scip)
	}
	p.solve.hasHadLP = true
	p.callBystanders(p.hasHadTerms())
	return p.sharpenLP()
}

// hasHadTerms also holds where presolving has removed them all.
func (p *Plugin) hasHadTerms() bool { return p.run.situation.HasTerms || p.solve.tally.Terms > 0 }

func (p *Plugin) afterNode() error {
	if !p.run.situation.HasTerms {
		return nil
	}
	mayEnd := bridge.MayEndHere(p.scip)
	if err := p.spreadBound(mayEnd); err != nil || !mayEnd && !p.scip.IsStopped() {
		return err
	}
	return p.overrides.Release(p.scip)
}

func (h handler) ProblemChanged() {
	if snap := h.plugin.run.snapshot; snap != nil && !snap.isGrowing {
		snap.model.Stale = true
	}
}

func (h handler) InitLP() (scipgo.Result, error) {
	p := h.plugin
	snap, err := p.snapshot()
	if err != nil {
		return scipgo.DidNotFind, err
	}
	if snap.isInLP {
		return p.run.relaxation.AddRows(snap.problem)
	}
	return p.enterLP(snap)
}

func (h handler) Propagate() (scipgo.Result, error) {
	p := h.plugin
	// Probing and diving change a few bounds at a time, and this reads them all.
	if !p.scip.IsSolving() || p.scip.InProbing() {
		return scipgo.DidNotRun, nil
	}
	snap, err := p.snapshot()
	if err != nil {
		return scipgo.DidNotRun, err
	}
	if p.outer != nil {
		p.connection.Clock.Stopped() // passes the outer solve's limits on
	}
	if p.isSolved(snap) {
		return scipgo.Cutoff, nil // a method has proven the incumbent optimal
	}
	if p.solve.early == earlyRestarting {
		return scipgo.DelayNode, nil // or SCIP would solve the root before it restarts
	}
	if !p.connection.HasTerms() {
		return scipgo.DidNotRun, nil
	}
	result, _, err := snap.problem.Propagate(false)
	return result, err
}

func (h handler) Check(conss []scipgo.Cons, sol scipgo.Sol, explain bool) (bool, error) {
	p := h.plugin
	isFeasible, isRepairable, err := p.connection.Check(conss, sol, explain)
	if isRepairable {
		err = p.solve.rejections.Remember(p.scip, sol)
	}
	return isFeasible, err
}

func (h handler) Describe(cons scipgo.Cons, graph scipgo.SymmetryGraph) (bool, error) {
	run := h.plugin.run
	if run.symmetry == nil {
		run.symmetry = bridge.NewSymmetry(h.plugin.scip)
	}
	return run.symmetry.Describe(cons, graph)
}

func (handler) Format(data scipgo.ConsData) (string, error) { return bridge.Format(data) }

func (h handler) Parse(text string) (scipgo.ConsData, error) {
	return bridge.Parse(h.plugin.scip, text)
}
