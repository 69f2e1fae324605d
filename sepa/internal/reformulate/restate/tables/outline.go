package tables

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// outline is a graph that is linear between its vertices, which go from left to right.
type outline []vertex

func (o outline) from() float64 { return o[0].z }
func (o outline) to() float64   { return o[len(o)-1].z }

// at is the value at the point of its range that is nearest to z.
func (o outline) at(z float64) float64 {
	i := sort.Search(len(o), func(i int) bool { return o[i].z > z })
	switch i {
	case 0:
		return o[0].value
	case len(o):
		return o[i-1].value
	}
	left, right := o[i-1], o[i]
	return left.value + (right.value-left.value)*(z-left.z)/(right.z-left.z)
}

// size is that of its largest value.
func (o outline) size() (size float64) {
	for _, v := range o {
		size = max(size, math.Abs(v.value))
	}
	return size
}

// agrees reports the same graph.
func (o outline) agrees(other outline) bool {
	noise := tolerance.Tight * max(o.size(), other.size())
	return !slices.ContainsFunc(slices.Concat(o, other), func(v vertex) bool { return math.Abs(o.at(v.z)-other.at(v.z)) > noise })
}

func (o outline) negated() (negated outline) {
	for _, v := range o {
		negated = append(negated, vertex{v.z, -v.value})
	}
	return negated
}

// straightened drops the vertices that only round-off keeps from a line.
func (o outline) straightened() (kept outline) {
	for _, next := range o {
		if n := len(kept); n > 1 && isBetween(kept[n-2], kept[n-1], next) {
			kept = kept[:n-1]
		}
		kept = append(kept, next)
	}
	return kept
}

func isBetween(left, middle, right vertex) bool {
	slope := (right.value - left.value) / (right.z - left.z)
	noise := tolerance.Cancelled * (math.Abs(left.value) + math.Abs(right.value) + math.Abs(slope*middle.z))
	return math.Abs(outline{left, right}.at(middle.z)-middle.value) <= noise
}

// branches are the alternatives, of which the highest counts.
type branches []branch

var errBroken = errors.New("the function has a jump or a gap")

// blur is the distance within which two inputs are the same.
func (all branches) blur() (blur float64) {
	for _, b := range all {
		blur = max(blur, math.Abs(b.outline.from()), math.Abs(b.outline.to()))
	}
	return tolerance.Tie * blur
}

// best is the highest at z among the branches that cover an interval, or nil.
func (all branches) best(z, from, to float64) *branch {
	var best *branch
	for i, b := range all {
		covers := b.outline.from() <= from && to <= b.outline.to()
		if covers && (best == nil || b.outline.at(z) > best.outline.at(z)) {
			best = &all[i]
		}
	}
	return best
}

// corners lists the inputs between which the highest branch is one line.
func (all branches) corners() (corners []float64) {
	var ends []float64
	for _, b := range all {
		for _, v := range b.outline {
			ends = append(ends, v.z)
		}
	}
	slices.Sort(ends)
	blur := all.blur()
	corners = ends[:1:1]
	for _, end := range ends[1:] {
		if last := corners[len(corners)-1]; end > last+blur {
			corners = append(all.withCrossings(corners, last, end, blur), end)
		}
	}
	return corners
}

// withCrossings appends those within an interval on which each branch is a line.
func (all branches) withCrossings(corners []float64, from, to, blur float64) []float64 {
	left, right := all.best(from, from+blur, to-blur), all.best(to, from+blur, to-blur)
	if left == right {
		return corners
	}
	lead := left.outline.at(from) - right.outline.at(from)
	lag := right.outline.at(to) - left.outline.at(to)
	crossing := from + (to-from)*lead/(lead+lag)
	if !(from+2*blur < crossing && crossing < to-2*blur) {
		return corners
	}
	corners = append(all.withCrossings(corners, from, crossing, blur), crossing)
	return all.withCrossings(corners, crossing, to, blur)
}

// envelope is the highest branch at each input. If the input moves by whole steps from an origin, only those points count.
func (all branches) envelope(origin, step float64) (outline, error) {
	corners, blur := all.corners(), all.blur()
	if step > 0 {
		corners = latticeAround(corners, origin, step, blur)
	}
	var envelope outline
	for _, z := range corners {
		best := all.best(z, z+blur, z-blur)
		if best == nil {
			return nil, errBroken
		}
		envelope = append(envelope, vertex{z, best.outline.at(z)})
	}
	if step == 0 && !all.follow(envelope, blur) {
		return nil, errBroken
	}
	return envelope.straightened(), nil
}

// follow reports whether one branch runs along each piece of the envelope.
func (all branches) follow(envelope outline, blur float64) bool {
	noise := tolerance.Gap * envelope.size()
	for i := 1; i < len(envelope); i++ {
		left, right := envelope[i-1], envelope[i]
		best := all.best((left.z+right.z)/2, left.z+blur, right.z-blur)
		if best == nil || left.value-best.outline.at(left.z) > noise || right.value-best.outline.at(right.z) > noise {
			return false
		}
	}
	return true
}

// latticeAround has the points of the lattice at each corner and on both sides of it, within their range.
func latticeAround(corners []float64, origin, step, blur float64) (points []float64) {
	first := math.Ceil((corners[0] - blur - origin) / step)
	last := math.Floor((corners[len(corners)-1] + blur - origin) / step)
	next := first
	for _, corner := range corners {
		nearest := math.Round((corner - origin) / step)
		for next = max(next, nearest-1); next <= min(last, nearest+1); next++ {
			points = append(points, origin+next*step)
		}
	}
	return points
}
