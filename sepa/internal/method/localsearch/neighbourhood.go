package localsearch

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Large neighbourhood search fixes most integer columns at the incumbent, and has an inner solve find the best values of all
// the others. It sees what steps cannot: continuous amounts and flows that must change with the integers.

const workPerSolver = 2e6 // of creating and freeing one

type neighbourhoods struct {
	form  *normal.Form
	tools schedule.Tools
	rng   *rand.Rand
	guide []float64 // the latest, or nil
	size  float64   // how many integer columns are freed
}

func newNeighbourhoods(form *normal.Form, tools schedule.Tools) *neighbourhoods {
	return &neighbourhoods{form: form, tools: tools, rng: rand.New(rand.NewPCG(1, 2)), size: firstSize}
}

// search solves one neighbourhood after another until the budget is spent. They grow while their solves end in time, and else shrink.
func (n *neighbourhoods) search(turn schedule.Turn) (work int, err error) {
	const growth, leastSize = 1.4, 4
	incumbent := slices.Clone(turn.Incumbent[:n.form.Columns()])
	value := turn.Value
	propose := func(x []float64) {
		if confirmed := turn.Propose(x); confirmed > value {
			incumbent, value = x, confirmed
		}
	}
	for work < turn.Budget && !n.tools.Stopped() {
		last, err := n.solve(incumbent, max(leastWorkLimit, turn.Budget/4), propose)
		if err != nil {
			return work, err
		}
		work += workPerSolver + 10*n.form.Nonzeros() + last.Work
		if n.form.Closes(last.Bound, last.Value) {
			n.size = min(float64(n.form.Columns()), n.size*growth)
		} else {
			n.size = max(leastSize, n.size/growth)
		}
	}
	return work, nil
}

func (n *neighbourhoods) solve(incumbent []float64, budget int, propose func([]float64)) (last schedule.Progress, err error) {
	const mostNodes = 500
	part := reformulate.Restrict(n.form.Model, n.boxAround(incumbent))
	start := slices.Clone(incumbent)
	startValue := n.form.Evaluate(start)
	if !linear.Finite(startValue + part.Constant) {
		return last, nil
	}
	watch := func(now schedule.Progress) (goOn bool) {
		if now.Point != nil && !n.form.Closes(now.Value, startValue) {
			propose(part.Postsolve.Point(now.Point))
		}
		return true
	}
	inner, err := n.tools.Solvers.NewInner(schedule.InnerProblem{
		Model: part.Model, Start: part.Postsolve.Crush(start), KeepsEquations: true, IsUncounted: true, WorkLimit: budget, Watch: watch,
	})
	if err != nil {
		return last, err
	}
	last, err = inner.Advance(mostNodes)
	if err == nil {
		watch(last)
	}
	return last, errors.Join(err, inner.Close())
}

// boxAround fixes the integer columns outside a neighbourhood, and the amounts that those switch off.
func (n *neighbourhoods) boxAround(incumbent []float64) lifting.Box {
	m := n.form
	box := lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: m.Continuous}
	isFree := n.draw(incumbent)
	for column, isContinuous := range m.Continuous {
		if !isContinuous && !isFree[column] {
			value := linear.Clamp(math.Round(incumbent[column]), m.Lower[column], m.Upper[column])
			box.Lower[column], box.Upper[column] = value, value
		}
	}
	for column := range int32(m.Columns()) {
		for _, b := range m.VariableBounds().Of(column) {
			if at := box.Lower[b.Control]; at == box.Upper[b.Control] && (at == 0 || at == 1) {
				limits := b.Limits[int(at)]
				box.Lower[column] = linear.Clamp(limits.Lower, box.Lower[column], box.Upper[column])
				box.Upper[column] = linear.Clamp(limits.Upper, box.Lower[column], box.Upper[column])
			}
		}
	}
	return box
}

// draw grows a set of columns by random steps through rows and terms, from one that is in use.
// It prefers a column that the incumbent or the guide uses.
func (n *neighbourhoods) draw(incumbent []float64) (isFree []bool) {
	const stepsPerColumn, tries = 50, 4
	m := n.form
	isUsed := func(column int32) bool {
		rest := m.Rest(column)
		isInGuide := n.guide != nil && math.Abs(n.guide[column]-rest) > tolerance.Violated
		return m.TermOf(column) < 0 && (incumbent[column] != rest || isInGuide)
	}
	var seeds, members []int32
	for column := range int32(m.Columns()) {
		if !m.Continuous[column] && !m.IsFixed(column) && (isUsed(column) || len(seeds) == 0) {
			seeds = append(seeds, column)
		}
	}
	isFree = make([]bool, m.Columns())
	integers := 0
	add := func(column int32) {
		if !isFree[column] && !m.IsFixed(column) {
			isFree[column] = true
			members = append(members, column)
			integers += int(indicator(!m.Continuous[column]))
		}
	}
	for steps := 0; integers < int(n.size) && len(seeds) > 0 && steps < stepsPerColumn*int(n.size); steps++ {
		if isStuck := steps > stepsPerColumn*len(members); isStuck || len(members) == 0 {
			add(pick(n.rng, seeds))
			continue
		}
		neighbours := n.drawLink(pick(n.rng, members))
		next := pick(n.rng, neighbours)
		for try := 1; try < tries && (isFree[next] || !isUsed(next)); try++ {
			next = pick(n.rng, neighbours)
		}
		add(next)
	}
	return isFree
}

// drawLink lists the columns of one of a column's rows or terms.
func (n *neighbourhoods) drawLink(column int32) []int32 {
	m := n.form
	rows, _ := m.InRows().Of(column)
	terms, _ := m.InTerms().Of(column)
	switch own := m.TermOf(column); {
	case own >= 0 && len(m.Terms[own].Form.Index) > 0:
		return m.Terms[own].Form.Index
	case len(rows) > 0 && (len(terms) == 0 || n.rng.Float64() < rowShare):
		return m.Rows[pick(n.rng, rows)].Index
	case len(terms) > 0:
		return m.Terms[pick(n.rng, terms)].Form.Index
	}
	return []int32{column}
}
