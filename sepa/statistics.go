package sepa

import (
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice"
	"github.com/scipcc/scipcc/sepa/internal/method/localsearch"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Cuts counts inequalities by family. A summed cut counts once, for the family
// that gave most of its terms. The inequalities, one per term, that make up the root bound of branch-and-price or of the tree
// count too, even if no LP needs them. Hull counts those that come from a term's own convex hull.
type Cuts struct {
	SinglePhase int `json:"single_phase"`
	TwoPhase1   int `json:"two_phase_1"`
	TwoPhase2   int `json:"two_phase_2"`
	Tangent     int `json:"tangent"`
	Hull        int `json:"hull"`
	Greedy      int `json:"greedy"`
}

// Total adds up the families.
func (c Cuts) Total() int {
	return c.SinglePhase + c.TwoPhase1 + c.TwoPhase2 + c.Tangent + c.Hull + c.Greedy
}

// Statistics describes the current solve, without the sub-SCIPs of heuristics. Times are in seconds.
type Statistics struct {
	Terms           int     `json:"terms"` // recognised, or given as concave constraints
	Cuts            Cuts    `json:"cuts"`
	SummedCuts      int     `json:"summed_cuts"`      // those of the cuts that cover several terms
	SearchSolutions int     `json:"search_solutions"` // improvements by concavesearch
	SeparationTime  float64 `json:"separation_time"`
	HullTime        float64 `json:"hull_time"`
}

// Statistics returns the counts so far.
func (p *Plugin) Statistics() Statistics {
	tally := p.state.Tally()
	ofHull := tally.Methods.Of(branchprice.Kind.Name)
	ofMethods := tally.Methods.Cuts()
	count := func(family lifting.Family) int { return tally.Cuts[family] + ofMethods[family] }
	return Statistics{
		Terms: tally.Terms,
		Cuts: Cuts{
			SinglePhase: count(lifting.SinglePhase),
			TwoPhase1:   count(lifting.TwoPhaseI),
			TwoPhase2:   count(lifting.TwoPhaseII),
			Tangent:     count(lifting.Tangent),
			Hull:        ofMethods[schedule.Hull],
			Greedy:      count(lifting.Family(schedule.Greedy)),
		},
		SummedCuts:      tally.SummedCuts,
		SearchSolutions: tally.Methods.Of(localsearch.Kind.Name).Solutions,
		SeparationTime:  tally.SeparationTime.Seconds(),
		HullTime:        ofHull.Seconds,
	}
}

// Course says which methods took part in a solve.
type Course struct {
	// SolvedBy is "branch-and-cut" or the name of a method, and nil while the solve is open.
	SolvedBy *string `json:"solved_by"`
	// Methods has those that ran, by name. An inner solve's time includes that of the methods in it.
	Methods map[string]MethodStatistics `json:"methods"`
}

// MethodStatistics is what one method took.
type MethodStatistics struct {
	Time  float64 `json:"time"` // in seconds
	Nodes int     `json:"nodes"`
}

// CourseOf describes the current solve of a SCIP, with or without the plugin.
func CourseOf(s *scipgo.SCIP) Course {
	course := Course{Methods: map[string]MethodStatistics{}}
	state, isIncluded := callbacks.Find(s)
	if s.IsTransformed() && s.Status().IsFinal() {
		course.SolvedBy = new(callbacks.BranchAndCut)
		if isIncluded {
			course.SolvedBy = new(state.SolvedBy())
		}
	}
	if !isIncluded {
		return course
	}
	for name, record := range state.Tally().Methods {
		if record.Steps > 0 {
			course.Methods[name] = MethodStatistics{Time: record.Seconds, Nodes: record.Nodes}
		}
	}
	return course
}
