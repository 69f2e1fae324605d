package hull

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// item is a column, counted in steps from the bound at which it adds least to the argument.
type item struct {
	column       int32
	sign, anchor float64
	size, count  float64
	firstGain    float64 // no step gains more
}

// payoff is a term with its weight in the objective.
type payoff struct {
	model.Term
	weight float64
	// envelope is concave and no less than the curve. It bounds the searches.
	envelope *curve.Function
}

func (t *payoff) Value(z float64) float64 { return t.weighted(t.Curve.Value(z)) }

// Bound is at least Value.
func (t *payoff) Bound(z float64) float64 { return t.weighted(t.envelope.Value(z)) }

func (t *payoff) isConcave() bool { return t.envelope == t.Curve }

func (t *payoff) weighted(value float64) float64 {
	if math.IsInf(value, -1) {
		return value
	}
	return t.weight * value
}

// block is one term in normal form.
type block struct {
	term      *payoff
	lo, hi    float64 // the range of the argument
	items     []item
	direction float64 // 1 if a larger argument is never worse, -1 if a smaller one, or else 0
}

// use is a number of steps of one item.
type use struct {
	item  int32
	steps float64
}

// pattern is an integer point of a block: the items away from their anchors.
type pattern []use

func newBlock(p *model.Model, t model.Term) block {
	term := &payoff{t, p.Profit[t.W], t.Curve}
	if !t.Curve.IsConcave() {
		term.envelope = t.Curve.Envelope(p.Range(t.Form)).Function()
	}
	b := block{term: term, items: make([]item, 0, len(term.Form.Index))}
	b.lo, b.hi = p.Range(term.Form)
	switch rises, falls := t.Curve.Runs(b.lo, b.hi); {
	case !falls && t.Curve.Hi >= b.hi-model.Slack(model.RoundOff, b.hi):
		b.direction = 1
	case !rises && t.Curve.Lo <= b.lo+model.Slack(model.RoundOff, b.lo):
		b.direction = -1
	}
	start, steepest := term.Value(b.lo), 0.0
	if !term.isConcave() {
		steepest = t.Curve.Steepest(b.lo, b.hi)
	}
	for i, column := range term.Form.Index {
		lower, upper := p.Lower[column], p.Upper[column]
		it := item{column: column, sign: 1, anchor: lower, size: term.Form.Coefs[i], count: upper - lower}
		if it.size < 0 {
			it.sign, it.anchor, it.size = -1, upper, -it.size
		}
		if it.firstGain = term.Value(b.lo+it.size) - start; math.IsInf(start, -1) {
			it.firstGain = math.Inf(1)
		} else if !term.isConcave() {
			it.firstGain = term.weight * it.size * steepest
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
	lo, hi := max(b.lo, b.term.envelope.Lo), min(b.hi, b.term.envelope.Hi)
	slope := ratio / b.term.weight
	if lo >= hi || b.term.envelope.Slope(hi) >= slope {
		return hi
	}
	z := math.NaN()
	switch f := b.term.envelope.F.(type) {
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
	if b.term.envelope.Slope(lo) <= slope {
		return lo
	}
	for range 60 {
		if middle := (lo + hi) / 2; b.term.envelope.Slope(middle) > slope {
			lo = middle
		} else {
			hi = middle
		}
	}
	return hi
}
