package decomposition

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
)

// Restrict moves the block to a node. The open copies get the widest of their bounds.
func (b *Block) Restrict(box lifting.Box) {
	b.sortCopies(box)
	b.Forced = 0
	for i := range b.Items {
		it := &b.Items[i]
		bounds := b.widest(box, i)
		steps := Span{bounds.Lo - it.Anchor, bounds.Hi - it.Anchor}.Times(it.Sign)
		it.Least, it.Most = steps.Lo, steps.Hi
		if it.Least > 0 {
			b.Forced++
		}
	}
	for i := range b.Terms {
		b.Terms[i].keepAbove(b.widest(box, len(b.Items)+i).Lo)
	}
}

// sortCopies finds those that are open, and the columns of the others. A block without copies always counts as open.
func (b *Block) sortCopies(box lifting.Box) {
	b.Open = b.Open[:0]
	b.Taken = b.Taken[:0]
	isFree := func(variable int32) bool { return box.Lower[variable] < box.Upper[variable] }
	for nth, variables := range b.Copies {
		if len(b.Copies) == 1 || slices.ContainsFunc(variables[:len(b.Items)], isFree) {
			b.Open = append(b.Open, nth)
		} else {
			b.Taken = append(b.Taken, b.ColumnAt(box.Lower, nth))
		}
	}
}

// widest covers the bounds of the i-th variable of every open copy.
func (b *Block) widest(box lifting.Box, i int) Span {
	s := Span{math.Inf(1), math.Inf(-1)}
	for _, nth := range b.Open {
		variable := b.Copies[nth][i]
		s = Span{min(s.Lo, box.Lower[variable]), max(s.Hi, box.Upper[variable])}
	}
	return s
}

// keepAbove allows only the arguments at which the term reaches the level.
func (t *Term) keepAbove(level float64) {
	t.Allowed = Everywhere
	least, _ := t.Curve.Range(t.Reach.Lo, t.Reach.Hi)
	if least < level-tolerance.Slack(tolerance.Gap, level) {
		from, to := t.Curve.Above(level, t.Reach.Lo, t.Reach.Hi)
		t.Allowed = Span{from - t.noise(), to + t.noise()}
	}
}
