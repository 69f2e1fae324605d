package solve

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

// Ranking is what --best adds to a result.
type Ranking struct {
	Solutions []Ranked `json:"best_solutions"`
	// Ending is "optimal" if the list is complete.
	Ending scipgo.Status `json:"best_status"`
}

// Ranked is one of the best solutions.
type Ranked struct {
	Objective Number             `json:"objective"`
	Solution  map[string]float64 `json:"solution"`
}

// rank follows a solve, and has the time that this has left.
func (s *Solver) rank(ctx context.Context, k int) (*Ranking, error) {
	ranking := &Ranking{Solutions: []Ranked{}, Ending: s.Status()}
	if ranking.Ending != scipgo.Optimal && ranking.Ending != scipgo.GapLimit {
		return ranking, nil
	}
	const limit = "limits/time"
	if err := errors.Join(s.UnfixParam(limit), s.SetParam(limit, fmt.Sprint(max(0, s.SecondsLeft())))); err != nil {
		return nil, err
	}
	solutions, ending, err := sepa.BestSolutions(ctx, s.SCIP, k)
	ranking.Ending = ending
	for _, solution := range solutions {
		ranking.Solutions = append(ranking.Solutions, Ranked{Number(solution.Objective), byName(s.OriginalVars(), solution.Values)})
	}
	return ranking, err
}

// Listing has each solution as SCIP prints one.
func (r *Ranking) Listing() string {
	var text strings.Builder
	for i, ranked := range r.Solutions {
		fmt.Fprintf(&text, "\nsolution %d\n%-32s %20.15g\n", i+1, "objective value:", ranked.Objective)
		for _, name := range slices.Sorted(maps.Keys(ranked.Solution)) {
			fmt.Fprintf(&text, "%-32s %20.15g\n", name, ranked.Solution[name])
		}
	}
	if r.Ending != scipgo.Optimal {
		fmt.Fprintf(&text, "\nThe list ends after %d solutions, with the status %s.\n", len(r.Solutions), r.Ending)
	}
	return text.String()
}
