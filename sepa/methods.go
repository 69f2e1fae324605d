package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/hull"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/search"
	"github.com/scipcc/scipcc/sepa/internal/tree"
)

// kinds lists the methods that prove bounds, in the order of their turns.
func (pr *problem) kinds() []method.Kind {
	s := pr.scip
	return []method.Kind{
		pr.unwrapKind(),
		pr.projectionKind(),
		hull.Kind(pr.solver, hull.Settings{
			Threads: s.IntParam(paramThreads), Effort: s.RealParam(paramEffort), Feastol: s.Feastol(),
			List: s.BoolParam(paramList), Table: s.BoolParam(paramTable), Branch: s.BoolParam(paramBranch),
		}),
		tree.Kind(tree.Settings{Threads: s.IntParam(paramThreads), Lifted: s.BoolParam(paramLifted), Newton: s.BoolParam(paramNewton), Feastol: s.Feastol()}, pr.clock.stopped),
	}
}

// exactMethods lists those that may run. They discard all solutions but an optimal one.
func (pr *problem) exactMethods() []method.Kind {
	s := pr.scip
	if !pr.leads() || !pr.MayDropEqual {
		return nil
	}
	return slices.DeleteFunc(pr.kinds(), func(kind method.Kind) bool {
		switch kind.Name {
		case unwrapName: // at the root, SCIP's log and gap limits follow its progress
			return !s.BoolParam(paramUnwrap) || !s.IsSolving() || pr.outer != nil
		case projectionName:
			return !s.BoolParam(paramProject) || pr.outer != nil
		}
		// The tree would lose its nodes when presolving changes the model.
		return s.IntParam("relaxing/"+kind.Name+"/freq") < 0 || kind.Name == tree.Name && !s.IsSolving()
	})
}

// isSolved reports whether the methods have proven the incumbent optimal. They may work on a
// relaxation, so only a solution that SCIP has stored closes the gap.
func (pr *problem) isSolved() bool { return pr.scheduler.Closes(-pr.scip.CutoffBound()) }

// giveTurns lets each exact method work whose turn has come. The result is that of a separator.
func (pr *problem) giveTurns() (scipgo.Result, error) {
	s, result := pr.scip, scipgo.DidNotFind
	if err := pr.submitRejected(); err != nil {
		return result, err
	}
	for _, kind := range pr.exactMethods() {
		if s.IsStopped() {
			break
		}
		err := pr.offer(kind, nil, func(m method.Method) (err error) {
			if informant, ok := m.(method.Informant); ok && !pr.isSolved() && !s.IsStopped() {
				result, err = pr.learnFrom(kind.Name, informant)
			}
			return err
		})
		if err != nil || result == scipgo.Cutoff {
			return result, err
		}
	}
	if pr.isSolved() {
		return scipgo.Cutoff, nil
	}
	return result, pr.passBound()
}

func (pr *problem) passBound() error {
	if !linear.Finite(pr.scheduler.Bound) {
		return nil
	}
	return pr.scip.RaiseLowerBound(-pr.scheduler.Bound)
}

func (pr *problem) offer(kind method.Kind, guide []float64, after func(method.Method) error) error {
	if kind.Name == "concavehull" {
		defer timed(&pr.stats.HullTime)()
	}
	return pr.scheduler.Offer(kind, host{pr, guide}, after)
}

// learnFrom applies a method's fixings, and adds its cuts once. Cutoff means that no better solution is left.
func (pr *problem) learnFrom(name string, informant method.Informant) (scipgo.Result, error) {
	s, result := pr.scip, scipgo.DidNotFind
	for _, fixing := range informant.Fixings(-s.CutoffBound()) {
		outcome, err := s.FixGlobally(pr.vars[fixing.Column], fixing.At)
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
		if outcome == scipgo.ReducedDomain {
			result = outcome
		}
	}
	if !pr.isInLP || pr.hasCutsOf[name] {
		return result, nil
	}
	pr.hasCutsOf[name] = true
	pr.readBounds()
	outcome, err := pr.addCuts(cuts.Finished(pr.Model, s.Feastol(), informant.Cuts(), nil), name)
	if outcome != scipgo.DidNotFind {
		result = outcome
	}
	return result, err
}

// host is the problem as the scheduler sees it.
type host struct {
	*problem
	guide []float64
}

func (h host) Stopped() bool { return h.clock.stopped() }

func (h host) Turn() (turn method.Turn, err error) {
	turn = method.Turn{Value: -h.scip.CutoffBound(), Guide: h.guide}
	if sol, ok := h.scip.BestSol(); ok && !sol.IsOriginal() {
		turn.Incumbent, err = h.point(sol)
	}
	return turn, err
}

func (h host) Accept(name string, findings method.Findings) error {
	for _, x := range findings.Points {
		stored, err := h.submit(x, h.heuristic)
		if err != nil {
			return err
		}
		if stored && name == heuristicName {
			h.stats.SearchSolutions++
		}
	}
	h.countMemory()
	if math.IsInf(findings.Bound, 1) {
		return nil
	}
	if name == "concavehull" {
		h.stats.Cuts.Hull = len(h.Terms)
	}
	if findings.Note != "" {
		h.scip.Logf("scipcc: %s bound %.9g %s", name[len("concave"):], h.scip.OriginalObjective(-h.scheduler.Bound), findings.Note)
	}
	if h.isSolved() {
		return nil
	}
	return h.passBound()
}

func (h host) Work() int {
	const stepsPerNode = 20_000
	if !h.scip.IsSolving() {
		return 0
	}
	work := &h.run.work
	iterations := h.scip.LPIterations()
	if iterations > work.iterations && h.isInLP {
		work.steps += int(iterations-work.iterations) * (1000 + 20*h.scip.LPRows() + h.Nonzeros()/10)
	}
	work.iterations = iterations
	return work.steps + stepsPerNode*int(h.scip.Nodes())
}

func (h host) Bound() float64 {
	if !h.scip.IsSolving() {
		return math.Inf(1)
	}
	return -h.scip.LowerBound()
}

// relaxator is the plugin in its role as the exact methods' host at the root.
type relaxator struct{ *Plugin }

func (r relaxator) Relax() (float64, scipgo.Result, error) {
	s, none := r.scip, math.Inf(-1)
	if s.InProbing() || !s.HasConss(handlerName) {
		return none, scipgo.DidNotRun, nil
	}
	// Building the LP brings the terms' columns, and may bring those of SCIP's nonlinear constraints.
	if cutoff, err := s.ConstructLP(); err != nil || cutoff {
		return none, scipgo.Cutoff, err
	}
	pr, err := r.problem()
	if err != nil {
		return none, scipgo.DidNotRun, err
	}
	result, err := pr.giveTurns()
	if result == scipgo.DidNotFind {
		result = scipgo.DidNotRun
	}
	return -pr.scheduler.Bound, result, err
}

// searcher is the plugin in its role as heuristic.
type searcher struct{ *Plugin }

func (h searcher) Search(timing scipgo.Timing) (scipgo.Result, error) {
	s, fromScratch := h.scip, timing == scipgo.BeforeNode
	if !s.HasConss(handlerName) || fromScratch && (h.run.hasSearched || s.Runs() > 1) ||
		!fromScratch && !s.HasOptimalLP() || timing == scipgo.DuringLPLoop && s.Depth() > 0 {
		return scipgo.DidNotRun, nil
	}
	h.run.hasSearched = true
	pr, err := h.problem()
	var guide []float64
	if err == nil && !fromScratch {
		guide, err = pr.point(scipgo.Sol{})
	}
	before := s.CutoffBound()
	if err == nil {
		err = pr.search(guide)
	}
	if s.CutoffBound() < before {
		return scipgo.FoundSolution, err
	}
	return scipgo.DidNotFind, err
}

// searchFromScratch runs the primal search outside SCIP's calls of it, unless the user has turned it off.
func (pr *problem) searchFromScratch() error {
	if pr.scip.IntParam("heuristics/"+heuristicName+"/freq") < 0 {
		return nil
	}
	return pr.search(nil)
}

// search gives the primal search its turn. Where that does not fit, the guide is only rounded.
func (pr *problem) search(guide []float64) error {
	kind := search.Kind(pr.clock.stopped)
	if pr.scheduler.Takes(kind) {
		return pr.offer(kind, guide, func(method.Method) error { return nil })
	} else if guide == nil {
		return nil
	}
	return host{pr, guide}.Accept(kind.Name, method.Findings{Points: [][]float64{guide}, Bound: math.Inf(1)})
}
