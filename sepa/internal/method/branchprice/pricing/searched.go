package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Where many terms of a block share its items, no one of them can guide the search for columns. The tree prices such a block.

// pricedAlone is the block as a model of its own at the current node, with the worth of a column as its objective.
func pricedAlone(b *decomposition.Block, prices []float64) *normal.Form {
	m := b.Searched.Edit()
	for i, variable := range b.Copies[0] {
		m.Profit[i] = -prices[variable]
	}
	for i, it := range b.Items {
		bounds := decomposition.Span{Lo: it.Least, Hi: it.Most}.Times(it.Sign)
		m.Lower[i], m.Upper[i] = it.Anchor+bounds.Lo, it.Anchor+bounds.Hi
		m.Constant += prices[it.Variable] * it.Anchor
	}
	for i := len(b.Items); i < m.Columns(); i++ {
		m.Profit[i] = max(0, m.Profit[i])
	}
	return normal.Freeze(m)
}

// ask searches a block with the tree, and returns its points as columns.
func (p *Pricer) ask(b *decomposition.Block, prices []float64, hint decomposition.Column, query tree.Query) (columns []decomposition.Column, answer tree.Answer) {
	query.Start = make([]float64, len(b.Copies[0]))
	for i, it := range b.Items {
		query.Start[i] = it.Anchor
	}
	for _, u := range hint {
		query.Start[u.Item] += u.Steps * b.Items[u.Item].Sign
	}
	query.Feastol, query.Stopped = p.feastol, p.stopped
	answer = tree.Search(pricedAlone(b, prices), query)
	p.spent += answer.Work
	for _, x := range answer.Points {
		var column decomposition.Column
		for i, it := range b.Items {
			if steps := it.Sign * (x[i] - it.Anchor); steps > 0 {
				column = append(column, decomposition.Move{Item: int32(i), Steps: steps})
			}
		}
		columns = append(columns, column)
	}
	return columns, answer
}

func (p *Pricer) bestByTree(b *decomposition.Block, prices []float64, hint decomposition.Column, limit int) Result {
	result := Result{Worth: math.Inf(-1)}
	if b.Admits(hint) {
		result.Worth = b.PricedValue(hint, prices)
		result.Columns = []decomposition.Column{hint}
	}
	better, answer := p.ask(b, prices, hint, tree.Query{Threshold: result.Worth, Work: limit * len(b.Terms)})
	result.Columns = append(result.Columns, better...)
	if len(better) > 0 {
		result.Worth = b.PricedValue(result.Best(), prices)
	}
	result.Bound = max(result.Worth, answer.Bound)
	result.Bound += tolerance.Slack(tolerance.Gap, result.Bound) / 2 // within which the tree prunes
	return result
}

func (p *Pricer) listByTree(b *decomposition.Block, prices []float64, hint decomposition.Column, cutoff float64, limit, maxFound int) (columns []decomposition.Column, complete bool) {
	const repeats = 4 // of a point, that the tree may make
	cutoff -= tolerance.Slack(tolerance.Gap, cutoff)
	columns, answer := p.ask(b, prices, hint, tree.Query{Threshold: cutoff, Work: limit, Most: repeats * max(1, maxFound)})
	slices.SortFunc(columns, func(a, b decomposition.Column) int { return slices.CompareFunc(a, b, compareUses) })
	columns = slices.CompactFunc(columns, slices.Equal)
	return columns, answer.IsComplete && len(columns) <= maxFound
}

func compareUses(a, b decomposition.Move) int {
	return cmp.Or(cmp.Compare(a.Item, b.Item), cmp.Compare(a.Steps, b.Steps))
}
