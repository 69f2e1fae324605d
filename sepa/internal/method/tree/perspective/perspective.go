// Package perspective is the tree's relaxation for continuous amounts behind switches, and for smooth terms on few variables.
//
// At a point, the terms that couple several amounts give their tangent. With multipliers for the rows, the remaining
// problem separates by switch y, into
//
//	max(0, reduced profit of y + max over its amounts x of (reduced profit * x + the terms of x alone)).
//
// That is the perspective bound. Where the amounts all push a term one way, a [lift] lowers its tangent. The bound holds
// at any point, and Newton steps on the amounts that are not zero only make it tight.
//
// It assumes that each coupling term is concave, and that a function of other terms is monotone. A row in which more of a term does harm is left out.
package perspective

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Settings steer the relaxation.
type Settings struct {
	IsLifted bool
	Feastol  float64
	// ForItsBound takes a model whose switches or diagonal make the bound stronger than any with cuts alone.
	// ForItsSteps takes one on which gradient steps would converge too slowly.
	ForItsBound, ForItsSteps bool
}

// New returns nil unless the model is as the package assumes, and suits it.
func New(nested *normal.Form, settings Settings) *Relaxation {
	hasAmounts := settings.ForItsBound && slices.ContainsFunc(nested.Terms, func(t model.Term) bool { return nested.SmallestStep(nested.Unfixed(t.Form)) == 0 })
	hasDiagonal := settings.ForItsBound && mayHaveDiagonal(nested.Model)
	isSmooth := settings.ForItsSteps && needsNewtonSteps(nested.Model)
	if !hasAmounts && !hasDiagonal && !isSmooth {
		return nil
	}
	m := unnested(nested)
	if m == nil {
		return nil
	}
	switches := m.VariableBounds().Assign()
	p := &Relaxation{model: m, nested: nested, settings: settings, beatsLP: hasDiagonal || hasAmounts && couplesAmounts(m.Model, switches)}
	if !p.beatsLP && !isSmooth {
		return nil
	}
	p.addVariables(switches)
	termRows := p.addRows(switches.IsImplied)
	if !p.addSums(termRows) {
		return nil
	}
	p.indexRows()
	p.entries = m.Nonzeros() + len(p.sums)*p.coupled*p.coupled/8
	return p
}

// BeatsLP reports that the bound is one that an LP with cuts does not have.
func (p *Relaxation) BeatsLP() bool { return p.beatsLP }

// RowEntries counts those of the rows that need a multiplier.
func (p *Relaxation) RowEntries() (count int) {
	for _, row := range p.rows {
		count += len(row.Index)
	}
	return count
}

// HasFiniteBound reports that each amount has finite bounds, or a term of its own that may stop it. It must follow Prepare.
func (p *Relaxation) HasFiniteBound() bool {
	for i := range p.amounts {
		isBent := slices.ContainsFunc(p.sums, func(s sum) bool { return s.bend[i] > 0 })
		if !linear.Finite(p.upper[i]-p.lower[i]) && !isBent && len(p.own.of[i]) == 0 {
			return false
		}
	}
	return true
}

// Columns implements [dfs.Relaxation].
func (p *Relaxation) Columns() []int32 { return p.columns }

// NewRoot starts with all switches off, since a solution's amounts need not be few.
func (p *Relaxation) NewRoot([]float64) *dfs.Node {
	var contacts []float64
	for _, s := range p.sums {
		if s.terms.isLiftable {
			contacts = append(contacts, s.terms.starts...)
		}
	}
	return &dfs.Node{
		Lower: slices.Clone(p.lower), Upper: slices.Clone(p.upper),
		X: make([]float64, len(p.columns)), Multipliers: make([]float64, p.termRows()+len(p.rows)),
		Contacts: contacts, Bound: math.Inf(1),
	}
}

// NewWorker implements [dfs.Relaxation].
func (p *Relaxation) NewWorker() dfs.Worker { return newWorker(p) }

// Entries implements [dfs.Relaxation].
func (p *Relaxation) Entries() int { return p.entries }

// TaskWork implements [dfs.Relaxation].
func (p *Relaxation) TaskWork() int { return 100 * len(p.columns) }

// ValueOf implements [dfs.Relaxation].
func (p *Relaxation) ValueOf(variable int, lower, upper []float64) (value float64, isFixed bool) {
	lo, hi := p.domains.Range(int32(variable), lower, upper)
	return p.offset[variable] + p.sign[variable]*lo, lo == hi && p.domains.IsInteger[variable]
}

// Point is in the model's columns.
func (p *Relaxation) Point(values []float64) []float64 {
	x := slices.Clone(p.model.Lower)
	for i, column := range p.columns {
		x[column] = p.offset[i] + p.sign[i]*values[i]
	}
	return x
}

// Variables implements [dfs.Relaxation].
func (p *Relaxation) Variables(x []float64) []float64 {
	x = slices.Concat(x, make([]float64, p.model.Columns()-len(x)))
	for k, t := range p.model.Terms {
		if len(t.Form.Index) == 1 && int(t.Form.Index[0]) >= p.nested.Columns() {
			x[t.Form.Index[0]] = p.nested.Terms[k].Form.At(x)
		}
	}
	values := make([]float64, len(p.columns))
	for i, column := range p.columns {
		values[i] = (x[column] - p.offset[i]) / p.sign[i]
	}
	for i, s := range p.domains.SwitchOf {
		if s >= 0 && values[s] < 0.5 {
			values[i] = math.NaN()
		}
	}
	return values
}
