package hull

import "github.com/scipcc/scipcc/sepa/internal/program"

// New prepares a run, or returns nil if the program does not have the structure.
//
// Deprecated: the plugin runs the method through [Kind].
func New(p *program.Program, solver Solver, threads int, effort float64) *Method {
	m, _ := start(p.Model, solver, Settings{Threads: threads, Effort: effort, List: true})
	return m
}

// Finish lists patterns within a growing allowance until the optimum is proven or a
// budget runs out. It passes each better point to found.
//
// Deprecated: the plugin runs the method through [Kind].
func (m *Method) Finish(found func(x []float64) error) (err error) {
	for ok := true; ok && err == nil && !m.Solved() && m.lpSteps < m.stepLimit; {
		ok, err = m.listMore(m.stepLimit-m.lpSteps, found)
	}
	return err
}
