package method

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Host is the solver's side of a turn.
type Host interface {
	// Value is what a point must exceed to be of use.
	Value() float64
	// Points returns the incumbent and an LP's point. Either may be nil.
	Points() (incumbent, guide []float64, err error)
	// Submit checks a point, and stores it if it is a better solution.
	Submit(x []float64) (stored bool, err error)
	// Report is called when a method has something new. The bound is the least that any has proven.
	Report(kind Kind, bound float64, note string) error
	// Work is what branch-and-cut has done so far, and Bound what it has proven.
	Work() int
	Bound() float64
	NodeLimits() NodeLimits
}

// Scheduler shares the time on one model between branch-and-cut and the methods. A
// method keeps its turn while each window of work halves the gap. Then it waits until
// branch-and-cut has done a quarter as much if the method has the better bound, and else four times
// as much. It waits longer after each turn that gained little.
type Scheduler struct {
	// Bound is the least that any method has proven, and Leader that method's name.
	Bound  float64
	Leader string

	model, folded *model.Model
	columns       int // of the model when it was folded
	tools         Tools
	entries       map[string]*entry
	history       History
}

// entry is a method's standing on this model.
type entry struct {
	method Method // nil if it does not fit, or is done
	misfit error
	bound  float64
	bytes  int

	window        int // the work in which it must next halve the gap
	wait          int // multiplies the work that it waits for
	spent, since  int // in its last turn, and by branch-and-cut up to then
	owed          int // work on earlier models
	isInterrupted bool
}

const (
	smallModel = 1000 // nonzeros that every model counts as having more
	maxWait    = 64
)

// NewScheduler starts no method until its first turn.
func NewScheduler(m *model.Model, tools Tools, history History) *Scheduler {
	return &Scheduler{Bound: math.Inf(1), model: m, tools: tools, entries: map[string]*entry{}, history: history}
}

// Fit starts the method, or says why it does not fit.
func (s *Scheduler) Fit(kind Kind) error { return s.entryOf(kind).misfit }

// Takes reports whether the method fits and has not finished.
func (s *Scheduler) Takes(kind Kind) bool { return s.entryOf(kind).method != nil }

func (s *Scheduler) entryOf(kind Kind) *entry {
	if e, isKnown := s.entries[kind.Name]; isKnown {
		return e
	}
	past := s.history.Of(kind.Name)
	e := &entry{window: s.firstWindow(kind), wait: 1, bound: math.Inf(1), owed: past.work, spent: past.rest}
	s.entries[kind.Name] = e
	started, err := s.start(kind)
	if err != nil {
		e.misfit = err
	} else {
		e.method = started
	}
	return e
}

func (s *Scheduler) firstWindow(kind Kind) int {
	window := float64(kind.Window * (smallModel + s.model.Nonzeros()))
	if kind.Effort != "" {
		window *= s.tools.Parameters.RealParam(kind.Effort)
	}
	return max(1, kind.Least, int(window))
}

func (s *Scheduler) start(kind Kind) (Method, error) {
	switch {
	case s.history.Of(kind.Name).endedInVain:
		return nil, errors.New("it found no bound before")
	case len(s.model.Terms) == 0:
		return nil, errors.New("there is no term")
	case s.model.LacksColumns || s.model.Local:
		return nil, errors.New("the solver does not show the whole problem, as under pricing or with local constraints")
	}
	if s.folded == nil {
		s.folded = s.model.Fold()
		s.columns = s.model.Columns()
	}
	return kind.Start(s.folded, s.tools)
}

// IsDue reports whether the method fits and its turn has come.
func (s *Scheduler) IsDue(kind Kind, host Host) bool {
	const odds = 4
	if !s.Takes(kind) || !kind.IsHeuristic && s.history.Of(kind.Name).nodesLeft(host.NodeLimits()) <= 0 {
		return false
	}
	e := s.entries[kind.Name]
	waited, price := host.Work()-e.since, e.wait*e.spent
	switch {
	case e.isInterrupted:
		return true
	case math.IsInf(e.bound, 1):
		return waited >= price
	case s.model.Closes(e.bound, host.Bound()): // it has the better bound
		return waited >= price/odds
	}
	return waited >= price*odds
}

// Give lets a method that is due take its turn. after is called at the end, while the method is still open.
func (s *Scheduler) Give(kind Kind, host Host, after func(Method) error) error {
	t := turnTaker{scheduler: s, kind: kind, host: host, entry: s.entries[kind.Name], record: s.history.Of(kind.Name)}
	if err := t.run(); err != nil {
		return err
	}
	err := after(t.entry.method)
	if t.state == Done {
		err = errors.Join(err, t.entry.close())
	}
	return err
}

// Closes reports whether the methods have proven that nothing exceeds value.
func (s *Scheduler) Closes(value float64) bool { return s.model.Closes(s.Bound, value) }

// IsHelper reports a column of the methods' findings that the solver does not know.
func (s *Scheduler) IsHelper(column int32) bool { return int(column) >= s.columns }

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
	e.method, e.bytes = nil, 0
	if method == nil {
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
