package sums

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// capacity is a linear form that limits the level of a choice, as the agents on duty limit how many may serve in an hour. If the level
// costs nothing else, the choice takes the best one within that limit, and needs no integer of its own.
type capacity struct {
	linear.Form
	row  int32
	best []int // for each value of the form, the best level within it
}

// chosenColumns marks those of all rows that choose one.
func chosenColumns(m *model.Draft) []bool {
	isChosen := make([]bool, m.Columns())
	for _, row := range m.Rows {
		if choosesOne(m, row) {
			for _, column := range row.Index {
				isChosen[column] = true
			}
		}
	}
	return isChosen
}

// findCapacity needs a choice with one term and one limit, whose other columns are integers in whole steps and no other choice's.
func (l *choice) findCapacity(m *model.Draft, isChosen []bool) {
	k := slices.IndexFunc(l.links, func(own levelCoefs) bool { return own.sign == 0 })
	r := l.links[k].link
	if len(l.links) != 2 || l.links[1-k].sign == 0 || r == objective || lockOf(m, r) != model.Up && lockOf(m, r) != model.Down {
		return
	}
	limit := m.Rows[r].Sides()[0]
	counts := slices.Clone(l.links[k].values)
	if lockOf(m, r) == model.Down {
		floats.Scale(-1, counts)
	}
	step := math.Abs(slopeOf(counts))
	form := linear.Form{Constant: (limit.RHS - slices.Min(counts)) / step}
	form.Constant = math.Floor(form.Constant + tolerance.Slack(tolerance.Tight, form.Constant))
	for e, column := range limit.Index {
		switch coef := -limit.Coefs[e] / step; {
		case slices.Contains(l.columns, column):
		case m.Continuous[column] || isChosen[column] || coef != math.Round(coef):
			return
		default:
			form.Add(column, coef)
		}
	}
	if _, most := m.Range(form); len(form.Index) == 0 || !linear.Finite(most) {
		return
	}
	if slopeOf(counts) < 0 {
		l.reverse()
	}
	l.capacity = &capacity{Form: form, row: r}
}

func (l *choice) reverse() {
	slices.Reverse(l.columns)
	for _, own := range l.links {
		slices.Reverse(own.values)
	}
}

// table turns the values by level into the best within each capacity.
func (r *capacity) table(m *model.Draft, levels, values []float64) (points, best []float64) {
	r.best = make([]int, len(values))
	for level := range values[1:] {
		r.best[level+1] = r.best[level]
		if values[level+1] > values[r.best[level]] {
			r.best[level+1] = level + 1
		}
	}
	for _, level := range r.best {
		best = append(best, values[level])
	}
	if _, most := m.Range(r.Form); most > levels[len(levels)-1] {
		return append(levels, most), append(best, best[len(best)-1])
	}
	return levels, best
}
