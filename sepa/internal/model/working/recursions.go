package working

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// In a recursion such as stock[t] = spend[t] + decay * stock[t-1], each equation holds two columns that are inside functions,
// so no row alone says which it defines. But the first has only one, and that settles the next.

// link is a column that an equation gives in earlier ones, with its definition in the decisions alone.
type link struct {
	Definition
	earlier     []int32
	isRecursive bool // one of the columns before it is inside a function
}

// followRecursions defines, in the decisions alone, each continuous column whose equation holds columns that are defined already.
func (d *Definitions) followRecursions() {
	m := d.m
	d.links = map[int32]link{}
	unknowns := make([]int, len(m.Rows)) // by equation: its continuous columns that are neither decisions nor defined
	var ready []int32
	for r, row := range m.Rows {
		if row.LHS != row.RHS || !m.IsGivenRow(int32(r)) {
			continue
		}
		for _, column := range row.Index {
			if d.isFollower(column) {
				unknowns[r]++
			}
		}
		if unknowns[r] == 1 {
			ready = append(ready, int32(r))
		}
	}
	if slices.Max(append(unknowns, 0)) < 2 {
		return
	}
	for ; len(ready) > 0 && d.budget > 0; ready = ready[1:] {
		r := ready[0]
		if unknowns[r] != 1 {
			continue
		}
		column, ok := d.solveInDecisions(r)
		if !ok {
			continue
		}
		rows, _ := m.InRows().Of(column)
		for _, next := range rows {
			if unknowns[next]--; unknowns[next] == 1 && model.Sides(m.Rows[next]) == model.Both {
				ready = append(ready, next)
			}
		}
	}
}

// isFollower reports a continuous column that no integer one decides directly.
func (d *Definitions) isFollower(column int32) bool {
	return d.m.Continuous[column] && !d.m.IsFixed(column) && !d.m.IsSwitched(column)
}

// solveInDecisions solves an equation for its one follower that is not solved yet. It returns false if a
// large coefficient would magnify the solver's tolerance on the rows, or if no decision is left.
func (d *Definitions) solveInDecisions(r int32) (column int32, ok bool) {
	const mostGrowth = 1e3
	row := d.m.Rows[r]
	k := slices.IndexFunc(row.Index, func(column int32) bool {
		_, isSolved := d.links[column]
		return d.isFollower(column) && !isSolved
	})
	column, own := row.Index[k], row.Solved(k, row.RHS)
	l := link{Definition: Definition{Form: linear.Form{Constant: own.Constant}, Row: r, isOfChain: true}}
	for e, other := range own.Index {
		if earlier, isSolved := d.links[other]; isSolved {
			l.AddScaled(earlier.Form, own.Coefs[e])
			l.earlier = append(l.earlier, other)
			l.isRecursive = l.isRecursive || earlier.isRecursive || d.nonlinear[other]
		} else {
			l.Add(other, own.Coefs[e])
		}
	}
	d.m.scratch.Merge(&l.Form)
	d.m.Checkpoint.Pass(len(l.Index))
	d.budget -= len(l.Index)
	if len(l.Index) == 0 || largest(l.Form) > mostGrowth*largest(own) {
		return column, false
	}
	d.links[column] = l
	if l.isRecursive && d.nonlinear[column] {
		d.enterChain(column, d.known)
	}
	return column, true
}

// enterChain enters the definition of a column of a recursion, and those of the columns before it, without which a point cannot be completed.
func (d *Definitions) enterChain(column int32, definitions map[int32]Definition) {
	if _, isEntered := definitions[column]; isEntered {
		return
	}
	definitions[column] = d.links[column].Definition
	for _, earlier := range d.links[column].earlier {
		d.enterChain(earlier, definitions)
	}
}

func largest(form linear.Form) float64 { return max(slices.Max(form.Coefs), -slices.Min(form.Coefs)) }
