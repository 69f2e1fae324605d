package sepa

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
)

// Solution has a value for each of [scipgo.SCIP.OriginalVars], in that order.
type Solution struct {
	Objective float64
	Values    []float64
}

// BestSolutions returns the k best solutions that differ in an integer variable, the best first, or all if there are fewer. Each has
// the best values of its continuous variables. It works on a copy with the plugin, so s is left as it is.
//
// The status is [scipgo.Optimal] if the list is complete. Otherwise it says what ended the search, and the list is of those proven
// so far. The time limit holds for the whole call, and the limits on the gap are ignored.
func BestSolutions(ctx context.Context, s *scipgo.SCIP, k int) (solutions []Solution, status scipgo.Status, err error) {
	if k < 1 {
		return nil, "", fmt.Errorf("k must be at least 1, not %d", k)
	}
	twin, err := s.Copy()
	if err != nil {
		return nil, "", err
	}
	defer func() { err = errors.Join(err, twin.Free()) }()
	if !twin.IsWhole {
		return nil, "", errors.New("the model has a plugin that SCIP cannot copy, such as a constraint handler or a pricer of your own")
	}
	r := ranking{scip: twin.SCIP, vars: twin.Vars, size: k, seconds: twin.RealParam("limits/time"), started: time.Now()}
	status, err = r.run(ctx)
	return r.solutions, status, err
}

// ranking asks the tree for all at once. What that leaves is found one solve at a time, each without the solutions before it.
type ranking struct {
	scip      *scipgo.SCIP
	vars      []scipgo.Var
	size      int
	solutions []Solution
	seconds   float64
	started   time.Time
}

func (r *ranking) run(ctx context.Context) (scipgo.Status, error) {
	s := r.scip
	plugin, err := Include(s)
	if err != nil {
		return "", err
	}
	listing := &callbacks.Listing{Size: r.size, Vars: r.vars}
	if r.size > 1 {
		plugin.state.List(listing)
	}
	if err := errors.Join(r.set("limits/gap", 0), r.set("limits/absgap", 0), s.Solve(ctx)); err != nil {
		return "", err
	}
	if len(listing.Points) == 0 && !listing.IsComplete {
		return r.goOn(ctx)
	}
	status := s.Status()
	isAccepted, err := r.accept(listing.Points)
	switch {
	case err != nil:
		return "", err
	case isAccepted && listing.IsComplete:
		return r.finalStatus(), nil
	case !listing.IsComplete && !status.IsFinal():
		return status, nil
	}
	if err := r.solveWithout(ctx, r.solutions); err != nil {
		return "", err
	}
	return r.goOn(ctx)
}

func (r *ranking) finalStatus() scipgo.Status {
	if len(r.solutions) == 0 {
		return scipgo.Infeasible
	}
	return scipgo.Optimal
}

func (r *ranking) set(parameter string, value float64) error {
	return errors.Join(r.scip.UnfixParam(parameter), r.scip.SetParam(parameter, fmt.Sprint(value)))
}

// accept takes the points up to the first that SCIP turns down, and reports whether there was none.
func (r *ranking) accept(points [][]float64) (isAccepted bool, err error) {
	if err := r.scip.FreeTransform(); err != nil {
		return false, err
	}
	for _, values := range points {
		objective, isFeasible, err := r.scip.Judge(r.vars, values)
		if err != nil || !isFeasible {
			return false, err
		}
		r.solutions = append(r.solutions, Solution{objective, values})
	}
	return true, nil
}

// goOn starts from a finished solve.
func (r *ranking) goOn(ctx context.Context) (scipgo.Status, error) {
	s := r.scip
	for s.Status() == scipgo.Optimal {
		best, _ := s.BestSol()
		next := Solution{s.Objective(best), make([]float64, len(r.vars))}
		if err := s.Values(best, r.vars, next.Values); err != nil {
			return "", err
		}
		for i, v := range r.vars {
			if v.IsIntegral() {
				next.Values[i] = math.Round(next.Values[i])
			}
		}
		r.solutions = append(r.solutions, next)
		if len(r.solutions) == r.size {
			return scipgo.Optimal, nil
		}
		if err := r.solveWithout(ctx, []Solution{next}); err != nil {
			return "", err
		}
	}
	// What is left of a bounded problem is not unbounded.
	if s.Status() == scipgo.Infeasible || s.Status() == scipgo.InfeasibleOrUnbounded && len(r.solutions) > 0 {
		return r.finalStatus(), nil
	}
	return s.Status(), nil
}

func (r *ranking) solveWithout(ctx context.Context, known []Solution) error {
	err := r.scip.FreeTransform()
	for _, solution := range known {
		err = errors.Join(err, bridge.Exclude(r.scip, r.vars, solution.Values))
	}
	left := max(0, r.seconds-time.Since(r.started).Seconds())
	if err := errors.Join(err, r.set("limits/time", left)); err != nil {
		return err
	}
	return r.scip.Solve(ctx)
}
