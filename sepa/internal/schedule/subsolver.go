package schedule

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// A restart gives the solver a new model, with a scheduler of its own. That only drops points which are no better than
// others, so the bounds of an older model still hold, and a method that has put much work into one can go on there.

// Subsolver is a method that works on another model than its scheduler's. It outlasts the scheduler, so its owner closes it.
type Subsolver struct {
	Method Method
	// Suitability is as for an [EffortEstimator].
	Suitability float64

	boundHistory  boundHistory // in its own objective
	spent         int
	isInterrupted bool
	isDone        bool
}

// Attach gives a subsolver the place of a kind, before any turn. The postsolve leads from its model to the scheduler's.
func (s *Scheduler) Attach(kind Kind, subsolver *Subsolver, postsolve reformulate.Postsolve) {
	e := s.newEntry(kind)
	e.boundHistory = subsolver.boundHistory.mapped(postsolve.Bound)
	e.spent = subsolver.spent
	e.isInterrupted = subsolver.isInterrupted
	e.losesByRestart = false
	s.entries[kind.Name] = e
	if bound := e.boundHistory.bound(); bound < s.Bound {
		s.Bound, s.Leader = bound, kind.Name
	}
	if subsolver.isDone {
		return
	}
	e.method = &attached{subsolver, postsolve, e}
	e.weigh()
	s.started = append(s.started, e)
}

// Handover is what passes from one scheduler to the next.
type Handover struct {
	solver     boundHistory
	kinds      []Kind
	subsolvers []*Subsolver
}

// Detach gives up the portable methods that would lose more than a few first turns by starting again.
func (s *Scheduler) Detach(kinds []Kind) Handover {
	const worthKeeping = 2
	h := Handover{solver: s.solver}
	for _, kind := range kinds {
		e := s.entries[kind.Name]
		if !kind.IsPortable || e == nil || e.method == nil || e.spent <= worthKeeping*e.firstTurn {
			continue
		}
		h.kinds = append(h.kinds, kind)
		h.subsolvers = append(h.subsolvers, &Subsolver{Method: e.method, Suitability: e.suitability, boundHistory: e.boundHistory, spent: e.spent, isInterrupted: e.isInterrupted})
		e.method = nil
	}
	return h
}

// Resume attaches the methods of an earlier scheduler. The postsolve leads from that one's model to this one's.
func (s *Scheduler) Resume(h Handover, postsolve reformulate.Postsolve) {
	s.solver = h.solver.mapped(postsolve.Bound)
	for i, kind := range h.kinds {
		s.Attach(kind, h.subsolvers[i], postsolve)
	}
}

// attached is a subsolver in one scheduler. It translates all that passes between the two.
type attached struct {
	subsolver *Subsolver
	postsolve reformulate.Postsolve
	entry     *entry
}

func (a *attached) Suitability() float64 { return a.subsolver.Suitability }

func (a *attached) IsStronger() bool { return isStronger(a.subsolver.Method) }

func (a *attached) Step(turn Turn) (Findings, error) {
	own := turn
	own.Value = a.postsolve.Cutoff(turn.Value)
	own.Prove = func(bound float64, work int) bool { return turn.Prove(a.postsolve.Bound(bound), work) }
	own.Propose = func(x []float64) float64 {
		x = a.postsolve.Point(x)
		for column, value := range x {
			if math.IsNaN(value) { // a variable that is new since the restart, which the solver completes
				x[column] = 0
			}
		}
		return a.postsolve.Cutoff(turn.Propose(x))
	}
	findings, err := a.subsolver.Method.Step(own)
	findings.Bound = a.postsolve.Bound(findings.Bound)
	a.subsolver.isDone = findings.State == Done
	return findings, err
}

func (a *attached) Fixings(value float64) []Fixing {
	provider, ok := a.subsolver.Method.(CutProvider)
	if !ok {
		return nil
	}
	var fixings []Fixing
	for _, f := range provider.Fixings(a.postsolve.Cutoff(value)) {
		if column, isKept := a.postsolve.Column(f.Column); isKept {
			fixings = append(fixings, Fixing{Column: column, At: f.At})
		}
	}
	return fixings
}

// Cuts has none, since they would hold columns that are gone.
func (*attached) Cuts() []linear.Form { return nil }

// Close keeps the subsolver's progress for the next scheduler.
func (a *attached) Close() error {
	a.subsolver.spent = a.entry.spent
	a.subsolver.isInterrupted = a.entry.isInterrupted
	a.subsolver.boundHistory = a.entry.boundHistory.mapped(a.postsolve.Cutoff)
	return nil
}
