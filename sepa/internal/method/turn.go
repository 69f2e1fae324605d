package method

import (
	"errors"
	"math"
	"time"
)

// turnTaker is one turn of one method: windows of doubling length, each of some steps.
type turnTaker struct {
	scheduler *Scheduler
	kind      Kind
	host      Host
	entry     *entry
	record    *Record

	state State
	spent int
	err   error // of the host, while the method has the word
}

func (t *turnTaker) run() error {
	started := time.Now()
	defer func() { t.record.Seconds += time.Since(started).Seconds() }()
	e, hasGained := t.entry, false
	for goesOn := true; goesOn; {
		before := t.gap()
		if err := t.fillWindow(); err != nil {
			return err
		}
		now := t.gap()
		hasGained = hasGained || now.improves(before)
		goesOn = t.mayStep() && (t.state == Leading || now.halves(before))
		if goesOn || t.state != Resting && e.owed == 0 {
			e.window = min(2*e.window, math.MaxInt/4)
		}
	}
	e.wait = min(maxWait, 2*e.wait)
	if hasGained {
		e.wait = 1
	}
	e.isInterrupted = t.state != Resting && t.isHeldBack()
	e.since = t.host.Work()
	e.spent, e.owed = t.spent+e.owed, 0
	t.record.noteTurn(t.state, t.spent, !math.IsInf(e.bound, 1))
	return nil
}

// mayStep is false after a first step on a new model, if the method has had its time on an earlier one.
func (t *turnTaker) mayStep() bool {
	isWilling := t.state == Leading || t.state == Working && t.entry.owed == 0
	return isWilling && !t.isHeldBack()
}

func (t *turnTaker) isHeldBack() bool {
	return t.scheduler.tools.Stopped() || t.record.nodesLeft(t.host.NodeLimits()) <= 0
}

func (t *turnTaker) fillWindow() error {
	end := t.spent + t.entry.window
	for goesOn := true; goesOn; goesOn = t.spent < end && t.mayStep() {
		if err := t.step(end - t.spent); err != nil {
			return err
		}
	}
	return nil
}

func (t *turnTaker) step(budget int) error {
	value := t.host.Value()
	if t.scheduler.Closes(value) {
		t.state = Done
		return nil
	}
	incumbent, guide, err := t.host.Points()
	if err != nil {
		return err
	}
	folded, solutions := t.scheduler.folded, t.record.Solutions
	findings, err := t.entry.method.Step(Turn{
		Value: value, Incumbent: folded.WithHelpers(incumbent), Guide: folded.WithHelpers(guide),
		Budget: budget, Nodes: t.record.nodesLeft(t.host.NodeLimits()),
		IsFirst: t.spent == 0 && t.record.work == 0,
		Propose: t.propose, Prove: t.prove,
	})
	if err = errors.Join(err, t.err); err != nil {
		return err
	}
	t.state = findings.State
	t.spent += max(1, findings.Work+findings.Forgone)
	t.entry.bytes = findings.Bytes
	t.record.Steps++
	t.record.Nodes += findings.Nodes
	t.record.Cuts = max(t.record.Cuts, findings.Cuts)
	if t.record.Solutions > solutions {
		t.record.nodesAtSolution = t.record.Nodes
	}
	return t.report(findings.Bound, findings.Note)
}

func (t *turnTaker) propose(x []float64) float64 {
	stored, err := t.host.Submit(x)
	t.err = errors.Join(t.err, err)
	if stored {
		t.record.Solutions++
	}
	return t.host.Value()
}

func (t *turnTaker) prove(bound float64) (isOpen bool) {
	t.err = errors.Join(t.err, t.report(bound, ""))
	return t.err == nil && !t.scheduler.Closes(t.host.Value())
}

func (t *turnTaker) report(bound float64, note string) error {
	s := t.scheduler
	bound = max(bound, t.host.Value())
	t.entry.bound = min(t.entry.bound, bound)
	if bound < s.Bound {
		s.Bound, s.Leader = bound, t.kind.Name
	}
	return t.host.Report(t.kind, s.Bound, note)
}

// gap is the incumbent's value and the best bound.
type gap struct{ value, bound float64 }

func (t *turnTaker) gap() gap { return gap{t.host.Value(), min(t.scheduler.Bound, t.host.Bound())} }

func (g gap) size() float64 { return g.bound - g.value }

// halves also holds for the first bound.
func (g gap) halves(before gap) bool {
	isFirstBound := math.IsInf(before.bound, 1) && !math.IsInf(g.bound, 1)
	return g.size() > 0 && (g.size() < before.size()/2 || isFirstBound)
}

// improves reports a better solution, or a gap that is clearly smaller.
func (g gap) improves(before gap) bool {
	const clearly = 0.95
	return g.value > before.value || g.size() < clearly*before.size()
}
