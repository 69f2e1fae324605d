// Package restate says a model again in terms, where it has spelled them out as linear rows, as chains of helper
// variables, as cones, as a quadratic under equations, as ratios or as shares of a demand. The result has the same optimum, and goes to an inner solve. The solver keeps what the user wrote.
package restate

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/linearise"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate/ratios"
)

// Restatement is the new model, with the way back.
type Restatement struct {
	// Result has only rows and terms. Its lazy cuts are those of the ratios, or of the nearest sites.
	reformulate.Result
	// Quotient, if it is not nil, is what the objective stands for.
	Quotient *Quotient
	// HasRatios says that not only tables and chains were restated.
	HasRatios bool
	// Share is the part of the model that has become terms, from 0 to 1. Ratios and shares of a demand count as all of it.
	Share float64
	// Found lists the terms that are new, and Rewrites counts what it took.
	Found    []Found
	Rewrites map[string]int

	feastol float64
	draft   *model.Draft
	pinned  []int32 // columns that something else than a row or a term holds
	scratch linear.Scratch
}

// Found describes a term.
type Found struct {
	Function  *curve.Expr
	Variables int
}

// Of has an error that tells a modeller why nothing is worth restating. The fractions are constraints that it lacks.
func Of(m *working.Model, fractions []model.Fraction, feastol float64) (*Restatement, error) {
	r := &Restatement{Rewrites: map[string]int{}, feastol: feastol}
	if len(fractions) == 0 && r.projectShares(m) {
		r.Share = 1
		return r.finished(nil)
	}
	for _, f := range fractions {
		r.pin(f)
	}
	quadratics, polynomials := splitQuadratics(m.Model)
	var linearised reformulate.Step // its helpers come last, so only a step that renumbers the columns needs it
	r.draft, linearised = linearise.WithPolynomials(m, polynomials, r.pinned)
	r.rewriteForms(r.draft.Unfixed)
	fractions = append(slices.Clip(fractions), r.restateProducts()...)
	bounds := r.restateFractions(fractions)
	r.HasRatios = len(r.Rewrites) > 0
	if r.HasRatios {
		r.Share = 1
	}
	r.addSquares(quadratics)
	r.restateCones(m)
	if r.Share == 0 && r.projectChoices() {
		r.Postsolve = slices.Insert(r.Postsolve, 0, linearised)
		return r, nil
	}
	size := r.draft.Nonzeros() - r.draft.Columns()
	r.restateSums(size)
	if err := r.restateTables(size); err != nil && r.Share == 0 {
		return nil, err
	}
	return r.finished(bounds)
}

func (r *Restatement) finished(bounds []ratios.Bound) (*Restatement, error) {
	r.spellConditionals()
	if !r.isBounded() {
		return nil, errors.New("tables or ratios were found, but the rows and terms alone do not bound the objective")
	}
	r.draft.Partial = r.draft.Partial || len(r.draft.Conditionals)+len(r.draft.Polynomials) > 0
	if len(bounds) > 0 {
		constraint := ratios.New(r.draft, bounds)
		r.Lazy = constraint
		r.Postsolve = append(r.Postsolve, reformulate.Step{Crush: constraint.InOrder})
	}
	r.Model = r.draft.Model
	return r, nil
}

// spellConditionals gives their columns the bounds that the rows imply.
func (r *Restatement) spellConditionals() {
	m := r.draft
	if len(m.Conditionals) == 0 {
		return
	}
	box := presolve.ImpliedBox(m.Model, r.feastol)
	for _, c := range m.Conditionals {
		for _, column := range c.Row.Index {
			m.Tighten(column, box.Lower[column], box.Upper[column])
		}
	}
	linearise.BigM(m)
}

// isBounded reports that the rows and terms limit the objective. The model may lack the constraint that
// does so in the user's, and what SCIP says of an unbounded problem is no bound.
func (r *Restatement) isBounded() bool {
	m := r.draft.Edit()
	m.Box = presolve.ImpliedBox(m.Model, r.feastol)
	for _, t := range m.Terms {
		_, most := t.Curve.Range(m.Range(t.Form))
		m.Tighten(t.W, math.Inf(-1), most)
	}
	m.Box = presolve.ImpliedBox(m.Model, r.feastol)
	if r.Quotient != nil {
		return r.Quotient.hasFiniteSums(m.Box)
	}
	for column, profit := range m.Profit {
		if profit != 0 && !linear.Finite(max(profit*m.Lower[column], profit*m.Upper[column])) {
			return false
		}
	}
	return true
}

// rewriteForms replaces the forms of all rows, terms and conditionals.
func (r *Restatement) rewriteForms(rewrite func(linear.Form) linear.Form) {
	m := r.draft
	rewritten := func(row linear.Row) linear.Row { return linear.NewRow(row.LHS, rewrite(row.Form), row.RHS) }
	var rows []linear.Row
	for _, row := range m.Rows {
		if row = rewritten(row); len(row.Index) > 0 || !row.Allows(0, r.feastol) {
			rows = append(rows, row)
		}
	}
	m.SetRows(rows)
	terms := slices.Clone(m.Terms)
	for i := range terms {
		terms[i].Form = rewrite(terms[i].Form)
	}
	m.SetTerms(terms)
	for i := range m.Conditionals {
		m.Conditionals[i].Row = rewritten(m.Conditionals[i].Row)
	}
}

// addTerm gives a term a column, which it returns.
func (r *Restatement) addTerm(t model.Term) int32 {
	m := r.draft
	t.W = m.AddColumn(math.Inf(-1), math.Inf(1), true)
	m.SetTerms(append(m.Terms, t))
	return t.W
}
