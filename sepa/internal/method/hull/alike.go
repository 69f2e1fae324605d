package hull

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
)

// mergeAlike makes blocks that no pattern and no price can tell apart into copies of one.
func mergeAlike(links *model.Model, blocks []block, checkpoint *optional.Checkpoint) (merged []block) {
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
		columns := slices.Clone(b.copies[0])
		for k, at := range orders[first] {
			columns[at] = b.copies[0][order[k]]
		}
		class := &merged[first]
		class.open = append(class.open, len(class.copies))
		class.copies = append(class.copies, columns)
	}
	return merged
}

func (b *block) fingerprint() (sum uint64) {
	for i := range b.terms {
		for _, step := range b.terms[i].perStep {
			sum += math.Float64bits(step)
		}
	}
	return sum
}

// describe spells the block out, with its items in an order that does not depend on the model's.
func (b *block) describe(links *model.Model) (description string, order []int) {
	inLinks := func(column int32) string {
		rows, coefs := links.InRows().Of(column)
		return fmt.Sprint(links.Profit[column], links.Lower[column], links.Upper[column], rows, coefs)
	}
	var text strings.Builder
	lines := make([]string, len(b.items))
	for i, it := range b.items {
		lines[i] = fmt.Sprint(inLinks(it.column), it.sign, it.part)
		order = append(order, i)
	}
	addColumn := func(value func(i int) any) {
		for i := range lines {
			lines[i] += fmt.Sprint(" ", value(i))
		}
	}
	for _, t := range b.terms {
		fmt.Fprintln(&text, t.Curve.Key(), t.base, inLinks(t.W))
		addColumn(func(i int) any { return t.perStep[i] })
	}
	for _, c := range b.cells {
		fmt.Fprintln(&text, c.arguments)
		if c.steps != nil {
			addColumn(func(i int) any { return c.steps[i] })
		}
		for _, l := range c.limits {
			fmt.Fprintln(&text, l.perTerm, l.room)
			addColumn(func(i int) any { return l.perStep[i] })
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(lines[a], lines[b]) })
	for _, i := range order {
		fmt.Fprintln(&text, lines[i])
	}
	return text.String(), order
}
