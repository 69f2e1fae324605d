package schedule

import (
	"math"
	"sort"
)

// boundHistory is how the gap of a method, or of branch-and-cut, has closed as its work grew.
type boundHistory struct {
	samples []sample
	gain    float64 // that its own solutions have brought
}

type sample struct {
	work        int
	bound, gain float64
}

// note takes work that never falls. It keeps the samples a little apart, so that they stay few.
func (c *boundHistory) note(work int, bound float64) {
	const spacing = 1.02
	next := sample{work: max(1, work), bound: min(bound, c.bound()), gain: c.gain}
	if n := len(c.samples); n > 1 && float64(work) < spacing*float64(c.samples[n-2].work) {
		c.samples = c.samples[:n-1]
	}
	c.samples = append(c.samples, next)
}

func (c *boundHistory) bound() float64 {
	if len(c.samples) == 0 {
		return math.Inf(1)
	}
	return c.samples[len(c.samples)-1].bound
}

// shrinkage is the factor by which a doubling of work has shrunk the gap to a value: the last one, or the mean of
// the last two if that is more, since a tree's bound moves in jumps. isKnown is false if there was no bound before.
func (c *boundHistory) shrinkage(value float64) (factor float64, isKnown bool) {
	factor, isKnown = c.shrinkageSince(value, 2)
	longer, _ := c.shrinkageSince(value, 4)
	return min(factor, max(longer, steadyShrinkage)), isKnown
}

// steadyShrinkage is the most that older progress counts for.
const steadyShrinkage = 0.9

// shrinkageSince looks back to where the work was that many times less.
func (c *boundHistory) shrinkageSince(value float64, times int) (factor float64, isKnown bool) {
	if len(c.samples) == 0 {
		return 1, false
	}
	now := c.samples[len(c.samples)-1]
	at := sort.Search(len(c.samples), func(i int) bool { return times*c.samples[i].work > now.work })
	if at == 0 || math.IsInf(c.samples[at-1].bound, 1) {
		return 1, false
	}
	before := c.samples[at-1]
	gap := max(0, now.bound-value)
	wider := gap + before.bound - now.bound + now.gain - before.gain
	if !(wider > gap) {
		return 1, true
	}
	doublings := math.Log2(float64(now.work) / float64(before.work))
	return math.Pow(gap/wider, 1/doublings), true
}

// gapAfter is the gap after that much more work, if each doubling goes on to shrink it as the last did.
func (c *boundHistory) gapAfter(value float64, more int) float64 {
	const hoped = 0.7 // of a new bound
	if math.IsInf(c.bound(), 1) {
		return math.Inf(1)
	}
	factor, isKnown := c.shrinkage(value)
	if !isKnown {
		factor = hoped
	}
	doublings := math.Log2(1 + float64(more)/float64(c.samples[len(c.samples)-1].work))
	return max(0, c.bound()-value) * math.Pow(factor, doublings)
}

// mapped is the same history in another objective, which is an affine function of this one.
func (c *boundHistory) mapped(objective func(float64) float64) boundHistory {
	scale := objective(1) - objective(0)
	out := boundHistory{gain: scale * c.gain}
	for _, m := range c.samples {
		out.samples = append(out.samples, sample{work: m.work, bound: objective(m.bound), gain: scale * m.gain})
	}
	return out
}
