package pricing

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
)

// Pricer searches the columns of one block at a time: depth first over the surrogate's
// parts, and over each part's candidates by rising price per unit.
type Pricer struct {
	block  *decomposition.Block
	cell   *decomposition.Cell
	prices []float64

	parts      []part
	candidates []candidate
	charges    []float64 // by item
	constant   float64
	isExact    bool // the surrogate is the worth of every column that fits the inequalities
	keys       []uint64

	stack   []int32 // the lists of candidates still worth adding, one after another by depth
	current decomposition.Column
	load    load

	cutoff    float64 // columns worth less are of no interest
	collect   bool    // list every column of interest, or else find better and better ones
	found     []decomposition.Column
	limit     int // of steps, for this block
	maxFound  int
	steps     int
	spent     int // steps since the method last counted them
	abandoned bool
	stopped   func() bool
	feastol   float64
	visits    int
}

const (
	pollVisits = 1 << 12 // columns that are visited between two looks at the clock
	// tieTolerance keeps the search from following ties. The bound that best returns includes it.
	tieTolerance = tolerance.RoundOff
	easySteps    = 200 // for each item, within which a search needs no multipliers
)

// Result is the result of pricing a block.
type Result struct {
	Columns      []decomposition.Column // better and better ones; empty if none was found
	Worth, Bound float64                // of the last, and of any; they differ if the search ran out of steps
}

// Best is the most profitable column that was found, or nil.
func (q *Result) Best() decomposition.Column {
	if len(q.Columns) == 0 {
		return nil
	}
	return q.Columns[len(q.Columns)-1]
}

func (p *Pricer) begin(b *decomposition.Block, prices []float64, limit int) {
	p.block = b
	p.prices = prices
	p.limit = limit
	p.found = nil
	p.steps = 0
	p.abandoned = false
	p.collect = false
}

// Best prices a block. The hint is any column.
func (p *Pricer) Best(b *decomposition.Block, prices []float64, hint decomposition.Column, limit int) Result {
	switch {
	case b.IsSide:
		return priceSide(b, prices)
	case b.Searched != nil:
		return p.bestByTree(b, prices, hint, limit)
	}
	p.begin(b, prices, limit)
	p.cutoff = math.Inf(-1)
	if b.Admits(hint) {
		p.cutoff = b.PricedValue(hint, prices)
		p.found = []decomposition.Column{hint}
	}
	unseen := p.search(hint, 0)
	p.spent += p.steps
	if math.IsInf(p.cutoff, -1) {
		return Result{Worth: p.cutoff, Bound: unseen}
	}
	return Result{p.found, p.cutoff, max(unseen, p.cutoff+tieTolerance*(1+math.Abs(p.cutoff)))}
}

// search goes through the cells, each with its share of the steps. It returns a bound on the columns that it had none left for.
func (p *Pricer) search(hint decomposition.Column, slack float64) (unseen float64) {
	unseen = math.Inf(-1)
	steps, abandoned := p.limit, false
	for i := range p.block.Cells {
		c, before := &p.block.Cells[i], p.steps
		p.cell = c
		if c.IsHard || slices.ContainsFunc(c.Inequalities, func(l decomposition.Inequality) bool { return !l.Packs }) {
			p.tune(hint)
		}
		p.limit = p.steps + (steps-p.steps)/(len(p.block.Cells)-i)
		p.abandoned = false
		if top := p.prepare(hint, slack); p.promising(top) {
			p.resetLoad()
			top = p.descend(top)
			if p.abandoned {
				unseen, abandoned = max(unseen, top), true
			}
		}
		wasSlow := !p.collect && p.steps-before > easySteps*len(p.block.Items)
		c.IsHard = c.IsHard || wasSlow && len(c.Inequalities) > 0 && c.Sizes == nil
	}
	p.abandoned = abandoned
	return unseen
}

// descend searches the current cell, and returns a bound on its columns. Where the first columns met are
// poor, it aims high at first and then ever lower.
func (p *Pricer) descend(top float64) (bound float64) {
	const tries, firstShare = 12, 0.001
	cutoff, found := p.cutoff, len(p.found)
	lacksGuide := len(p.parts) > 1 || math.IsInf(cutoff, -1) && p.cell.Sizes == nil
	isBlind := !p.collect && !p.isExact && lacksGuide
	bound = top
	gap := firstShare * math.Abs(top)
	for try := 0; isBlind && try < tries && top-gap > cutoff; try++ {
		p.cutoff = top - gap
		p.enter(0, -top)
		if len(p.found) > found {
			return bound
		}
		p.cutoff = cutoff
		if p.abandoned {
			return bound
		}
		bound = top - gap
		gap *= 2
	}
	p.enter(0, -top)
	return bound
}

// List returns every column worth at least top - threshold. None may be worth more than top.
func (p *Pricer) List(b *decomposition.Block, prices []float64, hint decomposition.Column, top, threshold float64, limit, maxFound int) (columns []decomposition.Column, complete bool) {
	switch {
	case b.IsSide:
		return nil, true
	case b.Searched != nil:
		return p.listByTree(b, prices, hint, top-threshold, limit, maxFound)
	}
	p.begin(b, prices, limit)
	p.collect = true
	p.cutoff = top - threshold
	p.maxFound = maxFound
	p.search(hint, threshold)
	p.spent += p.steps
	return p.found, !p.abandoned && len(p.found) <= maxFound
}

// Unusable lists the items that no column worth more than top - threshold has.
func (p *Pricer) Unusable(b *decomposition.Block, prices []float64, hint decomposition.Column, top, threshold float64, limit int) (items []int) {
	p.begin(b, prices, limit)
	usable := make([]bool, len(b.Items))
	for c := range b.Cells {
		p.cell, p.cutoff = &b.Cells[c], top-threshold
		bound := p.prepare(hint, threshold)
		if !p.promising(bound) {
			continue
		}
		p.resetLoad()
		for _, u := range p.current {
			usable[u.Item] = true
		}
		for k := range p.parts {
			for at := p.parts[k].from; at < p.parts[k].to; at++ {
				if o := &p.candidates[at]; !usable[o.item] {
					usable[o.item] = p.abandoned || p.findWith(&p.parts[k], o, top-threshold, bound, usable)
				}
			}
		}
	}
	p.spent += p.steps
	for i, isUsable := range usable {
		if !isUsable {
			items = append(items, i)
		}
	}
	return items
}

// findWith looks for a column above the cutoff that has the candidate, and marks the items of one.
func (p *Pricer) findWith(pt *part, o *candidate, cutoff, bound float64, usable []bool) bool {
	p.cutoff = cutoff
	p.found = nil
	release := p.forceIn(pt, o)
	p.enter(0, -bound)
	release()
	for _, column := range p.found {
		for _, u := range column {
			usable[u.Item] = true
		}
	}
	return p.abandoned || p.found != nil
}

// forceIn puts one step of the candidate into every column that the search visits, until release is called. The part's
// top rises by the step's price, since entering a part adds its top to the cost.
func (p *Pricer) forceIn(pt *part, o *candidate) (release func()) {
	before := *pt
	pt.start += o.size
	pt.top += o.price
	o.count--
	p.push(o, 1)
	return func() {
		p.pop(o)
		*pt = before
		o.count++
	}
}
