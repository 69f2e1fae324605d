package curve

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
)

// Envelope is the least concave function above f on [lo, hi], or f itself on all of its
// interval if it is concave. It is nil if none is finite.
func (f *Function) Envelope(lo, hi float64) *Concave {
	if f.IsConcave() {
		peak := f.slopes[0].lo
		if f.slopes[0].rising {
			peak = f.slopes[0].hi
		}
		return &Concave{Expr: f.Expr, F: f.F, Lo: f.Lo, Hi: f.Hi, Peak: peak}
	}
	part := f.Within(lo, hi)
	if t, isTable := f.F.(*table); isTable && part.Lo < part.Hi && finite(part.Hi-part.Lo) {
		return Trust(t.envelope(interval{part.Lo, part.Hi}), part.Lo, part.Hi)
	}
	var arcs []interval
	for _, p := range part.pieces {
		switch {
		case !p.convex:
			// The arc holds the end of the dip before it. A tangent from there would be a double root, which Newton's method finds slowly.
			if last := len(arcs) - 1; last > 0 && arcs[last] == point(p.lo) {
				arcs = arcs[:last]
			}
			arcs = append(arcs, p.interval)
		case !finite(p.hi-p.lo) || !finite(f.F.Value(p.lo)-f.F.Value(p.hi)):
			if _, most := f.Range(lo, hi); finite(most) {
				return Trust(Constant(most), part.Lo, part.Hi)
			}
			return nil
		default: // only its ends can touch the envelope
			arcs = append(arcs, point(p.lo), point(p.hi))
		}
	}
	hull := bridged{Func: f.F, ends: interval{part.Lo, part.Hi}}
	touching := []interval{arcs[0]}
	for _, arc := range arcs[1:] {
		touching = hull.extend(touching, arc)
	}
	return Trust(hull, part.Lo, part.Hi)
}

// bridge is a line that spans a dip of a function.
type bridge struct {
	interval
	value, slope float64 // value is that at lo
}

// bridged is a function with its dips spanned, from left to right.
type bridged struct {
	lifting.Func
	bridges []bridge
	ends    interval
}

// extend joins a concave arc on the right to the arcs that touch the envelope so far.
func (b *bridged) extend(touching []interval, arc interval) []interval {
	if last := touching[len(touching)-1]; arc.hi == last.hi {
		return touching
	}
	for {
		n := len(touching) - 1
		span := b.commonTangent(touching[n], arc)
		if n == 0 || span.slope < b.bridges[n-1].slope {
			b.bridges = append(b.bridges, span)
			return append(touching, arc)
		}
		touching = touching[:n]
		b.bridges = b.bridges[:n-1]
	}
}

// commonTangent is the lowest line above two concave arcs. Each round is a Newton step on its slope.
func (b *bridged) commonTangent(left, right interval) bridge {
	from := left.middle()
	to := right.middle()
	slope := math.NaN()
	for range 50 {
		next := (b.Func.Value(to) - b.Func.Value(from)) / (to - from)
		if !finite(next) || math.Abs(next-slope) <= tolerance.SumNoise*math.Abs(next) {
			break
		}
		slope = next
		from, to = touchPoint(b.Func, left, slope), touchPoint(b.Func, right, slope)
	}
	return bridge{interval{from, to}, max(b.Func.Value(from), b.Func.Value(to)-slope*(to-from)), slope}
}

// touchPoint is where a line of that slope touches a concave arc from above.
func touchPoint(f lifting.Func, arc interval, slope float64) float64 {
	if arc.lo == arc.hi {
		return arc.lo
	}
	return peakOf(func(z float64) float64 { return f.Slope(z) - slope }, arc)
}

// over lets a bridge at either end go on: round-off carries arguments past it.
func (b bridged) over(z float64) *bridge {
	z = max(b.ends.lo, min(b.ends.hi, z))
	for i := range b.bridges {
		if span := &b.bridges[i]; span.lo <= z && z <= span.hi {
			return span
		}
	}
	return nil
}

func (b bridged) Value(z float64) float64 {
	if span := b.over(z); span != nil {
		return span.value + span.slope*(z-span.lo)
	}
	return b.Func.Value(z)
}

// Slope stays between those of the bridges on either side. A bridge that starts at a kink may miss it by round-off,
// and the function's own slope there can be that of the dip.
func (b bridged) Slope(z float64) float64 {
	if span := b.over(z); span != nil {
		return span.slope
	}
	slope := b.Func.Slope(z)
	for _, span := range b.bridges {
		if span.lo > z {
			return max(slope, span.slope)
		}
		slope = min(slope, span.slope)
	}
	return slope
}
