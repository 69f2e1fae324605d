// Package ratios is the constraint that some columns are each at most a ratio N/D of two sums of binaries, with D
// positive, as an inner solve needs it: a check, cuts, and good points.
package ratios

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Bound says that x[Column] <= Numerator / Denominator. The forms hold only binaries.
type Bound struct {
	Column                 int32
	Numerator, Denominator linear.Form
	Least                  float64 // of the denominator where the model's rows hold, and positive
}

// item is a binary column, or its complement, which is turned so that it raises the denominator.
type item struct {
	column       int32
	isComplement bool
	above, below float64
}

func (it item) level(x []float64) float64 {
	if it.isComplement {
		return 1 - x[it.column]
	}
	return x[it.column]
}

func (it item) addTo(form *linear.Form, coef float64) {
	if it.isComplement {
		form.Constant += coef
		coef = -coef
	}
	if coef != 0 {
		form.Add(it.column, coef)
	}
}

// ratio is a bound in items.
type ratio struct {
	Bound
	above, below float64 // where all items are 0
	largest      float64 // of the denominator
	items        []item
}

func newRatio(b Bound) ratio {
	r := ratio{Bound: b, above: b.Numerator.Constant, below: b.Denominator.Constant}
	place := map[int32]int{}
	itemOf := func(column int32) *item {
		if _, isKnown := place[column]; !isKnown {
			place[column] = len(r.items)
			r.items = append(r.items, item{column: column})
		}
		return &r.items[place[column]]
	}
	for k, column := range b.Numerator.Index {
		itemOf(column).above += b.Numerator.Coefs[k]
	}
	for k, column := range b.Denominator.Index {
		itemOf(column).below += b.Denominator.Coefs[k]
	}
	for i, it := range r.items {
		if it.below < 0 {
			r.above += it.above
			r.below += it.below
			r.items[i] = item{it.column, true, -it.above, -it.below}
		}
		r.largest += math.Abs(it.below)
	}
	r.largest += r.below
	return r
}

func (b Bound) at(x []float64) float64 { return b.Numerator.At(x) / b.Denominator.At(x) }

// reciprocal is 1 / denominator, and goes on as a line below the least, so that it is convex.
func (b Bound) reciprocal(denominator float64) float64 {
	if denominator >= b.Least {
		return 1 / denominator
	}
	return (2 - denominator/b.Least) / b.Least
}

// Range holds all values of the ratio.
func (b Bound) Range() (least, most float64) {
	negated := b
	negated.Numerator = b.Numerator.Scaled(-1)
	return -negated.most(), b.most()
}

// most uses N/D <= r + max(0, N - rD) / Least, for the r of Dinkelbach's iteration.
func (b Bound) most() float64 {
	r := newRatio(b)
	best := r.above // where all items are 1
	for _, it := range r.items {
		best += it.above
	}
	best /= r.largest
	for {
		above, below := r.above, r.below
		for _, it := range r.items {
			if it.above > best*it.below {
				above += it.above
				below += it.below
			}
		}
		if below < b.Least || !(above/below > best) {
			return best + max(0, above-best*below)/b.Least
		}
		best = above / below
	}
}

// Constraint implements [reformulate.LazyCuts].
type Constraint struct {
	order    [][2]int32 // of binaries: the first is at least the second
	model    *model.Draft
	ratios   []ratio
	searcher *searcher
}

// New takes a model that has all its rows. It adds those that order the binaries of which one dominates another.
func New(m *model.Draft, bounds []Bound) *Constraint {
	c := &Constraint{model: m}
	for _, b := range bounds {
		c.ratios = append(c.ratios, newRatio(b))
	}
	c.addOrder()
	c.searcher = newSearcher(m, c.ratios)
	return c
}

// Holds judges the nearest integer point, so that no solution gains by an LP's noise.
func (c *Constraint) Holds(x []float64) bool {
	x = slices.Clone(x)
	for column, isContinuous := range c.model.Continuous {
		if !isContinuous {
			x[column] = math.Round(x[column])
		}
	}
	return !slices.ContainsFunc(c.ratios, func(r ratio) bool {
		value := r.at(x)
		return !(x[r.Column] <= value+tolerance.Slack(tolerance.Tight, value))
	})
}

// Cuts has at most one for each ratio.
func (c *Constraint) Cuts(x []float64, share float64) (cuts []linear.Form) {
	for i := range c.ratios {
		r := &c.ratios[i]
		cut := r.cut(x)
		cut.Add(r.Column, -1)
		size := c.model.Upper[r.Column] - c.model.Lower[r.Column]
		if cut.At(x) < -max(share*size, tolerance.Cancelled*cut.Magnitude(x)) {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// Round looks for a good point near x. Its objective is -Inf if it breaks a row.
func (c *Constraint) Round(x []float64) float64 { return c.searcher.round(x) }

// Locks holds each binary both ways.
func (c *Constraint) Locks() []model.Lock {
	locks := make([]model.Lock, c.model.Columns())
	for _, r := range c.ratios {
		locks[r.Column] = model.Up
		for _, it := range r.items {
			locks[it.column] = model.Both
		}
	}
	return locks
}

// entriesOf stores the numerators and then the denominators by column.
func entriesOf(columns int, ratios []ratio) (above, below *linear.Matrix) {
	above = linear.Transpose(columns, len(ratios), func(k int) linear.Form { return ratios[k].Numerator })
	below = linear.Transpose(columns, len(ratios), func(k int) linear.Form { return ratios[k].Denominator })
	return above, below
}
