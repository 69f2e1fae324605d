package localsearch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// space is what all states of one model share. It does not change, so any goroutine may read it.
type space struct {
	model           *model.Model // with only the rows that moves keep
	inRows, inTerms *linear.Matrix
	layout          *layout
	roles           roles
	kernels         *kernels
	stopped         func() bool

	movable   []int32 // the integer columns and the followers, unless they are fixed
	isMovable []bool
	isDeep    []bool  // by column: it is in a product, or in a nested term
	outside   float64 // the price of leaving a term's domain, by which the search finds its way in
	sweep     int     // the work of evaluating the whole model
}

func newSpace(form *normal.Form, stopped func() bool) *space {
	l := newLayout(form)
	hard := normal.Freeze(l.hard)
	sp := &space{
		model: hard.Model, inRows: hard.InRows(), inTerms: hard.InTerms(), layout: l, roles: rolesIn(hard), kernels: newKernels(l), stopped: stopped,
		isMovable: make([]bool, form.Columns()), isDeep: make([]bool, form.Columns()), sweep: form.Nonzeros()/4 + 3*len(form.Terms),
	}
	for column := range int32(form.Columns()) {
		sp.isDeep[column] = len(l.inProducts[column]) > 0
		if (!hard.Continuous[column] || sp.roles.follows[column]) && !hard.IsFixed(column) && hard.TermOf(column) < 0 {
			sp.isMovable[column] = true
			sp.movable = append(sp.movable, column)
		}
	}
	for i, t := range hard.Terms {
		for k := 0; sp.kernels.blank[i].isNested && k < len(t.Form.Index); k++ {
			sp.isDeep[t.Form.Index[k]] = true
		}
	}
	sp.outside = sp.priceOfOutside()
	return sp
}

func (sp *space) priceOfOutside() float64 {
	const farMore = 1e6
	m := sp.model
	dearest := floats.Norm(m.Profit, math.Inf(1))
	for _, d := range sp.layout.demands {
		dearest = max(dearest, d.price)
	}
	for _, t := range m.Terms {
		dearest = max(dearest, m.Profit[t.W]*(1+math.Abs(m.Rest(t.W))))
	}
	return farMore * dearest
}

// solution is a point of the normal form that keeps all of its constraints. The zero value is none.
type solution struct {
	x     []float64
	value float64
}

func (a solution) orBetter(b solution) solution {
	if b.x != nil && (a.x == nil || b.value > a.value+tolerance.Slack(tolerance.Gap, a.value)) {
		return b
	}
	return a
}

// complete gives the terms, the slacks and the levels of a point their values. There is no solution if a constraint is then broken.
func (s *state) complete(point []float64) solution {
	l := s.layout
	x := slices.Clone(point)
	s.work += 2 * s.sweep
	if !linear.Finite(l.whole.Evaluate(x)) {
		return solution{}
	}
	box := model.Restricted(l.whole.Box, l.settled)
	if !l.whole.Settle(x, l.settled, box.Lower, box.Upper, tolerance.Zero) || !l.whole.SettlePolynomials(x, true) {
		return solution{}
	}
	return solution{x, l.whole.Objective(x)}
}
