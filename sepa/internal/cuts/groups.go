package cuts

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// member is a term with its weight in a cut.
type member struct {
	term   int
	weight float64
	profit float64 // of the term, if its group feeds the objective
}

// group is a set of terms that get one cut, the weighted sum of theirs. The terms
// keep their own variables, so groups can be split at any time and old cuts stay valid.
type group []member

// initialGroups sums the terms that feed one sum, if they share their variables.
// One row per term would then fill the LP with thousands of dense, near-parallel rows.
func (c *Cutter) initialGroups() []group {
	var groups []group
	var form *normal.Form
	if c.Summed && c.m.IsShared() {
		form = normal.Unmerged(c.m)
	}
	bySum := map[int32]group{}
	for i, t := range c.terms {
		if form != nil && i < len(form.Terms) && c.m.Implied[i].Curve.IsConcave() {
			if sum, weight, ok := form.SumOf(c.m.Implied[i]); ok && weight > 0 {
				bySum[sum] = append(bySum[sum], member{i, weight, form.Profit[t.w]})
				continue
			}
		}
		groups = append(groups, c.normalised(group{{term: i, weight: 1}}))
	}
	for _, sum := range slices.Sorted(maps.Keys(bySum)) {
		groups = append(groups, c.splitUnlike(bySum[sum])...)
	}
	return groups
}

// normalised scales the weights so that the weightiest term changes by about 1 or more.
func (c *Cutter) normalised(g group) group {
	largest := 0.0
	for _, mb := range g {
		largest = max(largest, mb.weight*c.terms[mb.term].unit)
	}
	for i := 0; largest > 0 && i < len(g); i++ {
		g[i].weight /= largest
	}
	return g
}

// hasStalled reports whether the tree has grown enough to pay for finer groups.
func (c *Cutter) hasStalled(nodes int64) bool {
	const firstSplit, splitFactor = 200, 4
	if c.nextSplit == 0 {
		c.nextSplit = nodes + firstSplit
	}
	if nodes < c.nextSplit || len(c.groups) == len(c.terms) {
		return false
	}
	c.nextSplit = nodes * splitFactor
	return true
}

// direction is each variable's own effect on a term, as a unit vector. Terms with
// one direction want the same points, and lose little by being summed.
func (c *Cutter) direction(i int) []float32 {
	t := &c.terms[i]
	base := t.Offset
	for k, column := range t.Index {
		base += t.Coef[k] * c.m.Rest(column)
	}
	start, norm := t.F.Value(base), 0.0
	direction := make([]float32, len(t.Index))
	for k, coef := range t.Coef {
		if effect := t.F.Value(base+coef) - start; math.Abs(effect) < 1e18 {
			direction[k] = float32(effect)
			norm += effect * effect
		}
	}
	for k := range direction {
		direction[k] /= float32(max(math.Sqrt(norm), tolerance.Cancelled*tolerance.Cancelled))
	}
	return direction
}

// clusterer splits groups by the directions of their terms.
type clusterer struct {
	*Cutter
	directions map[int][]float32
}

func (c *clusterer) addTo(dense []float64, i int, scale float64) {
	if c.directions[i] == nil {
		c.directions[i] = c.direction(i)
	}
	for k, value := range c.directions[i] {
		dense[c.terms[i].Index[k]] += scale * float64(value)
	}
}

func (c *clusterer) dot(dense []float64, i int) float64 {
	sum, index := 0.0, c.terms[i].Index
	for k, value := range c.directions[i] {
		sum += dense[index[k]] * float64(value)
	}
	return sum
}

// mean returns the average direction, and the spread around it: 0 if all agree, near 1 if none do.
func (c *clusterer) mean(g group) (mean []float64, spread float64) {
	mean = make([]float64, c.m.Columns())
	for _, mb := range g {
		c.addTo(mean, mb.term, 1/float64(len(g)))
	}
	spread = 1
	for _, value := range mean {
		spread -= value * value
	}
	return mean, spread
}

// bisect splits a group in two by 2-means, starting from two far-apart terms.
func (c *clusterer) bisect(g group) (first, second group) {
	leastLike := func(dense []float64) []float64 {
		far := slices.MinFunc(g, func(a, b member) int { return cmp.Compare(c.dot(dense, a.term), c.dot(dense, b.term)) })
		pole, _ := c.mean(group{far})
		return pole
	}
	centre, _ := c.mean(g)
	a := leastLike(centre)
	b := leastLike(a)
	for range 4 {
		first, second = nil, nil
		for _, mb := range g {
			if c.dot(a, mb.term) >= c.dot(b, mb.term) {
				first = append(first, mb)
			} else {
				second = append(second, mb)
			}
		}
		if len(first) == 0 || len(second) == 0 {
			return slices.Clone(g[:len(g)/2]), slices.Clone(g[len(g)/2:])
		}
		a, _ = c.mean(first)
		b, _ = c.mean(second)
	}
	return first, second
}

// The first groups are split until their terms are this alike, or they are this many.
const (
	maxSpread      = 0.03
	maxFirstGroups = 128
)

func (c *Cutter) splitUnlike(g group) []group {
	clusters := clusterer{c, map[int][]float32{}}
	var groups []group
	for pending := []group{g}; len(pending) > 0; pending = pending[1:] {
		_, spread := clusters.mean(pending[0])
		isAlike := len(pending[0]) == 1 || spread <= maxSpread
		hasEnough := len(groups)+len(pending) >= maxFirstGroups
		if isAlike || hasEnough || c.stopped() {
			groups = append(groups, c.normalised(pending[0]))
			continue
		}
		first, second := clusters.bisect(pending[0])
		pending = append(pending, first, second)
	}
	return groups
}

// splitAll halves every group of several terms.
func (c *Cutter) splitAll(groups []group) []group {
	var finer []group
	for _, g := range groups {
		if len(g) == 1 || c.stopped() {
			finer = append(finer, g)
			continue
		}
		first, second := (&clusterer{c, map[int][]float32{}}).bisect(g)
		finer = append(finer, c.normalised(first), c.normalised(second))
	}
	return finer
}
