package callbacks

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/method/subsolve"
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// On the large models that the early methods suit, SCIP's probing and first heuristics take several times as long
// as they do. But limits, bounds and the log work only in the solving stage. So presolving is cut short after
// its first fast round, they have their turn as the root is entered, and a restart makes up for the rest.

type earlyState int

const (
	earlyUndecided earlyState = iota
	earlyDue
	earlyRestarting
	earlyOver
)

func (state *earlyState) endRun() { *state = earlyOver }

func (p *Plugin) wantsEarlyTurn(snap *snapshot) bool {
	if p.solve.early != earlyUndecided || !bridge.MayEndPresolving(p.scip) {
		return false
	}
	return slices.ContainsFunc(Kinds, func(kind schedule.Kind) bool {
		return p.allows(snap, kind) && !p.connection.Clock.Stopped() && snap.scheduler.IsEarly(kind)
	})
}

// considerSkippingPresolving spares even the first round. A restatement does not look at the working problem. Terms
// of amounts need nothing of that round, which takes longer on the dense rows of a regression than the tree does. On very many
// terms it takes longer than a good plan.
func (p *Plugin) considerSkippingPresolving() {
	const manyTerms = 20_000
	r := p.solve.restatement
	suitsTree := p.solve.couplesAmounts || p.solve.tally.Terms >= manyTerms
	isReady := r != nil && r.subsolver.Suitability >= schedule.WellSuited || suitsTree && bridge.MayRun(p.scip, tree.Kind)
	if isReady && p.solve.early == earlyUndecided && bridge.MayEndPresolving(p.scip) {
		p.solve.early = earlyDue
		p.run.situation.SkipsPresolving = true
	}
}

func (p *Plugin) cutPresolvingShort(count *scipgo.Reductions) error {
	p.solve.early = earlyDue
	p.run.situation.EndsRound = true
	count.ChangedBounds = max(1, count.ChangedBounds)
	return p.engage()
}

func (p *Plugin) afterRound() error {
	if !p.run.situation.EndsRound {
		return nil
	}
	p.run.situation.EndsRound = false
	p.run.situation.EndsPresolving = true
	return p.engage()
}

// afterPresolving keeps the other changes, since some are read as the search is set up.
func (p *Plugin) afterPresolving() error {
	if p.scip.Status().IsFinal() {
		return p.overrides.Release(p.scip)
	}
	p.run.situation.EndsRound = false
	p.run.situation.EndsPresolving = false
	p.run.situation.SkipsPresolving = false
	if p.solve.early == earlyDue { // this run ends before any heuristic of SCIP's
		return p.engage()
	}
	return errors.Join(p.try("the NLP relaxation", p.connection.AskForNLP), p.engage())
}

func (p *Plugin) runEarly() error {
	s := p.scip
	snap, err := p.snapshot()
	if err != nil {
		return err
	}
	s.Logf("scipcc: the model suits one of the plugin's methods, which runs ahead of SCIP's presolving")
	if err := p.planAtOnce(snap); err != nil {
		return err
	}
	isChosen := snap.scheduler.IsEarly
	if p.solve.restatement != nil && snap.scheduler.IsEarly(subsolve.Restating) { // the others would lack even the first round
		isChosen = func(kind schedule.Kind) bool { return kind.HasOwnModel }
	}
	result, err := p.giveTurns(snap, isChosen)
	switch {
	case err != nil:
		return err
	case result == scipgo.Cutoff:
		return s.RaiseLowerBound(math.Inf(1))
	case s.IsStopped(): // it gets the solution that the search's first call would have given it, and resumes here
		return p.searchFromScratch(snap)
	}
	p.solve.early = earlyRestarting
	return s.Restart()
}
