package working

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// In a recursion such as stock[t] = spend[t] + decay * stock[t-1], each equation holds two columns that are inside functions,
// so no row alone says which it defines. But the first has only one, and that settles the next.

// followRecursions defines, in the decisions alone, each continuous column whose equation holds columns that are defined already.
func (d *Definitions) followRecursions() {
	m := d.m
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
	solved := map[int32]linear.Form{}
	for ; len(ready) > 0 && d.budget > 0; ready = ready[1:] {
		r := ready[0]
		if unknowns[r] != 1 {
			continue
		}
		column, ok := d.solveInDecisions(r, solved)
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
func (d *Definitions) solveInDecisions(r int32, solved map[int32]linear.Form) (column int32, ok bool) {
	const mostGrowth = 1e3
	row := d.m.Rows[r]
	k := slices.IndexFunc(row.Index, func(column int32) bool {
		_, isSolved := solved[column]
		return d.isFollower(column) && !isSolved
	})
	column, own := row.Index[k], row.Solved(k, row.RHS)
	form, isRecursive := linear.Form{Constant: own.Constant}, false
	for e, other := range own.Index {
		if earlier, isSolved := solved[other]; isSolved {
			form.AddScaled(earlier, own.Coefs[e])
			isRecursive = true
		} else {
			form.Add(other, own.Coefs[e])
		}
	}
	d.m.scratch.Merge(&form)
	d.m.Checkpoint.Pass(len(form.Index))
	d.budget -= len(form.Index)
	if isRecursive && len(form.Index) > 0 && largest(form) > mostGrowth*largest(own) {
		return column, false
	}
	solved[column] = form
	if isRecursive && len(form.Index) > 0 && d.nonlinear[column] {
		d.known[column] = Definition{Form: form, Row: r}
	}
	return column, true
}

func largest(form linear.Form) float64 { return max(slices.Max(form.Coefs), -slices.Min(form.Coefs)) }
