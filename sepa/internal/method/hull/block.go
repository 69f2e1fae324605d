package hull

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// item is a column, counted in steps from one of its bounds.
type item struct {
	column       int32
	part         int32 // the leading term that holds it, or one past the last term
	sign, anchor float64
	size         float64 // of a step, in the part's turned argument
	least, most  float64 // steps, at the current node
	firstGain    float64 // of the part's function from the anchors: no later step gains more
}

// term is one of a block's terms. Those that lead share no items, and guide the search for patterns.
type term struct {
	model.Term
	base    float64   // the argument at the anchors
	perStep []float64 // its change, by item
	reach   span      // of the argument over all patterns
	allowed span      // for the argument at the current node

	concave *curve.Function // the curve or its envelope if the term leads, or else nil
	turn    float64         // 1 or -1, such that each step raises turn times a leading term's argument
}

type span struct{ lo, hi float64 }

var everywhere = span{math.Inf(-1), math.Inf(1)}

func (s span) meet(other span) span { return span{max(s.lo, other.lo), min(s.hi, other.hi)} }

func (s span) has(z float64) bool { return s.lo <= z && z <= s.hi }

func (s span) times(turn float64) span {
	if turn < 0 {
		return span{-s.hi, -s.lo}
	}
	return s
}

// block is a set of terms, with their columns and the rows that touch nothing else.
type block struct {
	terms []term
	items []item
	cells []cell // which cover its patterns; a switch is the last item

	searched *model.Model // the block alone, if the tree prices it
	isSide   bool
	tangents []float64 // of a side term: the arguments at which a MIP has overrated it

	// copies holds the items' and then the terms' columns, for each block that is just like this one.
	// It is priced once for all that are open. The others have all their columns fixed at the current node.
	copies [][]int32
	open   []int
	taken  []pattern
	forced int // items that the node keeps off their anchors
}

// use is a number of steps of one item.
type use struct {
	item  int32
	steps float64
}

// pattern is an integer point of a block: the items away from their anchors, in order.
type pattern []use

// newBlock takes the columns that the terms do not hold as extra.
func newBlock(p *model.Model, terms []model.Term, extra []int32, position []int32) (b block) {
	for _, t := range terms {
		b.terms = append(b.terms, term{Term: t, allowed: everywhere, turn: 1})
	}
	isKnown := func(column int32) bool {
		at := int(position[column])
		return at < len(b.items) && b.items[at].column == column
	}
	add := func(column int32, part int, sign, size float64) {
		it := item{column: column, part: int32(part), sign: sign, anchor: p.Lower[column], size: size, most: p.Upper[column] - p.Lower[column]}
		position[column] = int32(len(b.items))
		if sign < 0 {
			it.anchor = p.Upper[column]
		}
		b.items = append(b.items, it)
	}
	for i := range b.terms {
		t := &b.terms[i]
		t.reach.lo, t.reach.hi = p.Range(t.Form)
		if isConvex(t.Term, t.reach.lo, t.reach.hi) || slices.ContainsFunc(t.Form.Index, isKnown) {
			continue
		}
		t.lead(p)
		for k, column := range t.Form.Index {
			add(column, i, math.Copysign(1, t.turn*t.Form.Coefs[k]), math.Abs(t.Form.Coefs[k]))
		}
	}
	addRest := func(columns []int32) {
		for _, column := range columns {
			if !isKnown(column) {
				add(column, len(terms), awayFromRest(p, column), 1)
			}
		}
	}
	for _, t := range terms {
		addRest(t.Form.Index)
	}
	addRest(extra)
	b.measure(position)
	return b
}

func awayFromRest(p *model.Model, column int32) float64 {
	if math.Abs(p.Lower[column]) <= math.Abs(p.Upper[column]) {
		return 1
	}
	return -1
}

// lead turns the term so that most of its columns are anchored where nothing is chosen, which keeps patterns short.
func (t *term) lead(p *model.Model) {
	t.concave = t.Curve
	if !t.Curve.IsConcave() {
		t.concave = t.Curve.Envelope(t.reach.lo, t.reach.hi).Function()
	}
	votes := 0.0
	for k, column := range t.Form.Index {
		votes += math.Copysign(1, t.Form.Coefs[k]) * awayFromRest(p, column)
	}
	if votes < 0 {
		t.turn = -1
	}
}

// measure writes the terms in steps.
func (b *block) measure(position []int32) {
	columns := make([]int32, 0, len(b.items)+len(b.terms))
	for _, it := range b.items {
		columns = append(columns, it.column)
	}
	for i := range b.terms {
		t := &b.terms[i]
		t.base = t.Form.Constant
		t.perStep = make([]float64, len(b.items))
		columns = append(columns, t.W)
		for k, column := range t.Form.Index {
			it := &b.items[position[column]]
			t.base += t.Form.Coefs[k] * it.anchor
			t.perStep[position[column]] = t.Form.Coefs[k] * it.sign
		}
		if t.concave == nil {
			continue
		}
		start := t.concave.Value(t.base)
		for _, column := range t.Form.Index {
			it := &b.items[position[column]]
			it.firstGain = t.concave.Value(t.base+t.turn*it.size) - start
			if math.IsInf(start, -1) {
				it.firstGain = math.Inf(1)
			}
		}
	}
	b.copies, b.open = [][]int32{columns}, []int{0}
}

func (t *term) argument(pat pattern) float64 {
	z := t.base
	for _, u := range pat {
		z += u.steps * t.perStep[u.item]
	}
	return z
}

// worth is what a pattern earns at these prices. That of a term's own column is minus its weight.
func (b *block) worth(pat pattern, prices []float64) (worth float64) {
	for i := range b.terms {
		t := &b.terms[i]
		value := t.Curve.Value(t.argument(pat))
		if math.IsInf(value, -1) {
			return value
		}
		worth -= prices[t.W] * value
	}
	for _, u := range pat {
		it := &b.items[u.item]
		worth -= u.steps * it.sign * prices[it.column]
	}
	return worth
}

// admits reports whether an open copy may have the pattern at the current node.
func (b *block) admits(pat pattern) bool {
	return b.isInBox(pat) && slices.ContainsFunc(b.cells, func(c cell) bool { return c.holds(b, pat) })
}

func (b *block) isInBox(pat pattern) bool {
	for i := range b.terms {
		if t := &b.terms[i]; t.allowed != everywhere && !t.allowed.has(t.argument(pat)) {
			return false
		}
	}
	forced := 0
	for _, u := range pat {
		it := &b.items[u.item]
		if u.steps < it.least || u.steps > it.most {
			return false
		} else if it.least > 0 {
			forced++
		}
	}
	return forced == b.forced
}

// addTo moves a point, on one copy's columns, a share of the way from the anchors to a pattern.
func (b *block) addTo(x []float64, nth int, pat pattern, share float64) {
	for _, u := range pat {
		x[b.copies[nth][u.item]] += share * u.steps * b.items[u.item].sign
	}
}

// patternAt reads one copy's pattern off a point.
func (b *block) patternAt(x []float64, nth int) (pat pattern) {
	for i := 0; i < len(b.items) && !b.isSide; i++ {
		it := &b.items[i]
		if steps := math.Round(it.sign * (x[b.copies[nth][i]] - it.anchor)); steps > 0 {
			pat = append(pat, use{int32(i), steps})
		}
	}
	return pat
}

// restrict moves the block to a node. The open copies get the widest of their bounds.
func (b *block) restrict(box lifting.Box) {
	b.sortCopies(box)
	b.forced = 0
	for i := range b.items {
		it := &b.items[i]
		bounds := b.widest(box, i)
		steps := span{bounds.lo - it.anchor, bounds.hi - it.anchor}.times(it.sign)
		it.least, it.most = steps.lo, steps.hi
		if it.least > 0 {
			b.forced++
		}
	}
	for i := range b.terms {
		b.terms[i].keepAbove(b.widest(box, len(b.items)+i).lo)
	}
}

// sortCopies finds those that are open, and the patterns of the others. A block without copies always counts as open.
func (b *block) sortCopies(box lifting.Box) {
	b.open = b.open[:0]
	b.taken = b.taken[:0]
	isFree := func(column int32) bool { return box.Lower[column] < box.Upper[column] }
	for nth, columns := range b.copies {
		if len(b.copies) == 1 || slices.ContainsFunc(columns[:len(b.items)], isFree) {
			b.open = append(b.open, nth)
		} else {
			b.taken = append(b.taken, b.patternAt(box.Lower, nth))
		}
	}
}

// widest covers the bounds of the i-th column of every open copy.
func (b *block) widest(box lifting.Box, i int) span {
	s := span{math.Inf(1), math.Inf(-1)}
	for _, nth := range b.open {
		column := b.copies[nth][i]
		s = span{min(s.lo, box.Lower[column]), max(s.hi, box.Upper[column])}
	}
	return s
}

// keepAbove allows only the arguments at which the term reaches the floor.
func (t *term) keepAbove(floor float64) {
	t.allowed = everywhere
	least, _ := t.Curve.Range(t.reach.lo, t.reach.hi)
	if least < floor-tolerance.Slack(tolerance.Gap, floor) {
		from, to := t.Curve.Above(floor, t.reach.lo, t.reach.hi)
		t.allowed = span{from - t.noise(), to + t.noise()}
	}
}

// noise is the round-off in the argument.
func (t *term) noise() float64 {
	return tolerance.RoundOff * (math.Abs(t.reach.lo) + math.Abs(t.reach.hi))
}
