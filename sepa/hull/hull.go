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
	"math"
	"slices"
	"sync/atomic"

	"github.com/scipcc/scipcc/sepa/internal/program"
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
	// Stopped reports a time limit or an interrupt. It is called from the caller's goroutine only.
	Stopped() bool
}

// Method holds the state of one run.
type Method struct {
	program *program.Program
	solver  Solver
	threads int
	blocks  []block
	loose   []int32   // the unfixed columns outside all terms
	fixed   []float64 // a point with the fixed columns at their values
	pricers []pricer

	steps, stepLimit int // of pricing and enumeration together
	effort           float64
	best             prices // those with the least bound

	// Bound is an upper bound on the objective: +Inf until some pricing was exact.
	Bound float64
	// Value is the objective of the best point found, or of the start if that is better.
	Value float64
	// Rounds and Patterns count the pricing rounds and the largest enumeration.
	Rounds, Patterns int
}

// New prepares a run, or returns nil if the program does not have the structure.
// effort scales every budget.
func New(p *program.Program, solver Solver, threads int, effort float64) *Method {
	m := &Method{
		program: p, solver: solver, threads: threads, effort: effort, Bound: math.Inf(1), Value: math.Inf(-1),
		pricers: make([]pricer, threads), fixed: make([]float64, len(p.Profit)),
	}
	inTerm := make([]bool, len(p.Profit))
	for t := range p.Terms {
		for _, column := range p.Terms[t].Index {
			lower, upper := p.Box.Lower[column], p.Box.Upper[column]
			if lower < upper && (inTerm[column] || p.Box.Continuous[column] || math.IsInf(upper-lower, 0)) {
				return nil
			}
			inTerm[column] = true
		}
	}
	if len(p.Terms) < 2 {
		return nil // one term's hull is the whole problem
	}
	for t := range p.Terms {
		m.blocks = append(m.blocks, newBlock(p, &p.Terms[t]))
	}
	for column := range p.Profit {
		if p.Box.Lower[column] == p.Box.Upper[column] {
			m.fixed[column] = p.Box.Lower[column]
		} else if !inTerm[column] {
			m.loose = append(m.loose, int32(column))
		}
	}
	m.stepLimit = int(effort * float64(baseSteps+stepsPerNonzero*p.Nonzeros()))
	return m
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
	done := 0 // by thread 0, which alone may ask the host
	program.InParallel(m.threads, len(m.blocks), func(thread, b int) {
		if stopped.Load() {
			return
		}
		if thread == 0 {
			stopped.Store(done%pollEvery == 0 && m.solver.Stopped())
			done++
		}
		work(&m.pricers[thread], b)
	})
	for i := range m.pricers {
		m.steps += m.pricers[i].spent
		m.pricers[i].spent = 0
	}
	return !stopped.Load()
}

// Tolerance is the gap below which the incumbent counts as optimal.
func (m *Method) Tolerance() float64 { return 1e-9 * max(1, math.Abs(m.Bound)) }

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
type Fixing struct {
	Column int32
	At     float64
}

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
			byBlock[b] = append(byBlock[b], Fixing{it.column, it.anchor})
		}
	})
	return slices.Concat(byBlock...)
}
