// Package hull is branch-and-price for models whose terms fall into blocks on their
// own integer variables, coupled only by linear rows.
//
// A pattern is an integer point of one block. At multipliers u of the rows Ax <= b, its worth is its share
// of the objective less u'Ax, and its loss is the block's best worth less its own: its reduced cost.
// The objective of a feasible point is at most
//
//	bound(u) - sum of the losses of its patterns,  where bound(u) = u'b + sum of the blocks' best worths.
//
// Column generation finds the u with the least bound, which is that of the blocks' convex hulls. A point
// better than bound - d can only use patterns that lose less than d. That d is the allowance: listing
// those patterns and choosing among them, for a growing allowance, finds the optimum and proves it.
// Where they are too many, the method dives and branches.
//
// Pricing finds a block's best pattern. It counts each variable, an item, in steps from one of its
// bounds, its anchor. An offer is an item with its price per step at u.
//
// Every bound comes from pricing. The linear program only proposes multipliers and points.
//
// Its budgets count steps, not seconds, so results are repeatable.
package hull

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// Fixing is the value that a column has in every point better than the incumbent.
type Fixing = method.Fixing

// Method holds the state of one run.
type Method struct {
	whole, model *model.Model // with all rows, and with those that link the blocks
	solver       Solver
	settings     Settings
	blocks       []block
	loose        []int32 // the unfixed columns outside all blocks
	lacksTerms   bool    // some of those are terms
	pricers      []pricer
	master       *master
	root, node   lifting.Box // of the points that exceed Value, and of those that the blocks now admit

	steps, stepLimit int // of pricing and enumeration together
	pricingLimit     int // of one block in one round
	lightPricing     int // where that starts
	lpSteps          int // the work of the solver, in the same unit
	tableBytes       int
	leastObjective   float64 // a bound below it proves that a node is empty
	highestPrice     float64 // of a typical coefficient; multipliers stay below it
	priceRanges      []span  // by linking row
	best             prices  // those with the least bound at the root
	listing          listing
	tree             branching

	propose  func(x []float64) float64 // see [method.Turn]
	known    *debugsol.Solution        // see [method.Tools]
	proposed float64                   // the best objective of a point that was proposed, accepted or not

	// Bound is an upper bound on the objective: +Inf until some pricing was exact.
	Bound float64
	// Value is what a point must exceed to be of use.
	Value float64
	// Rounds and Patterns count the pricing rounds and the largest enumeration.
	Rounds, Patterns int
}

// New prepares a run on a folded model, or says why the method does not fit.
func New(p *model.Model, solver Solver, settings Settings, checkpoint *optional.Checkpoint) (*Method, error) {
	blocks, links, err := decompose(p, settings.Feastol, checkpoint)
	if err != nil {
		return nil, err
	}
	m := &Method{
		whole: p, model: links, blocks: blocks, root: links.Box, node: links.Box, solver: solver, settings: settings,
		Bound: math.Inf(1), Value: math.Inf(-1), proposed: math.Inf(-1), pricers: make([]pricer, settings.Threads),
	}
	m.lacksTerms = len(links.Terms) < len(p.Terms)
	inBlock := make([]bool, links.Columns())
	for b := range blocks {
		for _, columns := range blocks[b].copies {
			for _, column := range columns {
				inBlock[column] = true
			}
		}
	}
	for column := range int32(p.Columns()) {
		if !inBlock[column] && !p.IsFixed(column) {
			m.loose = append(m.loose, column)
		}
	}
	for i := range m.pricers {
		m.pricers[i].stopped = solver.Stopped
		m.pricers[i].feastol = settings.Feastol
	}
	m.stepLimit = int(settings.Effort * (baseSteps + m.promise()*float64(stepsPerNonzero*p.Nonzeros())))
	if m.promise() == 1 && slices.ContainsFunc(blocks, block.isSearched) {
		m.stepLimit *= searchedFactor
	}
	m.master = m.newMaster()
	m.leastObjective = p.LeastObjective()
	m.highestPrice = priceRange * m.largestGain()
	m.findPriceRanges()
	m.sharePricing(len(links.Terms))
	return m, nil
}

// promise is low where the bound lacks a part of the problem, and where the tree would have to price for many multipliers.
func (m *Method) promise() float64 {
	const relaxedShare, dearShare = 1.0 / 8, 1.0 / 32
	switch {
	case len(m.model.Rows) > maxLinks && slices.ContainsFunc(m.blocks, block.isSearched):
		return dearShare
	case m.lacksTerms || m.whole.Unread != "" || len(m.whole.Polynomials) > 0:
		return relaxedShare
	}
	return 1
}

func (m *Method) work() int { return m.steps + m.lpSteps }

// bytes estimates the memory that the method holds.
func (m *Method) bytes() int {
	const perNonzero, perPattern, perEntry = 64, 1000, 100
	openNodes := 8 * len(m.tree.open) * len(m.master.lhs)
	return perNonzero*m.whole.Nonzeros() + perPattern*m.Patterns + perEntry*m.master.entries + m.tableBytes + openNodes
}

// moveTo makes a box the current node.
func (m *Method) moveTo(box lifting.Box) {
	m.node = box
	for b := range m.blocks {
		m.blocks[b].restrict(box)
	}
}

// narrowed is a copy of the box, tightened for points that exceed Value. ok is false if there are none.
func (m *Method) narrowed(box lifting.Box, changes ...change) (out lifting.Box, ok bool) {
	out = lifting.Box{Lower: slices.Clone(box.Lower), Upper: slices.Clone(box.Upper), Continuous: box.Continuous}
	for _, c := range changes {
		out.Lower[c.column] = max(out.Lower[c.column], c.lo)
		out.Upper[c.column] = min(out.Upper[c.column], c.hi)
		if out.Lower[c.column] > out.Upper[c.column] {
			return out, false
		}
	}
	m.lpSteps += 3 * m.whole.Nonzeros()
	neededKnown := m.needsKnown(out)
	ok = reduce.Narrow(m.whole, out, m.cutoff(), m.settings.Feastol)
	if neededKnown {
		m.known.CheckBox(debugsol.Step{Kind: debugsol.Propagation, Name: "the hull method's propagation"}, out.Lower, out.Upper, !ok)
	}
	return out, ok
}

// needsKnown reports that a box holds the known solution, and that this exceeds Value.
func (m *Method) needsKnown(box lifting.Box) bool {
	return m.known.Beats(m.Value) && m.known.IsIn(box.Lower, box.Upper)
}

// cutoff is the bound at which a node is of no use.
func (m *Method) cutoff() float64 { return m.whole.Cutoff(m.Value) }

// The budget of the searches over patterns.
const (
	baseSteps       = 200_000
	stepsPerNonzero = 3000
	searchedFactor  = 32 // where the tree prices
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
		if !stopped.Load() && len(m.blocks[b].open) > 0 {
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
func (m *Method) Tolerance() float64 { return m.whole.Resolution(tolerance.Gap, m.Bound) / 2 }

// Solved reports whether no point is better than Value.
func (m *Method) Solved() bool { return m.Bound <= m.Value+m.Tolerance() && !math.IsInf(m.Bound, 1) }

// Cut is sum of weight * f(form) over a block's terms <= Constant + sum Coef[i] * x[Index[i]].
type Cut struct {
	Constant float64
	Index    []int32
	Coef     []float64
}

// Cut returns the inequality with which a term's block enters the bound. Together with
// the rows, these make the bound that of a linear program.
func (m *Method) Cut(term int) Cut {
	for b := range m.blocks {
		for nth, columns := range m.blocks[b].copies {
			if slices.Contains(columns[len(m.blocks[b].items):], m.whole.Terms[term].W) {
				return m.cutOf(b, nth)
			}
		}
	}
	return Cut{}
}

func (m *Method) cutOf(b, nth int) Cut {
	block := &m.blocks[b]
	cut := Cut{Constant: m.best.results[b].bound, Index: slices.Clone(block.copies[nth][:len(block.items)])}
	for _, it := range block.items {
		price := m.best.column[it.column]
		cut.Coef = append(cut.Coef, price)
		cut.Constant -= price * it.anchor
	}
	return cut
}

// fixingsAbove lists the columns that every pattern of a point above the value leaves at one bound.
func (m *Method) fixingsAbove(value float64, budget int) []Fixing {
	gap := m.best.bound - value + m.Tolerance()
	if !linear.Finite(gap) || m.best.results == nil {
		return nil
	}
	byBlock := make([][]Fixing, len(m.blocks))
	limit := max(2000, budget/len(m.model.Terms))
	m.eachBlock(func(p *pricer, b int) {
		block, q := &m.blocks[b], &m.best.results[b]
		if block.isSide || block.searched != nil {
			return
		}
		for _, i := range p.unusable(block, m.best.column, q.best(), q.bound, gap, limit) {
			for _, nth := range block.open {
				byBlock[b] = append(byBlock[b], Fixing{Column: block.copies[nth][i], At: block.items[i].anchor})
			}
		}
	})
	return slices.Concat(byBlock...)
}
