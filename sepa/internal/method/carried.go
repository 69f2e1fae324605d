package method

import "github.com/scipcc/scipcc/sepa/internal/linear"

// A restart gives the solver a new model. That only drops points which are no better than others, so the bounds
// of the old model still hold. A method that has put much into it can therefore go on there.

// Change leads from one model of a solve to a later one.
type Change struct {
	Origins      []int32 // for each given column of the later model: the earlier one's, or -1
	Scale, Shift float64 // an objective value becomes Scale * value + Shift
}

func (c Change) forward(value float64) float64  { return c.Scale*value + c.Shift }
func (c Change) backward(value float64) float64 { return (value - c.Shift) / c.Scale }

// Legacy is what passes from one model to the next.
type Legacy struct {
	solver  course
	names   []string
	entries []entry
}

// Bequeath gives up the portable methods that would lose more than a few first turns by starting again.
func (s *Scheduler) Bequeath(kinds []Kind) Legacy {
	const worthKeeping = 2
	legacy := Legacy{solver: s.solver}
	for _, kind := range kinds {
		if e := s.entries[kind.Name]; kind.IsPortable && e != nil && e.method != nil && e.spent > worthKeeping*e.firstTurn {
			legacy.names = append(legacy.names, kind.Name)
			legacy.entries = append(legacy.entries, *e)
			e.method = nil
		}
	}
	return legacy
}

// Inherit lets those methods go on. It must come before any turn.
func (s *Scheduler) Inherit(legacy Legacy, change Change) {
	s.solver = legacy.solver.changed(change)
	for i, e := range legacy.entries {
		s.fold()
		e.method = &carried{Method: e.method, change: change}
		e.course = e.course.changed(change)
		s.entries[legacy.names[i]] = &e
		s.started = append(s.started, &e)
		if bound := e.course.bound(); bound < s.Bound {
			s.Bound, s.Leader = bound, legacy.names[i]
		}
	}
}

// carried is a method that works on an earlier model.
type carried struct {
	Method
	change Change
}

func (c *carried) Step(turn Turn) (Findings, error) {
	own := turn
	own.Value = c.change.backward(turn.Value)
	own.Incumbent, own.Guide = nil, nil
	own.Prove = func(bound float64) bool { return turn.Prove(c.change.forward(bound)) }
	own.Propose = func(x []float64) float64 {
		later := make([]float64, len(c.change.Origins))
		for column, origin := range c.change.Origins {
			if origin >= 0 {
				later[column] = x[origin]
			}
		}
		return c.change.backward(turn.Propose(later))
	}
	findings, err := c.Method.Step(own)
	findings.Bound = c.change.forward(findings.Bound)
	return findings, err
}

func (c *carried) Fixings(value float64) (fixings []Fixing) {
	informant, ok := c.Method.(Informant)
	if !ok {
		return nil
	}
	values := map[int32]float64{}
	for _, f := range informant.Fixings(c.change.backward(value)) {
		values[f.Column] = f.At
	}
	for column, origin := range c.change.Origins {
		if at, isFixed := values[origin]; isFixed {
			fixings = append(fixings, Fixing{Column: int32(column), At: at})
		}
	}
	return fixings
}

func (*carried) Cuts() []linear.Form { return nil }
