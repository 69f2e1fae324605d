package hull

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// limit is one side of a block's own row: perStep'steps + perTerm'values <= room.
type limit struct {
	perStep, perTerm []float64
	room             float64
	packs            bool // no step ever makes room
}

// cell is what a block's own rows ask when its switch, if it has one, is at one value.
type cell struct {
	steps     []span // by item, or nil
	arguments []span // by term
	limits    []limit
	above     []*curve.Concave // by term: a concave function above one that does not lead

	// Where no term leads, one limit with its terms made linear does: sizes'steps <= capacity.
	sizes    []float64
	capacity float64

	multipliers []float64 // of the limits, from the last search
	isHard      bool      // a search has shown that multipliers are needed
}

// maxLimits is how many rows of several columns a block takes as its own.
const maxLimits = 8

// addCells takes the block's own rows. position gives each column's place in the first copy.
func (b *block) addCells(rows []linear.Row, isSwitched bool, position []int32, feastol float64) {
	states := 1
	if isSwitched {
		states = 2
	}
	for state := range states {
		c := cell{arguments: slices.Repeat([]span{everywhere}, len(b.terms))}
		for i := 0; len(rows) > 0 && i < len(b.items); i++ {
			c.steps = append(c.steps, span{0, b.items[i].most})
		}
		if isSwitched {
			c.steps[len(b.items)-1] = span{float64(state), float64(state)}
		}
		if c.addRows(b, rows, position, feastol) {
			c.multipliers = make([]float64, len(c.limits))
			b.cells = append(b.cells, c.enclosed(b)...)
		}
	}
}

// addRows returns false if no pattern is left.
func (c *cell) addRows(b *block, rows []linear.Row, position []int32, feastol float64) bool {
	for _, row := range rows {
		if linear.Finite(row.RHS) && !c.addSide(b, row.Scaled(1), row.RHS, position, feastol) {
			return false
		}
		if linear.Finite(row.LHS) && !c.addSide(b, row.Scaled(-1), -row.LHS, position, feastol) {
			return false
		}
	}
	return true
}

// addSide adds form <= side, as a bound on an item or on an argument if it can. It returns false if no pattern is left.
func (c *cell) addSide(b *block, form linear.Form, side float64, position []int32, feastol float64) bool {
	l, moving := c.limitOf(b, form, side+tolerance.Slack(feastol, side), position)
	switch {
	case !l.isLinear():
	case len(moving) == 0:
		return l.room >= 0
	case len(moving) == 1:
		coef, steps := l.perStep[moving[0]], &c.steps[moving[0]]
		*steps = steps.meet(span{math.Inf(-1), math.Floor(l.room / math.Abs(coef))}.times(coef))
		return steps.lo <= steps.hi
	case c.boundArgument(b, l):
		return true
	}
	l.packs = l.isPacking(b)
	c.limits = append(c.limits, l)
	return true
}

// limitOf writes form <= side in steps, and lists its items that the cell does not fix.
func (c *cell) limitOf(b *block, form linear.Form, side float64, position []int32) (l limit, moving []int32) {
	l = limit{perStep: make([]float64, len(b.items)), perTerm: make([]float64, len(b.terms)), room: side}
	for k, column := range form.Index {
		at, coef := position[column], form.Coefs[k]
		if int(at) >= len(b.items) {
			l.perTerm[int(at)-len(b.items)] = coef
			continue
		}
		it, steps := &b.items[at], c.steps[at]
		l.room -= coef * it.anchor
		if steps.lo == steps.hi {
			l.room -= coef * it.sign * steps.lo
		} else {
			l.perStep[at] = coef * it.sign
			moving = append(moving, at)
		}
	}
	return l, moving
}

// boundArgument takes a linear limit that is a multiple of a leading term's argument.
func (c *cell) boundArgument(b *block, l limit) bool {
	for i := range b.terms {
		t := &b.terms[i]
		if t.concave == nil {
			continue
		}
		if ratio, ok := proportion(t.perStep, l.perStep); ok {
			s := span{math.Inf(-1), l.room / math.Abs(ratio)}.times(ratio)
			c.arguments[i] = c.arguments[i].meet(span{t.base + s.lo - t.noise(), t.base + s.hi + t.noise()})
			return true
		}
	}
	return false
}

// proportion returns r with b = r * a.
func proportion(a, b []float64) (r float64, ok bool) {
	for i := range a {
		if r == 0 && a[i] != 0 {
			r = b[i] / a[i]
		}
		if math.Abs(b[i]-r*a[i]) > tolerance.Cancelled*math.Abs(b[i]) || a[i] != 0 && r == 0 {
			return 0, false
		}
	}
	return r, r != 0
}

func (l *limit) isPacking(b *block) bool {
	for i, coef := range l.perTerm {
		t := &b.terms[i]
		rises, falls := t.Curve.Runs(t.reach.lo, t.reach.hi)
		raisesTerm := func(step float64) bool { return step > 0 && rises || step < 0 && falls }
		mayMakeRoom := !linear.Finite(t.Curve.Value(t.base)) || slices.ContainsFunc(t.perStep, raisesTerm)
		if coef != 0 && mayMakeRoom {
			return false
		}
	}
	return !slices.ContainsFunc(l.perStep, func(coef float64) bool { return coef < 0 })
}

// enclosed bounds the terms that do not lead. Their envelopes are tighter over the arguments that a
// packing limit leaves, and that limit is tighter with those envelopes, so it goes back and forth.
func (c *cell) enclosed(b *block) []cell {
	const passes = 6
	c.above = make([]*curve.Concave, len(b.terms))
	for i := range b.terms {
		if t := &b.terms[i]; t.concave == nil {
			c.above[i] = t.Curve.Envelope(t.reach.lo-t.noise(), t.reach.hi+t.noise())
		}
	}
	first := slices.IndexFunc(c.limits, func(l limit) bool { return l.packs })
	if first < 0 || slices.ContainsFunc(b.terms, func(t term) bool { return t.concave != nil }) {
		return []cell{*c}
	}
	for pass := 0; pass < passes && c.linearise(b, &c.limits[first]); pass++ {
		for i := range b.terms {
			if t := &b.terms[i]; !slices.ContainsFunc(t.perStep, func(step float64) bool { return step < 0 }) {
				c.above[i] = t.Curve.Envelope(t.base, min(t.reach.hi, t.base+c.farthest(t)+t.noise()))
			}
		}
	}
	return c.sliced(b, &c.limits[first])
}

// sliced divides the range of a limit's only term, if that is convex. A chord is close to it on each slice.
func (c *cell) sliced(b *block, l *limit) (cells []cell) {
	const count = 8
	t, f := &b.terms[0], c.above[0]
	if c.sizes == nil || len(b.terms) > 1 || !(f.Hi-f.Lo > 1e6*t.noise()) {
		return []cell{*c}
	}
	edge := func(k int) float64 { return f.Lo + (f.Hi-f.Lo)*math.Pow(float64(k)/count, 2) }
	for k := count - 1; k >= 0; k-- {
		slice, part := *c, span{edge(k) - t.noise(), edge(k+1) + t.noise()}
		slice.arguments, slice.above = []span{c.arguments[0].meet(part)}, []*curve.Concave{t.Curve.Envelope(part.lo, part.hi)}
		slice.multipliers = slices.Clone(c.multipliers)
		slice.linearise(b, l)
		cells = append(cells, slice)
	}
	return cells
}

// linearise sets the sizes and the capacity, unless some item would have no size.
func (c *cell) linearise(b *block, l *limit) bool {
	sizes, capacity := slices.Clone(l.perStep), l.room
	for i, coef := range l.perTerm {
		value, slope := lineAbove(c.above[i], b.terms[i].base, math.NaN())
		capacity -= coef * value
		for k, step := range b.terms[i].perStep {
			sizes[k] += coef * slope * step
		}
	}
	for k, size := range sizes {
		if c.steps[k].lo == c.steps[k].hi && size == 0 {
			continue
		} else if !(size > 0) || !linear.Finite(size+capacity) {
			return false
		}
	}
	c.capacity = capacity + tolerance.Slack(tolerance.Gap, capacity)
	c.sizes = sizes
	return true
}

// lineAbove returns the value at base, and the slope, of a tangent near z.
func lineAbove(f *curve.Concave, base, z float64) (value, slope float64) {
	slope = f.Slope(z)
	if !(f.Lo <= z && z <= f.Hi && math.Abs(slope) < 1e9) {
		z = (f.Lo + f.Hi) / 2
		if !linear.Finite(z) {
			z = max(f.Lo+1, min(f.Hi-1, base))
		}
		slope = f.Slope(z)
	}
	return f.Value(z) + slope*(base-z), slope
}

// farthest is the most that fractional steps within the capacity add to a term's argument.
func (c *cell) farthest(t *term) (total float64) {
	var order []int
	for k, step := range t.perStep {
		if step > 0 && c.sizes[k] <= c.capacity {
			order = append(order, k)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(t.perStep[b]/c.sizes[b], t.perStep[a]/c.sizes[a]) })
	room := c.capacity
	for _, k := range order {
		steps := max(0, min(c.steps[k].hi, room/c.sizes[k]))
		total += steps * t.perStep[k]
		room -= steps * c.sizes[k]
	}
	return total
}

func (c *cell) holds(b *block, pat pattern) bool {
	rest := pat
	for i, allowed := range c.steps {
		steps := 0.0
		if len(rest) > 0 && int(rest[0].item) == i {
			steps, rest = rest[0].steps, rest[1:]
		}
		if !allowed.has(steps) {
			return false
		}
	}
	values := make([]float64, len(b.terms))
	for i := range b.terms {
		z := b.terms[i].argument(pat)
		values[i] = b.terms[i].Curve.Value(z)
		if !c.arguments[i].has(z) || math.IsInf(values[i], -1) {
			return false
		}
	}
	return !slices.ContainsFunc(c.limits, func(l limit) bool {
		used := 0.0
		for _, u := range pat {
			used += u.steps * l.perStep[u.item]
		}
		return !l.allows(used, values)
	})
}

func (l *limit) allows(used float64, values []float64) bool {
	for i, coef := range l.perTerm {
		if coef != 0 {
			used += coef * values[i]
		}
	}
	return used <= l.room
}

// isConfined reports a limit that keeps patterns short, or that has a term.
func (c cell) isConfined() bool {
	return slices.ContainsFunc(c.limits, func(l limit) bool { return l.packs || !l.isLinear() })
}

func (l *limit) isLinear() bool {
	return !slices.ContainsFunc(l.perTerm, func(coef float64) bool { return coef != 0 })
}
