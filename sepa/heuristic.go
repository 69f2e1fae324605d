package sepa

import (
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/search"
)

// searchState spaces out the calls of the primal search.
type searchState struct {
	hasStarted     bool
	wait, failures int // calls to skip, and searches in a row that found nothing better
}

// searchPasses is the budget of one search, in passes over the problem.
const searchPasses = 40

// searcher is the plugin in its role as heuristic.
type searcher struct{ *Plugin }

func (h searcher) Search(timing scipgo.Timing) (scipgo.Result, error) {
	state := &h.run.search
	fromScratch := timing == scipgo.BeforeNode
	if !h.scip.HasConss(handlerName) || fromScratch && (state.hasStarted || h.scip.Runs() > 1) ||
		!fromScratch && !h.scip.HasOptimalLP() || timing == scipgo.DuringLPLoop && h.scip.Depth() > 0 {
		return scipgo.DidNotRun, nil
	}
	if state.hasStarted = true; state.wait > 0 {
		state.wait--
		return scipgo.DidNotRun, nil
	}
	m, err := h.model()
	if err != nil {
		return scipgo.DidNotRun, err
	}
	m.refresh(h.scip.BoolParam(paramShrink))
	x, err := m.searchPoint(fromScratch)
	stored := false
	if err == nil && x != nil {
		_, stored, err = h.submit(m, x, h.heuristic)
	}
	if !stored {
		if !fromScratch {
			state.failures++
			state.wait = state.failures * state.failures
		}
		return scipgo.DidNotFind, err
	}
	state.failures = 0
	h.stats.SearchSolutions++
	return scipgo.FoundSolution, err
}

// searchBeforeStopping gives a solve that ends in presolving the solution that it
// would have had from the search's first call.
func (p *Plugin) searchBeforeStopping(m *model) error {
	if p.scip.IntParam("heuristics/concavesearch/freq") < 0 {
		return nil
	}
	x, err := m.searchPoint(true)
	if x != nil {
		_, _, err = p.submit(m, x, p.heuristic)
	}
	return err
}

// searchPoint returns an integer point to repair, or nil.
func (m *model) searchPoint(fromScratch bool) ([]float64, error) {
	p := m.asProgram()
	if fromScratch {
		if p == nil {
			return nil, nil
		}
		return search.Greedy(p, searchPasses*(1000+p.Nonzeros())), nil
	}
	guide := make([]float64, len(m.vars))
	if err := m.scip.Values(scipgo.Sol{}, m.vars, guide); err != nil || p == nil {
		return guide, err // repairing rounds it
	}
	return search.Round(p, guide, searchPasses*(1000+p.Nonzeros())), nil
}
