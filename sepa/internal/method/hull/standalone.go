package hull

import "errors"

// These run the method without a scheduler.

// Relax runs column generation. start is a feasible point or nil, and value the
// objective that a point must exceed to be of use.
func (m *Method) Relax(start []float64, value float64) error {
	m.Value = value
	return errors.Join(m.relaxRoot(start, false), m.closeLP())
}

// Finish lists patterns within a growing allowance until the optimum is proven or a
// budget runs out. It passes each better point to found, and takes it for a solution.
func (m *Method) Finish(found func(x []float64) error) (err error) {
	m.propose = func(x []float64) float64 {
		err = errors.Join(err, found(x))
		return m.whole.Objective(x)
	}
	for err == nil && !m.Solved() && m.lpSteps < m.stepLimit {
		canGoOn, listErr := m.listMore(m.stepLimit - m.lpSteps)
		if listErr != nil || !canGoOn {
			return errors.Join(err, listErr)
		}
	}
	return err
}

// Fixings lists the columns that every pattern within the gap leaves at one bound.
func (m *Method) Fixings() []Fixing { return m.fixingsAbove(m.Value, m.stepLimit/4) }
