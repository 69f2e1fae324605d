// Package master bounds a node by column generation. For any multipliers u of the linking rows Ax <= b, no point is better than
//
//	u'b + sum over the blocks of the best column's value at the prices A'u - profits.
//
// The least such bound is that of the blocks' convex hulls. Every bound comes from pricing: the LP only proposes multipliers and points.
// Budgets count steps and not seconds, so results are repeatable.
package master

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/pricing"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Solver is what the method needs from its host.
type Solver interface {
	NewLP(lhs, rhs []float64) (schedule.LP, error)
	SolveMIP(lhs, rhs []float64, variables []schedule.Column, threshold float64, workLimit int) (schedule.Outcome, error)
	// Stopped reports a time limit or an interrupt. With several threads it is called concurrently.
	Stopped() bool
}

// Settings steer the master and its finishes.
type Settings struct {
	Threads int
	Effort  float64 // scales every budget
	Feastol float64 // of the rows
}

// Master bounds the nodes of one decomposition.
type Master struct {
	*decomposition.Decomposition
	Solver   Solver
	Settings Settings
	Known    *debugsol.Solution // see [schedule.Tools]

	// Bound is an upper bound on the objective: +Inf until some pricing was exact.
	Bound float64
	// Value is what a point must exceed to be of use.
	Value float64
	// Rounds counts those of pricing.
	Rounds int

	Pricers    *pricing.Pool
	LP         *restrictedLP
	Root, Node lifting.Box // of the points that exceed Value, and of those that the blocks now admit
	AtRoot     NodeState
	RootDuals  duals // those with the least bound at the root

	StepLimit    int // of pricing and enumeration together
	pricingLimit int // of one block in one round
	lightPricing int // where that starts
	LPSteps      int // all work other than pricing, in the same unit

	leastObjective float64              // a bound below it proves that a node is empty
	highestPrice   float64              // of a typical coefficient; multipliers stay below it
	priceRanges    []decomposition.Span // by linking row
}

// The budget of the searches over columns.
const (
	baseSteps      = 200_000
	searchedFactor = 32 // where the tree prices
)

// StepsPerNonzero is the part of that budget that grows with the model.
const StepsPerNonzero = 3000

// FewLinks is how many linking rows the tree can afford to price for, and a table to follow.
const FewLinks = 4

// New starts at the root, with no bound.
func New(d *decomposition.Decomposition, solver Solver, settings Settings) *Master {
	m := &Master{
		Decomposition: d, Solver: solver, Settings: settings, Bound: math.Inf(1), Value: math.Inf(-1),
		Pricers: pricing.NewPool(d.Blocks, settings.Threads, settings.Feastol, solver.Stopped), Root: d.Links.Box, Node: d.Links.Box,
	}
	m.StepLimit = int(settings.Effort * (baseSteps + m.Suitability()*float64(StepsPerNonzero*d.Whole.Nonzeros())))
	if m.Suitability() == 1 && slices.ContainsFunc(d.Blocks, decomposition.Block.IsSearched) {
		m.StepLimit *= searchedFactor
	}
	m.LP = m.newRestrictedLP()
	m.leastObjective = d.Whole.LeastObjective()
	m.highestPrice = priceRange * m.largestGain()
	m.Solver = inLargeUnits(solver, m.largestGain())
	m.findPriceRanges()
	m.sharePricing(len(d.Links.Terms))
	return m
}

// Suitability is low where the bound lacks a part of the problem, and where the tree would have to price for many multipliers, or on envelopes.
func (m *Master) Suitability() float64 {
	const relaxedShare, dearShare = 1.0 / 8, 1.0 / 32
	isDear := func(b decomposition.Block) bool {
		return b.IsSearched() && (len(m.Links.Rows) > FewLinks || slices.ContainsFunc(b.Searched.Terms, isNotConcave))
	}
	switch {
	case slices.ContainsFunc(m.Blocks, isDear):
		return dearShare
	case m.LacksTerms() || m.Whole.Unread != "" || len(m.Whole.Polynomials) > 0:
		return relaxedShare
	}
	return 1
}

func isNotConcave(t model.Term) bool { return !t.Curve.IsConcave() }

// Work counts the steps of pricing and of the LP so far.
func (m *Master) Work() int { return m.Pricers.Steps + m.LPSteps }

// Cutoff is the bound at which a node is of no use.
func (m *Master) Cutoff() float64 { return m.Whole.Cutoff(m.Value) }

// Tolerance is the gap below which the incumbent counts as optimal.
func (m *Master) Tolerance() float64 { return m.Whole.Resolution(tolerance.Gap, m.Bound) / 2 }

// Solved reports whether no point is better than Value.
func (m *Master) Solved() bool { return m.Bound <= m.Value+m.Tolerance() && !math.IsInf(m.Bound, 1) }

// StepsPerIteration is the work of one simplex iteration.
func StepsPerIteration(rows, variables int) int { return 10*rows + variables/2 }
