package network

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// corners are the values of a multilinear function where each level is 0 or 1. The first level is the highest bit of the index.
type corners []float64

// fix writes the corners of the other levels into rest, which may be c itself.
func (c corners) fix(level float64, rest corners) corners {
	half := len(c) / 2
	low, high, rest := c[:half], c[half:], rest[:half]
	for i, value := range low {
		rest[i] = value + level*(high[i]-value)
	}
	return rest
}

// steps returns the least, the largest and the mean gain from raising the level of one bit.
func (c corners) steps(bit int) (least, largest, mean float64) {
	least, largest = math.Inf(1), math.Inf(-1)
	for i := range c {
		if i&bit == 0 {
			step := c[i|bit] - c[i]
			least, largest = min(least, step), max(largest, step)
			mean += 2 * step / float64(len(c))
		}
	}
	return least, largest, mean
}

// span is the range of a group's value.
func (g *group) span() (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, d := range g.designs {
		lo, hi = min(lo, d.values[g.valued]), max(hi, d.values[g.valued])
	}
	return lo, hi
}

// tabulate turns each group's value so that more of it helps, and puts the groups that matter most first.
func (p *problem) tabulate(products []model.Product) error {
	valued := slices.DeleteFunc(slices.Clone(p.groups), func(g *group) bool { return g.valued < 0 })
	if len(valued) > mostValued {
		return errors.New("the polynomial has too many variables")
	}
	trial := cornersOf(p.model, valued, products, (*group).ends)
	noise := tolerance.Cancelled * floats.Norm(trial, math.Inf(1))
	importance := map[*group]float64{}
	for i, g := range valued {
		least, largest, mean := trial.steps(len(trial) >> (1 + i))
		if least < -noise && largest > noise {
			return errors.New("the polynomial both rises and falls with one of its variables")
		}
		g.isFalling = least < -noise
		importance[g] = 1 + math.Abs(mean)
		g.setLevels()
	}
	markRising(p.model, valued, products, noise)
	byImportance := func(a, b *group) int { return cmp.Compare(importance[b], importance[a]) }
	slices.SortStableFunc(p.groups, byImportance)
	p.corners = cornersOf(p.model, p.groups[:len(valued)], products, (*group).ends)
	floats.AddConst(float64(len(valued))*noise, p.corners)
	return nil
}

// markRising looks at all that the values can be, since a term that is an inequality may lie anywhere down to its bound.
func markRising(m *model.Model, valued []*group, products []model.Product, noise float64) {
	whole := cornersOf(m, valued, products, func(g *group) (lo, hi float64) {
		lo, hi = g.span()
		if k := g.valued - g.integers; k >= 0 && !g.terms[k].Equal {
			lo = min(lo, m.Lower[g.terms[k].W])
		}
		return lo, hi
	})
	for i, g := range valued {
		least, _, _ := whole.steps(len(whole) >> (1 + i))
		g.risesThroughout = least >= -noise
	}
}

// ends are a group's values at the levels 0 and 1.
func (g *group) ends() (worst, best float64) {
	lo, hi := g.span()
	if g.isFalling {
		return hi, lo
	}
	return lo, hi
}

func (g *group) setLevels() {
	worst, best := g.ends()
	for i := 0; i < len(g.designs) && worst != best; i++ {
		g.designs[i].level = (g.designs[i].values[g.valued] - worst) / (best - worst)
	}
}

func cornersOf(m *model.Model, valued []*group, products []model.Product, ends func(*group) (float64, float64)) corners {
	c := make(corners, 1<<len(valued))
	bits := map[int32]int{}
	for i, g := range valued {
		bits[g.columns[g.valued]] = len(c) >> (1 + i)
	}
	// First the coefficients of the monomials, multiplied out.
	var expand func(product model.Product, monomial int)
	expand = func(product model.Product, monomial int) {
		if product.Coef == 0 {
			return
		}
		if len(product.Factors) == 0 {
			c[monomial] += product.Coef
			return
		}
		factor, rest := product.Factors[0], product.Factors[1:]
		constant := factor.Constant
		for k, column := range factor.Index {
			if bit, isValued := bits[column]; isValued {
				expand(model.Product{Coef: product.Coef * factor.Coefs[k], Factors: rest}, monomial|bit)
			} else {
				constant += factor.Coefs[k] * m.Lower[column]
			}
		}
		expand(model.Product{Coef: product.Coef * constant, Factors: rest}, monomial)
	}
	for _, product := range products {
		expand(product, 0)
	}
	for _, g := range valued {
		bit := bits[g.columns[g.valued]]
		worst, best := ends(g)
		for i := range c {
			if i&bit == 0 {
				c[i], c[i|bit] = c[i]+worst*c[i|bit], c[i]+best*c[i|bit]
			}
		}
	}
	return c
}
