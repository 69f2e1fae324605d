package sepa

import (
	"fmt"
	"strings"
	"time"

	"github.com/scipcc/scipcc/lifting"
)

// Cuts counts inequalities by family. A summed cut counts once, for the family
// that gave most of its terms. Hull counts the inequalities, one per term, that
// make up the hull bound, even if the bound ends the solve before any LP needs them.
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

func (c *Cuts) of(family lifting.Family) *int {
	return []*int{&c.SinglePhase, &c.TwoPhase1, &c.TwoPhase2, &c.Tangent, &c.Greedy}[family]
}

// Statistics describes the current solve, without the sub-SCIPs of heuristics. Times are in seconds.
type Statistics struct {
	Terms           int     `json:"terms"` // recognised, or given as concave constraints
	Cuts            Cuts    `json:"cuts"`
	SummedCuts      int     `json:"summed_cuts"`      // those of the cuts that cover several terms
	SearchSolutions int     `json:"search_solutions"` // improvements by concavesearch
	SeparationTime  float64 `json:"separation_time"`
	HullTime        float64 `json:"hull_time"`

	familyTime [familyCount]time.Duration
}

// add takes in the work of a solve on this one's behalf.
func (s *Statistics) add(other Statistics) {
	for family := range lifting.Family(familyCount) {
		*s.Cuts.of(family) += *other.Cuts.of(family)
		s.familyTime[family] += other.familyTime[family]
	}
	s.Cuts.Hull += other.Cuts.Hull
	s.Cuts.Greedy += other.Cuts.Greedy
	s.SummedCuts += other.SummedCuts
	s.SearchSolutions += other.SearchSolutions
	s.SeparationTime += other.SeparationTime
	s.HullTime += other.HullTime
}

// Statistics returns the counts so far.
func (p *Plugin) Statistics() Statistics { return p.stats }

// timed adds the time until the returned function is called to total.
func timed(total *float64) func() {
	start := time.Now()
	return func() { *total += time.Since(start).Seconds() }
}

func (p *Plugin) table() string {
	var text strings.Builder
	line := func(name string, cuts int, seconds float64) {
		fmt.Fprintf(&text, "  %-17s: %10d %10.2f\n", name, cuts, seconds)
	}
	fmt.Fprintf(&text, "%-19s: %10s %10s\n", "Concave Terms", "Cuts", "Time")
	for family := range lifting.Family(familyCount) {
		line(family.String(), *p.stats.Cuts.of(family), p.stats.familyTime[family].Seconds())
	}
	fmt.Fprintf(&text, "  %-17s: %10d %10s\n", "greedy", p.stats.Cuts.Greedy, "-")
	line("hull", p.stats.Cuts.Hull, p.stats.HullTime)
	line("all separation", p.stats.Cuts.Total()-p.stats.Cuts.Hull, p.stats.SeparationTime)
	fmt.Fprintf(&text, "  %-17s: %10d %10s\n", "of which summed", p.stats.SummedCuts, "-")
	return text.String()
}
