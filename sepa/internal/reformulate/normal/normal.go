// Package normal makes the normal form, which is all that a method sees of a problem. Its logic is written as rows,
// and the columns that only pass a value on are substituted away, so that the objective and the rows hold the terms themselves.
package normal

import (
	"slices"
	"sync"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/linearise"
)

// Form is a model that no longer changes, with its variable bounds. Any goroutine may read it.
// Whoever needs another model edits a copy, and freezes that.
type Form struct {
	reformulate.Result
	variableBounds func() *varbound.Table
}

// Of keeps the numbers of the columns, fixes the removed columns at zero, and puts its helpers last.
// The form is a relaxation with the same integer points, and its ledger says whether anything was lost.
// Its postsolve leaves the removed columns to [working.Model.Complete].
func Of(source *working.Model) *Form {
	m, postsolve := folded(source)
	m.mergeEqualTerms()
	return m.freezeWith(postsolve)
}

// Unmerged is like [Of], but leaves equal terms apart, so that each of the source's terms keeps its number and its weight.
func Unmerged(source *working.Model) *Form {
	m, postsolve := folded(source)
	return m.freezeWith(postsolve)
}

func folded(source *working.Model) (*folder, reformulate.Postsolve) {
	spelled, postsolve := source.Model, reformulate.Postsolve{}
	if len(source.Disjunctions)+len(source.Parities)+len(source.Polynomials) > 0 {
		linearised, step := linearise.ToConditionals(source, nil)
		linearise.BigM(linearised)
		spelled, postsolve = linearised.Model, reformulate.Postsolve{step}
	}
	m := &folder{Draft: spelled.Edit(), source: source, spelled: spelled}
	m.replacements = replacements{make([]int32, spelled.Columns()), make([]linear.Form, 0, len(spelled.Terms))}
	m.fold()
	return m, postsolve
}

func (m *folder) freezeWith(postsolve reformulate.Postsolve) *Form {
	form := Freeze(m.Draft)
	form.Postsolve = postsolve
	return form
}

// Freeze takes ownership of a draft that is in normal form already, such as a copy of a form with narrower bounds.
func Freeze(draft *model.Draft) *Form {
	m := draft.Model
	m.Checkpoint = nil
	// The model builds these on first use, which must not happen while goroutines share it.
	m.InRows()
	m.InTerms()
	if m.Columns() > 0 {
		m.TermOf(0)
	}
	return &Form{reformulate.Result{Model: m}, sync.OnceValue(func() *varbound.Table { return varbound.Derive(m) })}
}

// VariableBounds are derived once.
func (f *Form) VariableBounds() *varbound.Table { return f.variableBounds() }

// folder is the normal form in the making.
type folder struct {
	*model.Draft
	source       *working.Model
	spelled      *model.Model // the source with its logic as rows
	replacements replacements
	arena        linear.Arena
	scratch      linear.Scratch
}

func (m *folder) fold() {
	m.chooseTerms()
	m.unfoldAliases()
	m.removeDefined()
	m.substitute()
	m.dropIdleTerms()
	m.moveSumsIntoObjective(m.source.DownstreamColumns())
	m.moveSlacksIntoObjective()
	m.SetRows(slices.Clone(slices.DeleteFunc(m.Rows, m.isRedundant))) // mostly far fewer
	m.SetTerms(m.Terms)
	m.Partial = m.Partial || len(m.Conditionals)+len(m.Polynomials) > 0
	inLogic := m.InLogic()
	for i := range m.Terms {
		m.absorbBounds(&m.Terms[i], inLogic[m.Terms[i].W])
	}
}

func (m *folder) isRedundant(row linear.Row) bool {
	if slices.ContainsFunc(row.Index, func(column int32) bool { return m.TermOf(column) >= 0 }) {
		return false // a term's bounds hold only through its curve
	}
	lo, hi := m.Range(row.Form)
	return lo >= row.LHS-tolerance.Slack(tolerance.RoundOff, lo) && hi <= row.RHS+tolerance.Slack(tolerance.RoundOff, hi)
}
