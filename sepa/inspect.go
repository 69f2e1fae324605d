package sepa

import (
	"github.com/scipcc/scipcc/sepa/detect"
)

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
	r, err := newRecogniser(p.scip)
	if err != nil {
		return nil, err
	}
	reports := []ConstraintReport{}
	for _, cons := range p.scip.ConssOf("nonlinear") {
		v := r.judge(cons)
		report, terms := ConstraintReport{Name: cons.Name(), Handling: "taken_over", Terms: []TermReport{}}, v.sum.Terms
		if v.reason != nil {
			report.Handling, report.Reason, terms = "left_alone", v.reason.Error(), v.assisted
			if len(terms) > 0 {
				report.Handling = "assisted"
			}
		}
		for _, term := range terms {
			report.Terms = append(report.Terms, describe(term))
		}
		reports = append(reports, report)
	}
	return reports, nil
}

func describe(term detect.Term) TermReport {
	return TermReport{Function: term.Curve.Expr.Format(4), Variables: len(term.Form.Index), Integers: term.Integers}
}
