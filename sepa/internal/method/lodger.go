package method

// Lodger is a method with a model of its own, which outlasts the solver's models and their schedulers. Its owner closes it.
type Lodger struct {
	Method Method
	// Promise is as for a [Modest] method.
	Promise float64

	course course // in its own objective
	spent  int
	isDone bool
}

// Lodge gives a lodger the place of a kind. The change leads from its objective to the model's, and the host of its turns must take its points.
func (s *Scheduler) Lodge(kind Kind, lodger *Lodger, change Change) {
	e := &entry{record: s.history.Of(kind.Name), firstTurn: s.firstWindow(kind), course: lodger.course.changed(change), spent: lodger.spent}
	s.entries[kind.Name] = e
	if bound := e.course.bound(); bound < s.Bound {
		s.Bound, s.Leader = bound, kind.Name
	}
	if lodger.isDone {
		return
	}
	e.method = &lodged{lodger, change, e}
	e.weigh()
	s.started = append(s.started, e)
}

// lodged is a lodger in one scheduler.
type lodged struct {
	lodger *Lodger
	change Change
	entry  *entry
}

func (l *lodged) Promise() float64 { return l.lodger.Promise }

func (l *lodged) Step(turn Turn) (Findings, error) {
	own := turn
	own.Value = l.change.backward(turn.Value)
	own.Prove = func(bound float64) bool { return turn.Prove(l.change.forward(bound)) }
	own.Propose = func(x []float64) float64 { return l.change.backward(turn.Propose(x)) }
	findings, err := l.lodger.Method.Step(own)
	findings.Bound = l.change.forward(findings.Bound)
	l.lodger.isDone = findings.State == Done
	return findings, err
}

// Close keeps the method's course for the next scheduler.
func (l *lodged) Close() error {
	l.lodger.spent = l.entry.spent
	l.lodger.course = l.entry.course.changed(Change{Scale: 1 / l.change.Scale, Shift: -l.change.Shift / l.change.Scale})
	return nil
}
