package decomposition

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Inequality is one side of a block's own row: perStep'steps + perTerm'values <= room.
type Inequality struct {
	PerStep, PerTerm []float64
	Room             float64
	Packs            bool // no step ever makes room
}

// Cell is what a block's own rows ask when its switch, if it has one, is at one value.
type Cell struct {
	Steps        []Span // by item, or nil
	Arguments    []Span // by term
	Inequalities []Inequality
	Above        []*curve.Concave // by term: a concave function above one that does not lead

	// Where no term leads, one inequality with its terms made linear does: sizes'steps <= capacity.
	Sizes    []float64
	Capacity float64

	Multipliers []float64 // of the inequalities, from the last search
	IsHard      bool      // a search has shown that multipliers are needed
}

// maxInequalities is how many rows of several variables a block takes as its own.
const maxInequalities = 8

// addCells takes the block's own rows. position gives each variable's place in the first copy.
func (b *Block) addCells(rows []linear.Row, isSwitched bool, position []int32, feastol float64) {
	states := 1
	if isSwitched {
		states = 2
	}
	for state := range states {
		c := Cell{Arguments: slices.Repeat([]Span{Everywhere}, len(b.Terms))}
		for i := 0; len(rows) > 0 && i < len(b.Items); i++ {
			c.Steps = append(c.Steps, Span{0, b.Items[i].Most})
		}
		if isSwitched {
			c.Steps[len(b.Items)-1] = Span{float64(state), float64(state)}
		}
		if c.addRows(b, rows, position, feastol) {
			c.Multipliers = make([]float64, len(c.Inequalities))
			b.Cells = append(b.Cells, c.enclosed(b)...)
		}
	}
}

// addRows returns false if no column is left.
func (c *Cell) addRows(b *Block, rows []linear.Row, position []int32, feastol float64) bool {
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

// addSide adds form <= side, as a bound on an item or on an argument if it can. It returns false if no column is left.
func (c *Cell) addSide(b *Block, form linear.Form, side float64, position []int32, feastol float64) bool {
	l, moving := c.inequalityOf(b, form, side+tolerance.Slack(feastol, side), position)
	switch {
	case !l.IsLinear():
	case len(moving) == 0:
		return l.Room >= 0
	case len(moving) == 1:
		coef, steps := l.PerStep[moving[0]], &c.Steps[moving[0]]
		*steps = steps.Meet(Span{math.Inf(-1), math.Floor(l.Room / math.Abs(coef))}.Times(coef))
		return steps.Lo <= steps.Hi
	case c.boundArgument(b, l):
		return true
	}
	l.Packs = l.isPacking(b)
	c.Inequalities = append(c.Inequalities, l)
	return true
}

// inequalityOf writes form <= side in steps, and lists its items that the cell does not fix.
func (c *Cell) inequalityOf(b *Block, form linear.Form, side float64, position []int32) (l Inequality, moving []int32) {
	l = Inequality{PerStep: make([]float64, len(b.Items)), PerTerm: make([]float64, len(b.Terms)), Room: side}
	for k, variable := range form.Index {
		at, coef := position[variable], form.Coefs[k]
		if int(at) >= len(b.Items) {
			l.PerTerm[int(at)-len(b.Items)] = coef
			continue
		}
		it, steps := &b.Items[at], c.Steps[at]
		l.Room -= coef * it.Anchor
		if steps.Lo == steps.Hi {
			l.Room -= coef * it.Sign * steps.Lo
		} else {
			l.PerStep[at] = coef * it.Sign
			moving = append(moving, at)
		}
	}
	return l, moving
}

// boundArgument takes a linear inequality that is a multiple of a leading term's argument.
func (c *Cell) boundArgument(b *Block, l Inequality) bool {
	for i := range b.Terms {
		t := &b.Terms[i]
		if t.Concave == nil {
			continue
		}
		if ratio, ok := proportion(t.PerStep, l.PerStep); ok {
			s := Span{math.Inf(-1), l.Room / math.Abs(ratio)}.Times(ratio)
			c.Arguments[i] = c.Arguments[i].Meet(Span{t.Base + s.Lo - t.noise(), t.Base + s.Hi + t.noise()})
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

func (l *Inequality) isPacking(b *Block) bool {
	for i, coef := range l.PerTerm {
		t := &b.Terms[i]
		rises, falls := t.Curve.Runs(t.Reach.Lo, t.Reach.Hi)
		raisesTerm := func(step float64) bool { return step > 0 && rises || step < 0 && falls }
		mayMakeRoom := !linear.Finite(t.Curve.Value(t.Base)) || slices.ContainsFunc(t.PerStep, raisesTerm)
		if coef != 0 && mayMakeRoom {
			return false
		}
	}
	return !slices.ContainsFunc(l.PerStep, func(coef float64) bool { return coef < 0 })
}

// enclosed bounds the terms that do not lead. Their envelopes are tighter over the arguments that a
// packing inequality leaves, and that inequality is tighter with those envelopes, so it goes back and forth.
func (c *Cell) enclosed(b *Block) []Cell {
	const passes = 6
	c.Above = make([]*curve.Concave, len(b.Terms))
	for i := range b.Terms {
		if t := &b.Terms[i]; t.Concave == nil {
			c.Above[i] = t.Curve.Envelope(t.Reach.Lo-t.noise(), t.Reach.Hi+t.noise())
		}
	}
	first := slices.IndexFunc(c.Inequalities, func(l Inequality) bool { return l.Packs })
	if first < 0 || slices.ContainsFunc(b.Terms, func(t Term) bool { return t.Concave != nil }) {
		return []Cell{*c}
	}
	for pass := 0; pass < passes && c.linearise(b, &c.Inequalities[first]); pass++ {
		for i := range b.Terms {
			if t := &b.Terms[i]; !slices.ContainsFunc(t.PerStep, func(step float64) bool { return step < 0 }) {
				c.Above[i] = t.Curve.Envelope(t.Base, min(t.Reach.Hi, t.Base+c.farthest(t)+t.noise()))
			}
		}
	}
	return c.sliced(b, &c.Inequalities[first])
}

// sliced divides the range of an inequality's only term, if that is convex. A chord is close to it on each slice.
func (c *Cell) sliced(b *Block, l *Inequality) (cells []Cell) {
	const count = 8
	t, f := &b.Terms[0], c.Above[0]
	if c.Sizes == nil || len(b.Terms) > 1 || !(f.Hi-f.Lo > 1e6*t.noise()) {
		return []Cell{*c}
	}
	edge := func(k int) float64 { return f.Lo + (f.Hi-f.Lo)*math.Pow(float64(k)/count, 2) }
	for k := count - 1; k >= 0; k-- {
		slice, part := *c, Span{edge(k) - t.noise(), edge(k+1) + t.noise()}
		slice.Arguments, slice.Above = []Span{c.Arguments[0].Meet(part)}, []*curve.Concave{t.Curve.Envelope(part.Lo, part.Hi)}
		slice.Multipliers = slices.Clone(c.Multipliers)
		slice.linearise(b, l)
		cells = append(cells, slice)
	}
	return cells
}

// linearise sets the sizes and the capacity, unless some item would have no size.
func (c *Cell) linearise(b *Block, l *Inequality) bool {
	sizes, capacity := slices.Clone(l.PerStep), l.Room
	for i, coef := range l.PerTerm {
		value, slope := LineAbove(c.Above[i], b.Terms[i].Base, math.NaN())
		capacity -= coef * value
		for k, step := range b.Terms[i].PerStep {
			sizes[k] += coef * slope * step
		}
	}
	for k, size := range sizes {
		if c.Steps[k].Lo == c.Steps[k].Hi && size == 0 {
			continue
		} else if !(size > 0) || !linear.Finite(size+capacity) {
			return false
		}
	}
	c.Capacity = capacity + tolerance.Slack(tolerance.Gap, capacity)
	c.Sizes = sizes
	return true
}

// LineAbove returns the value at base, and the slope, of a tangent near z.
func LineAbove(f *curve.Concave, base, z float64) (value, slope float64) {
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
func (c *Cell) farthest(t *Term) (total float64) {
	var order []int
	for k, step := range t.PerStep {
		if step > 0 && c.Sizes[k] <= c.Capacity {
			order = append(order, k)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(t.PerStep[b]/c.Sizes[b], t.PerStep[a]/c.Sizes[a]) })
	room := c.Capacity
	for _, k := range order {
		steps := max(0, min(c.Steps[k].Hi, room/c.Sizes[k]))
		total += steps * t.PerStep[k]
		room -= steps * c.Sizes[k]
	}
	return total
}

func (c *Cell) holds(b *Block, column Column) bool {
	rest := column
	for i, allowed := range c.Steps {
		steps := 0.0
		if len(rest) > 0 && int(rest[0].Item) == i {
			steps, rest = rest[0].Steps, rest[1:]
		}
		if !allowed.Has(steps) {
			return false
		}
	}
	values := make([]float64, len(b.Terms))
	for i := range b.Terms {
		z := b.Terms[i].Argument(column)
		values[i] = b.Terms[i].Curve.Value(z)
		if !c.Arguments[i].Has(z) || math.IsInf(values[i], -1) {
			return false
		}
	}
	return !slices.ContainsFunc(c.Inequalities, func(l Inequality) bool {
		used := 0.0
		for _, u := range column {
			used += u.Steps * l.PerStep[u.Item]
		}
		return !l.Allows(used, values)
	})
}

// Allows reports whether the row holds, given its linear activity and the values of the terms.
func (l *Inequality) Allows(used float64, values []float64) bool {
	for i, coef := range l.PerTerm {
		if coef != 0 {
			used += coef * values[i]
		}
	}
	return used <= l.Room
}

// isConfined reports an inequality that keeps columns short, or that has a term.
func (c Cell) isConfined() bool {
	return slices.ContainsFunc(c.Inequalities, func(l Inequality) bool { return l.Packs || !l.IsLinear() })
}

// IsLinear reports whether the row has no term.
func (l *Inequality) IsLinear() bool {
	return !slices.ContainsFunc(l.PerTerm, func(coef float64) bool { return coef != 0 })
}
