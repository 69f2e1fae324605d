package schedule

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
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
	// Work is what branch-and-cut has done so far, and Bound what it has proven itself.
	Work() int
	Bound() float64
	NodeLimits() NodeLimits
	// Interlude gives the heuristics the turns that are due, between two steps of another method.
	Interlude() error
	// Trace takes a line for users who want to follow the turns.
	Trace(line func() string)
}

// Scheduler shares the time on one model between branch-and-cut and the methods, by the policy in policy.go.
type Scheduler struct {
	// Bound is the least that any method has proven, and Leader that method's name.
	Bound  float64
	Leader string

	model      *working.Model
	form       *normal.Form // from its first use
	columns    int          // of the model when the form was made
	nonzeros   int
	tools      Tools
	known      *debugsol.Solution // in the normal form
	entries    map[string]*entry
	started    []*entry // in that order
	records    Records
	solver     boundHistory // of branch-and-cut
	checkpoint optional.Checkpoint
}

var errStopped = errors.New("a limit was reached as it started")

// entry is a method on this model.
type entry struct {
	name         string
	method       Method // nil if it does not fit, or is done
	misfit       error
	isHeuristic  bool
	record       *Record
	boundHistory boundHistory
	spent        int
	bytes        int

	suitability    float64
	firstTurn      int     // the work that it may do before it is judged
	remaining      float64 // the work to a proof by its last estimate, or 0 if there is none to believe
	promised       float64 // all its work to a proof, by the first estimate that put one within reach
	isInterrupted  bool
	losesByRestart bool // its turn may come ahead of presolving, and its work does not outlast the restart
}

func (s *Scheduler) newEntry(kind Kind) *entry {
	return &entry{
		name: kind.Name, isHeuristic: kind.IsHeuristic, losesByRestart: kind.IsEarly && !kind.IsPortable,
		record: s.records.Of(kind.Name), firstTurn: s.firstWindow(kind),
	}
}

func (e *entry) isStronger() bool { return isStronger(e.method) }

func isStronger(m Method) bool {
	contender, ok := m.(Contender)
	return ok && contender.IsStronger()
}

// baseNonzeros are added to those of every model, so that a tiny one still gets a first turn of some use.
const baseNonzeros = 1000

// NewScheduler starts no method until its first turn.
func NewScheduler(m *working.Model, tools Tools, records Records) *Scheduler {
	return &Scheduler{Bound: math.Inf(1), model: m, nonzeros: m.Nonzeros(), tools: tools, entries: map[string]*entry{}, records: records}
}

// Fit starts the method, or says why it does not fit.
func (s *Scheduler) Fit(kind Kind) error { return s.entryOf(kind).misfit }

// Decline gives the reason why a method that brings its own model has none.
func (s *Scheduler) Decline(kind Kind, reason error) {
	e := s.newEntry(kind)
	e.misfit = reason
	s.entries[kind.Name] = e
}

// Takes reports whether the method fits and has not finished.
func (s *Scheduler) Takes(kind Kind) bool { return s.entryOf(kind).method != nil }

func (s *Scheduler) entryOf(kind Kind) *entry {
	if e, isKnown := s.entries[kind.Name]; isKnown {
		return e
	}
	e := s.newEntry(kind)
	started, err := s.start(kind)
	if !errors.Is(err, errStopped) {
		s.entries[kind.Name] = e
	}
	if err != nil {
		e.misfit = err
	} else {
		e.method = started
		e.weigh()
		s.started = append(s.started, e)
	}
	return e
}

func (e *entry) weigh() {
	const leastSuitability, leastOfFirstTurn = 1.0 / 32, 0.25
	e.suitability = 1
	if estimator, ok := e.method.(EffortEstimator); ok {
		e.suitability = max(leastSuitability, estimator.Suitability())
		e.firstTurn = int(max(leastOfFirstTurn, e.suitability) * float64(e.firstTurn))
	}
}

func (s *Scheduler) firstWindow(kind Kind) int {
	window := float64(kind.Window * (baseNonzeros + s.nonzeros))
	if kind.Effort != "" {
		window *= s.tools.Parameters.RealParam(kind.Effort)
	}
	return max(1, kind.Least, int(window))
}

func (s *Scheduler) start(kind Kind) (started Method, err error) {
	switch {
	case s.records.Of(kind.Name).hasFailed:
		return nil, errors.New("it has failed before")
	case s.records.Of(kind.Name).endedInVain:
		return nil, errors.New("it found no bound before")
	case len(s.model.Terms) == 0 && !kind.HasOwnModel:
		return nil, errors.New("the model has no terms as it is written")
	case s.model.LacksColumns || s.model.Local:
		return nil, errors.New("the solver does not show the whole problem, as under pricing or with local constraints")
	}
	err = optional.Run(func() (err error) {
		s.normalise()
		tools := s.tools
		tools.Known = s.known
		tools.Checkpoint = &s.checkpoint
		if !s.checkpoint.Run(tools.Stopped, func() { started, err = kind.Start(s.form, tools) }) {
			return errStopped
		}
		return err
	})
	if errors.As(err, new(*optional.Panic)) {
		s.drop(kind, err)
	}
	return started, err
}

// drop keeps a method that has failed from all further turns of the solve. The bounds that it has proven before stay.
func (s *Scheduler) drop(kind Kind, cause error) {
	s.records.Of(kind.Name).hasFailed = true
	s.tools.Warn(kind.Name, cause)
}

func (s *Scheduler) normalise() {
	if s.form != nil {
		return
	}
	s.form = normal.Of(s.model)
	s.columns = s.model.Columns()
	s.tools.Known.Extend(s.model)
	s.known = s.tools.Known.Normalise(s.model, s.form)
}

// IsSmall reports a model on which the shortest round of a search already gains much. On a larger one
// a useful round costs as much as many a proof, so it waits for its share.
func (s *Scheduler) IsSmall() bool {
	const mostNonzeros = 10_000
	return s.nonzeros <= mostNonzeros
}

// IsEarly reports whether a method fits, and should start ahead of the solver's presolving.
func (s *Scheduler) IsEarly(kind Kind) bool {
	return kind.IsEarly && s.Takes(kind) && s.entries[kind.Name].suitability >= WellSuited
}

// Expected names the method, among those that fit, that the model suits so well that it should do most of the work.
// It is empty where branch-and-cut should. Progress may prove it wrong.
func (s *Scheduler) Expected(kinds []Kind) string {
	for _, isPreferred := range [2]func(e *entry) bool{(*entry).isStronger, func(*entry) bool { return true }} {
		for _, kind := range kinds {
			if e := s.entries[kind.Name]; e != nil && e.method != nil && !e.isHeuristic && e.suitability >= WellSuited && isPreferred(e) {
				return kind.Name
			}
		}
	}
	return ""
}

// IsDue reports whether the method fits and its turn has come. On a new model it has one step in any case, unless it had asked to rest.
// A heuristic has two in each solve: one to build a point, and one to improve it.
func (s *Scheduler) IsDue(kind Kind, host Host) bool {
	if !s.Takes(kind) {
		return false
	}
	e := s.entries[kind.Name]
	switch isNew := e.spent == 0 && !e.record.isResting; {
	case !kind.IsHeuristic && e.record.nodesLeft(host.NodeLimits()) <= 0:
		return false
	case kind.IsHeuristic && e.record.Steps > 1:
	case isNew || e.isInterrupted || kind.IsHeuristic:
		return true
	}
	return s.IsWithinShare(kind, host)
}

// IsWithinShare reports whether the method fits, and has done no more work than the policy allows it by now.
func (s *Scheduler) IsWithinShare(kind Kind, host Host) bool {
	if !s.Takes(kind) {
		return false
	}
	e := s.entries[kind.Name]
	return float64(e.record.work+e.record.deferred) <= s.forecast(host).workLimit(e)
}

// Give lets a method that is due take its turn. after is called at the end, while the method is still open.
// A method that fails is dropped, and only an error of the host's comes back.
func (s *Scheduler) Give(kind Kind, host Host, after func(Method) error) error {
	t := turnTaker{scheduler: s, kind: kind, host: host, entry: s.entries[kind.Name], record: s.records.Of(kind.Name)}
	err := optional.Run(func() error {
		if err := t.run(); err != nil {
			return err
		}
		return after(t.entry.method)
	})
	if errors.As(err, new(*optional.Panic)) || errors.As(err, new(stepError)) {
		s.drop(kind, err)
		return optional.Run(t.entry.close)
	}
	if t.state != Done {
		return err
	}
	if _, isAttached := t.entry.method.(*attached); isAttached && kind.IsPortable { // if it has left a gap, it may do better on this model
		delete(s.entries, kind.Name)
	}
	err = errors.Join(err, t.entry.close())
	return err
}

// Closes reports whether the methods have proven that nothing exceeds value.
func (s *Scheduler) Closes(value float64) bool { return s.model.Closes(s.Bound, value) }

// IsHelper reports a column of the methods' findings that the solver does not know.
func (s *Scheduler) IsHelper(column int32) bool { return s.form != nil && int(column) >= s.columns }

// IsCapped reports a term's column that the normal form limits more tightly than the model does. It then stands for
// the capped variable that the term bounds, and a method's cut on it need not hold for the term's own value.
func (s *Scheduler) IsCapped(column int32) bool {
	if s.form == nil || s.IsHelper(column) || s.model.TermOf(column) < 0 {
		return false
	}
	most := s.model.Upper[column]
	return s.form.Upper[column] < most-tolerance.Slack(tolerance.Gap, most)
}

// Bytes is the memory that the methods hold.
func (s *Scheduler) Bytes() (bytes int) {
	if s.form != nil {
		bytes = s.form.Bytes() / 2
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
