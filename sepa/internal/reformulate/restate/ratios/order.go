package ratios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// addOrder finds binaries that are the same to all rows, terms and denominators, as products are that differ only in
// price. If one adds no less than the next to the objective and to each numerator, some optimum takes it first.
func (c *Constraint) addOrder() {
	m := c.model
	above, below := entriesOf(m.Columns(), c.ratios)
	worthOf := func(column int32) []float64 {
		worth := make([]float64, len(c.ratios)+1)
		ratios, coefs := above.Of(column)
		for k, r := range ratios {
			worth[r] = coefs[k]
		}
		worth[len(c.ratios)] = m.Profit[column]
		return worth
	}
	var groups [][]int32
	groupOf := map[string]int{}
	for column := range int32(m.Columns()) {
		if above.Count(column)+below.Count(column) == 0 {
			continue
		}
		key := fmt.Sprintln(below.Of(column)) + fmt.Sprintln(m.InRows().Of(column)) + fmt.Sprintln(m.InTerms().Of(column))
		if _, isKnown := groupOf[key]; !isKnown {
			groupOf[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[groupOf[key]] = append(groups[groupOf[key]], column)
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b int32) int { return cmp.Compare(floats.Sum(worthOf(b)), floats.Sum(worthOf(a))) })
		for i, next := range group[1:] {
			if slices.EqualFunc(worthOf(group[i]), worthOf(next), func(first, second float64) bool { return first >= second }) {
				m.AddRow(0, linear.Form{Index: []int32{group[i], next}, Coefs: []float64{1, -1}}, math.Inf(1))
				c.order = append(c.order, [2]int32{group[i], next})
			}
		}
	}
}

// InOrder exchanges the values of a point's alike binaries until it keeps to their order. That makes it no worse.
func (c *Constraint) InOrder(x []float64) []float64 {
	x = slices.Clone(x)
	for hasMoved := true; hasMoved; {
		hasMoved = false
		for _, pair := range c.order {
			if first, next := pair[0], pair[1]; int(max(first, next)) < len(x) && x[first] < x[next] {
				x[first], x[next] = x[next], x[first]
				hasMoved = true
			}
		}
	}
	return x
}
