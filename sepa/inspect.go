package sepa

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
	if err := p.scip.Transform(); err != nil {
		return nil, err
	}
	pr, err := p.read()
	if err != nil {
		return nil, err
	}
	reports := []ConstraintReport{}
	for _, d := range pr.decide(func() bool { return false }) {
		report, terms := ConstraintReport{Name: d.cons.Name(), Handling: "taken_over", Terms: []TermReport{}}, d.Terms
		if d.Reason != nil {
			report.Handling, report.Reason, terms = "left_alone", d.Reason.Error(), d.assisted
			if len(terms) > 0 {
				report.Handling = "assisted"
			}
		}
		for _, term := range terms {
			report.Terms = append(report.Terms, TermReport{Function: term.Function.Format(4), Variables: term.Variables, Integers: term.Integers})
		}
		reports = append(reports, report)
	}
	return reports, pr.close()
}

// Outlook says what it took to find a problem's terms, and how it will be solved.
type Outlook struct {
	Rewrites map[string]int `json:"rewrites"` // with the number of constraints that needed each
	Switches int            `json:"switched_terms"`
	Methods  []MethodReport `json:"methods"` // those that take turns with branch-and-cut
}

// MethodReport says whether a method fits.
type MethodReport struct {
	Name   string `json:"name"`
	Reason string `json:"reason,omitempty"` // why it does not
}

// Outlook looks at the problem before presolving, which may yet make a method fit. Like [Plugin.Inspect] it transforms the problem.
func (p *Plugin) Outlook() (outlook Outlook, err error) {
	if err := p.scip.Transform(); err != nil {
		return outlook, err
	}
	pr, err := p.read()
	if err != nil {
		return outlook, err
	}
	decisions := pr.decide(func() bool { return false })
	outlook.Rewrites = map[string]int{}
	for _, d := range decisions {
		for _, name := range d.Rewrites {
			outlook.Rewrites[name]++
		}
	}
	if err = pr.close(); err == nil {
		pr, err = p.readWith(decisions)
	}
	if err != nil {
		return outlook, err
	}
	folded := pr.Fold()
	forcings := folded.Forcings()
	for _, t := range folded.Terms {
		if folded.SwitchOf(t.Form, forcings) != nil {
			outlook.Switches++
		}
	}
	for _, kind := range pr.kinds() {
		report := MethodReport{Name: kind.Name}
		if reason := pr.scheduler.Fit(kind); reason != nil {
			report.Reason = reason.Error()
		}
		outlook.Methods = append(outlook.Methods, report)
	}
	return outlook, pr.close()
}
