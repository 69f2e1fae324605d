package finish

import (
	"cmp"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
)

// Dive looks for a good point by taking the master's heaviest columns one after another. Near
// the top it may pass over that many of them, as in the limited discrepancy search of Sadykov,
// Vanderbeck, Pessoa, Tahiri and Uchoa. It stops at the first improvement, or at the limit of work.
func (m *Brancher) Dive(discrepancy, limit int) error {
	d := diver{m, m.Value, limit}
	m.MoveTo(m.Root)
	defer m.MoveTo(m.Root)
	return d.descend(m.Root, m.AtRoot.Centre.Rows, 0, discrepancy, nil)
}

type diver struct {
	brancher *Brancher
	start    float64
	limit    int
}

func (d *diver) descend(box lifting.Box, multipliers []float64, depth, discrepancy int, passed []master.Weighted) error {
	r, x, err := d.brancher.relaxNode(box, multipliers, master.Roughly)
	if x == nil || r.Best.Bound <= d.brancher.Cutoff() {
		return err
	}
	mix := slices.DeleteFunc(r.Mix, func(s master.Weighted) bool {
		isSame := func(other master.Weighted) bool {
			return other.Block == s.Block && slices.Equal(other.Column, s.Column)
		}
		return isSettled(&d.brancher.Blocks[s.Block]) || slices.ContainsFunc(passed, isSame)
	})
	// An empty column says the least, so it comes last.
	rank := func(s master.Weighted) float64 { return min(s.Weight, 1) * float64(min(1, len(s.Column))) }
	slices.SortStableFunc(mix, func(a, b master.Weighted) int { return cmp.Compare(rank(b), rank(a)) })
	choices := d.choices(mix, discrepancy)
	for i := 0; i < len(choices) && err == nil && d.goesOn(); i++ {
		if child, ok := d.brancher.Narrowed(box, choices[i]...); ok {
			err = d.descend(child, r.Centre.Rows, depth+1, discrepancy-i, slices.Concat(passed, mix[:i]))
		}
	}
	return err
}

func (d *diver) goesOn() bool {
	hasImproved := d.brancher.Value > d.start
	return !hasImproved && d.brancher.Work() < d.limit && d.brancher.mayAddNode()
}

// choices lists ways to go on. The first takes all columns that the master takes whole, if any.
func (d *diver) choices(mix []master.Weighted, discrepancy int) (choices [][]master.BoundChange) {
	take := func(mix ...master.Weighted) (changes []master.BoundChange) {
		used := map[int]int{}
		for _, s := range mix {
			if block := &d.brancher.Blocks[s.Block]; used[s.Block] < len(block.Open) {
				changes = append(changes, fixedAt(block, block.Open[used[s.Block]], s.Column)...)
				used[s.Block]++
			}
		}
		return changes
	}
	whole := 0
	for whole < len(mix) && mix[whole].Weight > 1-tolerance.Fractional && len(mix[whole].Column) > 0 {
		whole++
	}
	for i := 0; i <= discrepancy && i < len(mix); i++ {
		if i == 0 {
			choices = append(choices, take(mix[:max(1, whole)]...))
		} else {
			choices = append(choices, take(mix[i]))
		}
	}
	return choices
}

func isSettled(b *decomposition.Block) bool {
	return b.IsSide || len(b.Open) == 0 || !slices.ContainsFunc(b.Items, func(it decomposition.Item) bool { return it.Least < it.Most })
}

// fixedAt holds one copy to a column.
func fixedAt(b *decomposition.Block, nth int, column decomposition.Column) []master.BoundChange {
	changes := make([]master.BoundChange, len(b.Items))
	for i, it := range b.Items {
		changes[i] = master.BoundChange{Variable: b.Copies[nth][i], Lo: it.Anchor, Hi: it.Anchor}
	}
	for _, u := range column {
		c := &changes[u.Item]
		c.Lo += u.Steps * b.Items[u.Item].Sign
		c.Hi = c.Lo
	}
	return changes
}
