// Package lifted is the tree's relaxation for many concave terms on few integer variables.
//
// At a point, each term gives one single-phase lifted cut. Their sum c + g'x lies above the objective, so for any multipliers u
// of the rows Ax <= b a node has the bound
//
//	c + u'b + max over the box of (g - A'u)'x.
//
// Every such bound is valid, so a point that has not converged only costs nodes. The point and the multipliers come from
// projected gradient steps along g (relax.go), or from a small LP where convex terms give greedy cuts (rounds.go).
// A priced node takes its cuts from package prices instead (priced.go).
//
// It assumes a finite box. A term that is neither concave nor convex gives way to its envelope.
package lifted

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Settings steer the relaxation.
type Settings struct {
	IsLifted bool // or else each term gives its tangent
	MayPivot bool // a small LP may take the place of the gradient steps
	Families schedule.Families
	Feastol  float64
}

// New tells the checkpoint, which may be nil, of its work.
func New(form *normal.Form, settings Settings, checkpoint *optional.Checkpoint) *Relaxation {
	p := &Relaxation{model: form, settings: settings, checkpoint: checkpoint, isConcave: true}
	p.lifts = settings.IsLifted && settings.Families.Has(schedule.Family(lifting.SinglePhase))
	variable := p.addVariables()
	termRows := p.addRows(variable)
	p.addTerms(variable, termRows)
	p.pivots = settings.MayPivot && p.hasGreedy
	p.measureCurvature(p.guessMultipliers())
	return p
}

// Columns implements [dfs.Relaxation].
func (p *Relaxation) Columns() []int32 { return p.columns }

// Point is a solution in the model's columns.
func (p *Relaxation) Point(values []float64) []float64 {
	x := slices.Clone(p.model.Lower)
	for i, column := range p.columns {
		x[column] = values[i]
	}
	return x
}

// NewRoot implements [dfs.Relaxation].
func (p *Relaxation) NewRoot(solution []float64) *dfs.Node {
	root := &dfs.Node{
		Lower: slices.Clone(p.root.lower), Upper: slices.Clone(p.root.upper),
		X: make([]float64, len(p.columns)), Multipliers: make([]float64, p.termRows()+p.relaxed),
		Bound: math.Inf(1),
	}
	for i := 0; solution != nil && i < len(p.columns); i++ {
		root.X[i] = solution[p.columns[i]]
	}
	return root
}

// Variables implements [dfs.Relaxation].
func (p *Relaxation) Variables(x []float64) []float64 {
	values := make([]float64, len(p.columns))
	for i, column := range p.columns {
		values[i] = x[column]
	}
	return values
}

// ValueOf implements [dfs.Relaxation].
func (p *Relaxation) ValueOf(variable int, lower, upper []float64) (float64, bool) {
	return lower[variable], lower[variable] == upper[variable] && p.domains.IsInteger[variable]
}

// NewWorker implements [dfs.Relaxation].
func (p *Relaxation) NewWorker() dfs.Worker { return newWorker(p) }

// Entries implements [dfs.Relaxation].
func (p *Relaxation) Entries() int { return len(p.root.slot) }

// TaskWork allows for laying out the root's frame, which each task does first.
func (p *Relaxation) TaskWork() int { return 5 * p.Entries() }

// Adapt shrinks the root's frame, and after the first batch scales the steps by the multipliers that it has found.
func (p *Relaxation) Adapt(open []*dfs.Node, done int, stopped func() bool) int {
	work := p.narrowRoot(open)
	if done == 0 && p.termRows() > 0 && !stopped() {
		p.measureCurvature(open[0].Multipliers)
	}
	return work
}

// narrowRoot drops the variables that no open node needs from the frame that all tasks start with. It returns its work.
func (p *Relaxation) narrowRoot(open []*dfs.Node) int {
	isCheap := len(open)*len(p.columns) <= len(p.root.slot)
	if !isCheap || p.isPriced {
		return 0
	}
	c := compiler{problem: p}
	if box := dfs.Enclosure(open); p.root.isWiderThan(box, muchNarrower) {
		c.compile(&p.root, &p.root, box.Lower, box.Upper, true)
	}
	return c.work
}
