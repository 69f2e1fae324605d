package schedule

import (
	"errors"
	"math"
	"time"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// turnTaker is one turn of one method.
type turnTaker struct {
	scheduler *Scheduler
	kind      Kind
	host      Host
	entry     *entry
	record    *Record

	state State
	err   error // of the host, while the method has the word
}

// stepError is a method's own, such as that of its inner solve.
type stepError struct{ error }

func (t *turnTaker) run() error {
	started := time.Now()
	defer func() { t.record.Seconds += time.Since(started).Seconds() }()
	e, solutions := t.entry, t.record.Solutions
	for goesOn := true; goesOn; goesOn = t.goesOn() {
		if err := t.step(max(e.firstTurn-e.spent, e.spent/2, e.firstTurn/4)); err != nil {
			return err
		}
	}
	e.isInterrupted = t.state != Resting && t.isHeldBack()
	t.record.noteTurn(t.state, !math.IsInf(e.boundHistory.bound(), 1), t.record.Solutions > solutions)
	return nil
}

func (t *turnTaker) goesOn() bool {
	const overdraft = 1.5 // keeps the turns few
	e := t.entry
	switch {
	case t.state == Resting || t.state == Done || t.isHeldBack():
		return false
	case t.state == Leading || t.record.work < e.firstTurn:
		return true
	}
	now := t.scheduler.forecast(t.host)
	factor, isKnown := e.boundHistory.shrinkage(now.value)
	isFresh := !isKnown && e.spent == t.record.work && !math.IsInf(e.boundHistory.bound(), 1)
	isAhead := e.boundHistory.bound() <= t.scheduler.solver.bound() || now.favourite == e
	return isAhead && (factor < t.briskEnough() || isFresh) || float64(t.record.work) <= overdraft*now.workLimit(e)
}

// briskEnough is the shrinkage at which a method keeps its turn in any case. It is more lenient
// where the turn is ahead of presolving, and the restart after it would undo its work.
func (t *turnTaker) briskEnough() float64 {
	const halving, lenient = 0.5, 0.85
	if t.kind.IsEarly && !t.kind.IsPortable && math.IsInf(t.scheduler.solver.bound(), 1) {
		return lenient
	}
	return halving
}

func (t *turnTaker) isHeldBack() bool {
	return t.scheduler.tools.Stopped() || t.record.nodesLeft(t.host.NodeLimits()) <= 0
}

func (t *turnTaker) step(budget int) error {
	value := t.host.Value()
	if t.scheduler.Closes(value) {
		t.state = Done
		return nil
	}
	incumbent, guide, err := t.points()
	if err != nil {
		return err
	}
	solutions := t.record.Solutions
	findings, err := t.entry.method.Step(Turn{
		Value: value, Incumbent: incumbent, Guide: guide,
		Budget: budget, Nodes: t.record.nodesLeft(t.host.NodeLimits()),
		IsFirst: t.record.work == 0,
		Propose: t.propose, Prove: t.prove,
	})
	if fatal := errors.Join(t.err, t.scheduler.tools.Known.Err()); fatal != nil {
		return fatal
	}
	if errors.As(err, new(*debugsol.Loss)) {
		return err
	}
	if err != nil {
		return stepError{err}
	}
	t.state = findings.State
	t.entry.spent += max(1, findings.Work)
	t.record.work += max(1, findings.Work)
	t.record.deferred = findings.Deferred
	if gain := t.host.Value() - value; linear.Finite(gain) {
		t.entry.boundHistory.gain += gain
	}
	t.entry.boundHistory.note(t.entry.spent, max(findings.Bound, t.host.Value()))
	t.entry.bytes = findings.Bytes
	t.record.Steps++
	t.record.Nodes += findings.Nodes
	t.record.Cuts = max(t.record.Cuts, findings.Cuts)
	if t.record.Solutions > solutions {
		t.record.nodesAtSolution = t.record.Nodes
	}
	return t.report(findings.Bound, findings.Note)
}

// points are in the columns of the normal form, which a subsolver does not know.
func (t *turnTaker) points() (incumbent, guide []float64, err error) {
	if t.isAttached() {
		return nil, nil, nil
	}
	incumbent, guide, err = t.host.Points()
	postsolve := t.scheduler.form.Postsolve
	return postsolve.Crush(incumbent), postsolve.Crush(guide), err
}

func (t *turnTaker) isAttached() bool {
	_, isAttached := t.entry.method.(*attached)
	return isAttached
}

func (t *turnTaker) propose(x []float64) float64 {
	if !t.isAttached() {
		x = t.scheduler.form.Postsolve.Point(x)
	}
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
	if known := s.tools.Known; known != nil && !math.IsInf(bound, 1) {
		known.CheckBound(debugsol.Step{Kind: debugsol.Bound, Name: "the bound of " + t.kind.Name}, bound)
		if err := known.Err(); err != nil {
			return err
		}
	}
	if bound < s.Bound {
		s.Bound, s.Leader = bound, t.kind.Name
	}
	return t.host.Report(t.kind, s.Bound, note)
}
