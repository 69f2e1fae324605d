package curve

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
)

// Scaled is factor * f, for a factor other than zero.
func (f *Function) Scaled(factor float64) *Function {
	if factor == 1 {
		return f
	}
	out := &Function{F: scaled{f.F, factor}, Lo: f.Lo, Hi: f.Hi, blur: f.blur, floor: max(0, factor) * f.floor}
	if f.Expr != nil {
		out.Expr = Scale(f.Expr, factor, 0)
		out.F = out.Expr.compile(interval{f.Lo, f.Hi})
	}
	for _, p := range f.pieces {
		out.pieces = append(out.pieces, piece{p.interval, p.convex == (factor > 0)})
	}
	for _, s := range f.slopes {
		out.slopes = append(out.slopes, stretch{s.interval, s.rising == (factor > 0)})
	}
	return out
}

type scaled struct {
	lifting.Func
	factor float64
}

func (f scaled) Value(z float64) float64 { return f.factor * f.Func.Value(z) }
func (f scaled) Slope(z float64) float64 { return f.factor * f.Func.Slope(z) }

// Blurred is f for an argument that rounding can carry that far out of its interval.
func (f *Function) Blurred(blur float64) *Function {
	out := *f
	out.blur = blur
	return &out
}

// Floored is f with a value for where it falls to -Inf, as the logarithm of a factor that may
// be zero has. The floor must lie below all of f's tangents that a solver can use. 0 removes it.
func (f *Function) Floored(floor float64) *Function {
	out := *f
	out.floor = floor
	return &out
}

// Floor is what [Function.Floored] set.
func (f *Function) Floor() float64 { return f.floor }

// Within is f on the part of its interval in [lo, hi], or on the nearest point if they do not meet.
func (f *Function) Within(lo, hi float64) *Function {
	lo = max(f.Lo, min(f.Hi, lo))
	hi = max(lo, min(f.Hi, hi))
	out := &Function{Expr: f.Expr, F: f.F, Lo: lo, Hi: hi, blur: f.blur, floor: f.floor}
	meets := func(x interval) bool { return x.lo < hi && lo < x.hi || lo == hi && x.lo <= lo && lo <= x.hi }
	for _, p := range f.pieces {
		if meets(p.interval) {
			out.pieces = append(out.pieces, piece{interval{max(lo, p.lo), min(hi, p.hi)}, p.convex})
		}
	}
	for _, s := range f.slopes {
		if meets(s.interval) {
			out.slopes = append(out.slopes, stretch{interval{max(lo, s.lo), min(hi, s.hi)}, s.rising})
		}
	}
	return out
}

// FlatBeyond is f up to edge, and keeps its value there ever after. direction is 1
// if that is to the right, or else -1. f must not fall on its way to edge.
func (f *Function) FlatBeyond(edge, direction float64) *Function {
	edge = max(f.Lo, min(f.Hi, edge))
	kept, rest := interval{math.Inf(-1), edge}, interval{edge, math.Inf(1)}
	if direction < 0 {
		kept, rest = rest, kept
	}
	out := f.Within(kept.lo, kept.hi)
	out.Expr, out.F = nil, flattened{f.F, kept}
	if direction < 0 {
		out.Lo = rest.lo
		out.pieces = append([]piece{{rest, false}}, out.pieces...)
	} else {
		out.Hi = rest.hi
		out.pieces = append(out.pieces, piece{rest, false})
	}
	out.slopes = []stretch{{interval{out.Lo, out.Hi}, direction > 0}}
	return out
}

type flattened struct {
	lifting.Func
	kept interval
}

func (f flattened) clamp(z float64) float64 { return max(f.kept.lo, min(f.kept.hi, z)) }
func (f flattened) Value(z float64) float64 { return f.Func.Value(f.clamp(z)) }

func (f flattened) Slope(z float64) float64 {
	if z != f.clamp(z) {
		return 0
	}
	return f.Func.Slope(z)
}
