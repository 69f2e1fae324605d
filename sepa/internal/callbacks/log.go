package callbacks

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate"
)

// logRecognition says what was found, and gives the first reason for what was found but declined.
func (p *Plugin) logRecognition(decisions []bridge.Decision, taken, assisted int) {
	switch terms := p.solve.tally.Terms; {
	case terms > 0:
		p.scip.Logf("scipcc: recognised %s%s", english.Plural(terms, "term", ""), handlingOf(len(decisions), taken, assisted))
	case p.solve.hasChangedProblem:
		p.scip.Logf("scipcc: the model has no terms for the plugin, which only adds linear rows that its nonlinear constraints imply")
	case p.solve.restatement == nil:
		p.scip.Logf("scipcc: the model has no terms for the plugin, so SCIP solves it alone")
	}
	if i := slices.IndexFunc(decisions, func(d bridge.Decision) bool { return d.Plan.Reason != nil }); i >= 0 {
		p.scip.Logf("scipcc: <%s> stays with SCIP: %v", decisions[i].Name(), decisions[i].Plan.Reason)
	}
	if refusal := p.solve.restatingRefusal; refusal != nil && !errors.Is(refusal, restate.ErrNothing) {
		p.scip.Logf("scipcc: the model is solved as it is written: %v", refusal)
	}
}

// handlingOf names only what the plugin does, since a count of zero would read like a failure.
func handlingOf(constraints, taken, assisted int) (text string) {
	if taken > 0 {
		text = fmt.Sprintf("; took over %d of %s", taken, english.Plural(constraints, "nonlinear constraint", ""))
	}
	if assisted > 0 {
		text += fmt.Sprintf("; adds cuts for %s in the constraints that SCIP keeps", english.Plural(assisted, "term", ""))
	}
	return text
}

// expectedMethod is the one that should do most of the work, among those that have been started.
func (snap *snapshot) expectedMethod() string {
	return cmp.Or(snap.scheduler.Expected(Kinds), BranchAndCut)
}

// logMethods says once which exact methods run, and what keeps the others from it.
func (p *Plugin) logMethods(snap *snapshot) {
	if p.solve.hasLogged {
		return
	}
	p.solve.hasLogged = true
	running := []string{BranchAndCut}
	var reasons []string
	names := map[string][]string{} // by reason
	for _, kind := range Kinds {
		if kind.IsHeuristic || !p.allows(snap, kind) {
			continue
		}
		misfit := snap.scheduler.Fit(kind)
		if misfit == nil {
			running = append(running, kind.Name)
			continue
		}
		if names[misfit.Error()] == nil {
			reasons = append(reasons, misfit.Error())
		}
		names[misfit.Error()] = append(names[misfit.Error()], kind.Name)
	}
	line := "scipcc: running " + strings.Join(running, ", ")
	if len(running) > 1 {
		p.scip.Logf("%s; %s should do most of the work", line, snap.expectedMethod())
		return
	}
	for _, reason := range reasons {
		line += ". Not " + strings.Join(names[reason], ", ") + ": " + reason
	}
	p.scip.Logf("%s", line)
}
