package sepa

import "github.com/scipcc/scipcc/sepa/internal/bridge"

// TermReport describes one recognised term.
type TermReport struct {
	Function  string `json:"function"` // of its linear form z, turned so that more of it helps
	Variables int    `json:"variables"`
	Integers  int    `json:"integer_variables"`
}

// ConstraintReport says what the plugin does with one nonlinear constraint.
type ConstraintReport struct {
	Name string `json:"name"`
	// Handling is "taken_over"; "assisted", if it stays with SCIP and its terms are cut on; or "left_alone".
	Handling string       `json:"handling"`
	Reason   string       `json:"reason,omitempty"` // why it is not taken over
	Terms    []TermReport `json:"terms"`
}

// Inspect reports on each nonlinear constraint, without solving. It transforms
// the problem, and must be called before presolving.
func (p *Plugin) Inspect() ([]ConstraintReport, error) {
	decisions, err := p.state.Decisions()
	if err != nil {
		return nil, err
	}
	reports := []ConstraintReport{}
	for _, d := range decisions {
		reports = append(reports, reportOf(d))
	}
	return reports, nil
}

// digits are those of the numbers in a report.
const digits = 4

func reportOf(d bridge.Decision) ConstraintReport {
	report := ConstraintReport{Name: d.Name(), Handling: "taken_over", Terms: []TermReport{}}
	terms := d.Plan.Terms
	if d.Plan.Reason != nil {
		report.Reason = d.Plan.Reason.Error()
		report.Handling = "left_alone"
		terms = d.Assisted
		if len(terms) > 0 {
			report.Handling = "assisted"
		}
	}
	for _, term := range terms {
		report.Terms = append(report.Terms, TermReport{Function: term.Function.Format(digits), Variables: term.Variables, Integers: term.Integers})
	}
	return report
}

// Outlook says what it took to find a problem's terms, and how it will be solved.
type Outlook struct {
	Rewrites map[string]int `json:"rewrites"` // with the number of constraints that needed each
	Switches int            `json:"switched_terms"`
	Methods  []MethodReport `json:"methods"` // those that take turns with branch-and-cut
	// Expected names the method that the structure suits best, or "branch-and-cut". In the solve, progress decides.
	Expected string `json:"expected_method"`
	// Unread names a constraint that the methods cannot read. They then work on the problem without it, and SCIP checks their points.
	Unread string `json:"unread,omitempty"`
	// Given counts the terms that need no recognition: those of [Plugin.AddTerms], and of a file's concave constraints.
	Given int `json:"given_terms,omitempty"`
	// Restatements counts the tables, chains and ratios that an inner solve takes as terms, and Restated lists the terms that are new there.
	Restatements map[string]int `json:"restatements,omitempty"`
	Restated     []TermReport   `json:"restated_terms,omitempty"`
}

// MethodReport says whether a method fits.
type MethodReport struct {
	Name   string `json:"name"`
	Reason string `json:"reason,omitempty"` // why it does not, and what would help
}

// Outlook looks at the problem before presolving, which may yet make a method fit. Like [Plugin.Inspect] it transforms the problem.
func (p *Plugin) Outlook() (outlook Outlook, err error) {
	decisions, forecast, err := p.state.Foresee()
	if err != nil {
		return outlook, err
	}
	outlook.Rewrites = map[string]int{}
	for _, d := range decisions {
		for _, name := range d.Plan.Rewrites {
			outlook.Rewrites[name]++
		}
	}
	form := forecast.Form
	outlook.Unread = form.Unread
	outlook.Expected = forecast.Expected
	outlook.Given = forecast.GivenTerms
	if r := forecast.Restatement; r != nil {
		outlook.Unread = r.Unread
		outlook.Restatements = r.Rewrites
		for _, found := range r.Found {
			outlook.Restated = append(outlook.Restated, TermReport{found.Function.Format(digits), found.Variables, found.Variables})
		}
	}
	for _, t := range form.Terms {
		if form.VariableBounds().SharedBy(t.Form) != nil {
			outlook.Switches++
		}
	}
	for _, fit := range forecast.Fits {
		report := MethodReport{Name: fit.Name}
		if fit.Misfit != nil {
			report.Reason = fit.Misfit.Error()
		}
		outlook.Methods = append(outlook.Methods, report)
	}
	return outlook, nil
}
