package curve

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// table is linear between two or more rising points, and goes on beyond them as its first and last segment do.
// The slope changes at each inner point.
type table struct {
	points, values []float64
	slopes         []float64 // of the segments
}

// Table is the function of e that is linear between the points, which must rise, and has these values
// there. Its first and its last piece go on for ever.
func Table(e *Expr, points, values []float64) (*Expr, error) {
	if len(points) < 2 || len(points) != len(values) {
		return nil, errors.New("a table needs two or more points, and a value for each")
	}
	for i := range points[1:] {
		width := points[i+1] - points[i]
		if !finite(width) || !finite(values[i+1]-values[i]) {
			return nil, errors.New("a table's numbers must be finite")
		}
		if width <= 0 || !finite((values[i+1]-values[i])/width) {
			return nil, errors.New("a table's points must rise")
		}
	}
	return newTable(points, values).of(e), nil
}

// newTable drops the points that lie on a line with their neighbours.
func newTable(points, values []float64) *table {
	t := &table{points: []float64{points[0]}, values: []float64{values[0]}}
	for i := 1; i < len(points); i++ {
		last := len(t.points) - 1
		if last > 0 && t.isInLine(points[i], values[i]) {
			t.points, t.values = t.points[:last], t.values[:last]
		}
		t.points = append(t.points, points[i])
		t.values = append(t.values, values[i])
	}
	for i := range t.points[1:] {
		t.slopes = append(t.slopes, (t.values[i+1]-t.values[i])/(t.points[i+1]-t.points[i]))
	}
	return t
}

// isInLine reports that only round-off keeps the last point from the line between the one before it and a new one.
func (t *table) isInLine(point, value float64) bool {
	last := len(t.points) - 1
	slope := (value - t.values[last-1]) / (point - t.points[last-1])
	rise := slope * (t.points[last] - t.points[last-1])
	size := math.Abs(t.values[last-1]) + math.Abs(t.values[last]) + math.Abs(slope*t.points[last])
	return math.Abs(t.values[last-1]+rise-t.values[last]) <= tolerance.Evaluation*size
}

// of applies the table. One of a piecewise-linear function becomes a single table of z.
func (t *table) of(e *Expr) *Expr {
	if value, isConstant := e.AsConstant(); isConstant {
		return Constant(t.Value(value))
	}
	if inner := e.asTable(); inner != nil && e != argument {
		return t.after(inner).of(argument)
	}
	if len(t.slopes) == 1 {
		return Scale(e, t.slopes[0], t.values[0]-t.slopes[0]*t.points[0])
	}
	out := node(opTable, 0, nil, e)
	out.table = t
	return out
}

func (t *table) kinks() []float64 { return t.points[1 : len(t.points)-1] }

// segment is the one that holds z, and the right one at a kink.
func (t *table) segment(z float64) int {
	const few = 8
	kinks := t.kinks()
	if len(kinks) > few {
		return sort.Search(len(kinks), func(i int) bool { return z < kinks[i] })
	}
	i := 0
	for i < len(kinks) && z >= kinks[i] {
		i++
	}
	return i
}

func (t *table) at(z float64) (value, slope float64) {
	i := t.segment(z)
	anchor := i // the nearer end of the segment, since the other may be so far away that its digits cancel
	if t.points[i+1]-z < z-t.points[i] {
		anchor = i + 1
	}
	return t.values[anchor] + times(t.slopes[i], z-t.points[anchor]), t.slopes[i]
}

func (t *table) Value(z float64) float64 {
	value, _ := t.at(z)
	return value
}

func (t *table) Slope(z float64) float64 { return t.slopes[t.segment(z)] }

func (t *table) equals(other *table) bool {
	if t == nil || other == nil {
		return t == other
	}
	return slices.EqualFunc(t.points, other.points, sameNumber) && slices.EqualFunc(t.values, other.values, sameNumber)
}

// enclose counts a kink on either end of u. A kink bends without limit.
func (t *table) enclose(u interval) jet {
	first, last := t.segment(math.Nextafter(u.lo, math.Inf(-1))), t.segment(u.hi)
	out := jet{value: spanning(t.Value(u.lo), t.Value(u.hi)), slope: point(t.slopes[first])}
	for i := first + 1; i <= last; i++ {
		out.value = interval{min(out.value.lo, t.values[i]), max(out.value.hi, t.values[i])}
		out.slope = interval{min(out.slope.lo, t.slopes[i]), max(out.slope.hi, t.slopes[i])}
		if t.slopes[i] > t.slopes[i-1] {
			out.bend.hi = math.Inf(1)
		} else {
			out.bend.lo = math.Inf(-1)
		}
	}
	return out
}

// pieces splits z by curvature. Each turn lies halfway between two kinks.
func (t *table) pieces(z interval) []piece {
	pieces := []piece{{interval: z}}
	before := math.NaN() // the last kink in z
	for i, kink := range t.kinks() {
		if kink < z.lo || kink > z.hi {
			continue
		}
		last, isConvex := &pieces[len(pieces)-1], t.slopes[i+1] > t.slopes[i]
		if math.IsNaN(before) {
			last.convex = isConvex
		} else if isConvex != last.convex {
			last.hi = before + (kink-before)/2
			pieces = append(pieces, piece{interval{last.hi, z.hi}, isConvex})
		}
		before = kink
	}
	return pieces
}

// envelope is the least concave table above this one on a finite z, which is more than a point.
func (t *table) envelope(z interval) *table {
	var points, values []float64
	add := func(point, value float64) {
		for n := len(points); n > 1; n-- {
			if (values[n-1]-values[n-2])*(point-points[n-1]) > (value-values[n-1])*(points[n-1]-points[n-2]) {
				break
			}
			points, values = points[:n-1], values[:n-1]
		}
		points = append(points, point)
		values = append(values, value)
	}
	add(z.lo, t.Value(z.lo))
	for i, kink := range t.kinks() {
		if z.lo < kink && kink < z.hi {
			add(kink, t.values[i+1])
		}
	}
	add(z.hi, t.Value(z.hi))
	return newTable(points, values)
}
