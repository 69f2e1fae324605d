// Package hull solves programs whose concave terms have disjoint integer
// variables and are coupled only by linear rows.
//
// For any multipliers u of the rows, the objective of a feasible point is at most
//
//	bound(u) - sum of the losses of its patterns,
//
// where a pattern is an integer point of one term, and its loss is how far it
// falls short of that term's best at the prices u. Column generation finds the u
// with the least bound, which is that of the terms' convex hulls. A point better
// than bound - d can only use patterns that lose less than d, so listing those
// and solving the resulting set partitioning problem, for a growing d, finds the
// optimum and proves it.
//
// The package serves sepa. Its budgets count steps, not seconds, so results are repeatable.
package hull

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Column is a variable of a linear or mixed-integer program that is maximised.
type Column struct {
	Profit, Lower, Upper float64
	Integer              bool
	Rows                 []int32
	Coefs                []float64
}

// LP is a linear program that grows by columns.
type LP interface {
	Add(columns []Column) error
	// SetProfits changes the profits of the first columns.
	SetProfits(profits []float64) error
	// Solve returns the duals of the rows, the optimum and the iterations used.
	// duals is nil if the optimum was not reached within the limit.
	Solve(iterationLimit int) (duals []float64, optimum float64, iterations int, err error)
	Free() error
}

// Outcome is the result of a mixed-integer program.
type Outcome struct {
	Values []float64 // of the best solution above the threshold, or nil
	Proven bool      // no better one exists
	Work   int       // simplex iterations and nodes
}

// Solver is what the method needs from its host.
type Solver interface {
	NewLP(lhs, rhs []float64) (LP, error)
	SolveMIP(lhs, rhs []float64, columns []Column, threshold float64, workLimit int) (Outcome, error)
	// Stopped reports a time limit or an interrupt. With several threads it is called concurrently.
	Stopped() bool
}

// Method holds the state of one run.
type Method struct {
	model    *model.Model
	solver   Solver
	settings Settings
	blocks   []block
	loose    []int32   // the unfixed columns outside all terms
	fixed    []float64 // a point with the fixed columns at their values
	pricers  []pricer

	steps, stepLimit int // of pricing and enumeration together
	lpSteps          int // the work of the solver, in the same unit
	tableBytes       int
	best             prices // those with the least bound
	listing          listing
	isRelaxed        bool

	// Bound is an upper bound on the objective: +Inf until some pricing was exact.
	Bound float64
	// Value is the objective of the best point found, or of the start if that is better.
	Value float64
	// Rounds and Patterns count the pricing rounds and the largest enumeration.
	Rounds, Patterns int
}

// Settings steer the method.
type Settings struct {
	Threads int
	Effort  float64 // scales every budget
	Table   bool    // finish by a table where few rows link the terms
	Feastol float64 // of the rows
}

// Kind is the hull method for the scheduler.
func Kind(solver Solver, settings Settings) method.Kind {
	return method.Kind{Name: "concavehull", Window: int(settings.Effort * stepsPerNonzero), Start: func(folded *model.Model) (method.Method, error) {
		m, err := start(folded, solver, settings)
		return stepper{m}, err
	}}
}

func start(p *model.Model, solver Solver, settings Settings) (*Method, error) {
	switch {
	case len(p.Terms) < 2:
		return nil, errors.New("one term's hull is the whole problem")
	case !p.IsSeparable():
		return nil, errors.New("some terms are in constraints")
	}
	m := &Method{
		model: p, solver: solver, settings: settings, Bound: math.Inf(1), Value: math.Inf(-1),
		pricers: make([]pricer, settings.Threads), fixed: make([]float64, p.Columns()),
	}
	inTerm := make([]bool, p.Columns())
	for _, t := range p.Terms {
		for _, column := range t.Form.Index {
			switch {
			case inTerm[column]:
				return nil, errors.New("the terms share their variables")
			case p.Continuous[column] || !linear.Finite(p.Upper[column]-p.Lower[column]):
				return nil, errors.New("a term has a continuous or unbounded variable")
			}
			inTerm[column] = true
		}
		if !t.Curve.IsConcave() {
			return nil, errors.New("a term is not concave")
		}
	}
	for _, t := range p.Terms {
		m.blocks = append(m.blocks, newBlock(p, t))
	}
	for column := range int32(p.Columns()) {
		if p.TermOf(column) >= 0 {
			continue
		} else if p.IsFixed(column) {
			m.fixed[column] = p.Lower[column]
		} else if !inTerm[column] {
			m.loose = append(m.loose, column)
		}
	}
	for i := range m.pricers {
		m.pricers[i].stopped = solver.Stopped
	}
	m.stepLimit = int(settings.Effort * float64(baseSteps+stepsPerNonzero*p.Nonzeros()))
	return m, nil
}

// The budget of the searches over patterns.
const (
	baseSteps       = 200_000
	stepsPerNonzero = 3000
)

// eachBlock runs work for every block, on several goroutines if allowed. It
// returns false if the host stopped it.
func (m *Method) eachBlock(work func(p *pricer, b int)) bool {
	const pollEvery = 32
	var stopped atomic.Bool
	method.InParallel(m.settings.Threads, len(m.blocks), func(thread, b int) {
		if b%pollEvery == 0 && m.solver.Stopped() {
			stopped.Store(true)
		}
		if !stopped.Load() {
			work(&m.pricers[thread], b)
		}
	})
	for i := range m.pricers {
		m.steps += m.pricers[i].spent
		m.pricers[i].spent = 0
	}
	return !stopped.Load()
}

// Tolerance is the gap below which the incumbent counts as optimal.
func (m *Method) Tolerance() float64 { return model.Slack(model.Gap, m.Bound) / 2 }

// Solved reports whether no point is better than Value.
func (m *Method) Solved() bool { return m.Bound <= m.Value+m.Tolerance() && !math.IsInf(m.Bound, 1) }

// Cut is weight * f(form) <= Constant + sum Coef[i] * x[Index[i]], for one term.
type Cut struct {
	Constant float64
	Index    []int32
	Coef     []float64
}

// Cut returns the inequality with which a term enters the bound. Together with
// the rows, these make the bound that of a linear program.
func (m *Method) Cut(term int) Cut {
	b := &m.blocks[term]
	cut := Cut{Constant: m.best.values[term]}
	for _, it := range b.items {
		price := m.best.column[it.column]
		cut.Index, cut.Coef = append(cut.Index, it.column), append(cut.Coef, price)
		cut.Constant -= price * it.anchor
	}
	return cut
}

// Fixing is the value that a column has in every point better than the incumbent.
type Fixing = method.Fixing

// Fixings lists the columns that every pattern within the gap leaves at one bound.
func (m *Method) Fixings() []Fixing {
	gap := m.best.bound - m.Value + m.Tolerance()
	if math.IsInf(gap, 0) || math.IsNaN(gap) {
		return nil
	}
	byBlock := make([][]Fixing, len(m.blocks))
	limit := max(2000, m.stepLimit/4/len(m.blocks))
	m.eachBlock(func(p *pricer, b int) {
		for _, it := range p.unusable(&m.blocks[b], m.best.column, m.best.values[b]-gap, limit) {
			byBlock[b] = append(byBlock[b], Fixing{Column: it.column, At: it.anchor})
		}
	})
	return slices.Concat(byBlock...)
}
