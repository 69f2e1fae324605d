package curve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/confine"
)

// Function is a function on [Lo, Hi], in pieces of proven curvature. It counts as
// -Inf outside. It is immutable.
type Function struct {
	Expr   *Expr        // nil if the function is Go code
	F      lifting.Func // evaluates the function, without regard to Lo and Hi
	Lo, Hi float64
	blur   float64 // how far rounding can carry an argument past Lo or Hi
	floor  float64 // takes the place of -Inf within the interval, unless it is 0
	pieces []piece
	slopes []stretch
}

// piece is an interval on which a function is convex, or else concave.
type piece struct {
	interval
	convex bool
}

// stretch is an interval on which a function rises, or else falls.
type stretch struct {
	interval
	rising bool
}

// Analyse splits e, wherever it is defined within [lo, hi], into pieces of proven
// curvature. The result's interval covers that part, and is wider if the proof allows.
func Analyse(e *Expr, lo, hi float64) (*Function, error) {
	concave, err := Prove(e, lo, hi)
	switch {
	case err == nil:
		return concave.Function(), nil
	case errors.Is(err, ErrConvex):
		if concave, err = Prove(Scale(e, -1, 0), lo, hi); err != nil {
			return nil, err
		}
		return concave.Function().Scaled(-1), nil
	case !errors.Is(err, ErrNotConcave):
		return nil, err
	}
	reach := interval{lo, hi}
	z, err := e.domain(reach, reach)
	if err != nil {
		return nil, err
	}
	if t := e.kinked(); t != nil && finite(z.hi-z.lo) {
		return newFunction(e, t, t.pieces(z)), nil
	}
	pieces, err := e.split(z)
	if err != nil {
		return nil, err
	}
	return newFunction(e, e, pieces), nil
}

// TrustPieces takes the caller's word that f is convex and concave by turns between the
// rising, finite breaks, starting as isConvex says.
func TrustPieces(f lifting.Func, isConvex bool, breaks ...float64) (*Function, error) {
	if len(breaks) < 2 || !slices.IsSorted(breaks) || !finite(breaks[len(breaks)-1]-breaks[0]) {
		return nil, errors.New("a function needs two or more finite breaks, in rising order")
	}
	var pieces []piece
	for i := range breaks[1:] {
		pieces = append(pieces, piece{interval{breaks[i], breaks[i+1]}, isConvex == (i%2 == 0)})
	}
	return newFunction(nil, confine.To(f, breaks[0], breaks[len(breaks)-1]), pieces), nil
}

// Function is c as a function of one piece.
func (c *Concave) Function() *Function {
	f := &Function{Expr: c.Expr, F: c.F, Lo: c.Lo, Hi: c.Hi, pieces: []piece{{interval{c.Lo, c.Hi}, false}}}
	f.addStretches(f.pieces[0], c.Peak)
	return f
}

func newFunction(e *Expr, evaluator lifting.Func, pieces []piece) *Function {
	f := &Function{Expr: e, F: evaluator, Lo: pieces[0].lo, Hi: pieces[len(pieces)-1].hi, pieces: pieces}
	for _, p := range pieces {
		slope := evaluator.Slope
		if p.convex {
			slope = func(z float64) float64 { return -evaluator.Slope(z) }
		}
		f.addStretches(p, peakOf(slope, p.interval))
	}
	return f
}

// addStretches notes how the function runs on either side of a piece's peak or valley.
func (f *Function) addStretches(p piece, turn float64) {
	for _, next := range [2]stretch{{interval{p.lo, turn}, !p.convex}, {interval{turn, p.hi}, p.convex}} {
		switch last := len(f.slopes) - 1; {
		case next.lo == next.hi && f.Lo < f.Hi:
		case last >= 0 && f.slopes[last].rising == next.rising:
			f.slopes[last].hi = next.hi
		default:
			f.slopes = append(f.slopes, next)
		}
	}
}

// Value is the function, and -Inf where it is undefined or clearly outside [Lo, Hi].
func (f *Function) Value(z float64) float64 {
	if z < f.Lo || z > f.Hi {
		nearest := max(f.Lo, min(f.Hi, z))
		switch outside, scale := math.Abs(z-nearest), 1+math.Abs(nearest); {
		case outside <= edgeNoise*scale+f.blur:
			z = nearest
		case !(outside <= edgeTolerance*scale):
			return math.Inf(-1)
		}
	}
	value := f.F.Value(z)
	switch {
	case f.floor != 0 && !(value >= f.floor):
		return f.floor
	case value < math.Inf(1):
		return value
	}
	return math.Inf(-1)
}

// Slope is the derivative, or a one-sided one, at the point of [Lo, Hi] nearest to z.
func (f *Function) Slope(z float64) float64 { return f.F.Slope(max(f.Lo, min(f.Hi, z))) }

// Clip narrows [lo, hi] to where the function may have a value. The result is empty (from > to) if that is nowhere.
func (f *Function) Clip(lo, hi float64) (from, to float64) {
	from, to = max(lo, f.Lo), min(hi, f.Hi)
	if from > to && from-to <= edgeTolerance*(1+math.Abs(to))+f.blur {
		edge := max(f.Lo, min(f.Hi, lo))
		return edge, edge
	}
	return from, to
}

// Range bounds the function's values on [lo, hi]. least > most if it has none.
func (f *Function) Range(lo, hi float64) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	lo, hi = f.Clip(lo, hi)
	for _, s := range f.slopes {
		part := interval{max(lo, s.lo), min(hi, s.hi)}
		if part.lo > part.hi {
			continue
		}
		bottom, top := part.lo, part.hi
		if !s.rising {
			bottom, top = top, bottom
		}
		low, high := f.limit(bottom, part).lo, f.limit(top, part).hi
		if low > high && finite(low-high) { // on a tiny stretch, round-off outweighs the slope
			low, high = high, low
		}
		least = min(least, low)
		most = max(most, high)
	}
	return least, most
}

// limit encloses the value at one end of a stretch, which may be infinite.
func (f *Function) limit(end float64, part interval) interval {
	switch {
	case finite(end):
		value := f.F.Value(end)
		if math.IsInf(value, 0) { // on a pole itself the sign means nothing
			inward := math.Copysign(edgeNoise*(1+math.Abs(end)), (f.Hi-end)-(end-f.Lo))
			if beside := f.F.Value(end + inward); finite(beside) && (end == f.Lo || end == f.Hi) {
				value = math.Copysign(value, beside)
			}
		}
		if f.floor != 0 {
			value = f.Value(end)
		}
		return spanning(value, value)
	case f.Expr != nil:
		return f.Expr.enclose(part).value
	}
	if flat, ok := f.F.(flattened); ok && finite(flat.clamp(end)) {
		return point(flat.Value(end))
	}
	return wholeLine
}

// Above narrows [lo, hi] to the least interval that holds every argument at which the
// function reaches level. The result is empty (from > to) if there is none.
func (f *Function) Above(level, lo, hi float64) (from, to float64) {
	lo, hi = f.Clip(lo, hi)
	if math.IsInf(level, -1) || f.floor != 0 && level <= f.floor {
		return lo, hi
	}
	from, to = math.Inf(1), math.Inf(-1)
	reaches := func(z float64) bool { return f.F.Value(z) >= level }
	for _, s := range f.slopes {
		part := interval{max(lo, s.lo), min(hi, s.hi)}
		bottom, top := part.lo, part.hi
		if !s.rising {
			bottom, top = top, bottom
		}
		if part.lo > part.hi || f.limit(top, part).hi < level {
			continue
		}
		// On a pole, the sign of the value means nothing. A level that is reached only beyond farAway narrows nothing.
		reachesAtBottom := finite(bottom) && reaches(bottom) && !math.IsInf(f.F.Value(bottom), 1)
		if start := max(part.lo, min(part.hi, max(-farAway, min(farAway, top)))); reaches(start) && !reachesAtBottom {
			bottom = lastWhere(reaches, start, bottom)
		}
		from, to = min(from, bottom, top), max(to, bottom, top)
	}
	return from, to
}

// Runs says whether the function rises somewhere in [lo, hi], and whether it falls somewhere.
func (f *Function) Runs(lo, hi float64) (rises, falls bool) {
	for _, s := range f.slopes {
		if s.lo < hi && lo < s.hi {
			rises = rises || s.rising
			falls = falls || !s.rising
		}
	}
	return rises, falls
}

// Bends says whether the function has a convex piece in [lo, hi], and whether a concave one.
func (f *Function) Bends(lo, hi float64) (convex, concave bool) {
	for _, p := range f.pieces {
		if p.lo < hi && lo < p.hi {
			concave = concave || !p.convex
			convex = convex || p.convex
		}
	}
	return convex, concave
}

// IsConcave reports whether the function is concave on all of its interval.
func (f *Function) IsConcave() bool {
	return !slices.ContainsFunc(f.pieces, func(p piece) bool { return p.convex })
}

// Key is equal for equal functions. Those given as Go code are alike only if they are the same object.
func (f *Function) Key() string {
	if f.Expr == nil {
		return fmt.Sprintf("%p", f)
	}
	return fmt.Sprint(f.Expr, f.Lo, f.Hi, f.floor)
}
