package hull

import (
	"cmp"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
)

// dive looks for a good point by taking the master's heaviest patterns one after another. Near
// the top it may pass over that many of them, as in the limited discrepancy search of Sadykov,
// Vanderbeck, Pessoa, Tahiri and Uchoa. It stops at the first improvement, or at the limit of work.
func (m *Method) dive(discrepancy, limit int) error {
	d := diver{m, m.Value, limit}
	m.moveTo(m.root)
	return d.descend(m.root, m.tree.atRoot.centre.rows, 0, discrepancy, nil)
}

type diver struct {
	hull  *Method
	start float64
	limit int
}

func (d *diver) descend(box lifting.Box, multipliers []float64, depth, discrepancy int, passed []share) error {
	r, x, err := d.hull.relaxNode(box, multipliers, roughly)
	if x == nil || r.best.bound <= d.hull.cutoff() {
		return err
	}
	shares := slices.DeleteFunc(r.shares, func(s share) bool {
		isSame := func(other share) bool { return other.block == s.block && slices.Equal(other.pattern, s.pattern) }
		return d.hull.blocks[s.block].isSettled() || slices.ContainsFunc(passed, isSame)
	})
	// An empty pattern says the least, so it comes last.
	rank := func(s share) float64 { return min(s.weight, 1) * float64(min(1, len(s.pattern))) }
	slices.SortStableFunc(shares, func(a, b share) int { return cmp.Compare(rank(b), rank(a)) })
	choices := d.choices(shares, discrepancy)
	for i := 0; i < len(choices) && err == nil && d.goesOn(); i++ {
		if child, ok := d.hull.narrowed(box, choices[i]...); ok {
			err = d.descend(child, r.centre.rows, depth+1, discrepancy-i, slices.Concat(passed, shares[:i]))
		}
	}
	return err
}

func (d *diver) goesOn() bool {
	hasImproved := d.hull.Value > d.start
	return !hasImproved && d.hull.work() < d.limit && d.hull.mayAddNode()
}

// choices lists ways to go on. The first takes all patterns that the master takes whole, if any.
func (d *diver) choices(shares []share, discrepancy int) (choices [][]change) {
	take := func(shares ...share) (changes []change) {
		used := map[int]int{}
		for _, s := range shares {
			if block := &d.hull.blocks[s.block]; used[s.block] < len(block.open) {
				changes = append(changes, block.fixedAt(block.open[used[s.block]], s.pattern)...)
				used[s.block]++
			}
		}
		return changes
	}
	whole := 0
	for whole < len(shares) && shares[whole].weight > 1-tolerance.Fractional && len(shares[whole].pattern) > 0 {
		whole++
	}
	for i := 0; i <= discrepancy && i < len(shares); i++ {
		if i == 0 {
			choices = append(choices, take(shares[:max(1, whole)]...))
		} else {
			choices = append(choices, take(shares[i]))
		}
	}
	return choices
}

func (b *block) isSettled() bool {
	return b.isSide || len(b.open) == 0 || !slices.ContainsFunc(b.items, func(it item) bool { return it.least < it.most })
}

// fixedAt holds one copy to a pattern.
func (b *block) fixedAt(nth int, pat pattern) []change {
	changes := make([]change, len(b.items))
	for i, it := range b.items {
		changes[i] = change{b.copies[nth][i], it.anchor, it.anchor}
	}
	for _, u := range pat {
		c := &changes[u.item]
		c.lo += u.steps * b.items[u.item].sign
		c.hi = c.lo
	}
	return changes
}
