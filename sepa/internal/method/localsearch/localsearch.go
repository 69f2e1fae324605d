// Package localsearch is the primal search. It builds an integer point of a normal form greedily or from an LP's point,
// and improves it by simulated annealing on the true objective, and by solving neighbourhoods exactly.
package localsearch

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

const paramNeighbourhoods = "heuristics/concavesearch/neighbourhoods"

// The first round of annealing gets a window of work for each nonzero, and at least the least window in all.
// That round is short, since the whole proof may take no longer.
const window, leastWindow = 3, 1_000_000

// Kind is the search as a method. Its first step in a solve only builds a point, and each later one improves the incumbent for its budget.
var Kind = schedule.Kind{
	Name: "concavesearch", Label: "search", Description: "greedy, rounding, annealing and neighbourhood search on concave terms",
	Parameters: []schedule.Parameter{
		{Name: paramNeighbourhoods, Default: true, Description: "let the primal search solve neighbourhoods of the incumbent exactly?"},
	},
	IsHeuristic: true,
	Window:      window, Least: leastWindow,
	Start: start,
}

func start(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	units := gridOf(form)
	p := &searcher{grid: units, annealer: annealer{space: newSpace(units.count(form), tools.Stopped), threads: tools.Threads}}
	hasOnlyRowsAndTerms := len(form.Polynomials)+len(form.Conditionals) == 0
	if hasOnlyRowsAndTerms && !tools.IsSideSolve && tools.Parameters.BoolParam(paramNeighbourhoods) {
		p.neighbourhoods = newNeighbourhoods(form, tools)
	}
	return p, nil
}

// searcher gives each step to one of its two ways to search.
type searcher struct {
	annealer       annealer
	grid           grid            // of the annealer
	neighbourhoods *neighbourhoods // or nil

	annealing, solving record
}

// record is how one of the two ways has fared.
type record struct {
	work      int
	vainSteps int // in a row
}

// charge is lower for the way whose turn it is. Each step in vain halves a way's share, down to an eighth.
func (r *record) charge() int {
	const mostHalvings = 3
	return r.work << min(mostHalvings, r.vainSteps)
}

func (r *record) note(work int, hasImproved bool) {
	r.work += work
	r.vainSteps++
	if hasImproved {
		r.vainSteps = 0
	}
}

func (*searcher) Close() error { return nil }

func (p *searcher) Step(turn schedule.Turn) (findings schedule.Findings, err error) {
	findings = schedule.Findings{Bound: math.Inf(1), State: schedule.Resting, Bytes: p.annealer.model.Bytes() / 4}
	if turn.IsFirst { // the first round waits until its whole budget is within the search's share
		findings.Deferred = turn.Budget
	}
	propose, value := turn.Propose, turn.Value
	turn.Propose = func(x []float64) float64 {
		value = propose(x)
		return value
	}
	if p.neighbourhoods != nil && turn.Guide != nil {
		p.neighbourhoods.guide = turn.Guide
	}
	if p.prefersNeighbourhoods(turn) {
		findings.Work, err = p.neighbourhoods.search(turn)
		p.solving.note(findings.Work, value > turn.Value)
	} else {
		findings.Work = p.annealer.search(p.grid.turnFor(turn))
		p.annealing.note(findings.Work, value > turn.Value)
	}
	return findings, err
}

// prefersNeighbourhoods waits until annealing has failed once, and the budget is worth a solver.
func (p *searcher) prefersNeighbourhoods(turn schedule.Turn) bool {
	mayRun := p.neighbourhoods != nil && turn.Incumbent != nil && turn.Budget >= workPerSolver
	hasCause := p.annealing.vainSteps > 0 || p.solving.work > 0
	return mayRun && hasCause && p.solving.charge() < p.annealing.charge()
}
