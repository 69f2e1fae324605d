package bridge

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate"
)

// Restated is the problem as it was before presolving, with its restatement.
type Restated struct {
	*restate.Restatement
	Problem   *Problem
	originals *Originals
}

// MayRestate reports whether SCIP's settings allow a method on the problem as it is now.
func (p *Problem) MayRestate() bool { return p.Model.MayDropEqual && !p.Model.LacksColumns }

// Restate returns a refusal, for the user to read, if nothing is worth restating. It must come before the decisions are carried out.
func (p *Problem) Restate(decisions []Decision) (restated *Restated, refusal, err error) {
	if !p.mayHoldRestatement(decisions) {
		return nil, restate.ErrNothing, nil
	}
	var fractions []model.Fraction
	decisions = slices.Clone(decisions)
	for i, d := range decisions {
		if d.Plan.Fraction != nil {
			fractions = append(fractions, *d.Plan.Fraction)
		}
		decisions[i].Plan = d.Plan.ToRestate()
	}
	whole := p
	if len(decisions) > 0 {
		whole, err = p.connection.ReadAfter(decisions)
		if err != nil {
			return nil, nil, err
		}
	}
	restatement, refusal := restate.Of(whole.Model, fractions, p.scip.Feastol())
	if refusal != nil {
		return nil, refusal, nil
	}
	originals, err := whole.Originals(whole.scip.OriginalVars())
	if originals == nil {
		return nil, errors.New("its solutions could not be written in the model's own variables"), err
	}
	return &Restated{Restatement: restatement, Problem: whole, originals: originals}, nil, nil
}

// mayHoldRestatement spares large models of plain terms a second reading. SCIP could not check a point of a model with 0^x.
func (p *Problem) mayHoldRestatement(decisions []Decision) bool {
	m := p.Model
	if !slices.Contains(m.Continuous, false) || m.Local || slices.ContainsFunc(decisions, func(d Decision) bool { return d.Plan.HasZeroPower }) {
		return false
	}
	if isOfAmounts(decisions) {
		return false
	}
	if len(decisions)+len(m.Terms) == 0 {
		return true
	}
	for column := range m.GivenColumns() {
		if m.Continuous[column] && (mayBeHelper(m, column) || m.Unseen[column][0] > 0 && m.Unseen[column][1] > 0) {
			return true
		}
	}
	return slices.ContainsFunc(decisions, func(d Decision) bool { return d.Plan.Reason != nil || d.Plan.Fraction != nil })
}

// isOfAmounts reports that all constraints are taken over, with terms that mostly couple switched amounts. No table or ratio takes those.
func isOfAmounts(decisions []Decision) bool {
	balance := 0
	for _, d := range decisions {
		if d.Plan.Reason != nil {
			return false
		}
		for _, term := range d.Plan.Terms {
			balance += 2*term.Switched - term.Variables
		}
	}
	return balance > 0
}

// Submit offers a point as a solution of the original problem, since presolving may have removed it from the working one.
func (r *Restated) Submit(point []float64) (stored bool, err error) {
	connection := r.Problem.connection
	values, _ := r.originals.Complete(point, false)
	if values == nil {
		return false, nil
	}
	before := connection.SCIP.UpperBound()
	_, err = connection.SCIP.TryOriginalSolution(connection.Heuristic, r.originals.vars, values)
	return connection.SCIP.UpperBound() < before, err
}

// mayBeHelper is false for a column that only carries the value of one constraint's terms into the objective.
func mayBeHelper(m *working.Model, column int32) bool {
	rows := m.InRows().Count(column)
	return rows > 1 || rows == 1 && (m.CountAddedRows(column) == 0 || m.InTerms().Count(column) > 0)
}
