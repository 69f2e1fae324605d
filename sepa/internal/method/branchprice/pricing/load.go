package pricing

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
)

// load follows the column that a search is at, where the surrogate alone does not judge it.
type load struct {
	isKept    bool
	arguments []float64 // by term
	used      []float64 // by inequality, without the terms
	values    []float64 // scratch, by term
	ceiling   float64   // on the worth of any extension, were there no inequalities
}

func (p *Pricer) resetLoad() {
	b, c := p.block, p.cell
	p.load.used = append(p.load.used[:0], make([]float64, len(c.Inequalities))...)
	p.load.isKept = !p.isExact || len(c.Inequalities) > 0
	if !p.load.isKept {
		return
	}
	p.load.arguments = p.load.arguments[:0]
	p.load.values = slices.Grow(p.load.values[:0], len(b.Terms))[:len(b.Terms)]
	p.load.ceiling = 0
	for i := range b.Terms {
		t := &b.Terms[i]
		p.load.arguments = append(p.load.arguments, t.Base)
		if p.prices[t.W] != 0 {
			_, most := t.Curve.Range(t.Reach.Lo, t.Reach.Hi)
			p.load.ceiling -= p.prices[t.W] * most
		}
	}
	for i := range b.Items {
		steps, _ := p.stepsOf(i)
		p.load.ceiling += steps.Hi * max(0, -p.priceOf(int32(i)))
	}
	for _, u := range p.current {
		p.shift(u.Item, u.Steps)
	}
}

func (p *Pricer) priceOf(i int32) float64 {
	return p.block.Items[i].Sign * p.prices[p.block.Items[i].Variable]
}

func (p *Pricer) shift(i int32, steps float64) {
	for t := range p.load.arguments {
		p.load.arguments[t] += steps * p.block.Terms[t].PerStep[i]
	}
	for r := range p.load.used {
		p.load.used[r] += steps * p.cell.Inequalities[r].PerStep[i]
	}
	p.load.ceiling -= steps * max(0, p.priceOf(i))
}

func (p *Pricer) push(o *candidate, steps float64) {
	p.current = append(p.current, decomposition.Move{Item: o.item, Steps: steps})
	if p.load.isKept {
		p.shift(o.item, steps)
	}
}

func (p *Pricer) pop(o *candidate) {
	last := len(p.current) - 1
	if p.load.isKept {
		p.shift(o.item, -p.current[last].Steps)
	}
	p.current = p.current[:last]
}

// fits reports whether the column with more steps of the candidate can still be extended to one of interest.
func (p *Pricer) fits(o *candidate, steps float64) bool {
	const drift = tolerance.Gap // from adding and taking away
	if p.load.ceiling-steps*max(0, p.priceOf(o.item)) < p.cutoff-drift*(1+math.Abs(p.cutoff)) {
		return false
	}
	for r := range p.load.used {
		l := &p.cell.Inequalities[r]
		if !l.Packs {
			continue
		}
		used := p.load.used[r] + steps*l.PerStep[o.item]
		for i, coef := range l.PerTerm {
			if t := &p.block.Terms[i]; coef != 0 {
				used += coef * t.Curve.Value(p.load.arguments[i]+steps*t.PerStep[o.item])
			}
		}
		if used > l.Room {
			return false
		}
	}
	return true
}

// truePricedValue is -Inf if the column breaks an inequality, or if another slice will list it.
func (p *Pricer) truePricedValue() float64 {
	b := p.block
	p.steps += 2*len(b.Terms) + len(p.load.used)
	for i := range b.Terms {
		t := &b.Terms[i]
		z := t.Argument(p.current)
		p.load.values[i] = t.Curve.Value(z)
		if !t.Allowed.Has(z) || p.collect && !p.cell.Arguments[i].Has(z) || math.IsInf(p.load.values[i], -1) {
			return math.Inf(-1)
		}
	}
	for r, used := range p.load.used {
		if !p.cell.Inequalities[r].Allows(used, p.load.values) {
			return math.Inf(-1)
		}
	}
	return b.PricedValue(p.current, p.prices)
}

// lastChance is the place in the part's candidates stack[from:to] from which on they cannot make up for a broken linear inequality.
func (p *Pricer) lastChance(pt *part, from, to int) (end int) {
	end = to
	for r, used := range p.load.used {
		l := &p.cell.Inequalities[r]
		excess := used - l.Room
		if l.Packs || excess <= 0 || !l.IsLinear() {
			continue
		}
		for _, o := range p.candidates[pt.to:] {
			excess += o.count * min(0, l.PerStep[o.item])
		}
		at := to
		for ; at > from && excess > 0; at-- {
			o := &p.candidates[p.stack[at-1]]
			excess += o.count * min(0, l.PerStep[o.item])
		}
		if excess > 0 {
			return from
		}
		end = min(end, at+1)
	}
	return end
}
