package hull

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// item is a column, counted in steps from the bound at which it adds least to the argument.
type item struct {
	column       int32
	sign, anchor float64
	size, count  float64
	firstGain    float64 // of one step from the least argument: no later step gains more
}

// payoff is a term with its weight in the objective.
type payoff struct {
	model.Term
	weight float64
}

func (t *payoff) Value(z float64) float64 {
	value := t.Curve.Value(z)
	if math.IsInf(value, -1) {
		return value
	}
	return t.weight * value
}

// block is one term in normal form.
type block struct {
	term   *payoff
	lo, hi float64 // the range of the argument
	items  []item
}

// use is a number of steps of one item.
type use struct {
	item  int32
	steps float64
}

// pattern is an integer point of a block: the items away from their anchors.
type pattern []use

func newBlock(p *model.Model, t model.Term) block {
	term := &payoff{t, p.Profit[t.W]}
	b := block{term: term, items: make([]item, 0, len(term.Form.Index))}
	b.lo, b.hi = p.Range(term.Form)
	start := term.Value(b.lo)
	for i, column := range term.Form.Index {
		lower, upper := p.Lower[column], p.Upper[column]
		it := item{column: column, sign: 1, anchor: lower, size: term.Form.Coefs[i], count: upper - lower}
		if it.size < 0 {
			it.sign, it.anchor, it.size = -1, upper, -it.size
		}
		if it.firstGain = term.Value(b.lo+it.size) - start; math.IsInf(start, -1) {
			it.firstGain = math.Inf(1)
		}
		if it.count > 0 {
			b.items = append(b.items, it)
		}
	}
	return b
}

// argument is the term's argument at a pattern.
func (b *block) argument(pat pattern) float64 {
	z := b.lo
	for _, u := range pat {
		z += u.steps * b.items[u.item].size
	}
	return z
}

// worth is the term's value at a pattern, less the price of its steps.
func (b *block) worth(pat pattern, prices []float64) float64 {
	value := b.term.Value(b.argument(pat))
	for _, u := range pat {
		it := &b.items[u.item]
		value -= u.steps * it.sign * prices[it.column]
	}
	return value
}

// addTo moves a point from the block's anchors to a pattern.
func (b *block) addTo(x []float64, pat pattern) {
	for _, u := range pat {
		it := &b.items[u.item]
		x[it.column] += u.steps * it.sign
	}
}

// patternAt reads the block's pattern off a point.
func (b *block) patternAt(x []float64) pattern {
	var pat pattern
	for i, it := range b.items {
		if steps := math.Round(it.sign * (x[it.column] - it.anchor)); steps > 0 {
			pat = append(pat, use{int32(i), min(steps, it.count)})
		}
	}
	return pat
}

// saturation is the argument at which the term's slope has fallen to the given price per unit.
func (b *block) saturation(ratio float64) float64 {
	lo, hi := max(b.lo, b.term.Curve.Lo), min(b.hi, b.term.Curve.Hi)
	slope := ratio / b.term.weight
	if lo >= hi || b.term.Curve.Slope(hi) >= slope {
		return hi
	}
	z := math.NaN()
	switch f := b.term.Curve.F.(type) {
	case lifting.Exp:
		z = math.Log(f.Scale / slope)
	case lifting.Reciprocal:
		z = math.Sqrt(f.Scale / slope)
	case lifting.Log:
		z = f.Scale / slope
	case lifting.Power:
		if lo >= 0 {
			z = math.Pow(slope/(f.Scale*f.Exponent), 1/(f.Exponent-1))
		}
	}
	if z >= lo {
		return min(z, hi)
	}
	if b.term.Curve.Slope(lo) <= slope {
		return lo
	}
	for range 60 {
		if middle := (lo + hi) / 2; b.term.Curve.Slope(middle) > slope {
			lo = middle
		} else {
			hi = middle
		}
	}
	return hi
}
