// Package working is the solver's working problem as it was read. Its columns keep the solver's numbers,
// and its bounds follow the solver's as the search goes on. Cuts, propagation and branching work on it;
// methods get the normal form that is made of it.
package working

import (
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Model is a problem as read, with what the solver's LP needs to know of it.
type Model struct {
	*model.Draft
	// Node is the box of the current node.
	Node lifting.Box
	// Implied holds wherever the model does, and is what cuts are made for: each of the
	// Terms with its defined columns replaced, and then any others.
	Implied []model.Term
	// Stale says that the solver's problem has changed in a way that the model does not show.
	Stale bool

	isRelaxed   []bool          // by term: its implied term's argument only bounds its own
	aliases     []linear.Form   // by column, after those of the solver
	bounds      *varbound.Table // from its first use
	definitions *Definitions
	completion  *completion // from its first use
	scratch     linear.Scratch
	buffer      linear.Form
	arena       linear.Arena
}

// New returns a model with these columns, and nothing else. It must be sealed once it is complete.
func New(box lifting.Box, profit []float64) *Model {
	return &Model{Draft: model.New(box, profit), Node: box}
}

// Seal ends the reading, and derives the implied terms.
func (m *Model) Seal() {
	m.definitions = m.NewDefinitions(m.InForms())
	m.Implied = make([]model.Term, len(m.Terms))
	m.isRelaxed = make([]bool, len(m.Terms))
	for i, t := range m.Terms {
		m.Implied[i], m.isRelaxed[i] = m.definitions.impliedBy(t)
	}
	m.Node = lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: m.Continuous}
}

// AddImplied adds left <= f(form), which every solution satisfies, as a term to cut on.
func (m *Model) AddImplied(left linear.Form, f *curve.Function, form linear.Form) {
	w := m.addValueOf(model.Alias, f, form)
	m.setAlias(w, left)
	m.completion = nil
	m.Node = lifting.Box{Lower: append(m.Node.Lower, m.Lower[w]), Upper: append(m.Node.Upper, m.Upper[w]), Continuous: m.Continuous}
	implied, _ := m.definitions.impliedBy(model.Term{W: w, Curve: f, Form: form})
	m.Implied = append(m.Implied, implied)
}

// IsExpandedExactly reports whether the i-th term and its implied one have the same argument in every solution.
func (m *Model) IsExpandedExactly(i int) bool { return !m.isRelaxed[i] }

// IsShared is [model.Model.IsShared] for the implied terms, which see through defined columns.
func (m *Model) IsShared() bool { return m.SharingOf(m.Implied[:len(m.Terms)]) >= model.HighSharing }

// IsSwitched reports a continuous column of the solver's that a binary one or a logical constraint controls.
func (m *Model) IsSwitched(column int32) bool {
	if !m.Continuous[column] || !m.IsGiven(column) {
		return false
	}
	if m.bounds == nil {
		m.bounds = varbound.Derive(m.Model)
	}
	return m.bounds.IsControlled(column)
}

// Reserve makes room for that many more constraints of one term each.
func (m *Model) Reserve(count int) {
	m.Draft.Reserve(count)
	m.aliases = slices.Grow(m.aliases, count)
}

func (m *Model) setAlias(column int32, form linear.Form) {
	missing := int(column) - len(m.Unseen) - len(m.aliases)
	m.aliases = append(m.aliases, make([]linear.Form, missing)...)
	m.aliases = append(m.aliases, form)
}

func (m *Model) aliasOf(column int32) linear.Form { return m.aliases[int(column)-len(m.Unseen)] }

// FillAliases completes a point of which the other columns are known.
func (m *Model) FillAliases(x []float64) {
	for column := range int32(m.Columns()) {
		if m.OriginOf(column) == model.Alias {
			x[column] = m.aliasOf(column).At(x)
		}
	}
}

// AddHeld appends coef * x[column] to a form, in columns that the solver's LP has.
func (m *Model) AddHeld(form *linear.Form, column int32, coef float64) {
	if m.OriginOf(column) == model.Alias {
		form.AddScaled(m.aliasOf(column), coef)
	} else {
		form.Add(column, coef)
	}
}
