package schedule

import (
	"errors"
	"fmt"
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

	state    State
	stepWork int     // that is accounted for
	value    float64 // when that was
	err      error   // of the host, while the method has the word
}

// stepError is a method's own, such as that of its inner solve.
type stepError struct{ error }

func (t *turnTaker) run() error {
	started := time.Now()
	defer func() { t.record.Seconds += time.Since(started).Seconds() }()
	e, solutions := t.entry, t.record.Solutions
	for last := (verdict{goesOn: true}); last.goesOn; {
		if err := t.step(t.budget()); err != nil {
			return err
		}
		if err := t.interlude(); err != nil {
			return err
		}
		next := t.verdict()
		if next != last {
			t.host.Trace(func() string { return t.trace(next) })
		}
		last = next
	}
	e.isInterrupted = t.state != Resting && t.isHeldBack()
	t.record.noteTurn(t.state, !math.IsInf(e.boundHistory.bound(), 1), t.record.Solutions > solutions)
	return nil
}

// budget makes the steps grow by half. A heuristic takes all that it is owed at once, since one long search finds more than several short ones.
func (t *turnTaker) budget() int {
	e := t.entry
	budget := max(e.firstTurn-e.spent, e.spent/2, e.firstTurn/4)
	if e.isHeuristic && t.record.Steps > 1 {
		owed := t.scheduler.forecast(t.host).workLimit(e) - float64(t.record.work)
		return max(budget, min(int(owed), mostGrowth*t.record.work))
	}
	return budget
}

// mostGrowth keeps the first good points from waiting for the end of one long step.
const mostGrowth = 4

// interlude takes the heuristics' time out of the method's own.
func (t *turnTaker) interlude() error {
	if t.kind.IsHeuristic || t.kind.RunsHeuristics || t.state == Done {
		return nil
	}
	started := time.Now()
	defer func() { t.record.Seconds -= time.Since(started).Seconds() }()
	return t.host.Interlude()
}

func (t *turnTaker) verdict() verdict {
	switch {
	case t.state == Done:
		return verdict{false, "it is done"}
	case t.state == Resting:
		return verdict{false, "it gives the turn up"}
	case t.isHeldBack():
		return verdict{false, "a limit is reached"}
	}
	return t.scheduler.forecast(t.host).verdictOn(t.entry)
}

// trace is a line such as "concavetree goes on: it closes the gap fast. Work 3e+06, ...".
func (t *turnTaker) trace(v verdict) string {
	e, now := t.entry, t.scheduler.forecast(t.host)
	action, favourite := "stops", "branch-and-cut"
	if v.goesOn {
		action = "goes on"
	}
	if now.favourite != nil {
		favourite = now.favourite.name
	}
	shrinkage, _ := e.boundHistory.shrinkage(now.value)
	return fmt.Sprintf("%s %s: %s. Work %.2g of %.2g, gap %.3g, shrinkage %.3f; branch-and-cut has done %.2g, with the gap %.3g; the favourite is %s",
		e.name, action, v.reason, float64(e.record.work), now.workLimit(e), e.boundHistory.bound()-now.value, shrinkage,
		float64(t.host.Work()), now.solverBound-now.value, favourite)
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
	t.stepWork, t.value = 0, value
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
	t.account(findings.Bound, max(1, findings.Work))
	t.record.deferred = findings.Deferred
	t.entry.noteEstimate(findings.Remaining, t.value)
	t.entry.bytes = findings.Bytes
	t.record.Steps++
	t.record.Nodes += findings.Nodes
	if findings.Cuts.Total() > 0 {
		t.record.Cuts = findings.Cuts
	}
	if t.record.Solutions > solutions {
		t.record.nodesAtSolution = t.record.Nodes
		t.record.workAtSolution = t.record.work
	}
	return t.report(findings.Bound, findings.Note)
}

// account enters a bound, with the work of the current step so far.
func (t *turnTaker) account(bound float64, stepWork int) {
	e, more := t.entry, max(0, stepWork-t.stepWork)
	t.stepWork += more
	e.spent += more
	t.record.work += more
	value := t.host.Value()
	if gain := value - t.value; linear.Finite(gain) {
		e.boundHistory.gain += gain
	}
	t.value = value
	e.boundHistory.note(e.spent, max(bound, value))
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

func (t *turnTaker) prove(bound float64, work int) (goOn bool) {
	t.account(bound, work)
	t.err = errors.Join(t.err, t.report(bound, ""))
	return t.err == nil && !t.scheduler.Closes(t.host.Value()) && t.scheduler.forecast(t.host).verdictOn(t.entry).goesOn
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
