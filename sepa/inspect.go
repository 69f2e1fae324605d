package sepa

// TermReport describes one recognised term.
type TermReport struct {
	Function  string `json:"function"` // of its linear form z, as a concave function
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
