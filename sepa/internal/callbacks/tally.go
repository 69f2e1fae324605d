package callbacks

import (
	"fmt"
	"strings"
	"time"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// BranchAndCut stands beside the names of the methods for SCIP's own search, with the plugin's cuts.
const BranchAndCut = "branch-and-cut"

// Tally counts what the plugin has done in a solve.
type Tally struct {
	Terms           int
	Cuts            schedule.CutCounts // in SCIP's LP
	SummedCuts      int
	SeparationTime  time.Duration
	Methods         schedule.Records
	Prover          string // the method whose bound met the incumbent, if any
	NodesLeftToSCIP int    // that its LP could not decide
	// Dropped has the cause for each piece of optional work that has failed, by name.
	Dropped map[string]error

	familyTime [cuts.Families]time.Duration
}

// Tally returns the counts so far.
func (p *Plugin) Tally() *Tally { return &p.solve.tally }

// SolvedBy names what ended the solve, and is empty while that is open.
func (p *Plugin) SolvedBy() string {
	switch {
	case !p.scip.IsTransformed() || !p.scip.Status().IsFinal():
		return ""
	case p.solve.tally.Prover != "":
		return p.solve.tally.Prover
	}
	return BranchAndCut
}

// add takes in the work of a solve on this one's behalf.
func (t *Tally) add(other *Tally) {
	for family, count := range other.Cuts {
		t.Cuts[family] += count
	}
	for family, spent := range other.familyTime {
		t.familyTime[family] += spent
	}
	t.SummedCuts += other.SummedCuts
	t.SeparationTime += other.SeparationTime
	t.Methods.Add(other.Methods)
}

// count enters a round's cuts, and takes the cutter's times.
func (t *Tally) count(found []cuts.Cut, cutter *cuts.Cutter) {
	for _, cut := range found {
		t.Cuts[cut.Family]++
		if cut.Summed {
			t.SummedCuts++
		}
	}
	for family, spent := range cutter.Spent {
		t.familyTime[family] += spent
	}
	clear(cutter.Spent[:])
}

// timeSeparation adds the time until the returned function is called.
func (t *Tally) timeSeparation() (stop func()) {
	start := time.Now()
	return func() { t.SeparationTime += time.Since(start) }
}

// table is the plugin's part of SCIP's statistics.
func (p *Plugin) table() string {
	t := p.Tally()
	var text strings.Builder
	line := func(name string, cells ...any) {
		fmt.Fprintf(&text, "%-19s:", name)
		for _, cell := range cells {
			if seconds, isTime := cell.(float64); isTime {
				cell = fmt.Sprintf("%.2f", seconds)
			}
			fmt.Fprintf(&text, " %10v", cell)
		}
		text.WriteString("\n")
	}
	line("Concave Terms", "Cuts", "Time")
	total := t.Cuts[cuts.Greedy]
	for family, spent := range t.familyTime {
		line("  "+lifting.Family(family).String(), t.Cuts[family], spent.Seconds())
		total += t.Cuts[family]
	}
	line("  greedy", t.Cuts[cuts.Greedy], "-")
	line("  all separation", total, t.SeparationTime.Seconds())
	line("  of which summed", t.SummedCuts, "-")
	line("Concave Methods", "Cuts", "Time", "Nodes", "Solutions")
	for _, kind := range Kinds {
		r := t.Methods.Of(kind.Name)
		line("  "+kind.Label, r.Cuts.Total(), r.Seconds, r.Nodes, r.Solutions)
	}
	if name := p.SolvedBy(); name != "" {
		line("  solved by", name)
	}
	return text.String()
}
