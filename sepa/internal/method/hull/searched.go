package hull

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Where many terms of a block share its items, no one of them can guide the search for patterns. The tree prices such a block.

// maxTerms is the most terms of a block that the pricer's own search takes.
const maxTerms = 8

func (b block) isSearched() bool { return b.searched != nil }

// alone returns the block as a model of its own, whose columns are those of a copy. position gives each column's place in that.
func (b *block) alone(p *model.Model, rows []linear.Row, position []int32) *model.Model {
	renumbered := func(form linear.Form) linear.Form {
		form = form.Scaled(1)
		for k, column := range form.Index {
			form.Index[k] = position[column]
		}
		return form
	}
	box := model.Restricted(p.Box, b.copies[0])
	for _, column := range b.copies[0] {
		box.Continuous = append(box.Continuous, p.Continuous[column])
	}
	m := model.New(box, make([]float64, len(b.copies[0])))
	for _, row := range rows {
		m.AddRow(row.LHS, renumbered(row.Form), row.RHS)
	}
	for _, t := range b.terms {
		m.Terms = append(m.Terms, model.Term{W: position[t.W], Curve: t.Curve, Form: renumbered(t.Form)})
	}
	return m
}

// pricedAlone is that model at the current node, with the worth of a pattern as its objective.
func (b *block) pricedAlone(prices []float64) *model.Model {
	m := b.searched.Extensible()
	for i, column := range b.copies[0] {
		m.Profit[i] = -prices[column]
	}
	for i, it := range b.items {
		bounds := span{it.least, it.most}.times(it.sign)
		m.Lower[i], m.Upper[i] = it.anchor+bounds.lo, it.anchor+bounds.hi
		m.Constant += prices[it.column] * it.anchor
	}
	for i := len(b.items); i < m.Columns(); i++ {
		m.Profit[i] = max(0, m.Profit[i])
	}
	return m
}

// ask searches a block with the tree, and returns its points as patterns.
func (p *pricer) ask(b *block, prices []float64, hint pattern, query tree.Query) (patterns []pattern, answer tree.Answer) {
	query.Start = make([]float64, len(b.copies[0]))
	for i, it := range b.items {
		query.Start[i] = it.anchor
	}
	for _, u := range hint {
		query.Start[u.item] += u.steps * b.items[u.item].sign
	}
	query.Feastol, query.Stopped = p.feastol, p.stopped
	answer = tree.Search(b.pricedAlone(prices), query)
	p.spent += answer.Work
	for _, x := range answer.Points {
		var pat pattern
		for i, it := range b.items {
			if steps := it.sign * (x[i] - it.anchor); steps > 0 {
				pat = append(pat, use{int32(i), steps})
			}
		}
		patterns = append(patterns, pat)
	}
	return patterns, answer
}

func (p *pricer) bestByTree(b *block, prices []float64, hint pattern, limit int) pricingResult {
	result := pricingResult{worth: math.Inf(-1)}
	if b.admits(hint) {
		result.worth = b.worth(hint, prices)
		result.patterns = []pattern{hint}
	}
	better, answer := p.ask(b, prices, hint, tree.Query{Floor: result.worth, Work: limit * len(b.terms)})
	result.patterns = append(result.patterns, better...)
	if len(better) > 0 {
		result.worth = b.worth(result.best(), prices)
	}
	result.bound = max(result.worth, answer.Bound)
	result.bound += tolerance.Slack(tolerance.Gap, result.bound) / 2 // within which the tree prunes
	return result
}

func (p *pricer) listByTree(b *block, prices []float64, hint pattern, floor float64, limit, maxFound int) (patterns []pattern, complete bool) {
	const repeats = 4 // of a point, that the tree may make
	floor -= tolerance.Slack(tolerance.Gap, floor)
	patterns, answer := p.ask(b, prices, hint, tree.Query{Floor: floor, Work: limit, Most: repeats * max(1, maxFound)})
	slices.SortFunc(patterns, func(a, b pattern) int { return slices.CompareFunc(a, b, compareUses) })
	patterns = slices.CompactFunc(patterns, slices.Equal)
	return patterns, answer.IsComplete && len(patterns) <= maxFound
}

func compareUses(a, b use) int {
	return cmp.Or(cmp.Compare(a.item, b.item), cmp.Compare(a.steps, b.steps))
}
