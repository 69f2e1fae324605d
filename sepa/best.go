package sepa

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
)

// Solution has a value for each of [scipgo.SCIP.OriginalVars], in that order.
type Solution struct {
	Objective float64
	Values    []float64
}

// BestSolutions returns the k best solutions that differ in an integer variable of the user's, the best first, or all if there are
// fewer. Each has the best values of its other variables, and is better than the objective limit. It works on a copy with the
// plugin, so s is left as it is.
//
// The status is [scipgo.Optimal] if the list is complete. Otherwise it says what ended the search, and the list is of those proven
// so far. The time limit and misc/catchctrlc hold for the whole call, and the limits on the gap are ignored.
func BestSolutions(ctx context.Context, s *scipgo.SCIP, k int) (solutions []Solution, status scipgo.Status, err error) {
	if k < 1 {
		return nil, "", fmt.Errorf("k must be at least 1, not %d", k)
	}
	started := time.Now()
	if s.BoolParam(paramCatchCtrlC) {
		var stop func()
		ctx, stop = scipgo.CatchCtrlC(ctx)
		defer stop()
	}
	twin, err := s.Copy()
	if err != nil {
		return nil, "", err
	}
	defer func() { err = errors.Join(err, twin.Free()) }()
	if !twin.IsWhole {
		return nil, "", errors.New("the model has a plugin that SCIP cannot copy, such as a constraint handler or a pricer of your own")
	}
	r := ranking{
		twin: twin, areDecisions: twin.AreDecisions(twin.Vars), size: k,
		objectiveLimit: s.ObjectiveLimit(), seconds: s.RealParam("limits/time"), started: started,
	}
	status, err = r.run(ctx)
	return r.solutions, status, err
}

const paramCatchCtrlC = "misc/catchctrlc"

// ranking asks the tree for all at once. What that leaves is found one solve at a time, each without the solutions before it.
type ranking struct {
	twin           scipgo.Copy
	areDecisions   []bool // the variables in which solutions must differ
	size           int
	objectiveLimit float64
	seconds        float64
	started        time.Time

	solutions  []Solution
	excluded   int  // how many of them the copy has a constraint against
	isComplete bool // no further solution belongs on the list
}

func (r *ranking) run(ctx context.Context) (scipgo.Status, error) {
	plugin, err := Include(r.twin.SCIP)
	if err != nil {
		return "", err
	}
	err = errors.Join(bridge.CheckEverything(r.twin), r.set("limits/gap", 0), r.set("limits/absgap", 0), r.set(paramCatchCtrlC, "FALSE"))
	if err != nil {
		return "", err
	}
	listing := &callbacks.Listing{Size: r.size, Vars: r.twin.Vars, AreDecisions: r.areDecisions}
	if r.size > 1 {
		plugin.state.List(listing)
	}
	status, err := r.solve(ctx)
	if err != nil {
		return "", err
	}
	if len(listing.Points) == 0 && !listing.IsComplete {
		return r.goOn(ctx, status)
	}
	if err := r.addListed(listing); err != nil {
		return "", err
	}
	if r.isComplete {
		return r.finalStatus(), nil
	}
	if !listing.IsComplete && !status.IsFinal() { // a complete listing ends the solve itself
		return status, nil
	}
	if status, err = r.solve(ctx); err != nil {
		return "", err
	}
	return r.goOn(ctx, status)
}

func (r *ranking) finalStatus() scipgo.Status {
	if len(r.solutions) == 0 {
		return scipgo.Infeasible
	}
	return scipgo.Optimal
}

func (r *ranking) set(parameter string, value any) error {
	return errors.Join(r.twin.UnfixParam(parameter), r.twin.SetParam(parameter, fmt.Sprint(value)))
}

// add takes the next best solution, unless that is no better than the objective limit.
func (r *ranking) add(next Solution) {
	gain := r.objectiveLimit - next.Objective
	if r.twin.Maximizes() {
		gain = -gain
	}
	isBetter := gain > tolerance.Slack(tolerance.Gap, r.objectiveLimit)
	if isBetter {
		r.solutions = append(r.solutions, next)
	}
	r.isComplete = !isBetter || len(r.solutions) == r.size
}

// addListed takes the tree's points up to the first that SCIP turns down. The problem must still be transformed.
func (r *ranking) addListed(listing *callbacks.Listing) error {
	for _, values := range listing.Points {
		objective, isFeasible, err := r.twin.Judge(r.twin.Vars, values)
		if err != nil || !isFeasible {
			return err
		}
		r.add(Solution{objective, values})
		if r.isComplete {
			return nil
		}
	}
	r.isComplete = listing.IsComplete
	return nil
}

// goOn starts from a solve that has ended with this status.
func (r *ranking) goOn(ctx context.Context, status scipgo.Status) (scipgo.Status, error) {
	for status == scipgo.Optimal {
		next, err := r.incumbent()
		if err != nil {
			return "", err
		}
		if slices.ContainsFunc(r.solutions, func(known Solution) bool { return r.areAlike(known, next) }) {
			return "", errors.New("the integer values are too large for SCIP to tell one solution from the next; lower numerics/feastol")
		}
		r.add(next)
		if r.isComplete {
			return r.finalStatus(), nil
		}
		if status, err = r.solve(ctx); err != nil {
			return "", err
		}
	}
	// What is left of a bounded problem is not unbounded.
	if status == scipgo.Infeasible || status == scipgo.InfeasibleOrUnbounded && len(r.solutions) > 0 {
		return r.finalStatus(), nil
	}
	return status, nil
}

func (r *ranking) areAlike(a, b Solution) bool {
	for i, isDecision := range r.areDecisions {
		if isDecision && a.Values[i] != b.Values[i] {
			return false
		}
	}
	return true
}

func (r *ranking) incumbent() (Solution, error) {
	s := r.twin
	best, _ := s.BestSol()
	values := make([]float64, len(s.Vars))
	err := s.Values(best, s.Vars, values)
	for i, v := range s.Vars {
		if v.IsIntegral() {
			values[i] = math.Round(values[i])
		}
	}
	return Solution{s.Objective(best), values}, err
}

// solve looks for the best solution that is not yet on the list.
// It looks at the limits itself, since SCIP finishes an easy solve without a look at them.
func (r *ranking) solve(ctx context.Context) (scipgo.Status, error) {
	s := r.twin
	err := s.FreeTransform()
	for _, solution := range r.solutions[r.excluded:] {
		err = errors.Join(err, bridge.Exclude(s.SCIP, s.Vars, r.areDecisions, solution.Values))
	}
	r.excluded = len(r.solutions)
	if err != nil {
		return "", err
	}
	select {
	case <-ctx.Done():
		return scipgo.Interrupted, nil
	default:
	}
	left := r.seconds - time.Since(r.started).Seconds()
	if left <= 0 {
		return scipgo.TimeLimit, nil
	}
	if err := errors.Join(r.set("limits/time", left), s.SetObjectiveLimit(r.objectiveLimit)); err != nil {
		return "", err
	}
	err = s.Solve(ctx)
	return s.Status(), err
}
