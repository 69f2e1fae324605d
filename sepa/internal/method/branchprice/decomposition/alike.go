package decomposition

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
)

// mergeAlike makes blocks that no column and no price can tell apart into copies of one.
func mergeAlike(links *model.Model, blocks []Block, checkpoint *optional.Checkpoint) (merged []Block) {
	counts, known := map[uint64]int{}, map[string]int{}
	for i := range blocks {
		counts[blocks[i].fingerprint()]++
	}
	orders := map[int][]int{}
	for i := range blocks {
		b := &blocks[i]
		if counts[b.fingerprint()] == 1 {
			merged = append(merged, *b)
			continue
		}
		checkpoint.Pass(b.setUpWork())
		text, order := b.describe(links)
		first, isKnown := known[text]
		if !isKnown {
			known[text] = len(merged)
			orders[len(merged)] = order
			merged = append(merged, *b)
			continue
		}
		variables := slices.Clone(b.Copies[0])
		for k, at := range orders[first] {
			variables[at] = b.Copies[0][order[k]]
		}
		class := &merged[first]
		class.Open = append(class.Open, len(class.Copies))
		class.Copies = append(class.Copies, variables)
	}
	return merged
}

func (b *Block) fingerprint() (sum uint64) {
	for i := range b.Terms {
		for _, step := range b.Terms[i].PerStep {
			sum += math.Float64bits(step)
		}
	}
	return sum
}

// describe spells the block out, with its items in an order that does not depend on the model's.
func (b *Block) describe(links *model.Model) (description string, order []int) {
	inLinks := func(variable int32) string {
		rows, coefs := links.InRows().Of(variable)
		return fmt.Sprint(links.Profit[variable], links.Lower[variable], links.Upper[variable], rows, coefs)
	}
	var text strings.Builder
	lines := make([]string, len(b.Items))
	for i, it := range b.Items {
		lines[i] = fmt.Sprint(inLinks(it.Variable), it.Sign, it.Part)
		order = append(order, i)
	}
	addVariable := func(value func(i int) any) {
		for i := range lines {
			lines[i] += fmt.Sprint(" ", value(i))
		}
	}
	for _, t := range b.Terms {
		fmt.Fprintln(&text, t.Curve.Key(), t.Base, inLinks(t.W))
		addVariable(func(i int) any { return t.PerStep[i] })
	}
	for _, c := range b.Cells {
		fmt.Fprintln(&text, c.Arguments)
		if c.Steps != nil {
			addVariable(func(i int) any { return c.Steps[i] })
		}
		for _, l := range c.Inequalities {
			fmt.Fprintln(&text, l.PerTerm, l.Room)
			addVariable(func(i int) any { return l.PerStep[i] })
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(lines[a], lines[b]) })
	for _, i := range order {
		fmt.Fprintln(&text, lines[i])
	}
	return text.String(), order
}
