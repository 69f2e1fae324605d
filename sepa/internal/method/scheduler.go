package method

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Host is the solver's side of a turn.
type Host interface {
	// Turn describes the incumbent.
	Turn() (Turn, error)
	// Accept checks and stores the points, and takes note of the rest.
	Accept(name string, findings Findings) error
	// Work is what branch-and-cut has done so far, and Bound what it has proven.
	Work() int
	Bound() float64
	// Stopped reports a limit or an interrupt.
	Stopped() bool
}

// Scheduler shares the time on one model between branch-and-cut and the methods. A
// method keeps its turn while each window of work halves the gap. Then it waits until
// branch-and-cut has done a quarter as much if the method has the better bound, and else four times
// as much. It waits longer after each turn that gained little.
type Scheduler struct {
	// Bound is the least that any method has proven.
	Bound float64

	model, folded *model.Model
	entries       map[string]*entry
	history       History
}

// History is what each method has done on the models of one solve. Presolving and restarts
// change the model, so a method must start again, but it has no new claim to time.
type History map[string]record

type record struct {
	work        int
	rest        int // the work of its last turn, if it asked to rest after that
	endedInVain bool
}

type entry struct {
	method       Method // nil if it does not fit, or is done
	window, wait int
	spent, since int // in its last turn, and by branch-and-cut up to then
	bound        float64
	bytes        int
	owed         int // work on earlier models
}

const (
	smallModel = 1000 // nonzeros that every model counts as having more
	maxWait    = 64
)

// NewScheduler starts no method until its first turn.
func NewScheduler(m *model.Model, history History) *Scheduler {
	return &Scheduler{Bound: math.Inf(1), model: m, entries: map[string]*entry{}, history: history}
}

// Fit starts the method, or says why it does not fit.
func (s *Scheduler) Fit(kind Kind) error {
	past := s.history[kind.Name]
	e := &entry{window: max(kind.Least, kind.Window*(smallModel+s.model.Nonzeros())), wait: 1, bound: math.Inf(1), owed: past.work, spent: past.rest}
	s.entries[kind.Name] = e
	switch {
	case past.endedInVain:
		return errors.New("it found no bound before")
	case len(s.model.Terms) == 0:
		return errors.New("there is no term")
	case s.model.Partial || s.model.Local:
		return errors.New("some constraints are neither linear nor taken over")
	case s.folded == nil:
		s.folded = s.model.Fold()
	}
	started, err := kind.Start(s.folded)
	if err == nil {
		e.method = started
	}
	return err
}

// Takes reports whether the method fits and has not finished.
func (s *Scheduler) Takes(kind Kind) bool {
	if s.entries[kind.Name] == nil && s.Fit(kind) != nil {
		return false
	}
	return s.entries[kind.Name].method != nil
}

// Offer gives the method a turn if one is due. after is called at its end, while the method is still open.
func (s *Scheduler) Offer(kind Kind, host Host, after func(Method) error) error {
	if !s.Takes(kind) || !s.entries[kind.Name].isDue(host) {
		return nil
	}
	e, spent, state, gained := s.entries[kind.Name], 0, Working, false
	for halved := true; halved && state == Working; e.window *= 2 {
		before, err := s.gap(host)
		work := 0
		for err == nil && work < e.window && state == Working && (work == 0 || e.owed == 0 && !host.Stopped()) {
			state, err = s.step(kind.Name, e, host, &work)
		}
		now, gapErr := s.gap(host)
		if err = errors.Join(err, gapErr); err != nil {
			return err
		}
		spent, gained, halved = spent+work, gained || now.improves(before), now.halves(before)
		if state == Resting || e.owed > 0 || host.Stopped() {
			break
		}
	}
	if e.wait = min(maxWait, 2*e.wait); gained {
		e.wait = 1
	}
	e.since, e.spent, e.owed = host.Work(), spent+e.owed, 0
	s.history.note(kind.Name, state, spent, !math.IsInf(e.bound, 1))
	err := after(e.method)
	if state == Done {
		err = errors.Join(err, e.close())
	}
	return err
}

// note records a turn. A method that only looks for points may look again on each model.
func (h History) note(name string, state State, work int, hasBound bool) {
	switch past := h[name]; {
	case state == Done && !hasBound:
		h[name] = record{endedInVain: true}
	case state != Resting:
		h[name] = record{work: past.work + work}
	case hasBound:
		h[name] = record{work: past.work + work, rest: work}
	}
}

func (e *entry) isDue(host Host) bool {
	const odds = 4
	switch price := e.wait * e.spent; {
	case math.IsInf(e.bound, 1):
		return host.Work()-e.since >= price
	case host.Bound() >= e.bound-model.Slack(model.Gap, e.bound):
		return host.Work()-e.since >= price/odds
	default:
		return host.Work()-e.since >= price*odds
	}
}

func (s *Scheduler) step(name string, e *entry, host Host, work *int) (State, error) {
	turn, err := host.Turn()
	if err != nil {
		return Done, err
	}
	if s.Closes(turn.Value) {
		return Done, nil
	}
	turn.Budget, turn.IsFirst = e.window-*work, *work == 0 && s.history[name] == record{}
	findings, err := e.method.Step(turn)
	if err != nil {
		return Done, err
	}
	*work, e.bytes = *work+max(1, findings.Work+findings.Forgone), findings.Bytes
	findings.Bound = max(findings.Bound, turn.Value)
	e.bound = min(e.bound, findings.Bound)
	return findings.State, s.Report(name, findings, host)
}

// Report passes findings on. A method whose one step is long calls it on the way.
func (s *Scheduler) Report(name string, findings Findings, host Host) error {
	s.Bound = min(s.Bound, findings.Bound)
	return host.Accept(name, findings)
}

// Closes reports whether the methods have proven that nothing exceeds value.
func (s *Scheduler) Closes(value float64) bool { return s.model.Closes(s.Bound, value) }

// gap is the incumbent's value and the best bound.
type gap struct{ value, bound float64 }

func (s *Scheduler) gap(host Host) (gap, error) {
	turn, err := host.Turn()
	return gap{turn.Value, min(s.Bound, host.Bound())}, err
}

func (g gap) size() float64 { return g.bound - g.value }

// halves also holds for the first bound.
func (g gap) halves(before gap) bool {
	return g.size() > 0 && (g.size() < before.size()/2 || math.IsInf(before.bound, 1) && !math.IsInf(g.bound, 1))
}

// improves reports a better solution, or a gap that is clearly smaller.
func (g gap) improves(before gap) bool {
	return g.value > before.value || g.size() < 0.95*before.size()
}

// Bytes is the memory that the methods hold.
func (s *Scheduler) Bytes() (bytes int) {
	if s.folded != nil {
		bytes = s.folded.Bytes() / 2
	}
	for _, e := range s.entries {
		bytes += e.bytes
	}
	return bytes
}

func (e *entry) close() error {
	method := e.method
	if e.method, e.bytes = nil, 0; method == nil {
		return nil
	}
	return method.Close()
}

// Close ends every method.
func (s *Scheduler) Close() (err error) {
	for _, e := range s.entries {
		err = errors.Join(err, e.close())
	}
	return err
}
