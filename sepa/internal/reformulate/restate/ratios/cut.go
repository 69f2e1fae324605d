package ratios

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// For any r, N/D = r + (N - rD)/D. Write N - rD in literals l, each x or 1 - x, whichever is nearer to zero at the point,
// and the constant 1. Each l/D is then bounded on the side that its weight needs:
//
//   - from above by its concave envelope. It is supermodular in x and 1 - l, so that is its Lovasz extension.
//   - from below by l^2 / (lD), with each product in lD at its McCormick bound.
//
// Both are exact at integer points. The cut is their tangent, for the r that gives the least value.

// literal is one summand (above - r * below) * l / D.
type literal struct {
	item         int // or -1 for the constant
	isComplement bool
	level        float64 // of l
	above, below float64
	base         float64 // of D where l is 1, and all other items are 0
	least, most  float64 // of l / D at the point
}

// cutter is the cut of one ratio at one point.
type cutter struct {
	ratio    *ratio
	levels   []float64 // of the items
	order    []int     // of the items that are not zero, from the highest level down
	constant float64
	coefs    []float64 // of the items
}

// cut is a form that is at least the ratio at every integer point.
func (r *ratio) cut(x []float64) linear.Form {
	c := cutter{ratio: r, coefs: make([]float64, len(r.items))}
	for i, it := range r.items {
		c.levels = append(c.levels, max(0, min(1, it.level(x))))
		if c.levels[i] > 0 && it.below > 0 {
			c.order = append(c.order, i)
		}
	}
	slices.SortStableFunc(c.order, func(i, j int) int { return cmp.Compare(c.levels[j], c.levels[i]) })
	literals := c.literals()
	c.constant = bestShift(literals)
	shift := c.constant
	for _, l := range literals {
		if weight := l.above - shift*l.below; weight > 0 {
			c.addUpper(l, weight)
		} else if weight < 0 {
			c.addLower(l, weight)
		}
	}
	form := linear.Form{Constant: c.constant}
	for i, it := range r.items {
		it.addTo(&form, c.coefs[i])
	}
	return form
}

func (c *cutter) literals() []literal {
	r := c.ratio
	one := literal{item: -1, level: 1, above: r.above, below: r.below, base: r.below}
	var literals []literal
	for i, it := range r.items {
		l := literal{item: i, level: c.levels[i], above: it.above, below: it.below, base: r.below + it.below}
		if l.level > 0.5 {
			l = literal{item: i, isComplement: true, level: 1 - l.level, above: -it.above, below: -it.below, base: r.below}
			one.above += it.above
			one.below += it.below
		}
		literals = append(literals, l)
	}
	literals = append(literals, one)
	for k := range literals {
		if l := &literals[k]; l.level > 0 {
			l.least = l.level * r.reciprocal(c.meanDenominator(*l))
			l.most = c.envelope(*l, func(int, float64) {})
		}
	}
	return literals
}

// bestShift minimises a convex function whose kinks are where a weight changes sign.
func bestShift(literals []literal) (best float64) {
	present := slices.DeleteFunc(slices.Clone(literals), func(l literal) bool { return l.level == 0 })
	least := math.Inf(1)
	for _, kink := range present {
		if kink.below == 0 {
			continue
		}
		shift := kink.above / kink.below
		bound := shift
		for _, l := range present {
			weight := l.above - shift*l.below
			bound += max(weight*l.least, weight*l.most)
		}
		if bound < least {
			least, best = bound, shift
		}
	}
	return best
}

// envelope is the most that l / D can be at the point. It is l * last + the sum of drop * (1 - x) over the items
// that are more often 1 than l is 0. It tells each drop, and then last as that of the item -1.
func (c *cutter) envelope(l literal, tell func(item int, drop float64)) (value float64) {
	denominator := l.base
	for _, j := range c.order {
		if c.levels[j] <= 1-l.level {
			break
		}
		if j == l.item {
			continue
		}
		before := c.ratio.reciprocal(denominator)
		denominator += c.ratio.items[j].below
		drop := before - c.ratio.reciprocal(denominator)
		value += drop * (1 - c.levels[j])
		tell(j, drop)
	}
	last := c.ratio.reciprocal(denominator)
	tell(-1, last)
	return value + l.level*last
}

func (c *cutter) addUpper(l literal, weight float64) {
	c.envelope(l, func(item int, drop float64) {
		if item < 0 {
			c.addLiteral(l, weight*drop)
			return
		}
		c.constant += weight * drop
		c.coefs[item] -= weight * drop
	})
}

// meanDenominator is the most that lD / l can be at the point.
func (c *cutter) meanDenominator(l literal) float64 {
	mean := l.base
	for _, j := range c.order {
		if j != l.item {
			mean += c.ratio.items[j].below * min(1, c.levels[j]/l.level)
		}
	}
	return mean
}

// addLower uses l/D >= 2 m l - m^2 lD, which holds for any m, and l * x <= min(l, x).
func (c *cutter) addLower(l literal, weight float64) {
	if l.level == 0 {
		c.addLiteral(l, weight/c.ratio.largest)
		return
	}
	m := 1 / max(c.ratio.Least, c.meanDenominator(l))
	onLiteral := l.base
	for j, it := range c.ratio.items {
		switch {
		case j == l.item:
		case c.levels[j] > l.level:
			onLiteral += it.below
		default:
			c.coefs[j] -= weight * m * m * it.below
		}
	}
	c.addLiteral(l, weight*m*(2-m*onLiteral))
}

func (c *cutter) addLiteral(l literal, coef float64) {
	switch {
	case l.item < 0:
		c.constant += coef
	case l.isComplement:
		c.constant += coef
		c.coefs[l.item] -= coef
	default:
		c.coefs[l.item] += coef
	}
}
