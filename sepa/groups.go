package sepa

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// minSharing is the number of terms per variable from which they count as sharing their variables.
const minSharing = 4

// member is a term with its weight in a summed cut.
type member struct {
	term   int
	weight float64
}

// group is a set of terms that get one cut, the weighted sum of theirs. The terms
// keep their own variables, so groups can be split at any time and old cuts stay valid.
type group []member

// initialGroups sums the terms that feed one sum, if they share their variables.
// One row per term would then fill the LP with thousands of dense, near-parallel rows.
func (m *model) initialGroups(summed bool) []group {
	var groups []group
	bySum := map[int32]group{}
	summed = summed && m.sharing() >= minSharing
	for i := range m.terms {
		if summed && i < m.enforced {
			if sum, weight, ok := m.feeds(&m.terms[i]); ok {
				bySum[sum] = append(bySum[sum], member{i, weight})
				continue
			}
		}
		groups = append(groups, group{{i, 1}})
	}
	for _, sum := range slices.Sorted(maps.Keys(bySum)) {
		groups = append(groups, m.splitUnlike(bySum[sum].normalised())...)
	}
	return groups
}

// normalised scales the weights to at most 1.
func (g group) normalised() group {
	largest := slices.MaxFunc(g, func(a, b member) int { return cmp.Compare(a.weight, b.weight) }).weight
	for i := range g {
		g[i].weight /= largest
	}
	return g
}

// direction is each variable's own effect on a term, as a unit vector. Terms with
// one direction want the same points, and lose little by being summed.
func (m *model) direction(i int) []float32 {
	t := &m.terms[i]
	base := t.Offset
	for k, column := range t.Index {
		base += t.Coef[k] * max(m.box.Lower[column], min(m.box.Upper[column], 0))
	}
	start, norm := t.F.Value(base), 0.0
	direction := make([]float32, len(t.Index))
	for k, coef := range t.Coef {
		if effect := t.F.Value(base+coef) - start; math.Abs(effect) < 1e18 {
			direction[k], norm = float32(effect), norm+effect*effect
		}
	}
	for k := range direction {
		direction[k] /= float32(max(math.Sqrt(norm), 1e-30))
	}
	return direction
}

// clusterer splits groups by the directions of their terms.
type clusterer struct {
	*model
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
	mean = make([]float64, len(c.vars))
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

func (m *model) splitUnlike(g group) []group {
	c := clusterer{m, map[int][]float32{}}
	var groups []group
	for pending := []group{g}; len(pending) > 0; pending = pending[1:] {
		if _, spread := c.mean(pending[0]); len(pending[0]) == 1 || spread <= maxSpread || len(groups)+len(pending) >= maxFirstGroups {
			groups = append(groups, pending[0].normalised())
			continue
		}
		first, second := c.bisect(pending[0])
		pending = append(pending, first, second)
	}
	return groups
}

// splitAll halves every group of several terms.
func (m *model) splitAll(groups []group) []group {
	var finer []group
	for _, g := range groups {
		if len(g) == 1 {
			finer = append(finer, g)
			continue
		}
		first, second := (&clusterer{m, map[int][]float32{}}).bisect(g)
		finer = append(finer, first.normalised(), second.normalised())
	}
	return finer
}
