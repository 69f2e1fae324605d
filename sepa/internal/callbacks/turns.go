package callbacks

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// allows reports whether a method may run here. An exact one discards all solutions but an optimal one.
func (p *Plugin) allows(snap *snapshot, kind schedule.Kind) bool {
	mayDiscard := p.connection.Leads() && snap.model.MayDropEqual
	return (kind.IsHeuristic || mayDiscard) && bridge.MayRun(p.scip, kind)
}

// isSolved reports whether a method has proven the incumbent optimal. It may work on a
// relaxation, so only a solution that SCIP has stored closes the gap.
func (p *Plugin) isSolved(snap *snapshot) bool {
	if math.IsInf(snap.scheduler.Bound, 1) || !snap.scheduler.Closes(bridge.Value(p.scip)) {
		return false
	}
	p.solve.tally.Prover = snap.scheduler.Leader
	return true
}

// giveTurn is where every method gets its turns. The result is that of a separator.
func (p *Plugin) giveTurn(snap *snapshot, kind schedule.Kind, guide []float64) (result scipgo.Result, err error) {
	result = scipgo.DidNotFind
	host := p.hostFor(snap, kind, guide)
	if !p.allows(snap, kind) || !snap.scheduler.IsDue(kind, host) {
		return result, nil
	}
	if kind.WantsIncumbent && snap.scheduler.IsSmall() {
		if err := p.searchFromScratch(snap); err != nil || p.connection.Clock.Stopped() {
			return result, err
		}
	}
	err = snap.scheduler.Give(kind, host, func(m schedule.Method) (err error) {
		if provider, ok := m.(schedule.CutProvider); ok && !p.isSolved(snap) && !p.scip.IsStopped() {
			result, err = p.learnFrom(snap, kind, provider)
		}
		return err
	})
	if kind.HasOwnModel && !snap.scheduler.Takes(kind) {
		err = errors.Join(err, p.solve.restatement.close())
	}
	return result, err
}

// giveTurns goes through the chosen methods.
func (p *Plugin) giveTurns(snap *snapshot, isChosen func(schedule.Kind) bool) (scipgo.Result, error) {
	result := scipgo.DidNotFind
	if err := p.solve.rejections.Repair(snap.problem); err != nil {
		return result, err
	}
	for _, kind := range Kinds {
		if p.isSolved(snap) || !p.allows(snap, kind) || p.connection.Clock.Stopped() || !isChosen(kind) {
			continue
		}
		outcome, err := p.giveTurn(snap, kind, nil)
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
		if outcome != scipgo.DidNotFind {
			result = outcome
		}
	}
	if p.isSolved(snap) {
		return scipgo.Cutoff, nil
	}
	return result, p.passBound(snap.scheduler.Bound)
}

// planAtOnce has the heuristics build their first point, unless they have.
func (p *Plugin) planAtOnce(snap *snapshot) error {
	if p.solve.hasPlanned {
		return nil
	}
	p.solve.hasPlanned = true
	return p.searchOnce(snap)
}

// searchFromScratch also has them improve that point, once in a solve.
func (p *Plugin) searchFromScratch(snap *snapshot) error {
	if p.solve.hasSearched {
		return nil
	}
	p.solve.hasSearched = true
	if err := p.planAtOnce(snap); err != nil || p.connection.Clock.Stopped() {
		return err
	}
	return p.searchOnce(snap)
}

func (p *Plugin) searchOnce(snap *snapshot) error {
	for _, kind := range Kinds {
		if !kind.IsHeuristic {
			continue
		}
		if _, err := p.giveTurn(snap, kind, nil); err != nil {
			return err
		}
	}
	return nil
}

// searchWhileDue lets the heuristics catch up with their share.
func (p *Plugin) searchWhileDue(snap *snapshot) error {
	isBehind := func(kind schedule.Kind) bool {
		return kind.IsHeuristic && p.allows(snap, kind) && snap.scheduler.IsWithinShare(kind, p.hostFor(snap, kind, nil))
	}
	for p.solve.hasPlanned && !p.connection.Clock.Stopped() && slices.ContainsFunc(Kinds, isBehind) {
		if err := p.searchOnce(snap); err != nil {
			return err
		}
	}
	return nil
}

// searchNear also tries the guide rounded, which is all that is left where the method does not fit.
func (p *Plugin) searchNear(snap *snapshot, kind schedule.Kind, guide []float64) error {
	if _, err := p.giveTurn(snap, kind, guide); err != nil {
		return err
	}
	stored, err := snap.problem.Submit(guide)
	if stored {
		p.solve.tally.Methods.Of(kind.Name).Solutions++
	}
	return errors.Join(err, p.searchWhileDue(snap))
}

// learnFrom applies a method's fixings, and adds its cuts once. Cutoff means that no better solution is left.
func (p *Plugin) learnFrom(snap *snapshot, kind schedule.Kind, provider schedule.CutProvider) (scipgo.Result, error) {
	result := scipgo.DidNotFind
	for _, fixing := range provider.Fixings(bridge.Value(p.scip)) {
		if snap.scheduler.IsHelper(fixing.Column) {
			continue
		}
		if err := snap.problem.CheckFixing(fixing.Column, fixing.At, kind.Name); err != nil {
			return result, err
		}
		outcome, err := snap.problem.Fix(fixing.Column, fixing.At)
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
		if outcome == scipgo.ReducedDomain {
			result = outcome
		}
	}
	if !snap.isInLP || snap.hasCutsOf[kind.Name] {
		return result, nil
	}
	snap.hasCutsOf[kind.Name] = true
	snap.problem.ReadBounds()
	isForeign := func(column int32) bool { return snap.scheduler.IsHelper(column) || snap.scheduler.IsCapped(column) }
	found := slices.DeleteFunc(provider.Cuts(), func(cut linear.Form) bool { return slices.ContainsFunc(cut.Index, isForeign) })
	outcome, err := snap.problem.AddCutsOfMethod(cuts.Finished(snap.model, p.scip.Feastol(), found, nil), kind.Name)
	if outcome != scipgo.DidNotFind {
		result = outcome
	}
	return result, err
}

// passBound tells the current node.
func (p *Plugin) passBound(bound float64) error {
	if !linear.Finite(bound) {
		return nil
	}
	if p.scip.Depth() <= 0 {
		p.run.work.passedBound = bound
	}
	return p.scip.RaiseLowerBound(-bound)
}

// spreadBound tells all open nodes of the methods' bound, where the solve ends with that. Before,
// it would take from SCIP what it chooses its next node by.
func (p *Plugin) spreadBound(mayEnd bool) error {
	s, snap := p.scip, p.run.snapshot
	if snap == nil {
		return nil
	}
	bound := snap.scheduler.Bound
	isNews := linear.Finite(bound) && s.LowerBound() < -bound && !bridge.IsClosed(s, bound, bridge.LPResolution(s))
	if !isNews || !mayEnd && !bridge.EndsSolve(s, bound) {
		return nil
	}
	return s.RaiseOpenNodes(-bound)
}
